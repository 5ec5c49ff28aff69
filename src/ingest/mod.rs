//! How do columns become bins, a row order and vectors?

mod audit;
mod binning;
mod deal;
mod edges;
mod encode;
mod file;
mod order;
mod partition;
mod recipe;
mod reorder;
mod repeats;
mod shuffle;
mod whole;

pub(crate) use audit::audit;
pub(crate) use file::{build, fault_of, in_lanes};
pub use order::RowOrder;
pub(crate) use recipe::{Bins, ColumnRecipe, DEFAULT_BINS, Edges, Lead, MAX_BINS, Recipe};
pub(crate) use reorder::reorder;
pub(crate) use {order::Sorter, whole::equal_depth_slots};
