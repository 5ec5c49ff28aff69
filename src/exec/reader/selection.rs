//! A set of one partition's positions, and the way from them to its rows.
//!
//! Bit vectors give their answer as positions, in the index's order. Parquet is read by rows, and
//! results come in the order of the rows. The row map leads from one to the other:
//!
//! ```text
//! position      0  1  2  3  4  5  6  7
//! row map       5  1  4  7  0  2  6  3
//! selected      1  0  0  1  0  1  0  0     positions 0, 3 and 5, which are rows 5, 7 and 2
//!
//! row_mask      0  0  1  0  0  1  0  1     a bit for each row: which to read from Parquet
//! file_order    1        2     0           for each selected position: which of those rows it is
//! ```
//!
//! Decoding the row map has a cost, so a count never does it, and a selection keeps what it found.

use super::sources::PartitionSources;
use crate::error::Result;
use crate::kernel::scatter::{Mask, gather, scatter};
use crate::kernel::words;
use crate::store::{Partition, Row};
use arrow::buffer::{BooleanBuffer, Buffer};
use std::sync::OnceLock;

/// A selection is sparse if it has fewer than one position in this many. Its values are then likely
/// to come from the index, which needs `file_order`. So the pass that finds its rows finds that too.
const SPARSE: usize = 8;

/// The positions of one partition that a query has kept so far. It is only ever given back to the
/// reader of that partition.
pub(in crate::exec) struct Selection {
    /// A bit for each position. A selection of no positions may have no words at all.
    bits: Vec<u64>,
    count: usize,
    row_mask: OnceLock<BooleanBuffer>,
    file_order: OnceLock<Vec<u32>>,
}

impl Selection {
    /// The positions whose bits are set.
    pub(in crate::exec) fn new(bits: Vec<u64>) -> Self {
        let count = words::count(&bits) as usize;
        Self { bits, count, row_mask: OnceLock::new(), file_order: OnceLock::new() }
    }

    /// The number of selected positions.
    pub(in crate::exec) fn count(&self) -> usize {
        self.count
    }

    /// A bit for each position, or no words at all if none is selected.
    pub(in crate::exec) fn bits(&self) -> &[u64] {
        &self.bits
    }

    pub(in crate::exec) fn into_bits(self) -> Vec<u64> {
        self.bits
    }

    /// The positions that are in both selections.
    pub(in crate::exec) fn intersection(&self, other: &Self) -> Self {
        Self::new(self.bits.iter().zip(&other.bits).map(|(ours, theirs)| ours & theirs).collect())
    }

    /// For each selected position in turn, whether `other` has it too.
    pub(in crate::exec) fn membership(&self, other: &Self) -> BooleanBuffer {
        let mut dense = vec![0; self.bits.len() + 1];
        if other.count > 0 {
            gather(&other.bits, Mask(&self.bits, &vec![0; self.bits.len()]), &mut dense);
        }
        BooleanBuffer::new(Buffer::from_vec(dense), 0, self.count)
    }

    /// Narrows the selection. `keep` has one bit for each selected position, in their order.
    pub(in crate::exec) fn retain(&mut self, keep: &BooleanBuffer) {
        let mut dense: Vec<u64> = keep.bit_chunks().iter_padded().collect();
        dense.resize(self.bits.len() + 1, 0);
        let mut kept = vec![0; self.bits.len()];
        scatter(&dense, Mask(&self.bits, &vec![0; kept.len()]), &mut kept);
        *self = Self::new(kept);
    }

    /// Narrows the selection. `keep` has one bit for each selected row, in the order of the file.
    pub(super) fn retain_rows(
        &mut self,
        sources: &PartitionSources,
        keep: &BooleanBuffer,
    ) -> Result<()> {
        let keep = match self.file_order(sources)? {
            Some(order) => in_position_order(keep, order),
            None => keep.clone(),
        };
        self.retain(&keep);
        Ok(())
    }

