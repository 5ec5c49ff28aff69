//! Sharing one partition's blocks between threads, so that a table of one partition uses every core.

use crate::bitmap::BLOCK_WORDS;
use crate::error::Result;
use crate::kernel::words;
use rayon::prelude::*;

/// The blocks in one parallel task. It is fixed, so that sums of floats are cut in the same places
/// and round in the same way whatever the number of threads.
pub(in crate::exec::reader) const STRIPE_BLOCKS: usize = 8;
pub(in crate::exec::reader) const STRIPE_WORDS: usize = STRIPE_BLOCKS * BLOCK_WORDS;

/// The selected positions of some consecutive blocks.
#[derive(Clone, Copy)]
pub(in crate::exec::reader) struct Stripe<'a> {
    first_block: usize,
    selected: &'a [u64],
}

impl<'a> Stripe<'a> {
    /// A whole partition as one stripe, for work that stays on one thread.
    pub(in crate::exec::reader) fn whole(selected: &'a [u64]) -> Self {
        Self { first_block: 0, selected }
    }

    /// Cuts a partition into stripes of so many blocks.
    pub(in crate::exec::reader) fn cut(
        selected: &'a [u64],
        blocks: usize,
    ) -> impl Iterator<Item = Self> {
        let parts = selected.chunks(blocks * BLOCK_WORDS).zip((0..).step_by(blocks));
        parts.map(|(selected, first_block)| Self { first_block, selected })
    }

    /// The number of selected positions.
    pub(in crate::exec::reader) fn count(self) -> usize {
        words::count(self.selected) as usize
    }

    /// Each block's selected positions, and its number in the partition.
    pub(in crate::exec::reader) fn blocks(self) -> impl Iterator<Item = (&'a [u64], usize)> {
        self.selected.chunks(BLOCK_WORDS).zip(self.first_block..)
    }
}

/// Runs `work` on each stripe of a partition in parallel, and returns the results in order.
pub(in crate::exec::reader) fn map_stripes<T: Send>(
    selected: &[u64],
    work: impl Fn(Stripe) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    selected
        .par_chunks(STRIPE_WORDS)
        .enumerate()
        .with_max_len(1)
        .map(|(number, selected)| work(Stripe { first_block: number * STRIPE_BLOCKS, selected }))
        .collect()
}
