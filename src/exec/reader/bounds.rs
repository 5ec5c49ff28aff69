//! What is known of a column in one partition before any of its values is read.
//!
//! Each position lies in one *slot*: a bin, whose lowest and highest key are known, or the nulls.
//! That is often enough to skip most of the work. The ten highest values are in the last bins, and
//! where each bin holds a single value, the bins are the groups of a GROUP BY.

use super::blocks::BlockCache;
use super::selection::Selection;
use crate::bitmap::BLOCK_WORDS;
use crate::error::Result;
use crate::kernel::scatter::Mask;
use crate::key::KeyColumn;
use crate::store::StoredColumn;
use std::ops::RangeInclusive;

/// The slots of one column. The bins are numbered from 0 in ascending order of their keys, and the
/// nulls, if there are any, come last.
#[derive(Clone, Copy)]
pub(in crate::exec) struct Bounds<'a>(pub(super) &'a StoredColumn);

impl Bounds<'_> {
    pub(in crate::exec) fn bin_count(&self) -> usize {
        self.0.bins.len()
    }

    pub(in crate::exec) fn slot_count(&self) -> usize {
        self.0.slots()
    }

    /// The slot of the nulls, if the partition has any.
    pub(in crate::exec) fn null_slot(&self) -> Option<usize> {
        (self.0.nulls > 0).then(|| self.bin_count())
    }

    /// The lowest and the highest key of each bin, for a column whose keys are integers.
    pub(in crate::exec) fn key_ranges(&self) -> Result<Vec<RangeInclusive<u64>>> {
        let dictionary = self.0.dictionary()?;
        let ranges = self.0.bins.iter();
        Ok(ranges
            .map(|bin| dictionary.number(bin.least)..=dictionary.number(bin.greatest))
            .collect())
    }

    /// Whether a position's slot tells its value.
    pub(in crate::exec) fn has_one_key_per_bin(&self) -> bool {
        self.0.has_values && self.0.bins.iter().all(|bin| bin.least == bin.greatest)
    }

    /// The one key, or the null, of each of these slots. See [`Self::has_one_key_per_bin`].
    pub(in crate::exec) fn keys_of(
        &self,
        slots: impl Iterator<Item = usize> + Clone,
    ) -> Result<KeyColumn> {
        let dictionary = self.0.dictionary()?;
        let bins = slots.map(|slot| self.0.bins.get(slot));
        let codes = bins.clone().map(|bin| bin.map_or(0, |bin| dictionary.number(bin.least)));
        Ok(KeyColumn {
            codes: codes.collect(),
            nulls: Some(bins.map(|bin| bin.is_some()).collect()),
            dictionary: dictionary.bytes().cloned(),
        })
    }

    /// Sets in `target`, which has a bit for each position, the selected positions that are in `slot`.
    pub(in crate::exec) fn mark(
        &self,
        slot: usize,
        selection: &Selection,
        target: &mut [u64],
    ) -> Result<()> {
        let mut cache = BlockCache::new();
        let blocks = selection.bits().chunks(BLOCK_WORDS).zip(target.chunks_mut(BLOCK_WORDS));
        for (block, (selected, target)) in blocks.enumerate() {
            if self.0.ranks_in(slot, block)?.is_empty() || selected.iter().all(|&word| word == 0) {
                continue;
            }
            let Mask(below, own) = cache.members(self.0, slot, block)?;
            let members = below.iter().zip(own).map(|(below, own)| below ^ own);
            for ((word, selected), members) in target.iter_mut().zip(selected).zip(members) {
                *word |= selected & members;
            }
        }
        Ok(())
    }
}
