//! Queries that need only a predicate's positions, and none of the values: counts, row numbers, cut
//! flows and `explain`. Each asks every partition's reader, and puts the answers together.

mod count;
mod cutflow;
mod explain;
mod row_numbers;

pub(crate) use count::count;
pub(crate) use cutflow::cutflow;
pub use cutflow::{Cut, CutFlow};
pub(crate) use explain::{ExplainedTerm, Explanation, explain};
pub(crate) use row_numbers::row_numbers;
