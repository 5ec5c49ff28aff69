//! ORDER BY with a LIMIT: narrowing a partition's selection to the rows that can be among the first.
//!
//! Only the first sort key is looked at, and the other columns are then read for few rows. For
//! `ORDER BY x DESC LIMIT 3`:
//!
//! ```text
//! bin                  0..=9     10..=19     20..=29
//! selected values      4  7      12  15  15  28           the last two bins have enough
//! the best three                     15  15  28           bin 0 is never read
//! ```
//!
//! A computed key has no bins, so it is computed for all selected positions.

use crate::error::Result;
use crate::exec::column_keys::key_type_of;
use crate::exec::reader::{PartitionReader, Selection};
use crate::expr::Expr;
use crate::kernel::words;
use crate::key::KeyType;
use crate::plan::SortKey;
use arrow::array::{Array, AsArray};
use arrow::buffer::BooleanBuffer;
use arrow::datatypes::{DataType, Decimal128Type};

/// Drops the positions that cannot be among the first `k` in an order of these fields. If it has
/// one key, exactly `k` are left. Otherwise all that tie with the last one on the first key stay
/// too.
pub(super) fn keep_top_k(
    reader: &PartitionReader,
    selection: &mut Selection,
    fields: &[Expr],
    order: &[SortKey],
    k: usize,
) -> Result<()> {
    if selection.count() <= k || k == 0 {
        return Ok(());
    }
    // A sort key that has no value in a matching row is an error, whether or not that row is
    // dropped.
    let later = order[1..].iter().map(|key| &fields[key.field]);
    for computed in later.filter(|expr| expr.as_column().is_none()) {
        reader.null_count(selection, computed)?;
    }
    let (expr, SortKey { descending, nulls_first, .. }) = (&fields[order[0].field], order[0]);
    keep_first_slots(reader, selection, expr, order[0], k)?;
    // The lower a position's score, the earlier it comes in the order.
    let is_tied = if let (None, DataType::Decimal128(..)) = (expr.as_column(), expr.data_type()) {
        // The keys of a wide decimal are bytes, and to make them would be to sort all the values.
        let values = reader.values(selection, std::slice::from_ref(expr))?;
        let values = values[0].as_primitive::<Decimal128Type>();
        keep_lowest(selection, k, |at| match values.is_valid(at) {
            true => (nulls_first, if descending { !values.value(at) } else { values.value(at) }),
            false => (!nulls_first, 0),
        })
    } else {
        let keys = reader.keys(selection, expr)?.canonical(key_type_of(expr)?);
        keep_lowest(selection, k, |at| match keys.is_valid(at) {
            true => (nulls_first, if descending { !keys.codes[at] } else { keys.codes[at] }),
            false => (!nulls_first, 0),
        })
    };
    if order.len() == 1 && selection.count() > k {
        break_ties(reader, selection, is_tied, k)?;
    }
    Ok(())
}

/// Keeps the selected positions with the `k` lowest scores, and those that tie with the last of
/// them. Returns for each that is kept whether it has that last score.
fn keep_lowest<T: Ord + Copy>(
    selection: &mut Selection,
    k: usize,
    score: impl Fn(usize) -> T,
) -> Vec<bool> {
    let cutoff = kth_lowest(selection.count(), &score, k);
    let keep = BooleanBuffer::collect_bool(selection.count(), |at| Some(score(at)) <= cutoff);
    selection.retain(&keep);
    keep.set_indices().map(|at| Some(score(at)) == cutoff).collect()
}

/// Keeps the slots that come first in the order, as few as hold at least `k` selected positions.
fn keep_first_slots(
    reader: &PartitionReader,
    selection: &mut Selection,
    expr: &Expr,
    key: SortKey,
    k: usize,
) -> Result<()> {
    let Some(bounds) = reader.bounds(expr)? else { return Ok(()) };
    let mut slots: Vec<usize> = (0..bounds.bin_count()).collect();
    if key.descending {
        slots.reverse();
    }
    if let Some(nulls) = bounds.null_slot() {
        slots.insert(if key.nulls_first { 0 } else { slots.len() }, nulls);
    }
    // -0.0 and 0.0 sort as equal, and so do all NaNs, yet the edge of a bin may lie between them.
    // Such neighbouring bins are kept or dropped together.
    let (key_type, ranges) = (KeyType::of(expr.data_type()), bounds.key_ranges()?);
    let are_tied =
        |&a: &usize, &b: &usize| match (key_type, ranges.get(a.min(b)), ranges.get(a.max(b))) {
            (Some(KeyType::Float(format)), Some(lower), Some(upper)) => {
                format.canonical(*lower.end()) == format.canonical(*upper.start())
            }
            _ => false,
        };
    let mut kept = vec![0; selection.bits().len()];
    for tied in slots.chunk_by(are_tied) {
        tied.iter().try_for_each(|&slot| bounds.mark(slot, selection, &mut kept))?;
        if words::count(&kept) >= k as u64 {
            *selection = Selection::new(kept);
            break;
        }
    }
    Ok(())
}

/// The `k`-th lowest of `len` scores, of which there are at least `k`. It holds at most `2 * k` of
/// them: whenever it has that many it keeps the lower half, and from then on ignores any higher score.
fn kth_lowest<T: Ord + Copy>(len: usize, score: impl Fn(usize) -> T, k: usize) -> Option<T> {
    let (mut lowest, mut cutoff) = (Vec::new(), None);
    for at in 0..len {
        if cutoff.is_none_or(|cutoff| score(at) < cutoff) {
            lowest.push(score(at));
        }
        if lowest.len() == 2 * k || at + 1 == len {
            cutoff = Some(*lowest.select_nth_unstable(k - 1).1);
            lowest.truncate(k);
        }
    }
    cutoff
}

/// Leaves `k` positions. Of those that tie for the last place, the first in the file are kept, as a
/// stable sort would. `is_tied` has an element for each selected position.
fn break_ties(
    reader: &PartitionReader,
    selection: &mut Selection,
    is_tied: Vec<bool>,
    k: usize,
) -> Result<()> {
    let mut by_row = is_tied.clone();
    if let Some(order) = reader.file_order(selection)? {
        order.iter().zip(is_tied).for_each(|(&row, tied)| by_row[row as usize] = tied);
    }
    let mut room = k - by_row.iter().filter(|&&tied| !tied).count();
    let is_kept = |&tied: &bool| {
        let fits = tied && room > 0;
        room -= usize::from(fits);
        fits || !tied
    };
    reader.retain_rows(selection, &by_row.iter().map(is_kept).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn the_kth_lowest_is_that_of_a_sorted_list() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(13);
        for len in 1..60 {
            let scores: Vec<u8> = (0..len).map(|_| rng.random_range(0..12)).collect();
            let mut sorted = scores.clone();
            sorted.sort_unstable();
            for k in 1..=len {
                assert_eq!(kth_lowest(len, |at| scores[at], k), Some(sorted[k - 1]), "{scores:?}");
            }
        }
    }
}
