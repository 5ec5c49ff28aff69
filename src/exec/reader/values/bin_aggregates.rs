//! Counts and extremes of one column, straight from its bins.
//!
//! None of these depends on the order of the rows. So the keys are never put in position order, a
//! bin of one value is only counted, and a minimum reads no bin after the first that has a value.

use super::value_reader::{fold_keys, for_each_slot_block, null_slots};
use crate::error::Result;
use crate::exec::reader::blocks::map_stripes;
use crate::exec::reader::selection::Selection;
use crate::key::KeyColumn;
use crate::store::StoredColumn;

/// The most counters that [`value_counts`] keeps. So many still fit in the second-level cache.
const MAX_COUNTERS: u64 = 1 << 14;

/// Which end of a column's order is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::exec) enum Extreme {
    Min,
    Max,
}

/// How many selected positions are null.
pub(super) fn null_count(column: &StoredColumn, selection: &Selection) -> Result<u64> {
    if column.nulls == 0 {
        return Ok(0);
    }
    let counts = map_stripes(selection.bits(), |stripe| {
        let mut count = 0;
        for_each_slot_block(column, null_slots(column), stripe, |nulls| {
            count += nulls.count();
            Ok(())
        })?;
        Ok(count)
    })?;
    Ok(counts.iter().sum())
}

/// The lowest or highest key of the selected positions; for byte keys, its code in the dictionary.
pub(super) fn extreme(
    column: &StoredColumn,
    selection: &Selection,
    extreme: Extreme,
) -> Result<Option<u64>> {
    let bins = 0..column.bins.len();
    match extreme {
        Extreme::Min => best_of_first_bin(column, selection, bins, u64::min),
        Extreme::Max => best_of_first_bin(column, selection, bins.rev(), u64::max),
    }
}

/// The best key in the first of `bins` that has a selected position.
fn best_of_first_bin(
    column: &StoredColumn,
    selection: &Selection,
    bins: impl Iterator<Item = usize>,
    better: impl Fn(u64, u64) -> u64 + Copy + Sync,
) -> Result<Option<u64>> {
    let improve = |best: &mut Option<u64>, keys: &[u64], _| {
        *best = keys.iter().copied().chain(*best).reduce(better);
    };
    for bin in bins {
        let of_stripes = fold_keys(column, bin..bin + 1, selection, || None, improve)?;
        if let Some(best) = of_stripes.into_iter().flatten().reduce(better) {
            return Ok(Some(best));
        }
    }
    Ok(None)
}

/// The distinct keys of the selected positions in ascending order, then the null if there is one,
/// and how many positions have each. It is `None` if the bins have room for too many keys.
///
/// Every possible offset of every bin gets a counter, so nothing is hashed or sorted:
///
/// ```text
/// slot       bin 10..=12    bin 40..=40    bin 50..=60 in steps of 10    nulls
/// counter    0   1   2      3              4   5                         6
/// ```
pub(super) fn value_counts(
    column: &StoredColumn,
    selection: &Selection,
) -> Result<Option<(KeyColumn, Vec<i64>)>> {
    let mut first_counters = vec![0];
    for bin in &column.bins {
        match bin.greatest_offset().checked_add(first_counters[first_counters.len() - 1] as u64) {
            Some(last) if last < MAX_COUNTERS => first_counters.push(last as usize + 1),
            _ => return Ok(None),
        }
    }
    let null_counter = first_counters[column.bins.len()];
    let of_stripes = map_stripes(selection.bits(), |stripe| {
        let (mut counts, mut buffer) = (vec![0_u32; null_counter + 1], Vec::new());
        for_each_slot_block(column, 0..column.slots(), stripe, |found| {
            let first = first_counters[found.slot];
            match column.bins.get(found.slot).filter(|bin| bin.least < bin.greatest) {
                None => counts[first] += found.count() as u32,
                Some(bin) => {
                    let last = bin.greatest_offset();
                    for &mut offset in found.offsets(&mut buffer)? {
                        counts[first + offset.min(last) as usize] += 1;
                    }
                }
            }
            Ok(())
        })?;
        Ok(counts)
    })?;

    let dictionary = column.dictionary()?;
    let keys = column.bins.iter().flat_map(|bin| {
        (0..=bin.greatest_offset()).map(|offset| Some(dictionary.number(bin.code(offset))))
    });
    let total =
        |counter: usize| of_stripes.iter().map(|counts| i64::from(counts[counter])).sum::<i64>();
    let (keys, counts): (Vec<Option<u64>>, Vec<i64>) = keys
        .chain([None])
        .zip((0..=null_counter).map(total))
        .filter(|&(_, count)| count > 0)
        .unzip();
    let keys = KeyColumn {
        codes: keys.iter().map(|key| key.unwrap_or_default()).collect(),
        nulls: Some(keys.iter().map(Option::is_some).collect()),
        dictionary: dictionary.bytes().cloned(),
    };
    Ok(Some((keys, counts)))
}
