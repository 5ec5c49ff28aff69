//! The contents of an index's data sections, and how each is encoded and decoded.
//!
//! Together they lead from a position to its value and to its row:
//!
//! | Type | Leads from | To |
//! |---|---|---|
//! | [`StoredVector`] | a position | whether it is in a slot, and its rank there |
//! | [`BinValues`] | a rank | the offset of that row's code within its bin |
//! | [`Dictionary`] | a code | its key |
//! | [`RowMap`] | a position | its row in the data file |
//!
//! Each is parsed from the bytes of one section, whose checksum has already been verified. Parsing
//! also checks whatever the other methods rely on, since a forged section can have a valid
//! checksum.

mod dictionary;
mod offsets;
mod row_map;
mod vector;

pub(crate) use dictionary::Dictionary;
pub(crate) use offsets::BinValues;
pub(crate) use row_map::RowMap;
pub(crate) use vector::{Block, BlockBuffer, StoredVector, VectorDraft};
