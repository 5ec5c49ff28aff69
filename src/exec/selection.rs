//! The positions of one partition that a query has kept, and the way from them to rows and keys.

use super::dataset::Part;
use super::fetch::Fetch;
use super::walk;
use crate::error::{Error, Result};
use crate::kernel::scatter::{Mask, scatter};
use crate::kernel::words;
use crate::key::{KeyColumn, KeyColumnBuilder};
use crate::source::{ColumnId, Form};
use crate::store::Partition;
use arrow::buffer::{BooleanBuffer, Buffer};
use std::sync::OnceLock;

/// If fewer than one position in this many is live, the values may well come from the index, which
/// needs their places. So the walk that finds the rows finds those too.
const SPARSE: usize = 8;

pub(super) struct Selection<'a> {
    pub(super) part: Part<'a>,
    /// A bit for each position. It may be empty instead of all zeros.
    pub(super) live: Vec<u64>,
    pub(super) count: usize,
    known: FileOrder,
}

/// What the row map has told so far.
#[derive(Default)]
struct FileOrder {
    rows: OnceLock<BooleanBuffer>,
    places: OnceLock<Vec<u32>>,
}

/// A selection without its partition, which borrows the data set.
pub(super) struct Parked {
    live: Vec<u64>,
    known: FileOrder,
}

impl Parked {
    pub(super) fn resume(self, part: Part) -> Selection {
        Selection { known: self.known, ..Selection::new(part, self.live) }
    }
}

impl<'a> Selection<'a> {
    pub(super) fn new(part: Part<'a>, live: Vec<u64>) -> Self {
        Self { part, count: words::count(&live) as usize, live, known: FileOrder::default() }
    }

    /// Walks the row map now, since parked selections are resumed one at a time.
    pub(super) fn park(self) -> Result<Parked> {
        self.rows()?;
        Ok(Parked { live: self.live, known: self.known })
    }

    /// A bit for each of the partition's rows.
    pub(super) fn rows(&self) -> Result<&BooleanBuffer> {
        if self.count * SPARSE < self.part.len {
            self.places()?;
        }
        if let Some(rows) = self.known.rows.get() {
            return Ok(rows);
        }
        let mask = match self.reordered()? {
            Some(index) if self.count < self.part.len => self.walk(index, |_| ())?,
            _ => self.live.clone(),
        };
        Ok(self.keep_rows(mask))
    }

    /// For each live position in turn, how many of the selected rows come before its own. `None`
    /// when positions are rows. Asking for these first gives [`Self::rows`] from the same walk.
    pub(super) fn places(&self) -> Result<Option<&[u32]>> {
        let Some(index) = self.reordered()? else { return Ok(None) };
        if let Some(places) = self.known.places.get() {
            return Ok(Some(places));
        }
        let mut rows = Vec::with_capacity(self.count);
        let mask = self.walk(index, |row| rows.push(row))?;
        let places = self.known.places.get_or_init(|| places_of(rows, &mask));
        self.keep_rows(mask);
        Ok(Some(places))
    }

    /// The index, if a live position may differ from its row.
    fn reordered(&self) -> Result<Option<&'a Partition>> {
        let Some(index) = self.part.index.filter(|_| self.count > 0) else { return Ok(None) };
        Ok((!index.row_map()?.is_identity()).then_some(index))
    }

    /// Visits the row of each live position, and gives the mask of them all.
    fn walk(&self, index: &Partition, mut visit: impl FnMut(u32)) -> Result<Vec<u64>> {
        let mut mask = vec![0_u64; self.part.len.div_ceil(64)];
        index.row_map()?.for_each_row(&self.live, |crate::store::Row(row)| {
            mask[row as usize / 64] |= 1 << (row % 64);
            visit(row);
        });
        if words::count(&mask) != self.count as u64 {
            return Err(index.damaged("its row map names a row twice"));
        }
        Ok(mask)
    }

    fn keep_rows(&self, mut mask: Vec<u64>) -> &BooleanBuffer {
        mask.resize(self.part.len.div_ceil(64), 0);
        self.known.rows.get_or_init(|| BooleanBuffer::new(Buffer::from_vec(mask), 0, self.part.len))
    }

    /// Keeps the live positions that `keep` marks, with a bit for each in turn.
    pub(super) fn retain(&mut self, keep: &BooleanBuffer) {
        let mut dense: Vec<u64> = keep.bit_chunks().iter_padded().collect();
        dense.resize(self.live.len() + 1, 0);
        let mut kept = vec![0; self.live.len()];
        scatter(&dense, Mask(&self.live, &vec![0; kept.len()]), &mut kept);
        *self = Self::new(self.part, kept);
    }

    /// Likewise, with the bits in the order of the rows.
    pub(super) fn retain_in_file_order(&mut self, keep: &BooleanBuffer) -> Result<()> {
        let keep = match self.places()? {
            Some(places) => {
                BooleanBuffer::collect_bool(places.len(), |at| keep.value(places[at] as usize))
            }
            None => keep.clone(),
        };
        self.retain(&keep);
        Ok(())
    }

    /// A column's keys in the order of the positions, from the index if it has them.
    pub(super) fn keys(&self, column: ColumnId) -> Result<KeyColumn> {
        if let Some(stored) = self.part.with_values(column)? {
            return walk::keys(stored, &self.live, self.count);
        }
        let described = &self.part.columns[column];
        let key_type = described
            .key_type
            .ok_or_else(|| Error::compute(format!("\"{}\" has no order", described.name())))?;
        let places = self.places()?;
        let mut builder = KeyColumnBuilder::new(key_type, self.count);
        for batch in Fetch::new(self, &[column], Form::Keys)? {
            builder.append(&batch?.1[0])?;
        }
        let keys = builder.finish();
        Ok(places.map(|places| keys.take(places)).unwrap_or(keys))
    }

    /// Whether each live position has a value, for a column of any type.
    pub(super) fn validity(&self, column: ColumnId) -> Result<BooleanBuffer> {
        if let Some(stored) = self.part.indexed(column)? {
            return walk::validity(stored, &self.live, self.count);
        }
        let places = self.places()?;
        let mut valid = arrow::array::BooleanBufferBuilder::new(self.count);
        for batch in Fetch::new(self, &[column], Form::Keys)? {
            let (rows, arrays) = batch?;
            match arrays[0].logical_nulls() {
                Some(nulls) => valid.append_buffer(nulls.inner()),
                None => valid.append_n(rows, true),
            }
        }
        let valid = valid.finish();
        let in_position_order =
            |places: &[u32]| places.iter().map(|&place| valid.value(place as usize)).collect();
        Ok(places.map(in_position_order).unwrap_or(valid))
    }
}

/// Replaces each row with its rank among the rows, all of which are set in `mask`.
fn places_of(mut rows: Vec<u32>, mask: &[u64]) -> Vec<u32> {
    if rows.len() < mask.len() / 16 {
        let mut sorted = rows.clone();
        sorted.sort_unstable();
        rows.iter_mut().for_each(|row| *row = sorted.partition_point(|other| other < row) as u32);
    } else {
        let before: Vec<u32> = mask
            .iter()
            .scan(0, |sum, word| Some(std::mem::replace(sum, *sum + word.count_ones())))
            .collect();
        for row in &mut rows {
            let word = *row as usize / 64;
            *row = before[word] + (mask[word] & !(!0 << (*row % 64))).count_ones();
        }
    }
    rows
}
