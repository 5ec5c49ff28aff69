//! Reading chosen rows of one column, in batches.

use super::conform::{FinerDigits, conform};
use super::guard::guarded_column;
use super::pages::{RowGroup, is_dictionary_encoding};
use super::schema::{FileSchema, Strings};
use super::{Column, ColumnId, DataFile};
use crate::error::{Error, Result};
use crate::io::Handle;
use crate::key::array::have_same_keys;
use arrow::array::{Array, ArrayRef, AsArray, BooleanArray};
use arrow::buffer::BooleanBuffer;
use arrow::datatypes::DataType;
use parquet::arrow::arrow_reader::{ParquetRecordBatchReader, RowSelection};
use parquet::file::metadata::ParquetMetaData;
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

/// A batch's wanted rows are decoded alone when they form at most one run in this many rows. A more
/// fragmented selection costs more than decoding them all and filtering.
const ROWS_FOR_A_RUN: usize = 64;

/// A run of a file's rows, and which of them are wanted.
#[derive(Clone)]
pub(crate) struct RowSpan {
    pub(crate) rows: Range<u64>,
    /// A bit for each of `rows`; `None` wants them all.
    pub(crate) wanted: Option<BooleanBuffer>,
}

/// The part of a [`RowSpan`] that lies in one row group, and how it is read.
struct Piece {
    group: usize,
    /// The rows to decode, or `None` for the whole row group.
    selection: Option<RowSelection>,
    decoded: usize,
    /// How many of those are decoded at once.
    batch_rows: usize,
    /// Which of the decoded rows are wanted, unless all are.
    filter: Option<BooleanBuffer>,
}

impl RowSpan {
    pub(crate) fn all(rows: Range<u64>) -> Self {
        Self { rows, wanted: None }
    }

    /// The lengths of the batches that a [`ColumnReader`] gives for this span, whatever the column.
    pub(crate) fn batch_lens(&self, file: &DataFile) -> Vec<usize> {
        let mut lens = Vec::new();
        for piece in self.pieces(file) {
            lens.extend((0..piece.decoded).step_by(piece.batch_rows).map(|start| {
                let len = piece.batch_rows.min(piece.decoded - start);
                piece
                    .filter
                    .as_ref()
                    .map_or(len, |filter| filter.slice(start, len).count_set_bits())
            }));
        }
        lens
    }

    /// The rows of the row groups that have to be read.
    pub(crate) fn rows_touched(&self, file: &DataFile) -> usize {
        self.overlaps(file).map(|(.., rows, _)| rows.len()).sum()
    }

    /// For each row group with a wanted row: its number, its length, its rows within the span, and
    /// which of those are wanted.
    fn overlaps(
        &self,
        file: &DataFile,
    ) -> impl Iterator<Item = (usize, usize, Range<usize>, Option<BooleanBuffer>)> {
        file.groups_of(self.rows.clone()).filter_map(|(number, group)| {
            let (start, end) = (group.start.max(self.rows.start), group.end.min(self.rows.end));
            let slice = |wanted: &BooleanBuffer| {
                wanted.slice((start - self.rows.start) as usize, (end - start) as usize)
            };
            let wanted = self.wanted.as_ref().map(slice);
            let within = (start - group.start) as usize..(end - group.start) as usize;
            let any = wanted.as_ref().is_none_or(|wanted| wanted.set_indices().next().is_some());
            any.then_some((number, (group.end - group.start) as usize, within, wanted))
        })
    }

    fn pieces(&self, file: &DataFile) -> VecDeque<Piece> {
        let piece = |(group, group_len, within, wanted): (
            usize,
            usize,
            Range<usize>,
            Option<BooleanBuffer>,
        )| {
            let most_runs = within.len() / ROWS_FOR_A_RUN + 1;
            let (runs, filter) = match wanted {
                Some(wanted) if wanted.set_slices().nth(most_runs).is_none() => (
                    wanted
                        .set_slices()
                        .map(|(start, end)| within.start + start..within.start + end)
                        .collect(),
                    None,
                ),
                filter => (vec![within], filter),
            };
            let decoded = runs.iter().map(Range::len).sum();
            let selection = (decoded < group_len)
                .then(|| RowSelection::from_consecutive_ranges(runs.into_iter(), group_len));
            Piece { group, selection, decoded, batch_rows: file.batch_rows(group), filter }
        };
        self.overlaps(file).map(piece).collect()
    }
}

/// The Arrow types that a reader gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// The column's working type.
    Native,
    /// The cheapest type with the same keys: strings stay in the file's dictionary or its pages.
    Keys,
}

