//! ORDER BY. Rows that tie stay in the order in which they came.

use super::grouping::{Direction, Grouping};
use super::measure::key_type_of;
use super::selection::Selection;
use super::walk;
use crate::error::{Error, Result};
use crate::kernel::words;
use crate::key::{KeyColumn, KeyType};
use crate::plan::SortKey;
use crate::source::ColumnId;
use arrow::array::{Array, ArrayRef};
use arrow::buffer::BooleanBuffer;
use std::ops::Range;

const BATCH_ROWS: usize = 16_384;

/// An array for each field, all of one length.
pub(super) type Arrays = Vec<ArrayRef>;

pub(super) fn len_of(arrays: &Arrays) -> usize {
    arrays.first().map_or(0, |array| array.len())
}

/// The rows of some batches, given out in sorted order.
pub(super) struct Sorted {
    batches: Vec<Arrays>,
    /// The first row of each batch.
    starts: Vec<u32>,
    rows: std::vec::IntoIter<u32>,
}

impl Sorted {
    /// Gives only the rows whose places in the order are in `window`.
    pub(super) fn new(
        mut batches: Vec<Arrays>,
        order: &[SortKey],
        window: Range<u64>,
    ) -> Result<Self> {
        batches.retain(|batch| len_of(batch) > 0);
        let total: usize = batches.iter().map(len_of).sum();
        if u32::try_from(total).is_err() {
            return Err(Error::Limit { what: "rows to sort", limit: u32::MAX.into() });
        }
        let read = |key: &SortKey| {
            let key_type = batches
                .first()
                .and_then(|batch| KeyType::of(batch[key.field].data_type()))
                .unwrap_or(KeyType::Null);
            Ok(KeyColumn::of(key_type, batches.iter().map(|batch| &batch[key.field]))?
                .canonical(key_type))
        };
        let keys: Vec<KeyColumn> = order.iter().map(read).collect::<Result<_>>()?;
        let directions = order
            .iter()
            .map(|key| Direction { descending: key.descending, nulls_first: key.nulls_first });
        let mut rows = Grouping::new(keys.iter().zip(directions), total).sorted_rows();
        rows.truncate(window.end.min(total as u64) as usize);
        rows.drain(..window.start.min(rows.len() as u64) as usize);
        let starts = batches
            .iter()
            .scan(0, |sum, batch| Some(std::mem::replace(sum, *sum + len_of(batch) as u32)))
            .collect();
        Ok(Self { batches, starts, rows: rows.into_iter() })
    }
}

impl Iterator for Sorted {
    type Item = Result<Arrays>;

    fn next(&mut self) -> Option<Self::Item> {
        let locate = |row: u32| {
            let batch = self.starts.partition_point(|&start| start <= row) - 1;
            (batch, (row - self.starts[batch]) as usize)
        };
        let wanted: Vec<(usize, usize)> = self.rows.by_ref().take(BATCH_ROWS).map(locate).collect();
        let field = |field: usize| {
            let arrays: Vec<&dyn Array> =
                self.batches.iter().map(|batch| batch[field].as_ref()).collect();
            arrow::compute::interleave(&arrays, &wanted).map_err(Error::compute)
        };
        (!wanted.is_empty()).then(|| (0..self.batches[0].len()).map(field).collect())
    }
}

/// Keeps the slots that come first in the order, until they hold at least `wanted` live positions.
fn keep_first_slots(
    selection: &mut Selection,
    id: ColumnId,
    key: SortKey,
    wanted: usize,
) -> Result<()> {
    let Some(column) = selection.part.indexed(id)? else { return Ok(()) };
    let mut slots: Vec<usize> = (0..column.bins.len()).collect();
    if key.descending {
        slots.reverse();
    }
    if column.nulls > 0 {
        slots.insert(if key.nulls_first { 0 } else { slots.len() }, column.bins.len());
    }
    // The two zeros tie, as do all NaNs, though a bin's edge may lie between them.
    let (key_type, dictionary) = (selection.part.columns[id].key_type, column.dictionary()?);
    let are_tied = |&a: &usize, &b: &usize| match (
        key_type,
        column.bins.get(a.min(b)),
        column.bins.get(a.max(b)),
    ) {
        (Some(KeyType::Float(format)), Some(lower), Some(upper)) => {
            let value = |code| format.canonical(dictionary.number(code));
            value(lower.greatest) == value(upper.least)
        }
        _ => false,
    };
    let mut kept = vec![0; selection.live.len()];
    for tied in slots.chunk_by(are_tied) {
        tied.iter().try_for_each(|&slot| walk::mark(column, slot, &selection.live, &mut kept))?;
        if words::count(&kept) >= wanted as u64 {
            *selection = Selection::new(selection.part, kept);
            break;
        }
    }
    Ok(())
}

/// Drops the positions that cannot be among the first `wanted`, judging by the first sort key.
/// If it is the only one, exactly `wanted` are left.
pub(super) fn keep_best(
    selection: &mut Selection,
    column: ColumnId,
    order: &[SortKey],
    wanted: usize,
) -> Result<()> {
    if selection.count <= wanted || wanted == 0 {
        return Ok(());
    }
    keep_first_slots(selection, column, order[0], wanted)?;
    let keys = selection.keys(column)?.canonical(key_type_of(&selection.part.columns[column])?);
    let SortKey { descending, nulls_first, .. } = order[0];
    let rank = |at: usize| match keys.is_valid(at) {
        true => (nulls_first, if descending { !keys.codes[at] } else { keys.codes[at] }),
        false => (!nulls_first, 0),
    };
    // Keeps the best `wanted` seen so far, and compacts when there are twice as many.
    let (mut best, mut last) = (Vec::new(), None);
    for at in 0..keys.len() {
        if last.is_none_or(|last| rank(at) < last) {
            best.push(rank(at));
        }
        if best.len() == 2 * wanted || at + 1 == keys.len() {
            last = Some(*best.select_nth_unstable(wanted - 1).1);
            best.truncate(wanted);
        }
    }
    let keep = BooleanBuffer::collect_bool(keys.len(), |at| Some(rank(at)) <= last);
    let is_tied: Vec<bool> = keep.set_indices().map(|at| Some(rank(at)) == last).collect();
    selection.retain(&keep);
    if order.len() > 1 || selection.count == wanted {
        return Ok(());
    }
    // Of the rows that tie for the last place, the first in the file win.
    let mut by_row = is_tied.clone();
    if let Some(places) = selection.places()? {
        places.iter().zip(is_tied).for_each(|(&place, tied)| by_row[place as usize] = tied);
    }
    let mut room = wanted - by_row.iter().filter(|&&tied| !tied).count();
    let admit = |&tied: &bool| !tied || room.checked_sub(1).inspect(|&left| room = left).is_some();
    selection.retain_in_file_order(&by_row.iter().map(admit).collect())
}
