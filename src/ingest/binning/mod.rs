//! Binning.

mod assign;
mod column;
mod distribution;
mod edges;
mod equal_depth;
mod in_memory;
mod numeric_dictionary;

pub(super) use column::{BULKY_PREFIX, BinnedCodes, BinnedColumn};
pub(crate) use in_memory::equal_depth_slots;
