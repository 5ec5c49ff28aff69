//! The values of selected rows, in file order, from wherever they are cheapest.

use super::dataset::Origin;
use super::selection::Selection;
use super::walk;
use crate::error::{Error, Result};
use crate::key::KeyColumn;
use crate::key::number::from_signed;
use crate::source::{ColumnId, ColumnReader, Form, RowSpan, unite};
use arrow::array::{ArrayRef, UInt32Array};
use arrow::datatypes::DataType;
use rayon::prelude::*;

/// A value from the index costs about as much as decoding this many from Parquet.
const INDEX_COST: usize = 8;

/// The most values taken from the index at once, since they are not streamed.
const MOST_INDEX_VALUES: usize = 1 << 22;

const BATCH_ROWS: usize = 16_384;

/// Batches of fewer values are not worth sharing between threads.
const PARALLEL_VALUES: usize = 4096;

/// Gives the rows in each batch, and an array for each column.
pub(super) struct Fetch {
    /// With the type to give, unless that of the file will do.
    sources: Vec<(Source, Option<DataType>)>,
    lens: std::vec::IntoIter<usize>,
    done: usize,
}

enum Source {
    Parquet(Box<ColumnReader>),
    Keys(KeyColumn),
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
            let mut data_type = Some(column.data_type().clone());
            let source = match (part.origin(id)?, part.with_values(id)?) {
                (Origin::Constant(value), _) => Source::Constant(value),
                (Origin::RowNumber, _) => {
                    let number = |row| from_signed((part.first_row + row as u64).cast_signed());
                    Source::Keys(KeyColumn {
                        codes: rows.set_indices().map(number).collect(),
                        ..KeyColumn::default()
                    })
                }
                (_, Some(stored)) if are_few => {
                    let keys = walk::keys(stored, &selection.live, count)?;
                    Source::Keys(match selection.places()? {
                        Some(places) => {
                            keys.take(in_file_order.get_or_insert_with(|| inverse(places)))
                        }
                        None => keys,
                    })
                }
                (Origin::Stored(stored), _) => {
                    let has_same_keys = file.columns[stored].key_type == column.key_type;
                    let form = if has_same_keys { form } else { Form::Native };
                    data_type = data_type.filter(|_| form == Form::Native);
                    let handle = match &mut handle {
                        Some(handle) => handle,
                        unopened => unopened.insert(file.handle()?),
                    };
                    Source::Parquet(Box::new(ColumnReader::new(file, handle, stored, &span, form)?))
                }
            };
            sources.push((source, data_type));
        }
        let lens = match handle {
            Some(_) => span.batch_lens(file),
            None => {
                (0..count).step_by(BATCH_ROWS).map(|start| BATCH_ROWS.min(count - start)).collect()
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
            || self.sources.iter().any(|(source, _)| matches!(source, Source::Parquet(_)));
        let read = |(source, data_type): &mut (Source, Option<DataType>)| match (source, data_type)
        {
            (Source::Parquet(reader), data_type) => {
                let array =
                    reader.next().ok_or_else(|| Error::compute("a column ended early"))??;
                data_type.iter().try_fold(array, unite::conform)
            }
            (Source::Keys(keys), data_type) => {
                keys.to_array(start, len, data_type.as_ref().unwrap_or(&DataType::Null))
            }
            (Source::Constant(value), _) => {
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
