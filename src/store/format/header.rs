//! Header.

use super::section::checksum;

pub(in crate::store) const MAGIC: [u8; 8] = *b"GRAYBIT\0";
pub(in crate::store) const VERSION: u32 = 1;

/// `magic | version: u32 | low half of the checksum of those 12 bytes`
pub(in crate::store) const HEADER_LEN: usize = 16;

/// `the directory's Section | magic`
pub(in crate::store) const TRAILER_LEN: usize = 32;

pub(in crate::store) fn header(version: u32) -> Vec<u8> {
    let mut bytes = [&MAGIC[..], &version.to_le_bytes()].concat();
    bytes.extend((checksum(&bytes) as u32).to_le_bytes());
    bytes
}
