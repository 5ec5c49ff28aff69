//! What the chooser compares codecs by.

use crate::bitmap::Codec;

/// What one codec would make of a vector.
pub(super) struct Estimate {
    pub(super) codec: Codec,
    pub(super) bytes: u64,
    /// The time to expand all of its blocks, in the units of [`cost`](super::cost).
    pub(super) cost: u64,
}
