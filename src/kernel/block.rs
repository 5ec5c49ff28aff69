//! The size of a *block*, the unit in which bit vectors are expanded and combined.
//!
//! A block takes 2 KiB, so the few that a query works on at a time stay in the first-level cache.

/// The number of 64-bit words in a block.
pub(crate) const BLOCK_WORDS: usize = 256;
/// The number of bits, and so of positions, in a block: 16,384.
pub(crate) const BLOCK_BITS: usize = 64 * BLOCK_WORDS;
