//! Ingest.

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

pub(crate) use {BinCount as Bins, RequiredEdges as Edges, SortPriority as Lead}; // ALIAS

pub(crate) use {ColumnSpec as ColumnRecipe, IndexSpec as Recipe, RowSorter as Sorter}; // ALIAS

pub(crate) use {map_bounded as in_lanes, verify as audit, why_unreadable as fault_of}; // ALIAS
