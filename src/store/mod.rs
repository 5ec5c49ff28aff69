//! Which bytes are in an index file, and how are they written and read safely?
//!
//! ```text
//! ┌────────┬─────────┬───┬─────────┬───────────┬─────────┐
//! │ header │ section │ … │ section │ directory │ trailer │
//! └────────┴─────────┴───┴─────────┴───────────┴─────────┘
//! ```
//!
//! The trailer points to the directory, the directory to each partition's row map and column
//! headers, and a column header to its bit vectors, values and dictionary. Every pointer carries
//! the checksum of the section that it points to, which is verified when the section is first used.
//! `docs/format.md` describes every byte.
//!
//! Each part of this module uses only those above it:
//!
//! | Part | Holds |
//! |---|---|
//! | [`numbering`] | The types for a row, a position and a rank |
//! | [`mod@format`] | The structure of the file: header, directory, column headers, and the pointers between them |
//! | [`values`] | The contents of the data sections: bit vectors, offsets, dictionaries and row maps |
//! | [`read`] | An open index file, whose sections are checked and parsed when they are first used |
//! | [`mod@write`] | A new index file, to which encoded columns and row maps are appended |

mod format;
mod numbering;
mod read;
mod values;
mod write;

pub use format::Encoding;
pub(crate) use format::{Bin, ColumnEntry, Directory, PartitionEntry, Section};
pub(crate) use numbering::{Position, Rank, Ranks, Row};
pub(crate) use read::{Index, Partition, StoredColumn, is_index_file};
pub(crate) use values::{
    BinValues, Block, BlockBuffer, Dictionary, RowMap, StoredVector, VectorDraft,
};
pub(crate) use write::{ColumnDraft, Writer, write_restamped};

#[cfg(target_endian = "big")]
compile_error!("index files are mapped as little-endian words");
