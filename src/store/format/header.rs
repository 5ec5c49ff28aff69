//! The fixed bytes at both ends of an index file, by which a reader recognises it.
//!
//! Every version of the format starts with the same kind of header. The header has a checksum of
//! its own, so that a damaged version number is not mistaken for a newer format.

use super::section::checksum;

/// The first eight bytes of an index file, and also its last eight.
pub(in crate::store) const MAGIC: [u8; 8] = *b"GRAYBIT\0";
/// The version of the format that is written, which is also the highest that can be read.
pub(in crate::store) const VERSION: u32 = 1;

/// The length of the header: `magic | version: u32 | low half of the checksum of those 12 bytes`.
pub(in crate::store) const HEADER_LEN: usize = 16;

/// The length of the trailer: `the directory's Section | magic`.
pub(in crate::store) const TRAILER_LEN: usize = 32;

/// The header of a file in the given version of the format.
pub(in crate::store) fn header(version: u32) -> Vec<u8> {
    let mut bytes = [&MAGIC[..], &version.to_le_bytes()].concat();
    bytes.extend((checksum(&bytes) as u32).to_le_bytes());
    bytes
}
