//! Tests of what SQL means, through the public API.
//!
//! Each expected answer is written out in its test. It must come from a scan, and from several
//! indexes whose bins have different edges.

mod aggregates;
mod clauses;
mod conditions;
mod histograms;
mod manual;
mod results;
mod tables;
mod values;