/// The wanted rows of one column, as arrays of the lengths that [`RowSpan::batch_lens`] gives.
pub(crate) struct ColumnReader {
    handle: Handle,
    metadata: Arc<ParquetMetaData>,
    types: Arc<FileSchema>,
    leaves: Range<usize>,
    name: String,
    /// How many structs hold the column.
    depth: usize,
    /// The type to give, unless the one that is decoded will do.
    wanted: Option<DataType>,
    pending: VecDeque<(Piece, Strings)>,
    /// The piece being read, and how many of its rows are decoded.
    current: Option<(ParquetRecordBatchReader, Piece, usize)>,
}

impl ColumnReader {
    pub(crate) fn new(
        file: &DataFile,
        handle: &Handle,
        column: ColumnId,
        span: &RowSpan,
        form: Form,
    ) -> Result<Self> {
        Self::for_table(file, handle, (column, &file.columns[column]), span, form)
    }

    /// Gives the file's column in the type that it has in a table.
    pub(crate) fn for_table(
        file: &DataFile,
        handle: &Handle,
        (column, in_table): (ColumnId, &Column),
        span: &RowSpan,
        form: Form,
    ) -> Result<Self> {
        let (leaves, own) = (file.leaves(column), &file.columns[column]);
        own.check_readable()?;
        let keys_suffice =
            form == Form::Keys && have_same_keys(own.data_type(), in_table.data_type());
        let with_strings = |piece: Piece| {
            if !keys_suffice || !own.key_type.is_some_and(|key_type| key_type.is_bytes()) {
                return (piece, Strings::Working);
            }
            let chunk = file.metadata().row_group(piece.group).columns().get(leaves.start);
            let dictionaries = chunk.is_some_and(|chunk| match chunk.page_encoding_stats_mask() {
                Some(of_data_pages) => of_data_pages.encodings().all(is_dictionary_encoding),
                None => chunk.encodings().any(is_dictionary_encoding),
            });
            (piece, if dictionaries { Strings::Dictionaries } else { Strings::Views })
        };
        Ok(Self {
            handle: handle.clone(),
            metadata: file.metadata().clone(),
            types: file.types.clone(),
            name: own.name(),
            depth: own.path.len() - 1,
            wanted: (!keys_suffice).then(|| in_table.working_type.clone()),
            pending: span.pieces(file).into_iter().map(with_strings).collect(),
            leaves,
            current: None,
        })
    }

    fn open(&self, piece: &mut Piece, strings: Strings) -> Result<ParquetRecordBatchReader> {
        let Self { handle, metadata, .. } = self;
        guarded_column(handle, &self.name, || {
            ParquetRecordBatchReader::try_new_with_row_groups(
                &self.types.levels(self.leaves.clone(), strings)?,
                &RowGroup { handle, metadata, number: piece.group },
                piece.batch_rows.min(piece.decoded),
                piece.selection.take(),
            )
        })
    }

    fn read(&mut self) -> Result<Option<ArrayRef>> {
        let (mut reader, piece, start) = match self.current.take() {
            Some(current) => current,
            None => {
                let Some((mut piece, strings)) = self.pending.pop_front() else { return Ok(None) };
                (self.open(&mut piece, strings)?, piece, 0)
            }
        };
        let len = piece.batch_rows.min(piece.decoded - start);
        let array = guarded_column(&self.handle, &self.name, || {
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
                match &piece.filter {
                    Some(filter) => arrow::compute::filter(
                        &array,
                        &BooleanArray::new(filter.slice(start, len), None),
                    ),
                    None => Ok(array),
                }
            };
            finish().map_err(|error| error.to_string())
        })?;
        if start + len < piece.decoded {
            self.current = Some((reader, piece, start + len));
        }
        self.handle.check_unchanged()?;
        self.conformed(array).map(Some)
    }

    fn conformed(&self, array: ArrayRef) -> Result<ArrayRef> {
        let Some(wanted) = &self.wanted else { return Ok(array) };
        let is_int96 = self.leaves.clone().any(|leaf| self.types.is_int96(leaf));
        let finer = if is_int96 { FinerDigits::AreDropped } else { FinerDigits::AreAnError };
        conform(array, wanted, finer).map_err(|cause| {
            let message =
                format!("column \"{}\" does not fit the table's type ({cause})", self.name);
            Error::data(self.handle.path(), message)
        })
    }
}

/// The only field of `depth` nested structs, null wherever one of them is.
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
        self.read().inspect_err(|_| self.pending.clear()).transpose()
    }
}
