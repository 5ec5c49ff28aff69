//! Aggregates of one column, straight from its bins. They need no order among the rows, so a bin of
//! one value is only counted, and no value is copied.

use super::measure::{Measure, exact_value};
use super::selection::Selection;
use super::walk::{count_in, fold_keys, walk};
use crate::error::Result;
use crate::key::{KeyColumn, KeyType};
use crate::store::StoredColumn;
use arrow::array::{ArrayRef, Decimal128Array, Float64Array, Int64Array};
use std::sync::Arc;

/// The most codes for which [`tally`] keeps a counter each.
const MOST_COUNTERS: u64 = 1 << 14;

/// The measure over all selected positions, or `None` if the index cannot give it this way.
pub(super) fn measure(selection: &Selection, measure: Measure) -> Result<Option<ArrayRef>> {
    let (part, live) = (selection.part, &selection.live[..]);
    let number =
        |count: u64| Ok(Some(Arc::new(Int64Array::from(vec![count.cast_signed()])) as ArrayRef));
    let id = match measure {
        Measure::Rows => return number(selection.count as u64),
        Measure::Count(id) | Measure::Sum(id) | Measure::Min(id) | Measure::Max(id) => id,
    };
    let Some(column) = part.indexed(id)? else { return Ok(None) };
    let (bins, data_type) = (0..column.bins.len(), measure.data_type(part.columns));
    Ok(Some(match (measure, part.columns[id].key_type) {
        (Measure::Count(_), _) => {
            return number(selection.count as u64 - null_count(column, live)?);
        }
        (Measure::Sum(_), Some(KeyType::WideDecimal { .. })) | (_, None) => return Ok(None),
        _ if !column.has_values => return Ok(None),
        (Measure::Sum(_), Some(KeyType::Float(format))) => {
            let sums = fold_keys(
                column,
                bins,
                live,
                || 0.0,
                |sum, keys, times| *sum += format.sum(keys) * times as f64,
            )?;
            Arc::new(Float64Array::from(vec![sums.iter().sum::<f64>()]))
        }
        (Measure::Sum(_), Some(exact)) => {
            let sums = fold_keys(
                column,
                bins,
                live,
                || 0,
                |sum, keys, times| {
                    let once: i128 = keys.iter().map(|&key| exact_value(exact, key)).sum();
                    *sum += once * i128::from(times);
                },
            )?;
            Arc::new(
                Decimal128Array::from(vec![sums.iter().sum::<i128>()]).with_data_type(data_type),
            )
        }
        (Measure::Min(_), _) => {
            extreme(column, live, bins, u64::min)?.to_array(0, 1, &data_type)?
        }
        _ => extreme(column, live, bins.rev(), u64::max)?.to_array(0, 1, &data_type)?,
    }))
}

pub(super) fn null_count(column: &StoredColumn, live: &[u64]) -> Result<u64> {
    if column.nulls == 0 {
        Ok(0)
    } else {
        count_in(column, column.bins.len()..column.slots(), live)
    }
}

/// The best key in the first of `bins` that has a live position.
fn extreme(
    column: &StoredColumn,
    live: &[u64],
    bins: impl Iterator<Item = usize>,
    better: impl Fn(u64, u64) -> u64 + Copy + Sync,
) -> Result<KeyColumn> {
    let mut best = None;
    for bin in bins {
        let improve = |best: &mut Option<u64>, keys: &[u64], _| {
            *best = keys.iter().copied().chain(*best).reduce(better);
        };
        best = fold_keys(column, bin..bin + 1, live, || None, improve)?
            .into_iter()
            .flatten()
            .reduce(better);
        if best.is_some() {
            break;
        }
    }
    let dictionary = column.dictionary()?.bytes().cloned();
    Ok(KeyColumn {
        codes: vec![best.unwrap_or_default()],
        nulls: Some(vec![best.is_some()].into()),
        dictionary,
    })
}

/// The keys that live positions have, and how many have each; `None` if there could be too many.
pub(super) fn tally(column: &StoredColumn, live: &[u64]) -> Result<Option<(KeyColumn, ArrayRef)>> {
    // Each slot's counters start here, one for each offset.
    let mut starts = vec![0];
    for bin in &column.bins {
        match bin.greatest_offset().checked_add(starts[starts.len() - 1] as u64) {
            Some(last) if last < MOST_COUNTERS => starts.push(last as usize + 1),
            _ => return Ok(None),
        }
    }
    let null_counter = starts[column.bins.len()];
    let stripes = super::walk::by_stripes(live, |first, live| {
        let (mut counts, mut buffer) = (vec![0_u32; null_counter + 1], Vec::new());
        walk(column, 0..column.slots(), first, live, |piece| {
            let start = starts[piece.slot];
            match column.bins.get(piece.slot).filter(|bin| bin.least < bin.greatest) {
                None => counts[start] += piece.live_count() as u32,
                Some(bin) => {
                    let last = bin.greatest_offset();
                    for &mut offset in piece.offsets(&mut buffer)? {
                        counts[start + offset.min(last) as usize] += 1;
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
        |counter: usize| stripes.iter().map(|counts| i64::from(counts[counter])).sum::<i64>();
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
    Ok(Some((keys, Arc::new(Int64Array::from(counts)))))
}
