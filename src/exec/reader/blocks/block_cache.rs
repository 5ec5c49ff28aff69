//! The plain words of a column's bit vectors, one block at a time.
//!
//! Under range encoding, vector `i` marks the positions in bins 0 to `i`. A single bin is then the
//! XOR of two neighbouring vectors:
//!
//! ```text
//! bin of each position   0 2 1 1 3 0 2 1
//! vector 0               1 0 0 0 0 1 0 0
//! vector 1               1 0 1 1 0 1 0 1
//! bin 1 = their XOR      0 0 1 1 0 0 0 1
//! ```
//!
//! So a pass over the bins needs each vector twice, once as an upper and once as a lower edge. The
//! cache keeps the last two that were decompressed, which makes the second use free.

use crate::bitmap::BLOCK_BITS;
use crate::error::Result;
use crate::kernel::scatter::Mask;
use crate::store::{Block, BlockBuffer, Position, StoredColumn};

/// One entry for the vectors with even numbers and one for those with odd numbers, so that
/// neighbours never push each other out.
pub(in crate::exec::reader) struct BlockCache<'a>([CachedBlock<'a>; 2]);

struct CachedBlock<'a> {
    words: BlockBuffer,
    /// The column, the vector and the block that `words` holds.
    holds: Option<(&'a StoredColumn, usize, usize)>,
}

/// The number of words in a block. Only a partition's last block is short.
fn words_in(column: &StoredColumn, block: usize) -> usize {
    BLOCK_BITS.min(column.rows() - block * BLOCK_BITS).div_ceil(64)
}

impl<'a> CachedBlock<'a> {
    #[inline]
    fn load(&mut self, column: &'a StoredColumn, vector: usize, block: usize) -> Result<Block<'_>> {
        if self.holds.is_some_and(|(of, number, at)| {
            std::ptr::eq(of, column) && (number, at) == (vector, block)
        }) {
            return Ok(Block::Words(&self.words[..words_in(column, block)]));
        }
        let bits = column.block(vector, block, &mut self.words)?;
        // Plain vectors are read where they lie, and constant blocks not at all. Neither is copied
        // into `words`, which therefore still holds what it held.
        if matches!(bits, Block::Words(_)) && !column.is_plain(vector) {
            self.holds = Some((column, vector, block));
        }
        Ok(bits)
    }
}

impl<'a> BlockCache<'a> {
    pub(in crate::exec::reader) fn new() -> Self {
        Self([(); 2].map(|()| CachedBlock { words: [0; _], holds: None }))
    }

    /// One block of one vector. The number after the column's last vector stands for all ones.
    #[inline]
    pub(in crate::exec::reader) fn vector(
        &mut self,
        column: &'a StoredColumn,
        vector: usize,
        block: usize,
    ) -> Result<Block<'_>> {
        self.0[vector % 2].load(column, vector, block)
    }

    /// The positions that one slot has in a block, as the two vectors whose XOR they are. The last
    /// slot may also have bits beyond the partition's last position.
    #[inline]
    pub(in crate::exec::reader) fn members(
        &mut self,
        column: &'a StoredColumn,
        slot: usize,
        block: usize,
    ) -> Result<Mask<'_>> {
        let [even, odd] = &mut self.0;
        let (own, other) = if slot.is_multiple_of(2) { (even, odd) } else { (odd, even) };
        let below = match slot.checked_sub(1).filter(|_| column.range_encoded) {
            Some(below) => other.load(column, below, block)?,
            None => Block::Zeros,
        };
        let len = words_in(column, block);
        Ok(Mask(below.words(len), own.load(column, slot, block)?.words(len)))
    }

    /// The slot of one position, which is that of the first vector with its bit set. Range-encoded
    /// vectors are nested, so they are bisected. Equality-encoded ones are tried in turn.
    pub(in crate::exec::reader) fn slot_at(
        &mut self,
        column: &'a StoredColumn,
        position: Position,
    ) -> Result<usize> {
        let (block, bit) = (position.block(), position.bit());
        let (mut first, mut last, len) = (0, column.slots() - 1, words_in(column, block));
        while first < last {
            let probe = if column.range_encoded { first.midpoint(last) } else { first };
            let word = self.vector(column, probe, block)?.words(len)[bit / 64];
            if word >> (bit % 64) & 1 == 1 { last = probe } else { first = probe + 1 }
        }
        Ok(first)
    }
}
