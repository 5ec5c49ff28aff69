//! Which bytes are in an index file, and how are they written and read safely?
//!
//! ```text
//! ┌────────┬─────────┬───┬─────────┬───────────┬─────────┐
//! │ header │ section │ … │ section │ directory │ trailer │
//! └────────┴─────────┴───┴─────────┴───────────┴─────────┘
//! ```
//!
//! The trailer points to the directory, the directory to each partition's row map and column
//! headers, and a column header to its vectors, values and dictionary. Every pointer carries the
//! checksum of what it points to, which is verified on first use. `docs/format.md` has each byte.

mod column;
mod dictionary;
mod directory;
mod index;
mod mapping;
mod numbering;
mod row_map;
mod values;
mod vector;
mod wire;
mod writer;

pub use column::Encoding;
pub(crate) use column::{Bin, ColumnDraft, StoredColumn};
pub(crate) use dictionary::Dictionary;
pub(crate) use directory::{ColumnEntry, Directory, PartitionEntry};
pub(crate) use index::{Index, Partition};
pub(crate) use mapping::is_index_file;
pub(crate) use numbering::{Position, Rank, Ranks, Row};
pub(crate) use row_map::RowMap;
pub(crate) use values::BinValues;
pub(crate) use vector::{Block, BlockBuffer, StoredVector, VectorDraft};
pub(crate) use wire::Section;
pub(crate) use writer::Writer;

#[cfg(target_endian = "big")]
compile_error!("index files are mapped as little-endian words");
