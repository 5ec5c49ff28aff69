//! The bit vectors that a benchmark runs on, before any codec has compressed them.

use crate::bitmap::{BitVector, Codec};
use crate::error::{Error, Result};
use crate::kernel::words;

/// A vector in plain words, with no bit set beyond its length.
pub(super) struct UncompressedVector {
    pub(super) words: Vec<u64>,
    pub(super) len: u64,
}

impl UncompressedVector {
    pub(super) fn encode(&self, codec: Codec) -> Result<BitVector> {
        BitVector::from_words(&self.words, self.len, codec).map_err(Error::compute)
    }
}

/// At least one bit vector.
pub(crate) struct VectorSet {
    pub(super) vectors: Vec<UncompressedVector>,
    /// Those of a table, before its rows were put in Gray order.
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

    /// The set bits of all vectors.
    pub(crate) fn ones(&self) -> u64 {
        self.vectors.iter().map(|bits| words::count(&bits.words)).sum()
    }
}
