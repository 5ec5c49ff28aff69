//! Where one partition has each column: in the index, in the Parquet file, or in neither.

use crate::error::{Error, Result};
use crate::exec::dataset::{Dataset, TableFile};
use crate::expr::{ColumnId, Expr};
use crate::source::{Columns, Role};
use crate::store::{Partition, StoredColumn};
use arrow::array::{ArrayRef, LargeStringArray, new_null_array};
use std::ops::Range;
use std::sync::Arc;

/// What stands behind the reader of one partition.
#[derive(Clone, Copy)]
pub(super) struct PartitionSources<'a> {
    /// The table's columns.
    pub(super) columns: &'a Columns,
    pub(super) file: &'a TableFile,
    /// The file's number in the table.
    pub(super) file_number: usize,
    /// The partition's index. Without one, its positions are its rows.
    pub(super) index: Option<&'a Partition>,
    /// The number that the partition's first row has in the file.
    pub(super) first_row: u64,
    /// The number of rows.
    pub(super) len: usize,
}

/// Where a column's values come from, apart from the index.
pub(super) enum ColumnLocation {
    /// The Parquet file has the column, under this id.
    Parquet(ColumnId),
    /// All rows have the one value in this array. That is so for `filename`, for a Hive key, and for
    /// a column that this file lacks, which is null.
    Constant(ArrayRef),
    /// The column is `file_row_number`.
    RowNumber,
}

impl<'a> PartitionSources<'a> {
    /// `partition` counts through all files of the table.
    pub(super) fn new(dataset: &'a Dataset, partition: usize) -> Self {
        let span = &dataset.partitions[partition];
        let file = &dataset.files[span.file];
        Self {
            columns: &dataset.columns,
            file,
            file_number: span.file,
            index: file.index.as_ref().map(|index| &index.partitions[span.number]),
            first_row: span.rows.start,
            len: (span.rows.end - span.rows.start) as usize,
        }
    }

    /// The partition's rows, counted from the start of the file.
    pub(super) fn file_rows(&self) -> Range<u64> {
        self.first_row..self.first_row + self.len as u64
    }

    /// A column's bins and bit vectors, if the index has the column.
    pub(super) fn indexed(&self, column: ColumnId) -> Result<Option<&'a StoredColumn>> {
        let found = self.index.zip(self.file.in_index(column));
        found.map(|(index, number)| index.column(number)).transpose()
    }

    /// A column's bins and bit vectors, if the index also has the value of each of its rows.
    pub(super) fn indexed_with_values(&self, column: ColumnId) -> Result<Option<&'a StoredColumn>> {
        Ok(self.indexed(column)?.filter(|stored| stored.has_values))
    }

    /// As [`Self::indexed`], if the expression is just a column.
    pub(super) fn bins_of(&self, expr: &Expr) -> Result<Option<&'a StoredColumn>> {
        expr.as_column().map_or(Ok(None), |column| self.indexed(column))
    }

    /// As [`Self::indexed_with_values`], if the expression is just a column.
    pub(super) fn stored_values_of(&self, expr: &Expr) -> Result<Option<&'a StoredColumn>> {
        expr.as_column().map_or(Ok(None), |column| self.indexed_with_values(column))
    }

    /// Where to get a column's values when the index does not give them.
    pub(super) fn locate(&self, id: ColumnId) -> Result<ColumnLocation> {
        let (column, name) = (&self.columns[id], &self.file.name);
        let constant = match (self.file.in_data(id), column.role) {
            (Some(stored), _) => return Ok(ColumnLocation::Parquet(stored)),
            (None, Role::RowNumber) => return Ok(ColumnLocation::RowNumber),
            (None, Role::FileName) => {
                Arc::new(LargeStringArray::from(vec![&*name.to_string_lossy()]))
            }
            (None, Role::Data) => match self.file.hive_keys.value(column, self.columns) {
                Some(value) => value.map_err(|cause| {
                    let column = column.name();
                    let message =
                        format!("the folder's value does not fit column \"{column}\" ({cause})");
                    Error::data(name, message)
                })?,
                None => new_null_array(&column.working_type, 1),
            },
        };
        Ok(ColumnLocation::Constant(constant))
    }
}
