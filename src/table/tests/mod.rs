//! Tests of whole tables. They are inside the crate because they need two things that users cannot
//! do: make partitions small, and make writes fail.

mod agreement;
mod computed;
mod faults;
mod model;
mod walkthrough;
