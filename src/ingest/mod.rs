//! How do columns become bins, a row order and vectors?
//!
//! [`build`] writes the index of one data file, as an [`IndexSpec`] describes it. It cuts the file
//! into partitions, and [`partition`] takes each of them through three steps:
//!
//! 1. [`binning`] reads a column as codes, chooses the edges of its bins, and gives each row a
//!    slot.
//! 2. [`order`] sorts the rows on the slots of the leading columns, which gives each row a
//!    position.
//! 3. [`encode`] puts a column in that order, and makes its bit vectors and the offsets of its
//!    bins.
//!
//! [`verify()`] goes the other way: it decodes a finished index and compares every row with the
//! data. [`reorder()`] writes a copy of the data in the order of its index.

mod binning;
mod counting_sort;
mod encode;
mod file;
mod order;
mod parallel;
mod partition;
mod permutation;
mod reorder;
mod spec;
mod step;
mod verify;

pub(crate) use binning::equal_depth_slots;
pub(crate) use file::{build, why_unreadable};
pub use order::RowOrder;
pub(crate) use order::RowSorter;
pub(crate) use parallel::map_bounded;
pub(crate) use reorder::reorder;
pub(crate) use spec::{
    BinCount, ColumnSpec, DEFAULT_BINS, IndexSpec, MAX_BINS, RequiredEdges, SortPriority,
};
pub(crate) use verify::verify;
