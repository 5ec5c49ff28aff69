//! One block of a column's vectors, two neighbours at a time.

use crate::bitmap::BLOCK_BITS;
use crate::error::Result;
use crate::kernel::scatter::Mask;
use crate::store::{Block, BlockBuffer, Position, StoredColumn};

/// Holds the last even and the last odd vector that it expanded, so that a vector which bounds two
/// bins, or a bin and a range, is expanded once.
pub(super) struct Window<'a>([Pane<'a>; 2]);

struct Pane<'a> {
    words: BlockBuffer,
    /// The column, vector and block in `words`.
    holds: Option<(&'a StoredColumn, usize, usize)>,
}

fn words_in(column: &StoredColumn, block: usize) -> usize {
    BLOCK_BITS.min(column.rows() - block * BLOCK_BITS).div_ceil(64)
}

impl<'a> Pane<'a> {
    #[inline]
    fn show(&mut self, column: &'a StoredColumn, vector: usize, block: usize) -> Result<Block<'_>> {
        if self.holds.is_some_and(|(of, number, at)| {
            std::ptr::eq(of, column) && (number, at) == (vector, block)
        }) {
            return Ok(Block::Words(&self.words[..words_in(column, block)]));
        }
        let bits = column.block(vector, block, &mut self.words)?;
        if matches!(bits, Block::Words(_)) && !column.is_plain(vector) {
            self.holds = Some((column, vector, block));
        }
        Ok(bits)
    }
}

impl<'a> Window<'a> {
    pub(super) fn new() -> Self {
        Self([(); 2].map(|()| Pane { words: [0; _], holds: None }))
    }

    /// As [`StoredColumn::block`].
    #[inline]
    pub(super) fn vector(
        &mut self,
        column: &'a StoredColumn,
        vector: usize,
        block: usize,
    ) -> Result<Block<'_>> {
        self.0[vector % 2].show(column, vector, block)
    }

    /// A slot's positions. Those of the last slot may go on beyond the last row.
    #[inline]
    pub(super) fn members(
        &mut self,
        column: &'a StoredColumn,
        slot: usize,
        block: usize,
    ) -> Result<Mask<'_>> {
        let [even, odd] = &mut self.0;
        let (own, other) = if slot.is_multiple_of(2) { (even, odd) } else { (odd, even) };
        let below = match slot.checked_sub(1).filter(|_| column.range_encoded) {
            Some(below) => other.show(column, below, block)?,
            None => Block::Zeros,
        };
        let len = words_in(column, block);
        Ok(Mask(below.words(len), own.show(column, slot, block)?.words(len)))
    }

    /// The slot of one of the block's positions.
    pub(super) fn slot_at(
        &mut self,
        column: &'a StoredColumn,
        position: Position,
    ) -> Result<usize> {
        let (block, position) = (position.block(), position.bit());
        let (mut first, mut last, len) = (0, column.slots() - 1, words_in(column, block));
        while first < last {
            let probe = if column.range_encoded { first.midpoint(last) } else { first };
            let word = self.vector(column, probe, block)?.words(len)[position / 64];
            if word >> (position % 64) & 1 == 1 { last = probe } else { first = probe + 1 }
        }
        Ok(first)
    }
}
