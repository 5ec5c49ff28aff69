//! Building the index of one partition.
//!
//! No column can be encoded until the row order is known, and the order depends on the columns. So
//! the columns that might be sorted on are binned first and held in memory. Then the rows are
//! sorted. Then every column is encoded and written, and those that were not held are read only at
//! this point, so that memory does not grow with the width of the table.

use super::binning::BinnedColumn;
use super::encode::{encode, is_range_encoded};
use super::order::{RowOrder, RowSorter};
use super::permutation::Permutation;
use super::spec::{IndexSpec, SortPriority};
use crate::error::Result;
use crate::io::Handle;
use crate::source::{DataFile, RowSpan};
use crate::store::{PartitionEntry, Row, RowMap, Section, Writer};
use rayon::prelude::*;
use std::ops::Range;

/// The most columns that are held in memory until the row order is known, unless the user requires
/// more than this to be sorted on.
const MAX_HELD_COLUMNS: usize = 16;

/// In a table with too many columns to hold, this many rows at the start of the partition are
/// binned to decide which columns to hold.
const PREVIEW_ROWS: u64 = 2048;

/// What all partitions of one file share while they are built.
pub(super) struct PartitionBuilder<'a> {
    pub(super) file: &'a DataFile,
    pub(super) handle: &'a Handle,
    pub(super) spec: &'a IndexSpec,
    pub(super) writer: &'a Writer,
    /// Called with a partition's number of rows whenever one of its columns is done.
    pub(super) progress: &'a (dyn Fn(u64) + Sync),
}

impl PartitionBuilder<'_> {
    /// Writes all sections of the partition with these rows of the file, and returns its entry for
    /// the directory.
    pub(super) fn build(&self, rows: Range<u64>) -> Result<PartitionEntry> {
        let (entry, order) = self.build_without_row_map(rows)?;
        Ok(PartitionEntry { row_map: RowMap::write(&order, self.writer)?, ..entry })
    }

    /// Writes the partition's columns but no row map. Returns its entry for the directory, and the
    /// row at each position.
    pub(super) fn build_without_row_map(
        &self,
        rows: Range<u64>,
    ) -> Result<(PartitionEntry, Vec<Row>)> {
        let (span, len) = (RowSpan::all(rows.clone()), rows.end - rows.start);
        let candidates = self.candidates(&rows)?;
        let mut held: Vec<Option<BinnedColumn>> = (0..self.spec.columns.len())
            .into_par_iter()
            .with_max_len(1)
            .map(|column| candidates.contains(&column).then(|| self.bin(column, &span)).transpose())
            .collect::<Result<_>>()?;
        let (order, leading) = self.sort(&held, len as usize);
        let permutation = Permutation::new(&order);

        let write = |(column, held): (usize, &mut Option<BinnedColumn>)| {
            let binned = held.take().map_or_else(|| self.bin(column, &span), Ok)?;
            let section = encode(binned, &permutation, &self.spec.columns[column], self.spec)?
                .write(self.writer)?;
            (self.progress)(len);
            Ok(section)
        };
        let columns =
            held.par_iter_mut().enumerate().with_max_len(1).map(write).collect::<Result<_>>()?;
        Ok((
            PartitionEntry { rows: len as u32, leading, row_map: Section::default(), columns },
            order,
        ))
    }

    fn bin(&self, column: usize, span: &RowSpan) -> Result<BinnedColumn> {
        crate::interrupt::check()?;
        BinnedColumn::read(
            self.file,
            self.handle,
            span,
            &self.spec.columns[column],
            self.spec.values,
        )
    }

    /// The columns that might be sorted on, and so have to be read before the order is known.
    fn candidates(&self, rows: &Range<u64>) -> Result<Vec<usize>> {
        let columns = &self.spec.columns;
        if self.spec.order == RowOrder::None {
            return Ok(Vec::new());
        }
        if columns.len() <= MAX_HELD_COLUMNS {
            return Ok((0..columns.len()).collect());
        }
        let preview = RowSpan::all(rows.start..rows.end.min(rows.start + PREVIEW_ROWS));
        let priority = |column: usize| {
            let slots = self.bin(column, &preview)?.slot_count();
            // Columns with few slots are preferred. But one that is constant in the preview may be
            // constant throughout and of no use to the sort, so it comes after the others.
            Ok((columns[column].lead, slots == 1, slots, column))
        };
        let mut priorities: Vec<_> =
            (0..columns.len()).into_par_iter().map(priority).collect::<Result<_>>()?;
        priorities.sort_unstable();
        let required = columns
            .iter()
            .filter(|column| matches!(column.lead, SortPriority::Required(_)))
            .count();
        Ok(priorities
            .iter()
            .take(MAX_HELD_COLUMNS.max(required))
            .map(|&(.., column)| column)
            .collect())
    }

    /// Sorts the rows on the held columns, for as long as that pays. Returns the row at each
    /// position, and the numbers of the columns that were sorted on.
    fn sort(&self, held: &[Option<BinnedColumn>], rows: usize) -> (Vec<Row>, Vec<u32>) {
        let mut columns: Vec<_> = (self.spec.columns.iter().zip(held).zip(0..))
            .filter_map(|((column, binned), number)| Some((column, binned.as_ref()?, number)))
            .filter(|(_, binned, _)| binned.slot_count() > 1)
            .collect();
        columns.sort_by_key(|(column, binned, _)| (column.lead, binned.slot_count()));

        let (mut sorter, mut leading) = (RowSorter::new(self.spec.order, rows), Vec::new());
        for (column, binned, number) in columns {
            let required = matches!(column.lead, SortPriority::Required(_));
            let min_group_rows = if required { 2 } else { self.spec.min_group_rows.min(rows) };
            // Stop once at most a quarter of the rows can still be sorted. Runs in so small a part
            // of a vector would not compress it, and each further column lengthens the row map.
            if sorter.sortable_rows(min_group_rows) <= if required { 0 } else { rows / 4 } {
                break;
            }
            let range_encoded = is_range_encoded(binned, column, self.spec.encoding);
            sorter.refine(&binned.slots, binned.slot_count(), range_encoded, min_group_rows);
            leading.push(number);
        }
        (sorter.into_order(), leading)
    }
}
