//! The bit vectors that a benchmark runs on, before any codec has compressed them.

use crate::bitmap::{BitVector, Codec};
use crate::error::{Error, Result};
use crate::kernel::words;

/// A bit vector as plain 64-bit words. No bit is set at or beyond `len`.
pub(super) struct UncompressedVector {
    pub(super) words: Vec<u64>,
    pub(super) len: u64,
}

impl UncompressedVector {
    pub(super) fn encode(&self, codec: Codec) -> Result<BitVector> {
        BitVector::from_words(&self.words, self.len, codec).map_err(Error::compute)
    }
}

/// The vectors to measure. There is at least one.
pub(crate) struct VectorSet {
    /// The vectors. If they come from a table, its rows are in Gray order.
    pub(super) vectors: Vec<UncompressedVector>,
    /// For a table, the same vectors with the rows in the table's own order.
    pub(super) unsorted: Option<Vec<UncompressedVector>>,
}

impl VectorSet {
    pub(crate) fn vectors(&self) -> usize {
        self.vectors.len()
    }

    /// The length of the longest vector.
    pub(crate) fn rows(&self) -> u64 {
        self.vectors.iter().map(|bits| bits.len).max().unwrap_or(0)
    }

    /// The number of set bits in all vectors together.
    pub(crate) fn ones(&self) -> u64 {
        self.vectors.iter().map(|bits| words::count(&bits.words)).sum()
    }
}
