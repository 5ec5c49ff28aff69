//! The reader's interface: all that the rest of `exec` can ask of a partition.

use super::bounds::Bounds;
use super::positions::{FilterPlan, FilterReport};
use super::selection::Selection;
use super::sources::PartitionSources;
use super::values::{ArrayBatch, ExprReader, Extreme, expr_reader, key_reader};
use crate::error::Result;
use crate::exec::dataset::Dataset;
use crate::expr::{Expr, Predicate};
use crate::kernel::words;
use crate::key::KeyColumn;
use crate::source::{ArrayForm, Columns};
use arrow::array::ArrayRef;
use arrow::buffer::BooleanBuffer;
use rayon::prelude::*;
use std::ops::Range;

/// Reads one partition, which is the unit of parallel work. Making one costs nothing.
#[derive(Clone, Copy)]
pub(in crate::exec) struct PartitionReader<'a>(PartitionSources<'a>);

/// A reader for each of the partitions with these numbers. Each is a parallel task of its own.
pub(in crate::exec) fn read_partitions(
    dataset: &Dataset,
    numbers: Range<usize>,
) -> impl IndexedParallelIterator<Item = PartitionReader<'_>> {
    numbers.into_par_iter().with_max_len(1).map(|number| PartitionReader::new(dataset, number))
}

/// A reader for each partition of the table, in parallel.
pub(in crate::exec) fn read_all(
    dataset: &Dataset,
) -> impl IndexedParallelIterator<Item = PartitionReader<'_>> {
    read_partitions(dataset, 0..dataset.partitions.len())
}

/// The partition itself.
impl<'a> PartitionReader<'a> {
    /// `number` counts through all files of the table.
    pub(in crate::exec) fn new(dataset: &'a Dataset, number: usize) -> Self {
        Self(PartitionSources::new(dataset, number))
    }

    /// The table's columns.
    pub(in crate::exec) fn columns(&self) -> &'a Columns {
        self.0.columns
    }

    /// The number of rows.
    pub(in crate::exec) fn len(&self) -> usize {
        self.0.len
    }

    /// The number that the partition's file has in the table.
    pub(in crate::exec) fn file_number(&self) -> usize {
        self.0.file_number
    }

    /// The partition's rows, counted from the start of its file.
    pub(in crate::exec) fn file_rows(&self) -> Range<u64> {
        self.0.file_rows()
    }
}

/// Bounds: what is known without reading values.
impl<'a> PartitionReader<'a> {
    /// A column's bins, or `None` if any position may have any value, as for all that is computed.
    pub(in crate::exec) fn bounds(&self, expr: &Expr) -> Result<Option<Bounds<'a>>> {
        Ok(self.0.bins_of(expr)?.map(Bounds))
    }

    /// Whether it is cheap to read a column's values for many small selections, one after another.
    /// If not, each read may cost as much as reading the whole column, so read it once.
    pub(in crate::exec) fn has_random_access(&self, expr: &Expr) -> Result<bool> {
        Ok(self.0.stored_values_of(expr)?.is_some())
    }
}

/// Positions: where a predicate is true, and which rows those are.
impl PartitionReader<'_> {
    /// All positions.
    pub(in crate::exec) fn select_all(&self) -> Selection {
        Selection::new(words::ones(self.0.len))
    }

    /// The positions at which the predicate is true.
    pub(in crate::exec) fn select(&self, predicate: &Predicate) -> Result<Selection> {
        FilterPlan::new(self.0, predicate)?.select()
    }

    /// The positions of a selection that is not empty at which the predicate is true. No other row
    /// can make the predicate fail.
    pub(in crate::exec) fn select_within(
        &self,
        selection: &Selection,
        predicate: &Predicate,
    ) -> Result<Selection> {
        FilterPlan::new(self.0, predicate)?.select_within(Some(selection))
    }

    /// How many positions [`Self::select`] would give. This is often much cheaper than finding them.
    pub(in crate::exec) fn count(&self, predicate: &Predicate) -> Result<u64> {
        FilterPlan::new(self.0, predicate)?.count()
    }

    /// How [`Self::count`] (if `counting`) or [`Self::select`] goes about a predicate.
    pub(in crate::exec) fn explain(
        &self,
        predicate: &Predicate,
        counting: bool,
    ) -> Result<FilterReport> {
        FilterReport::new(&FilterPlan::new(self.0, predicate)?, counting)
    }

    /// A bit for each of the partition's rows, which is set if the row is selected.
    pub(in crate::exec) fn row_mask<'s>(
        &self,
        selection: &'s Selection,
    ) -> Result<&'s BooleanBuffer> {
        selection.row_mask(&self.0)
    }

    /// For each selected position in turn, how many selected rows come before its own in the file.
    /// It is `None` if the positions are in the order of the file already.
    pub(in crate::exec) fn file_order<'s>(
        &self,
        selection: &'s Selection,
    ) -> Result<Option<&'s [u32]>> {
        selection.file_order(&self.0)
    }

    /// Narrows a selection. `keep` has one bit for each selected row, in the order of the file.
    pub(in crate::exec) fn retain_rows(
        &self,
        selection: &mut Selection,
        keep: &BooleanBuffer,
    ) -> Result<()> {
        selection.retain_rows(&self.0, keep)
    }
}

