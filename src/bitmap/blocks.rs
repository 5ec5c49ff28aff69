//! Random access to a compressed vector, one block at a time.

use super::encoded_vector::SkipEntry;
use super::{BLOCK_BITS, BLOCK_WORDS, BitVector};

/// A vector with skip entries, which are derived in one pass and never stored.
#[derive(Debug)]
pub(crate) struct Blocks {
    vector: BitVector,
    entries: Vec<SkipEntry>,
    ranks: Vec<u32>,
}

impl Blocks {
    /// Derives the skip entries. They take 16 bytes for each block, so the length of a vector from
    /// a file must be checked before this is called.
    pub(crate) fn new(vector: BitVector) -> Self {
        let entries = vector.code().skip_entries();
        let ranks = entries.iter().map(|entry| entry.rank).chain([vector.count() as u32]).collect();
        Self { vector, entries, ranks }
    }

    pub(crate) fn vector(&self) -> &BitVector {
        &self.vector
    }

    /// The number of set bits before each block, followed by the total. The total wraps to zero if
    /// all of 2^32 bits are set.
    pub(crate) fn ranks(&self) -> &[u32] {
        &self.ranks
    }

    /// Overwrites `out` with a block. Bits beyond the vector's end are zeros.
    #[inline]
    pub(crate) fn expand(&self, block: usize, out: &mut [u64; BLOCK_WORDS]) {
        match self.entries.get(block) {
            Some(&entry) => self.vector.code().expand(block as u64 * BLOCK_BITS as u64, entry, out),
            None => out.fill(0),
        }
    }
}
