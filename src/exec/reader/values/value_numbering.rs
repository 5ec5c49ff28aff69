//! Small numbers for the values of a column that has room for only a few.
//!
//! Every possible offset of every bin gets a number, in ascending order of the keys, and the null
//! gets the last. A table with an entry for each number then does the work of a hash map:
//!
//! ```text
//! slot       bin 10..=12    bin 40..=40    bin 50..=60 in steps of 10    nulls
//! number     0   1   2      3              4   5                         6
//! ```

use super::value_reader::{SlotBlock, for_each_slot_block};
use crate::error::Result;
use crate::exec::reader::blocks::Stripe;
use crate::key::KeyColumn;
use crate::store::StoredColumn;

/// The most values that are numbered. A counter for each still fits in the second-level cache.
const MAX_VALUES: u64 = 1 << 14;

/// The numbers of one column's values in one partition.
pub(super) struct ValueNumbering<'a> {
    column: &'a StoredColumn,
    /// The first number of each bin, and then the number of the null.
    firsts: Vec<usize>,
}

impl<'a> ValueNumbering<'a> {
    /// It is `None` if the bins have room for too many keys. The index must have the column's values.
    pub(super) fn new(column: &'a StoredColumn) -> Option<Self> {
        let mut firsts = vec![0];
        for bin in &column.bins {
            let last = bin.greatest_offset().checked_add(firsts[firsts.len() - 1] as u64);
            firsts.push(last.filter(|&last| last < MAX_VALUES)? as usize + 1);
        }
        Some(Self { column, firsts })
    }

    /// How many numbers there are, with that of the null.
    pub(super) fn len(&self) -> usize {
        self.firsts[self.column.bins.len()] + 1
    }

    /// The keys of the wanted numbers, in ascending order.
    pub(super) fn keys(&self, is_wanted: impl Fn(usize) -> bool) -> Result<KeyColumn> {
        let dictionary = self.column.dictionary()?;
        let all = self.column.bins.iter().flat_map(|bin| {
            (0..=bin.greatest_offset()).map(|offset| Some(dictionary.number(bin.code(offset))))
        });
        let wanted = all.chain([None]).enumerate().filter(|&(number, _)| is_wanted(number));
        let keys: Vec<Option<u64>> = wanted.map(|(_, key)| key).collect();
        Ok(KeyColumn {
            codes: keys.iter().map(|key| key.unwrap_or_default()).collect(),
            nulls: Some(keys.iter().map(Option::is_some).collect()),
            dictionary: dictionary.bytes().cloned(),
        })
    }

    /// For each number, how many of a stripe's selected positions have its value.
    pub(super) fn counts(&self, stripe: Stripe) -> Result<Vec<u32>> {
        let (mut counts, mut buffer) = (vec![0_u32; self.len()], Vec::new());
        for_each_slot_block(self.column, 0..self.column.slots(), stripe, |found| {
            match self.span(&found) {
                (only, 0) => counts[only] += found.count() as u32,
                (first, last_offset) => {
                    for &mut offset in found.offsets(&mut buffer)? {
                        counts[first + offset.min(last_offset) as usize] += 1;
                    }
                }
            }
            Ok(())
        })?;
        Ok(counts)
    }

    /// The number of the value at each selected position in turn.
    pub(super) fn numbers(&self, stripe: Stripe) -> Result<Vec<u32>> {
        let (mut numbers, mut buffer) = (vec![0; stripe.count()], Vec::new());
        for_each_slot_block(self.column, 0..self.column.slots(), stripe, |found| {
            match self.span(&found) {
                (only, 0) => found.for_each_index(|at| numbers[at] = only as u32),
                (first, last_offset) => {
                    let mut offsets = found.offsets(&mut buffer)?.iter();
                    found.for_each_index(|at| {
                        let offset = offsets.next().map_or(0, |&offset| offset.min(last_offset));
                        numbers[at] = first as u32 + offset as u32;
                    });
                }
            }
            Ok(())
        })?;
        Ok(numbers)
    }

    /// A slot's first number and its greatest offset. Only a forged file has an offset beyond that.
    fn span(&self, found: &SlotBlock) -> (usize, u64) {
        let bin = self.column.bins.get(found.slot);
        (self.firsts[found.slot], bin.map_or(0, |bin| bin.greatest_offset()))
    }
}