/// Values: what an expression is at the selected positions. The less order a caller asks for, the
/// less it pays: file order needs the row map, and position order needs the bins' values
/// interleaved.
///
/// An expression is computed for the selected rows alone, so no other row can make it fail.
impl PartitionReader<'_> {
    /// The values of some expressions as batches of Arrow arrays, in the order of the file.
    pub(in crate::exec) fn arrays(
        &self,
        selection: &Selection,
        exprs: &[Expr],
    ) -> Result<ExprReader> {
        ExprReader::new(&self.0, selection, exprs, ArrayForm::Working)
    }

    /// The values of some expressions, as one array for each, in the order of the positions. An
    /// array has its expression's type, without a dictionary.
    ///
    /// Ask for all expressions in one call: each column is then decoded once, however many read it.
    /// For a decimal of more than 18 digits this is also far cheaper than [`Self::keys`], which
    /// sorts.
    pub(in crate::exec) fn values(
        &self,
        selection: &Selection,
        exprs: &[Expr],
    ) -> Result<Vec<ArrayRef>> {
        expr_reader::values(&self.0, selection, exprs)
    }

    /// Visits what [`Self::values`] would give, a batch at a time, and so in little memory. The
    /// arrays of a batch belong to the same rows. The rows come in no particular order, but it does
    /// not depend on the number of threads.
    pub(in crate::exec) fn for_each_batch(
        &self,
        selection: &Selection,
        exprs: &[Expr],
        mut visit: impl FnMut(ArrayBatch) -> Result<()>,
    ) -> Result<()> {
        let mut visit = |batch| visit(expr_reader::without_dictionaries(batch)?);
        expr_reader::for_each_batch(&self.0, selection, exprs, ArrayForm::Working, &mut visit)
            .map(drop)
    }

    /// An expression's keys, in the order of the positions.
    pub(in crate::exec) fn keys(&self, selection: &Selection, expr: &Expr) -> Result<KeyColumn> {
        key_reader::keys(&self.0, selection, expr)
    }

    /// Whether an expression of any type has a value, for each selected position in turn.
    pub(in crate::exec) fn validity(
        &self,
        selection: &Selection,
        expr: &Expr,
    ) -> Result<BooleanBuffer> {
        key_reader::validity(&self.0, selection, expr)
    }

    /// How many selected positions are null in an expression of any type.
    pub(in crate::exec) fn null_count(&self, selection: &Selection, expr: &Expr) -> Result<u64> {
        key_reader::null_count(&self.0, selection, expr)
    }

    /// The lowest or the highest key at the selected positions, as a column of one row. That row is
    /// null if no selected position has a value.
    pub(in crate::exec) fn extreme(
        &self,
        selection: &Selection,
        expr: &Expr,
        extreme: Extreme,
    ) -> Result<KeyColumn> {
        key_reader::extreme(&self.0, selection, expr, extreme)
    }

    /// The distinct keys at the selected positions, and how many positions have each. It is `None`
    /// unless the expression reads one column, which is known to have few enough keys to count
    /// each.
    pub(in crate::exec) fn value_counts(
        &self,
        selection: &Selection,
        expr: &Expr,
    ) -> Result<Option<(KeyColumn, Vec<i64>)>> {
        key_reader::value_counts(&self.0, selection, expr)
    }

    /// Visits the integer keys of the selected positions in no particular order, and returns how many
    /// positions are null instead. `visit(keys, times)` means that each of `keys` occurs `times` times.
    pub(in crate::exec) fn for_each_key(
        &self,
        selection: &Selection,
        expr: &Expr,
        visit: impl FnMut(&[u64], u64),
    ) -> Result<u64> {
        key_reader::for_each_key(&self.0, selection, expr, visit)
    }

    /// Folds what [`Self::for_each_key`] would visit into one or more states, in parallel. How the keys
    /// are divided between the states does not depend on the number of threads.
    pub(in crate::exec) fn fold_keys<T: Send>(
        &self,
        selection: &Selection,
        expr: &Expr,
        start: impl Fn() -> T + Sync,
        add: impl Fn(&mut T, &[u64], u64) + Sync,
    ) -> Result<Vec<T>> {
        key_reader::fold_keys(&self.0, selection, expr, start, add)
    }
}
