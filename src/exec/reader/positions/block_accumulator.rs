//! The main executor: it evaluates a [`BitmapExpr`] one block at a time.
//!
//! One block of selected positions stays in the first-level cache, and each term in turn clears the
//! bits that fail it. No intermediate vector is ever written to memory. A vector that is all zeros or
//! all ones in the block is not read, and once the block is empty the remaining terms are skipped.
//! The Gray order makes both common.
//!
//! A term is the XOR of its whole bins and of the passing positions in its split bins. The latter
//! come from `split_bin` as a bit for each rank, and `pdep` scatters them to the bin's positions:
//!
//! ```text
//! position              0 1 2 3 4 5 6 7
//! in the split bin      0 1 1 0 1 0 1 0
//! passes, by rank         1 0   0   1       stored densely, as 1001
//! scattered             0 1 0 0 0 0 1 0
//! whole bins            1 0 0 0 0 1 0 0
//! the term              1 1 0 0 0 1 1 0
//! ```

use super::bitmap_expr::{BitmapExpr, BitmapTerm};
use super::split_bin::SplitBinTester;
use crate::bitmap::{BLOCK_BITS, BLOCK_WORDS};
use crate::error::Result;
use crate::exec::reader::blocks::{BlockCache, STRIPE_BLOCKS, STRIPE_WORDS};
use crate::kernel::scatter::scatter;
use crate::kernel::words::{self, Op, combine};
use crate::store::{Block, BlockBuffer, Ranks};
use rayon::prelude::*;

/// How many of a partition's `len` positions are in the expression. They are counted as each block is
/// finished, and never stored.
pub(super) fn count<'a>(expr: &BitmapExpr<'a>, len: usize) -> Result<u64> {
    let blocks = len.div_ceil(BLOCK_BITS);
    let count_stripe = |accumulator: &mut Box<BlockAccumulator<'a>>, first: usize| {
        let (mut count, mut buffer) = (0, [0; BLOCK_WORDS]);
        for block in first..blocks.min(first + STRIPE_BLOCKS) {
            let bits = BLOCK_BITS.min(len - block * BLOCK_BITS);
            let selected = &mut buffer[..bits.div_ceil(64)];
            selected.fill(!0);
            words::truncate(selected, bits);
            if accumulator.narrow(expr, block, selected)? {
                count += words::count(selected);
            }
        }
        Ok(count)
    };
    let stripes = (0..blocks).into_par_iter().step_by(STRIPE_BLOCKS);
    stripes.with_max_len(1).map_init(BlockAccumulator::new, count_stripe).sum()
}

/// Clears the bits of a whole partition's `selected` positions that are not in the expression.
pub(super) fn narrow(expr: &BitmapExpr, selected: &mut [u64]) -> Result<()> {
    selected.par_chunks_mut(STRIPE_WORDS).enumerate().with_max_len(1).try_for_each_init(
        BlockAccumulator::new,
        |accumulator, (stripe, selected)| {
            let mut blocks = selected.chunks_mut(BLOCK_WORDS).zip(stripe * STRIPE_BLOCKS..);
            blocks.try_for_each(|(bits, block)| accumulator.narrow(expr, block, bits).map(drop))
        },
    )
}

/// One thread's working memory.
struct BlockAccumulator<'a> {
    cache: BlockCache<'a>,
    /// The XOR so far of the term that is being evaluated.
    term_bits: BlockBuffer,
    tester: SplitBinTester,
}

impl<'a> BlockAccumulator<'a> {
    fn new() -> Box<Self> {
        Box::new(Self {
            cache: BlockCache::new(),
            term_bits: [0; _],
            tester: SplitBinTester::new(),
        })
    }

    /// Clears the bits of one block's `selected` positions that are not in the expression. Returns
    /// `false` if it is sure that none is left.
    fn narrow(
        &mut self,
        expr: &BitmapExpr<'a>,
        block: usize,
        selected: &mut [u64],
    ) -> Result<bool> {
        match expr {
            BitmapExpr::Const(keep) => Ok(keep_all_or_none(*keep, selected)),
            BitmapExpr::Term(term) => self.narrow_by_term(term, block, selected),
            BitmapExpr::Vector(vector) => Ok(match vector.block(block, &mut self.term_bits) {
                Block::Words(bits) => combine(Op::And, selected, bits),
                constant => keep_all_or_none(matches!(constant, Block::Ones), selected),
            }),
            BitmapExpr::And(operands) => {
                for operand in operands {
                    if !self.narrow(operand, block, selected)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            // Each operand is tried on the positions that have failed all operands before it.
            BitmapExpr::Or(operands) => {
                let (mut failing, mut trial) = (selected.to_vec(), selected.to_vec());
                for operand in operands {
                    trial.copy_from_slice(&failing);
                    if self.narrow(operand, block, &mut trial)?
                        && !combine(Op::AndNot, &mut failing, &trial)
                    {
                        return Ok(true);
                    }
                }
                Ok(combine(Op::AndNot, selected, &failing))
            }
        }
    }

    fn narrow_by_term(
        &mut self,
        term: &BitmapTerm<'a>,
        block: usize,
        selected: &mut [u64],
    ) -> Result<bool> {
        let (column, Self { cache, term_bits, tester }) = (term.column, self);
        let term_bits = &mut term_bits[..selected.len()];
        // Constant blocks cost nothing: `term_bits` counts as all zeros until it is first written,
        // and an XOR with all ones only flips `inverted`.
        let (mut written, mut inverted) = (false, false);
        // The inputs are taken from the highest down, so that `scatter`, which prefetches, is the first
        // to read a split bin's two vectors.
        for input in term.inputs.iter().rev() {
            if let Some(test) = &input.split
                && let ranks = column.ranks_in(input.vector, block)?
                && !ranks.is_empty()
            {
                if !std::mem::replace(&mut written, true) {
                    term_bits.fill(0);
                }
                // Only a forged index claims more ranks than the block has positions.
                let ranks = Ranks { len: ranks.len.min(BLOCK_BITS), ..ranks };
                let passes = tester.settle(column.values(input.vector)?, ranks, test);
                scatter(passes, cache.members(column, input.vector, block)?, term_bits);
            }
            if input.is_xored {
                match cache.vector(column, input.vector, block)? {
                    Block::Zeros => {}
                    Block::Ones => inverted = !inverted,
                    Block::Words(bits) if written => _ = combine(Op::Xor, term_bits, bits),
                    Block::Words(bits) => {
                        term_bits.copy_from_slice(bits);
                        written = true;
                    }
                }
            }
        }
        Ok(match (written, inverted) {
            (false, _) => keep_all_or_none(inverted, selected),
            (true, false) => combine(Op::And, selected, term_bits),
            (true, true) => combine(Op::AndNot, selected, term_bits),
        })
    }
}

fn keep_all_or_none(keep: bool, selected: &mut [u64]) -> bool {
    if !keep {
        selected.fill(0);
    }
    keep
}
