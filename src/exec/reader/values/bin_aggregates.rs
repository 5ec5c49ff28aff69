//! Counts and extremes of one column, straight from its bins.
//!
//! None of these depends on the order of the rows. So the keys are never put in position order, a
//! bin of one value is only counted, and a minimum reads no bin after the first that has a value.

use super::value_numbering::ValueNumbering;
use super::value_reader::{fold_keys, for_each_slot_block, null_slots};
use crate::error::Result;
use crate::exec::reader::blocks::map_stripes;
use crate::exec::reader::selection::Selection;
use crate::key::KeyColumn;
use crate::store::StoredColumn;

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
/// and how many positions have each. Every possible value has a counter, so nothing is hashed or sorted.
pub(super) fn value_counts(
    numbering: &ValueNumbering,
    selection: &Selection,
) -> Result<(KeyColumn, Vec<i64>)> {
    let of_stripes = map_stripes(selection.bits(), |stripe| numbering.counts(stripe))?;
    let total =
        |number: usize| of_stripes.iter().map(|counts| i64::from(counts[number])).sum::<i64>();
    let mut counts: Vec<i64> = (0..numbering.len()).map(total).collect();
    let keys = numbering.keys(|number| counts[number] > 0)?;
    counts.retain(|&count| count > 0);
    Ok((keys, counts))
}
