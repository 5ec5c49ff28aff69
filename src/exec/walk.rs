//! Reading the values of live positions from the index, a block and a bin at a time.

use super::accumulate::{STRIPE_BLOCKS, STRIPE_WORDS};
use super::window::Window;
use crate::bitmap::BLOCK_WORDS;
use crate::error::Result;
use crate::kernel::scatter::{Mask, gather};
use crate::kernel::words::{self, Op, for_each_one};
use crate::key::KeyColumn;
use crate::store::{Block, Dictionary, Ranks, StoredColumn};
use arrow::buffer::{BooleanBuffer, Buffer, NullBuffer};
use rayon::prelude::*;
use std::ops::Range;

/// In a block with at most this many live positions, each is looked up on its own.
const FEW: u64 = 16;

/// Live positions of one slot in one block.
pub(super) struct Piece<'a> {
    pub(super) slot: usize,
    column: &'a StoredColumn,
    /// The ranks, among all the slot's rows, of those in the block.
    ranks: Ranks,
    members: Mask<'a>,
    live: &'a [u64],
    /// The piece's one position, unless it has all the live ones among `members`.
    only: Option<usize>,
    /// The live positions that the walk has passed.
    live_before: usize,
}

impl Piece<'_> {
    pub(super) fn live_count(&self) -> u64 {
        let count = |vector| words::count_and(vector, self.live);
        self.only.map_or_else(|| count(self.members.1).saturating_sub(count(self.members.0)), |_| 1)
    }

    /// The offsets of its rows in their bin.
    pub(super) fn offsets<'a>(&self, buffer: &'a mut Vec<u64>) -> Result<&'a mut [u64]> {
        let values = self.column.values(self.slot)?;
        if let Some(position) = self.only {
            buffer.clear();
            buffer.push(values.offset(self.ranks.nth(self.members.rank(position))));
            return Ok(buffer);
        }
        let mut chosen = [0; BLOCK_WORDS + 1];
        let len = gather(self.live, self.members, &mut chosen);
        let chosen = &chosen[..len.min(self.ranks.len).div_ceil(64)];
        let count = words::count(chosen) as usize;
        buffer.resize(buffer.len().max(count), 0);
        values.pick(self.ranks.first, chosen, &mut buffer[..count]);
        Ok(&mut buffer[..count])
    }

    /// Its rows' keys, or for byte keys their codes.
    fn keys<'a>(&self, buffer: &'a mut Vec<u64>) -> Result<&'a [u64]> {
        let (bin, keys) = (self.column.bins[self.slot], self.offsets(buffer)?);
        match self.column.dictionary()? {
            Dictionary::None if bin.step == 1 => {
                keys.iter_mut().for_each(|key| *key = key.wrapping_add(bin.least));
            }
            // A forged offset must not lead out of the dictionary.
            dictionary => {
                keys.iter_mut()
                    .for_each(|key| *key = dictionary.number(bin.code(*key).min(bin.greatest)));
            }
        }
        Ok(keys)
    }

    /// Visits the number of each of its positions among all the walk's live ones.
    fn for_each_place(&self, mut visit: impl FnMut(usize)) {
        if self.only.is_some() {
            return visit(self.live_before);
        }
        let (mut members, mut places) = ([0; BLOCK_WORDS], [0; BLOCK_WORDS + 1]);
        let members = &mut members[..self.live.len()];
        members.copy_from_slice(self.members.0);
        words::combine(Op::Xor, members, self.members.1);
        let len = gather(members, Mask(self.live, Block::Zeros.words(members.len())), &mut places);
        for_each_one(&places[..len.div_ceil(64)], |at| visit(self.live_before + at));
    }
}

/// Visits the pieces of `slots` that may hold a live position. `live` starts at block `first`.
pub(super) fn walk(
    column: &StoredColumn,
    slots: Range<usize>,
    first: usize,
    live: &[u64],
    mut visit: impl FnMut(Piece) -> Result<()>,
) -> Result<()> {
    let (mut window, mut wanted, mut passed) = (Window::new(), Vec::new(), 0);
    for (live, block) in live.chunks(BLOCK_WORDS).zip(first..) {
        let count = words::count(live);
        if count == 0 {
            continue;
        }
        wanted.clear();
        if count <= FEW && slots.len() > 1 {
            let mut positions = Vec::new();
            for_each_one(live, |position| positions.push(position));
            for (position, live_before) in positions.into_iter().zip(passed..) {
                let slot =
                    window.slot_at(column, crate::store::Position::in_block(block, position))?;
                wanted.extend(slots.contains(&slot).then_some((slot, Some(position), live_before)));
            }
        } else {
            wanted.extend(slots.clone().map(|slot| (slot, None, passed)));
        }
        for &(slot, only, live_before) in &wanted {
            let ranks = column.ranks_in(slot, block)?;
            if !ranks.is_empty() {
                let members = window.members(column, slot, block)?;
                visit(Piece { slot, column, ranks, members, live, only, live_before })?;
            }
        }
        passed += count as usize;
    }
    Ok(())
}

