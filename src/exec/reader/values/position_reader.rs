//! Several columns as Arrow arrays in the order of the positions, from the index alone.
//!
//! All columns of a partition share one order, so their values can be paired without the row map
//! and without Parquet. The keys are decoded a stripe at a time, which bounds the memory.

use super::array_reader::{ArrayBatch, MAX_INDEX_VALUES};
use super::value_reader;
use crate::bitmap::BLOCK_BITS;
use crate::compute;
use crate::error::Result;
use crate::exec::reader::blocks::{STRIPE_BLOCKS, Stripe};
use crate::exec::reader::selection::Selection;
use crate::exec::reader::sources::{ColumnLocation, PartitionSources};
use crate::expr::ColumnId;
use crate::key::KeyColumn;
use crate::key::array::value_type;
use crate::store::StoredColumn;
use arrow::array::ArrayRef;
use arrow::datatypes::DataType;
use rayon::prelude::*;

/// Reads columns that have their values in the index, or one value in all rows.
pub(in crate::exec::reader) struct PositionReader<'a> {
    columns: Vec<Source<'a>>,
    /// The most rows in a batch. It is less where the file has long values.
    batch_rows: usize,
}

enum Source<'a> {
    /// The column in the index, and the type of the arrays to make of its keys.
    Index(&'a StoredColumn, &'a DataType),
    /// An array with the one value that all rows have.
    Constant(ArrayRef),
}

impl<'a> PositionReader<'a> {
    /// It is `None` if some column needs Parquet or the row map.
    pub(in crate::exec::reader) fn new(
        sources: &PartitionSources<'a>,
        ids: &[ColumnId],
    ) -> Result<Option<Self>> {
        let mut columns = Vec::with_capacity(ids.len());
        for &id in ids {
            columns.push(match (sources.locate(id)?, sources.indexed_with_values(id)?) {
                (ColumnLocation::Constant(value), _) => Source::Constant(value),
                (_, Some(stored)) => {
                    Source::Index(stored, value_type(&sources.columns[id].working_type))
                }
                (_, None) => return Ok(None),
            });
        }
        let batch_rows = sources.file.data.batch_rows_within(sources.file_rows());
        Ok(Some(Self { columns, batch_rows }))
    }

    /// Runs `work` on the batches of a selection, a few at a time in parallel, and hands the results
    /// to `visit` in order. A column's arrays have its working type, but need not have its dictionary.
    pub(in crate::exec::reader) fn for_each_batch<T: Send>(
        &self,
        selection: &Selection,
        work: &(dyn Fn(ArrayBatch) -> Result<T> + Sync),
        visit: &mut dyn FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let blocks = MAX_INDEX_VALUES / BLOCK_BITS / self.columns.len().max(1);
        for stripe in Stripe::cut(selection.bits(), blocks.clamp(1, STRIPE_BLOCKS)) {
            let count = stripe.count();
            if count == 0 {
                continue;
            }
            crate::interrupt::check()?;
            let keys = self.columns.par_iter().map(|column| column.keys(stripe));
            let keys: Vec<KeyColumn> = keys.collect::<Result<_>>()?;
            let work_from = |&start: &usize| {
                let rows = self.batch_rows.min(count - start);
                let columns = self.columns.iter().zip(&keys);
                let arrays = columns.map(|(column, keys)| column.array(keys, start, rows));
                work(ArrayBatch { rows, arrays: arrays.collect::<Result<_>>()? })
            };
            let starts: Vec<usize> = (0..count).step_by(self.batch_rows).collect();
            for round in starts.chunks(rayon::current_num_threads()) {
                let results: Vec<T> = round.par_iter().map(work_from).collect::<Result<_>>()?;
                results.into_iter().try_for_each(&mut *visit)?;
            }
        }
        Ok(())
    }
}

impl Source<'_> {
    /// The keys of a stripe's selected positions. A constant needs none.
    fn keys(&self, stripe: Stripe) -> Result<KeyColumn> {
        match self {
            Self::Index(stored, _) => value_reader::keys(stored, stripe),
            Self::Constant(_) => Ok(KeyColumn::default()),
        }
    }

    /// The array for `rows` of those positions, from `start` on.
    fn array(&self, keys: &KeyColumn, start: usize, rows: usize) -> Result<ArrayRef> {
        match self {
            Self::Index(_, data_type) => keys.to_array(start, rows, data_type),
            Self::Constant(value) => compute::expand(value, rows),
        }
    }
}
