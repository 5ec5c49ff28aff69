//! The size of a block.

/// The plain words in a block, which stays in the first-level cache.
pub(crate) const BLOCK_WORDS: usize = 256;
/// The bits in a block.
pub(crate) const BLOCK_BITS: usize = 64 * BLOCK_WORDS;
