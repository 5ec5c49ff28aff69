//! How is a plan run over partitions, and what comes out?
//!
//! A predicate is fitted to each partition's bins (`cover`, `node`) and run by the two executors
//! (`merge`, `accumulate`). What the index cannot decide is checked on the values of the rows that
//! are left (`residual`). The resulting [`selection::Selection`] feeds rows, aggregates and histograms.

mod accumulate;
mod aggregate;
mod batches;
mod cells;
mod cover;
mod cutflow;
mod dataset;
mod explain;
mod fetch;
mod filter;
mod grouping;
mod histogram;
mod measure;
mod merge;
mod node;
mod partial;
mod points;
mod residual;
mod rows;
mod selection;
mod sort;
mod summary;
mod walk;
mod window;

pub use batches::Batches;
pub(crate) use batches::{Detail, run};
pub(crate) use cutflow::cutflow;
pub use cutflow::{Cut, CutFlow};
pub(crate) use dataset::Dataset;
pub(crate) use explain::{Executor, Explanation, Step, explain};
pub(crate) use filter::count;
pub use histogram::{Axis, Histogram, HistogramOptions};
pub(crate) use histogram::{extents, histogram};
pub(crate) use merge::most_merged_bytes;
pub(crate) use partial::{merge, partial};
pub(crate) use rows::row_numbers;
