//! Decoding chosen rows of one column, in batches.
//!
//! Each column has a reader of its own. All readers of one [`RowSpan`] cut their batches at the
//! same rows, so a caller can advance several in step.

use super::coerce::{FinerDigits, coerce};
use super::data_file::DataFile;
use super::row_span::{RowGroupRead, RowSpan};
use crate::error::{Error, Result};
use crate::expr::ColumnId;
use crate::io::Handle;
use crate::key::array::have_same_keys;
use crate::source::catalog::columns::Column;
use crate::source::parquet::format::catch_panic::catch_column_damage;
use crate::source::parquet::format::pages::{RowGroupPages, is_dictionary_encoding};
use crate::source::parquet::schema::{FileSchema, StringLayout};
use arrow::array::{Array, ArrayRef, AsArray, BooleanArray};
use arrow::datatypes::DataType;
use parquet::arrow::arrow_reader::ParquetRecordBatchReader;
use parquet::file::metadata::ParquetMetaData;
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

/// Which Arrow type a [`ColumnReader`] gives its arrays.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ArrayForm {
    /// The column's working type.
    Working,
    /// The type that is cheapest to decode, among those whose values have the same keys. Strings
    /// stay in the file's dictionary, or are views into its pages, so the type may differ from one
    /// row group to the next.
    Keys,
}

/// An iterator over the wanted rows of one column, in arrays of the lengths that
/// [`RowSpan::batch_lens`] gives. It ends after its first error, and fails if the file changes.
pub(crate) struct ColumnReader {
    handle: Handle,
    metadata: Arc<ParquetMetaData>,
    types: Arc<FileSchema>,
    leaves: Range<usize>,
    name: String,
    /// How many structs lie around the column: 0 for `id`, and 1 for `muon.pt`.
    depth: usize,
    /// The type to convert each array to, or `None` if the decoded type will do.
    wanted: Option<DataType>,
    /// The row groups that are yet to be opened.
    pending: VecDeque<(RowGroupRead, StringLayout)>,
    /// The row group that is being read, and how many of its rows have been decoded.
    current: Option<(ParquetRecordBatchReader, RowGroupRead, usize)>,
}

impl ColumnReader {
    /// Reads one of the file's columns in the file's own type.
    pub(crate) fn new(
        file: &DataFile,
        handle: &Handle,
        column: ColumnId,
        span: &RowSpan,
        form: ArrayForm,
    ) -> Result<Self> {
        Self::for_table(file, handle, (column, &file.columns[column]), span, form)
    }

    /// Reads the file's `column` in the type of `in_table`, the table's column that it belongs to.
    pub(crate) fn for_table(
        file: &DataFile,
        handle: &Handle,
        (column, in_table): (ColumnId, &Column),
        span: &RowSpan,
        form: ArrayForm,
    ) -> Result<Self> {
        let (leaves, own) = (file.leaves(column), &file.columns[column]);
        own.check_readable()?;
        // An interval is decoded as Parquet's bytes, which are not its key.
        let keys_suffice = form == ArrayForm::Keys
            && !matches!(own.data_type(), DataType::Interval(_))
            && have_same_keys(own.data_type(), in_table.data_type());
        let with_strings = |read: RowGroupRead| {
            if !keys_suffice || !own.key_type.is_some_and(|key_type| key_type.is_bytes()) {
                return (read, StringLayout::Working);
            }
            let chunk = file.metadata().row_group(read.group).columns().get(leaves.start);
            let dictionaries = chunk.is_some_and(|chunk| match chunk.page_encoding_stats_mask() {
                Some(of_data_pages) => of_data_pages.encodings().all(is_dictionary_encoding),
                None => chunk.encodings().any(is_dictionary_encoding),
            });
            (read, if dictionaries { StringLayout::Dictionaries } else { StringLayout::Views })
        };
        Ok(Self {
            handle: handle.clone(),
            metadata: file.metadata().clone(),
            types: file.types.clone(),
            name: own.name(),
            depth: own.path.len() - 1,
            wanted: (!keys_suffice).then(|| in_table.working_type.clone()),
            pending: span.row_group_reads(file).into_iter().map(with_strings).collect(),
            leaves,
            current: None,
        })
    }

    fn open(
        &self,
        read: &mut RowGroupRead,
        strings: StringLayout,
    ) -> Result<ParquetRecordBatchReader> {
        let Self { handle, metadata, .. } = self;
        catch_column_damage(handle, &self.name, || {
            ParquetRecordBatchReader::try_new_with_row_groups(
                &self.types.levels(self.leaves.clone(), strings)?,
                &RowGroupPages { handle, metadata, number: read.group },
                read.batch_rows.min(read.decoded),
                read.selection.take(),
            )
        })
    }

    fn next_batch(&mut self) -> Result<Option<ArrayRef>> {
        let (mut reader, read, start) = match self.current.take() {
            Some(current) => current,
            None => {
                let Some((mut read, strings)) = self.pending.pop_front() else { return Ok(None) };
                (self.open(&mut read, strings)?, read, 0)
            }
        };
        let len = read.batch_rows.min(read.decoded - start);
        let array = catch_column_damage(&self.handle, &self.name, || {
            let mut parts = Vec::new();
            let mut missing = len;
            while missing > 0 {
                let batch = reader.next().transpose().map_err(|error| error.to_string())?;
                let batch = batch.filter(|batch| (1..=missing).contains(&batch.num_rows()));
                let batch = batch.ok_or("a column's length differs from its row group's")?;
                missing -= batch.num_rows();
                parts.push(batch.column(0).clone());
            }
            let parts: Vec<&dyn Array> = parts.iter().map(AsRef::as_ref).collect();
            let finish = || {
                let array = field_of(arrow::compute::concat(&parts)?, self.depth)?;
                match &read.filter {
                    Some(filter) => arrow::compute::filter(
                        &array,
                        &BooleanArray::new(filter.slice(start, len), None),
                    ),
                    None => Ok(array),
                }
            };
            finish().map_err(|error| error.to_string())
        })?;
        if start + len < read.decoded {
            self.current = Some((reader, read, start + len));
        }
        self.handle.check_unchanged()?;
        self.coerced(array).map(Some)
    }

    fn coerced(&self, array: ArrayRef) -> Result<ArrayRef> {
        let Some(wanted) = &self.wanted else { return Ok(array) };
        let is_int96 = self.leaves.clone().any(|leaf| self.types.is_int96(leaf));
        let finer = if is_int96 { FinerDigits::AreDropped } else { FinerDigits::AreAnError };
        coerce(array, wanted, finer).map_err(|cause| {
            let message =
                format!("column \"{}\" does not fit the table's type ({cause})", self.name);
            Error::data(self.handle.path(), message)
        })
    }
}

/// Unwraps a struct field, which the crate decodes inside `depth` nested structs of one field each.
/// The result is null wherever one of those structs is.
fn field_of(mut array: ArrayRef, depth: usize) -> Result<ArrayRef, arrow::error::ArrowError> {
    for _ in 0..depth {
        let child = array.as_struct().column(0);
        array = match array.nulls() {
            Some(nulls) if !child.data_type().is_null() => {
                arrow::compute::nullif(child, &BooleanArray::new(!nulls.inner(), None))?
            }
            _ => child.clone(),
        };
    }
    Ok(array)
}

impl Iterator for ColumnReader {
    type Item = Result<ArrayRef, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_batch().inspect_err(|_| self.pending.clear()).transpose()
    }
}
