//! The selected rows as Arrow arrays in file order, from the index or from Parquet, whichever is cheaper.
//!
//! Parquet decodes whole pages, however few of their rows are wanted. The index fetches single
//! values, but each costs several times as much. So a few rows come from the index, and many from
//! Parquet, of which only the row groups and pages that hold them are read.

use super::value_reader;
use crate::compute;
use crate::error::{Error, Result};
use crate::exec::reader::blocks::Stripe;
use crate::exec::reader::selection::Selection;
use crate::exec::reader::sources::{ColumnLocation, PartitionSources};
use crate::expr::ColumnId;
use crate::key::KeyColumn;
use crate::key::number::from_signed;
use crate::source::{ArrayForm, ColumnReader, RowSpan};
use arrow::array::ArrayRef;
use arrow::datatypes::DataType;
use rayon::prelude::*;

/// Reading one value from the index costs about as much as decoding this many from Parquet.
const INDEX_VALUE_COST: usize = 8;

/// Fewer rows than this always come from the index, since opening the Parquet file alone costs more.
const FEW_ROWS: usize = 64;

/// The most values that are taken from the index. They are all held at once, not streamed.
pub(super) const MAX_INDEX_VALUES: usize = 1 << 22;

/// A batch of fewer values is not worth sharing between threads, unless Parquet has to be decoded.
const MIN_PARALLEL_VALUES: usize = 4096;

/// An iterator over the batches of a selection. It borrows nothing, so a result can hold on to it.
pub(in crate::exec) struct ArrayReader {
    columns: Vec<ColumnValues>,
    /// The number of rows in each batch that is still to come.
    batch_lens: std::vec::IntoIter<usize>,
    /// The number of rows in the batches so far.
    rows_given: usize,
}

/// Some consecutive selected rows.
pub(in crate::exec) struct ArrayBatch {
    pub(in crate::exec) rows: usize,
    /// One array for each column that was asked for.
    pub(in crate::exec) arrays: Vec<ArrayRef>,
}

impl ArrayBatch {
    /// The array of one column. `columns` are those that were asked for, in ascending order.
    pub(in crate::exec) fn column(&self, columns: &[ColumnId], id: ColumnId) -> ArrayRef {
        self.arrays[columns.partition_point(|&other| other < id)].clone()
    }
}

/// Where the batches of one column come from.
enum ColumnValues {
    Parquet(Box<ColumnReader>),
    /// The keys of all selected rows, and the type of the arrays to make of them.
    Keys(KeyColumn, DataType),
    /// An array with the one value that all rows have.
    Constant(ArrayRef),
}

impl ArrayReader {
    pub(in crate::exec::reader) fn new(
        sources: &PartitionSources,
        selection: &Selection,
        columns: &[ColumnId],
        form: ArrayForm,
    ) -> Result<Self> {
        let (file, count) = (&*sources.file.data, selection.count());
        let row_mask = selection.row_mask(sources)?;
        let wanted = (count < sources.len).then(|| row_mask.clone());
        let span = RowSpan { rows: sources.file_rows(), wanted };
        let index_is_cheaper = count * columns.len() <= MAX_INDEX_VALUES
            && (count < FEW_ROWS || count * INDEX_VALUE_COST < span.rows_touched(file));
        // Both are made when the first column needs them, and shared by the rest.
        let (mut position_of_row, mut handle) = (None, None);

        let mut readers = Vec::with_capacity(columns.len());
        for &id in columns {
            let column = &sources.columns[id];
            let of_keys = |keys| ColumnValues::Keys(keys, column.working_type.clone());
            readers.push(match (sources.locate(id)?, sources.indexed_with_values(id)?) {
                (ColumnLocation::Constant(value), _) => ColumnValues::Constant(value),
                (ColumnLocation::RowNumber, _) => {
                    let key = |row| from_signed((sources.first_row + row as u64).cast_signed());
                    let codes = row_mask.set_indices().map(key).collect();
                    of_keys(KeyColumn { codes, ..KeyColumn::default() })
                }
                (_, Some(stored)) if index_is_cheaper => {
                    let keys = value_reader::keys(stored, Stripe::whole(selection.bits()))?;
                    of_keys(match selection.file_order(sources)? {
                        Some(order) => {
                            keys.take(position_of_row.get_or_insert_with(|| inverse(order)))
                        }
                        None => keys,
                    })
                }
                (ColumnLocation::Parquet(in_file), _) => {
                    let handle = match &mut handle {
                        Some(handle) => handle,
                        unopened => unopened.insert(file.handle()?),
                    };
                    let reader =
                        ColumnReader::for_table(file, handle, (in_file, column), &span, form)?;
                    ColumnValues::Parquet(Box::new(reader))
                }
            });
        }
        // Parquet's row groups decide where batches end. Without Parquet they can all be full.
        let batch_lens = match handle {
            Some(_) => span.batch_lens(file),
            None => {
                let full = file.batch_rows_within(sources.file_rows());
                (0..count).step_by(full).map(|start| full.min(count - start)).collect()
            }
        };
        Ok(Self { columns: readers, batch_lens: batch_lens.into_iter(), rows_given: 0 })
    }
}

/// The permutation that undoes another.
fn inverse(permutation: &[u32]) -> Vec<u32> {
    let mut inverse = vec![0; permutation.len()];
    permutation.iter().zip(0..).for_each(|(&to, from)| inverse[to as usize] = from);
    inverse
}

impl ColumnValues {
    /// The next batch, which has `rows` rows and starts at the selected row number `start`.
    fn read(&mut self, start: usize, rows: usize) -> Result<ArrayRef> {
        match self {
            Self::Parquet(reader) => {
                reader.next().ok_or_else(|| Error::compute("a column ended early"))?
            }
            Self::Keys(keys, data_type) => keys.to_array(start, rows, data_type),
            Self::Constant(value) => compute::expand(value, rows),
        }
    }
}

impl Iterator for ArrayReader {
    type Item = Result<ArrayBatch>;

    fn next(&mut self) -> Option<Self::Item> {
        let (start, rows) = (self.rows_given, self.batch_lens.next()?);
        self.rows_given += rows;
        let is_worth_sharing = self.columns.len() * rows >= MIN_PARALLEL_VALUES
            || self.columns.iter().any(|column| matches!(column, ColumnValues::Parquet(_)));
        let read = |column: &mut ColumnValues| column.read(start, rows);
        let arrays: Result<Vec<_>> = if is_worth_sharing {
            self.columns.par_iter_mut().map(read).collect()
        } else {
            self.columns.iter_mut().map(read).collect()
        };
        // No batch follows an error.
        let arrays = arrays.inspect_err(|_| self.batch_lens = Vec::new().into_iter());
        Some(arrays.map(|arrays| ArrayBatch { rows, arrays }))
    }
}
