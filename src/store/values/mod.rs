//! Values.

mod dictionary;
mod offsets;
mod row_map;
mod vector;

pub(crate) use dictionary::Dictionary;
pub(crate) use offsets::BinValues;
pub(crate) use row_map::RowMap;
pub(crate) use vector::{Block, BlockBuffer, StoredVector, VectorDraft};
