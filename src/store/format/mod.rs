//! The structure of an index file: its header, its directory, the column headers, and the
//! checksummed pointers that lead from one to the next.
//!
//! Everything here turns bytes into fields, or fields into bytes, and nothing here touches a file.
//! This is version 1 of the format. Any change that a released reader would misread must raise
//! [`VERSION`], and files of every earlier version must stay readable.

mod bin;
mod column_header;
mod directory;
mod encoding;
mod fields;
mod header;
mod section;

pub(crate) use bin::Bin;
pub(super) use column_header::{ColumnHeader, DictionaryKind};
pub(crate) use directory::{ColumnEntry, Directory, PartitionEntry};
pub use encoding::Encoding;
pub(super) use fields::{Decoder, Encoder, Parsed};
pub(super) use header::{HEADER_LEN, MAGIC, TRAILER_LEN, VERSION, header};
pub(crate) use section::Section;
pub(super) use section::checksum;
