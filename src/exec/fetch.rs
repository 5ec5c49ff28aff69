//! The values of selected rows, in file order, from wherever they are cheapest.

use super::dataset::Origin;
use super::selection::Selection;
use super::walk;
use crate::error::{Error, Result};
use crate::key::KeyColumn;
use crate::key::number::from_signed;
use crate::source::{ColumnId, ColumnReader, Form, RowSpan};
use arrow::array::{ArrayRef, UInt32Array};
use arrow::datatypes::DataType;
use rayon::prelude::*;

/// A value from the index costs about as much as decoding this many from Parquet.
const INDEX_COST: usize = 8;

/// The most values taken from the index at once, since they are not streamed.
const MOST_INDEX_VALUES: usize = 1 << 22;

/// Batches of fewer values are not worth sharing between threads.
const PARALLEL_VALUES: usize = 4096;

/// Gives the rows in each batch, and an array for each column.
pub(super) struct Fetch {
    sources: Vec<Source>,
    lens: std::vec::IntoIter<usize>,
    done: usize,
}

enum Source {
    Parquet(Box<ColumnReader>),
    /// With the type to give.
    Keys(KeyColumn, DataType),
    Constant(ArrayRef),
}

impl Fetch {
    pub(super) fn new(selection: &Selection, columns: &[ColumnId], form: Form) -> Result<Self> {
        let (part, count) = (selection.part, selection.count);
        let (file, rows) = (&*part.member.data, selection.rows()?);
        let span = RowSpan { rows: part.rows(), wanted: (count < part.len).then(|| rows.clone()) };
        let are_few = count * columns.len() <= MOST_INDEX_VALUES
            && (count < 64 || count * INDEX_COST < span.rows_touched(file));
        // For each selected row in turn, the number of its position among the live ones.
        let mut in_file_order = None;
        let mut handle = None;

        let mut sources = Vec::with_capacity(columns.len());
        for &id in columns {
            let column = &part.columns[id];
            let of_keys = |keys| Source::Keys(keys, column.working_type.clone());
            let source = match (part.origin(id)?, part.with_values(id)?) {
                (Origin::Constant(value), _) => Source::Constant(value),
                (Origin::RowNumber, _) => {
                    let number = |row| from_signed((part.first_row + row as u64).cast_signed());
                    of_keys(KeyColumn {
                        codes: rows.set_indices().map(number).collect(),
                        ..KeyColumn::default()
                    })
                }
                (_, Some(stored)) if are_few => {
                    let keys = walk::keys(stored, &selection.live, count)?;
                    of_keys(match selection.places()? {
                        Some(places) => {
                            keys.take(in_file_order.get_or_insert_with(|| inverse(places)))
                        }
                        None => keys,
                    })
                }
                (Origin::Stored(stored), _) => {
                    let handle = match &mut handle {
                        Some(handle) => handle,
                        unopened => unopened.insert(file.handle()?),
                    };
                    let reader =
                        ColumnReader::for_table(file, handle, (stored, column), &span, form)?;
                    Source::Parquet(Box::new(reader))
                }
            };
            sources.push(source);
        }
        let lens = match handle {
            Some(_) => span.batch_lens(file),
            None => {
                let most = file.batch_rows_within(part.rows());
                (0..count).step_by(most).map(|start| most.min(count - start)).collect()
            }
        };
        Ok(Self { sources, lens: lens.into_iter(), done: 0 })
    }
}

fn inverse(permutation: &[u32]) -> Vec<u32> {
    let mut inverse = vec![0; permutation.len()];
    permutation.iter().zip(0..).for_each(|(&to, from)| inverse[to as usize] = from);
    inverse
}

impl Iterator for Fetch {
    type Item = Result<(usize, Vec<ArrayRef>)>;

    fn next(&mut self) -> Option<Self::Item> {
        let (start, len) = (self.done, self.lens.next()?);
        self.done += len;
        let is_slow = self.sources.len() * len >= PARALLEL_VALUES
            || self.sources.iter().any(|source| matches!(source, Source::Parquet(_)));
        let read = |source: &mut Source| match source {
            Source::Parquet(reader) => {
                reader.next().ok_or_else(|| Error::compute("a column ended early"))?
            }
            Source::Keys(keys, data_type) => keys.to_array(start, len, data_type),
            Source::Constant(value) => {
                arrow::compute::take(value, &UInt32Array::from(vec![0; len]), None)
                    .map_err(Error::compute)
            }
        };
        let arrays: Result<Vec<_>> = if is_slow {
            self.sources.par_iter_mut().map(read).collect()
        } else {
            self.sources.iter_mut().map(read).collect()
        };
        Some(arrays.map(|arrays| (len, arrays)).inspect_err(|_| self.lens = Vec::new().into_iter()))
    }
}