    /// A bit for each of the partition's rows, which is set if the row is selected.
    pub(super) fn row_mask(&self, sources: &PartitionSources) -> Result<&BooleanBuffer> {
        if self.count * SPARSE < sources.len {
            self.file_order(sources)?;
        }
        if let Some(mask) = self.row_mask.get() {
            return Ok(mask);
        }
        let mask = match self.reordering_index(sources)? {
            Some(index) if self.count < sources.len => self.map_to_rows(index, |_| ())?,
            _ => self.bits.clone(),
        };
        Ok(self.remember_row_mask(mask, sources.len))
    }

    /// For each selected position in turn, how many selected rows come before its own in the file.
    /// It is `None` when positions are rows, so that there is nothing to reorder.
    ///
    /// A caller that needs [`Self::row_mask`] too should ask for this first: one pass finds both.
    pub(super) fn file_order(&self, sources: &PartitionSources) -> Result<Option<&[u32]>> {
        let Some(index) = self.reordering_index(sources)? else { return Ok(None) };
        if let Some(order) = self.file_order.get() {
            return Ok(Some(order));
        }
        let mut rows = Vec::with_capacity(self.count);
        let mask = self.map_to_rows(index, |row| rows.push(row))?;
        let order = self.file_order.get_or_init(|| count_earlier_rows(rows, &mask));
        self.remember_row_mask(mask, sources.len);
        Ok(Some(order))
    }

    /// The partition's index, if a selected position may differ from its row.
    fn reordering_index<'a>(
        &self,
        sources: &PartitionSources<'a>,
    ) -> Result<Option<&'a Partition>> {
        let Some(index) = sources.index.filter(|_| self.count > 0) else { return Ok(None) };
        Ok((!index.row_map()?.is_identity()).then_some(index))
    }

    /// Visits the row of each selected position, and returns a mask of all those rows.
    fn map_to_rows(&self, index: &Partition, mut visit: impl FnMut(Row)) -> Result<Vec<u64>> {
        let mut mask = vec![0_u64; index.len().div_ceil(64)];
        index.row_map()?.for_each_row(&self.bits, |row| {
            mask[row.index() / 64] |= 1 << (row.index() % 64);
            visit(row);
        });
        if words::count(&mask) != self.count as u64 {
            return Err(index.damaged("its row map names a row twice"));
        }
        Ok(mask)
    }

    fn remember_row_mask(&self, mut mask: Vec<u64>, rows: usize) -> &BooleanBuffer {
        mask.resize(rows.div_ceil(64), 0);
        self.row_mask.get_or_init(|| BooleanBuffer::new(Buffer::from_vec(mask), 0, rows))
    }
}

/// Reorders one bit for each selected row into one bit for each selected position.
pub(super) fn in_position_order(by_row: &BooleanBuffer, file_order: &[u32]) -> BooleanBuffer {
    BooleanBuffer::collect_bool(file_order.len(), |at| by_row.value(file_order[at] as usize))
}

/// For each of `rows`, how many of the others come before it. `mask` has a bit for each of them.
fn count_earlier_rows(rows: Vec<Row>, mask: &[u64]) -> Vec<u32> {
    // A handful of rows is sorted sooner than the words of the whole mask are counted.
    if rows.len() < mask.len() / 16 {
        let mut sorted = rows.clone();
        sorted.sort_unstable();
        let earlier = |row| sorted.partition_point(|&other| other < row) as u32;
        return rows.into_iter().map(earlier).collect();
    }
    let before_word: Vec<u32> = mask
        .iter()
        .scan(0, |sum, word| Some(std::mem::replace(sum, *sum + word.count_ones())))
        .collect();
    let earlier = |row: Row| {
        let (word, bit) = (row.index() / 64, row.index() % 64);
        before_word[word] + (mask[word] & !(!0 << bit)).count_ones()
    };
    rows.into_iter().map(earlier).collect()
}
