//! The second executor: terms narrow one block of live positions, which stays in the first-level
//! cache. A vector that is all zeros or all ones there is never read, and an empty block skips the
//! terms that remain.

use super::cover::Sieve;
use super::node::{BinTerm, Node};
use super::window::Window;
use crate::bitmap::{BLOCK_BITS, BLOCK_WORDS};
use crate::error::Result;
use crate::kernel::compare::match_bytes;
use crate::kernel::scatter::scatter;
use crate::kernel::words::{self, Op, combine};
use crate::store::{BinValues, Block, BlockBuffer, Rank, Ranks};

/// The blocks in one task, when a partition's work is shared between threads.
pub(super) const STRIPE_BLOCKS: usize = 8;
pub(super) const STRIPE_WORDS: usize = STRIPE_BLOCKS * BLOCK_WORDS;

/// One thread's working memory.
pub(super) struct Scratch<'a> {
    window: Window<'a>,
    /// The term so far.
    passing: BlockBuffer,
    sifter: Sifter,
}

impl Scratch<'_> {
    pub(super) fn new() -> Box<Self> {
        Box::new(Self { window: Window::new(), passing: [0; _], sifter: Sifter::new() })
    }
}

struct Sifter {
    verdicts: [u64; BLOCK_WORDS + 1],
    ties: Vec<usize>,
    widened: Vec<u64>,
}

impl Sifter {
    fn new() -> Self {
        Self { verdicts: [0; _], ties: Vec::new(), widened: Vec::new() }
    }

    /// Sets a bit of `verdicts` for each of at most a block of a bin's rows, and returns its words.
    fn sift(&mut self, values: &BinValues, ranks: Ranks, sieve: &Sieve) -> &[u64] {
        let len = ranks.len.div_ceil(64);
        let tops = values.top_bytes(ranks, &mut self.widened);
        // Each tie is a cache miss, so all are asked for before any is read.
        self.ties.clear();
        if !sieve.tied.is_empty() {
            match_bytes(tops, &sieve.tied, &mut self.verdicts);
            words::for_each_one(&self.verdicts[..len], |at| {
                values.prefetch(ranks.nth(at));
                self.ties.push(at);
            });
        }
        match_bytes(tops, &sieve.sure, &mut self.verdicts);
        for &at in &self.ties {
            let passes = sieve.offsets.contains(&values.offset(ranks.nth(at)));
            self.verdicts[at / 64] |= u64::from(passes) << (at % 64);
        }
        &self.verdicts[..len]
    }
}

impl<'a> Node<'a> {
    /// Clears the bits of one block's `live` that fail, and returns whether any can be left.
    pub(super) fn narrow(
        &self,
        block: usize,
        live: &mut [u64],
        scratch: &mut Scratch<'a>,
    ) -> Result<bool> {
        match self {
            Self::Const(keep) => Ok(keep_all_or_none(*keep, live)),
            Self::Term(term) => term.narrow(block, live, scratch),
            Self::Vector(vector) => Ok(match vector.block(block, &mut scratch.passing) {
                Block::Words(bits) => combine(Op::And, live, bits),
                constant => keep_all_or_none(matches!(constant, Block::Ones), live),
            }),
            Self::And(children) => {
                for child in children {
                    if !child.narrow(block, live, scratch)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            Self::Or(children) => {
                let (mut failing, mut trial) = (live.to_vec(), live.to_vec());
                for child in children {
                    trial.copy_from_slice(&failing);
                    if child.narrow(block, &mut trial, scratch)?
                        && !combine(Op::AndNot, &mut failing, &trial)
                    {
                        return Ok(true);
                    }
                }
                Ok(combine(Op::AndNot, live, &failing))
            }
        }
    }
}

fn keep_all_or_none(keep: bool, live: &mut [u64]) -> bool {
    if !keep {
        live.fill(0);
    }
    keep
}

impl<'a> BinTerm<'a> {
    fn narrow(&self, block: usize, live: &mut [u64], scratch: &mut Scratch<'a>) -> Result<bool> {
        let (column, Scratch { window, passing, sifter }) = (self.column, scratch);
        let passing = &mut passing[..live.len()];
        // The term is `passing` (zeros until it is written), inverted or not.
        let (mut written, mut inverted) = (false, false);
        // Downwards, so that the vectors of a split bin are first read by `scatter`, which prefetches.
        for step in self.steps.iter().rev() {
            if let Some(sieve) = &step.sieve
                && let ranks = column.ranks_in(step.vector, block)?
                && !ranks.is_empty()
            {
                if !std::mem::replace(&mut written, true) {
                    passing.fill(0);
                }
                let ranks = Ranks { len: ranks.len.min(BLOCK_BITS), ..ranks };
                sifter.sift(column.values(step.vector)?, ranks, sieve);
                scatter(&sifter.verdicts, window.members(column, step.vector, block)?, passing);
            }
            if step.toggles {
                match window.vector(column, step.vector, block)? {
                    Block::Zeros => {}
                    Block::Ones => inverted = !inverted,
                    Block::Words(bits) if written => _ = combine(Op::Xor, passing, bits),
                    Block::Words(bits) => {
                        passing.copy_from_slice(bits);
                        written = true;
                    }
                }
            }
        }
        Ok(match (written, inverted) {
            (false, _) => keep_all_or_none(inverted, live),
            (true, false) => combine(Op::And, live, passing),
            (true, true) => combine(Op::AndNot, live, passing),
        })
    }

    /// The rows that pass, from the bins' counts and the split bins' values. It reads no vector.
    pub(super) fn count(&self) -> Result<u64> {
        let mut count = self.whole_rows;
        let mut sifter = Sifter::new();
        for (bin, sieve) in self.sieves() {
            let (values, rows) = (self.column.values(bin)?, self.column.slot_count(bin) as usize);
            for start in (0..rows).step_by(BLOCK_BITS) {
                count += words::count(sifter.sift(
                    values,
                    Ranks { first: Rank(start as u32), len: BLOCK_BITS.min(rows - start) },
                    sieve,
                ));
            }
        }
        Ok(count)
    }
}
