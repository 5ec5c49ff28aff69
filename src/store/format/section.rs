//! Sections: the runs of bytes that an index file is made of, each with its own checksum.

use twox_hash::XxHash3_64;

/// A pointer to a section, stored as `offset: u64 | len: u64 | checksum: u64`.
///
/// The offset counts from the start of the file. The default, all zeros, stands for an empty
/// section, which takes no room in the file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Section {
    pub(crate) offset: u64,
    pub(crate) len: u64,
    pub(crate) checksum: u64,
}

/// The checksum of a section's bytes.
pub(in crate::store) fn checksum(bytes: &[u8]) -> u64 {
    XxHash3_64::oneshot(bytes)
}
