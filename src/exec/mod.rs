//! How is a plan run over partitions, and what comes out?
//!
//! A table is a [`Dataset`]: its files, cut into partitions of about a million rows. Every query
//! does the same three things. It opens a reader on each partition, asks the readers in parallel,
//! and merges their answers in the order of the partitions.
//!
//! | Folder or file | Does |
//! |---|---|
//! | [`reader`] | Gives one partition's bounds, positions and values, from the index or from Parquet |
//! | [`filter`] | Counts and numbers the rows that a predicate keeps; cut flows; `explain` |
//! | [`aggregate`] | Aggregates, GROUP BY and DISTINCT |
//! | [`rows`] | The matching rows themselves, with ORDER BY, LIMIT and OFFSET |
//! | [`histogram`](mod@histogram) | Histograms in one or two dimensions |
//! | [`statement`] | Hands a SELECT to `aggregate` or to `rows`, and returns [`Batches`] |
//! | [`batches`] | Names a result's columns, and gives them their declared types |
//! | [`grouping`], [`column_keys`] | Number the distinct keys of some rows, and say what a key stands for |
//! | [`distributed`] | Runs a SELECT on some of the files, and merges such results |
//!
//! Only `reader` knows whether a partition has an index. The other folders have the same code for
//! an indexed table and for a scan, so a new layout of the index is added to the reader alone.

mod aggregate;
mod batches;
mod column_keys;
mod dataset;
mod distributed;
mod filter;
mod grouping;
mod histogram;
mod reader;
mod rows;
mod statement;
#[cfg(test)]
mod tests;

pub use batches::Batches;
pub(crate) use batches::Detail;
pub(crate) use dataset::Dataset;
pub(crate) use distributed::{merge, partial};
pub use filter::{Cut, CutFlow};
pub(crate) use filter::{ExplainedTerm, Explanation, count, cutflow, explain, row_numbers};
pub use histogram::{Axis, Histogram, HistogramOptions};
pub(crate) use histogram::{extents, histogram};
pub(crate) use reader::{Executor, max_merged_bytes};
pub(crate) use statement::run;
