//! Format.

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
