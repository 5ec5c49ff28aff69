//! Reading the keys of selected positions from the index, a block and a bin at a time.
//!
//! Each bin keeps the values of its own positions, densely and in their order. To find the values
//! of a selection, the selection's bits are gathered (`pext`) at the bin's positions. That gives a
//! bit for each *rank*, and so says which of the bin's values to pick:
//!
//! ```text
//! position          0  1  2  3  4  5  6  7
//! in the bin        0  1  1  0  1  0  1  0     ranks 0 to 3, with the offsets 7, 2, 9 and 4
//! selected          1  0  1  0  0  0  1  1
//! gathered             0  1     0     1        ranks 1 and 3, so the offsets 2 and 4
//! ```
//!
//! A key is the bin's lowest key plus the offset times the bin's step, or is looked up in the
//! column's dictionary by that number.

use crate::bitmap::BLOCK_WORDS;
use crate::error::Result;
use crate::exec::reader::blocks::{BlockCache, Stripe, map_stripes};
use crate::exec::reader::selection::Selection;
use crate::kernel::scatter::{Mask, gather};
use crate::kernel::words::{self, Op, for_each_one};
use crate::key::KeyColumn;
use crate::store::{Block, Dictionary, Position, Ranks, StoredColumn};
use arrow::buffer::{BooleanBuffer, Buffer, NullBuffer};
use std::ops::Range;

/// In a block with at most this many selected positions, the slot of each is looked up on its own.
/// That is quicker than a pass over the vectors of all slots.
const MAX_SINGLE_LOOKUPS: u64 = 16;

/// Selected positions that lie in one slot and in one block.
pub(super) struct SlotBlock<'a> {
    pub(super) slot: usize,
    column: &'a StoredColumn,
    /// The ranks of all positions that the slot has in this block, selected or not.
    ranks: Ranks,
    /// Those same positions, as bits.
    members: Mask<'a>,
    /// The block's selected positions, in any slot.
    selected: &'a [u64],
    /// If this is set, it stands for that one position, and not for all selected members.
    single: Option<Position>,
    /// How many selected positions of the stripe come before the block, or before `single`.
    selected_before: usize,
}

impl SlotBlock<'_> {
    /// The number of its positions.
    pub(super) fn count(&self) -> u64 {
        let Mask(below, own) = self.members;
        let count = |vector| words::count_and(vector, self.selected);
        self.single.map_or_else(|| count(own).saturating_sub(count(below)), |_| 1)
    }

    /// The offset that each of its positions has in the bin.
    pub(super) fn offsets<'a>(&self, buffer: &'a mut Vec<u64>) -> Result<&'a mut [u64]> {
        let values = self.column.values(self.slot)?;
        if let Some(position) = self.single {
            buffer.clear();
            buffer.push(values.offset(self.ranks.nth(self.members.rank(position.bit()))));
            return Ok(buffer);
        }
        let mut chosen = [0; BLOCK_WORDS + 1];
        let len = gather(self.selected, self.members, &mut chosen);
        let chosen = &chosen[..len.min(self.ranks.len).div_ceil(64)];
        let count = words::count(chosen) as usize;
        buffer.resize(buffer.len().max(count), 0);
        values.pick(self.ranks.first, chosen, &mut buffer[..count]);
        Ok(&mut buffer[..count])
    }

    /// The key of each of its positions. For byte keys, these are codes in the column's dictionary.
    fn keys<'a>(&self, buffer: &'a mut Vec<u64>) -> Result<&'a [u64]> {
        let (bin, keys) = (self.column.bins[self.slot], self.offsets(buffer)?);
        match self.column.dictionary()? {
            Dictionary::None if bin.step == 1 => {
                keys.iter_mut().for_each(|key| *key = key.wrapping_add(bin.least));
            }
            // The `min` keeps an offset from a forged file within the dictionary.
            dictionary => {
                keys.iter_mut()
                    .for_each(|key| *key = dictionary.number(bin.code(*key).min(bin.greatest)));
            }
        }
        Ok(keys)
    }

    /// Visits each of its positions, as the number of selected positions in the stripe before it.
    /// That is where the position's value goes in an array of the selected values.
    pub(super) fn for_each_index(&self, mut visit: impl FnMut(usize)) {
        if self.single.is_some() {
            return visit(self.selected_before);
        }
        let (mut members, mut dense) = ([0; BLOCK_WORDS], [0; BLOCK_WORDS + 1]);
        let members = &mut members[..self.selected.len()];
        members.copy_from_slice(self.members.0);
        words::combine(Op::Xor, members, self.members.1);
        let selected = Mask(self.selected, Block::Zeros.words(members.len()));
        let len = gather(members, selected, &mut dense);
        for_each_one(&dense[..len.div_ceil(64)], |at| visit(self.selected_before + at));
    }
}