/// Runs `work` on each stripe of a partition in parallel: on its first block and its live words.
pub(super) fn by_stripes<T: Send>(
    live: &[u64],
    work: impl Fn(usize, &[u64]) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    live.par_chunks(STRIPE_WORDS)
        .enumerate()
        .with_max_len(1)
        .map(|(stripe, live)| work(stripe * STRIPE_BLOCKS, live))
        .collect()
}

/// Sets in `target` the live positions of one slot.
pub(super) fn mark(
    column: &StoredColumn,
    slot: usize,
    live: &[u64],
    target: &mut [u64],
) -> Result<()> {
    let mut window = Window::new();
    for (block, (live, target)) in
        live.chunks(BLOCK_WORDS).zip(target.chunks_mut(BLOCK_WORDS)).enumerate()
    {
        if !column.ranks_in(slot, block)?.is_empty() && live.iter().any(|&word| word != 0) {
            let Mask(below, own) = window.members(column, slot, block)?;
            for ((word, live), (below, own)) in
                target.iter_mut().zip(live).zip(below.iter().zip(own))
            {
                *word |= live & (below ^ own);
            }
        }
    }
    Ok(())
}

/// How many live positions are in `slots`.
pub(super) fn count_in(column: &StoredColumn, slots: Range<usize>, live: &[u64]) -> Result<u64> {
    let stripe = |first, live: &[u64]| {
        let mut count = 0;
        walk(column, slots.clone(), first, live, |piece| {
            count += piece.live_count();
            Ok(())
        })?;
        Ok(count)
    };
    Ok(by_stripes(live, stripe)?.iter().sum())
}

/// Visits the keys of the live positions in `bins`, some at a time and in no order, with how many
/// positions have each. For byte keys they are the codes. `live` starts at block `first`.
pub(super) fn for_each_key(
    column: &StoredColumn,
    bins: Range<usize>,
    first: usize,
    live: &[u64],
    mut visit: impl FnMut(&[u64], u64),
) -> Result<()> {
    let (dictionary, mut buffer) = (column.dictionary()?, Vec::new());
    walk(column, bins, first, live, |piece| {
        let bin = column.bins[piece.slot];
        if bin.least < bin.greatest {
            visit(piece.keys(&mut buffer)?, 1);
        } else if let count @ 1.. = piece.live_count() {
            visit(&[dictionary.number(bin.least)], count);
        }
        Ok(())
    })
}

/// Folds what [`for_each_key`] visits into one state for each stripe.
pub(super) fn fold_keys<T: Send>(
    column: &StoredColumn,
    bins: Range<usize>,
    live: &[u64],
    start: impl Fn() -> T + Sync,
    add: impl Fn(&mut T, &[u64], u64) + Sync,
) -> Result<Vec<T>> {
    by_stripes(live, |first, live| {
        let mut state = start();
        for_each_key(column, bins.clone(), first, live, |keys, times| {
            add(&mut state, keys, times)
        })?;
        Ok(state)
    })
}

/// Whether each of the `count` live positions has a value.
pub(super) fn validity(column: &StoredColumn, live: &[u64], count: usize) -> Result<BooleanBuffer> {
    let mut valid = vec![!0_u64; count.div_ceil(64)];
    if column.nulls > 0 {
        walk(column, column.bins.len()..column.slots(), 0, live, |piece| {
            piece.for_each_place(|place| valid[place / 64] &= !(1 << (place % 64)));
            Ok(())
        })?;
    }
    Ok(BooleanBuffer::new(Buffer::from_vec(valid), 0, count))
}

/// The keys of the `count` live positions, in their order.
pub(super) fn keys(column: &StoredColumn, live: &[u64], count: usize) -> Result<KeyColumn> {
    let dictionary = column.dictionary()?;
    let (mut codes, mut buffer) = (vec![0; count], Vec::new());
    walk(column, 0..column.bins.len(), 0, live, |piece| {
        let bin = column.bins[piece.slot];
        if bin.least == bin.greatest {
            let key = dictionary.number(bin.least);
            piece.for_each_place(|place| codes[place] = key);
        } else {
            let mut keys = piece.keys(&mut buffer)?.iter();
            piece.for_each_place(|place| codes[place] = keys.next().copied().unwrap_or(0));
        }
        Ok(())
    })?;
    let nulls = (column.nulls > 0).then(|| validity(column, live, count)).transpose()?;
    Ok(KeyColumn {
        codes,
        nulls: nulls.map(NullBuffer::new),
        dictionary: dictionary.bytes().cloned(),
    })
}
