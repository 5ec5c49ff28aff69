//! ORDER BY, on batches that are in memory. The sort is stable: rows that tie keep their order.

use crate::error::{Error, Result};
use crate::exec::grouping::{Direction, Grouping};
use crate::key::{KeyColumn, KeyType};
use crate::plan::SortKey;
use arrow::array::{Array, ArrayRef};
use std::ops::Range;

/// The rows in each batch that [`Sorted`] gives.
const BATCH_ROWS: usize = 16_384;

/// A batch without a schema: an array for each field, all of one length.
pub(in crate::exec) type Arrays = Vec<ArrayRef>;

pub(in crate::exec) fn row_count(arrays: &Arrays) -> usize {
    arrays.first().map_or(0, |array| array.len())
}

/// An iterator over the rows of some batches, in sorted order. Only the rows' numbers are sorted,
/// and each batch of the result is copied together when it is asked for.
pub(in crate::exec) struct Sorted {
    batches: Vec<Arrays>,
    /// The number of each batch's first row, counting through all batches.
    starts: Vec<u32>,
    /// The numbers of the rows that are still to be given.
    rows: std::vec::IntoIter<u32>,
}

impl Sorted {
    /// Of the sorted rows, counted from 0, it gives only those in `wanted`.
    pub(in crate::exec) fn new(
        mut batches: Vec<Arrays>,
        order: &[SortKey],
        wanted: Range<u64>,
    ) -> Result<Self> {
        batches.retain(|batch| row_count(batch) > 0);
        let total: usize = batches.iter().map(row_count).sum();
        if u32::try_from(total).is_err() {
            return Err(Error::Limit { what: "rows to sort", limit: u32::MAX.into() });
        }
        let read = |key: &SortKey| {
            let arrays = || batches.iter().map(|batch| &batch[key.field]);
            let key_type = arrays().next().and_then(|array| KeyType::of(array.data_type()));
            let key_type = key_type.unwrap_or(KeyType::Null);
            Ok(KeyColumn::of(key_type, arrays())?.canonical(key_type))
        };
        let keys: Vec<KeyColumn> = order.iter().map(read).collect::<Result<_>>()?;
        let directions = order
            .iter()
            .map(|key| Direction { descending: key.descending, nulls_first: key.nulls_first });
        let mut rows = Grouping::new(keys.iter().zip(directions), total).sorted_rows();
        rows.truncate(wanted.end.min(total as u64) as usize);
        rows.drain(..wanted.start.min(rows.len() as u64) as usize);
        let starts = batches
            .iter()
            .scan(0, |sum, batch| Some(std::mem::replace(sum, *sum + row_count(batch) as u32)))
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