/// Goes through a stripe block by block, and visits each of `slots` that may have a selected position
/// there. No position is visited twice.
pub(super) fn for_each_slot_block(
    column: &StoredColumn,
    slots: Range<usize>,
    stripe: Stripe,
    mut visit: impl FnMut(SlotBlock) -> Result<()>,
) -> Result<()> {
    let (mut cache, mut wanted, mut passed) = (BlockCache::new(), Vec::new(), 0);
    for (selected, block) in stripe.blocks() {
        let count = words::count(selected);
        if count == 0 {
            continue;
        }
        wanted.clear();
        if count <= MAX_SINGLE_LOOKUPS && slots.len() > 1 {
            let mut positions = Vec::new();
            for_each_one(selected, |bit| positions.push(Position::in_block(block, bit)));
            for (position, before) in positions.into_iter().zip(passed..) {
                let slot = cache.slot_at(column, position)?;
                wanted.extend(slots.contains(&slot).then_some((slot, Some(position), before)));
            }
        } else {
            wanted.extend(slots.clone().map(|slot| (slot, None, passed)));
        }
        for &(slot, single, selected_before) in &wanted {
            let ranks = column.ranks_in(slot, block)?;
            if !ranks.is_empty() {
                let members = cache.members(column, slot, block)?;
                visit(SlotBlock {
                    slot,
                    column,
                    ranks,
                    members,
                    selected,
                    single,
                    selected_before,
                })?;
            }
        }
        passed += count as usize;
    }
    Ok(())
}

/// Visits the keys of a stripe's selected positions in `bins`, some at a time. `visit(keys, times)`
/// means that each of `keys` occurs `times` times: a bin of one value is counted, not read.
pub(super) fn for_each_key(
    column: &StoredColumn,
    bins: Range<usize>,
    stripe: Stripe,
    mut visit: impl FnMut(&[u64], u64),
) -> Result<()> {
    let (dictionary, mut buffer) = (column.dictionary()?, Vec::new());
    for_each_slot_block(column, bins, stripe, |found| {
        let bin = column.bins[found.slot];
        if bin.least < bin.greatest {
            visit(found.keys(&mut buffer)?, 1);
        } else if let count @ 1.. = found.count() {
            visit(&[dictionary.number(bin.least)], count);
        }
        Ok(())
    })
}

/// Folds what [`for_each_key`] visits into one state for each stripe, in parallel.
pub(super) fn fold_keys<T: Send>(
    column: &StoredColumn,
    bins: Range<usize>,
    selection: &Selection,
    start: impl Fn() -> T + Sync,
    add: impl Fn(&mut T, &[u64], u64) + Sync,
) -> Result<Vec<T>> {
    map_stripes(selection.bits(), |stripe| {
        let mut state = start();
        for_each_key(column, bins.clone(), stripe, |keys, times| add(&mut state, keys, times))?;
        Ok(state)
    })
}

/// The slot of a column's nulls, as a range that is empty if it has none.
pub(super) fn null_slots(column: &StoredColumn) -> Range<usize> {
    column.bins.len()..column.slots()
}

/// Whether the column has a value, for each selected position in turn.
pub(super) fn validity(column: &StoredColumn, stripe: Stripe) -> Result<BooleanBuffer> {
    let count = stripe.count();
    let mut valid = vec![!0_u64; count.div_ceil(64)];
    if column.nulls > 0 {
        for_each_slot_block(column, null_slots(column), stripe, |nulls| {
            nulls.for_each_index(|at| valid[at / 64] &= !(1 << (at % 64)));
            Ok(())
        })?;
    }
    Ok(BooleanBuffer::new(Buffer::from_vec(valid), 0, count))
}

/// The key of each selected position in turn.
pub(super) fn keys(column: &StoredColumn, stripe: Stripe) -> Result<KeyColumn> {
    let dictionary = column.dictionary()?;
    let (mut codes, mut buffer) = (vec![0; stripe.count()], Vec::new());
    for_each_slot_block(column, 0..column.bins.len(), stripe, |found| {
        let bin = column.bins[found.slot];
        if bin.least == bin.greatest {
            let key = dictionary.number(bin.least);
            found.for_each_index(|at| codes[at] = key);
        } else {
            let mut keys = found.keys(&mut buffer)?.iter();
            found.for_each_index(|at| codes[at] = keys.next().copied().unwrap_or(0));
        }
        Ok(())
    })?;
    let nulls = (column.nulls > 0).then(|| validity(column, stripe)).transpose()?;
    Ok(KeyColumn {
        codes,
        nulls: nulls.map(NullBuffer::new),
        dictionary: dictionary.bytes().cloned(),
    })
}
