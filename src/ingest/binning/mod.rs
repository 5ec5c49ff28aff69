//! Reading one column of a partition, and putting each of its rows in a bin.
//!
//! [`mod@column`] leads through the steps:
//!
//! 1. [`distribution`] counts the column's codes, or samples them.
//! 2. [`edges`] chooses the codes at which bins start, mostly by [`equal_depth`].
//! 3. [`numeric_dictionary`] renumbers integer keys that repeat. If it does, the first two steps
//!    are repeated on the new codes.
//! 4. [`assign`] finds each row's bin, and drops the bins that turn out empty.

mod assign;
mod column;
mod distribution;
mod edges;
mod equal_depth;
mod in_memory;
mod numeric_dictionary;

pub(super) use column::{BULKY_PREFIX, BinnedCodes, BinnedColumn};
pub(crate) use in_memory::equal_depth_slots;
