//! Whole tables. These tests live here to reach the size of a partition, and to make writes fail.

mod agreement;
mod faults;
mod model;
