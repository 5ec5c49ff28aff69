//! The result of a SELECT, as the stream of Arrow batches that a program gets.
//!
//! `aggregate` and `rows` give arrays of *working* types, one for each field that the statement needs, which
//! includes those that only ORDER BY names. Here the selected fields are picked out, named, and given
//! the types that the table declares.

use super::dataset::Dataset;
use super::rows::{Arrays, Sorted, group_fields, row_count};
use crate::error::{Error, Result};
use crate::expr::{Expr, Predicate};
use crate::plan::{Groups, Output, Shape, Statement};
use crate::source::{
    LeafCategories, ResultColumn, ResultProvenance, ResultSource, RowsKept, to_declared,
};
use arrow::array::{ArrayRef, RecordBatch, RecordBatchOptions};
use arrow::datatypes::{DataType, Field, Schema, SchemaRef, TimeUnit};
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// Batches with an array of a working type for each of a statement's fields.
pub(super) type ArrayStream = Box<dyn Iterator<Item = Result<Arrays>> + Send>;

/// How much a result keeps of what the files say about their columns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    /// Only the values, in their working types. That is enough to print them.
    Values,
    /// The declared types, the categories and the files' metadata too.
    Full,
}

/// The result of a query, as Arrow batches that are read when they are asked for.
///
/// No batch is empty, and none follows an error.
pub struct Batches {
    schema: SchemaRef,
    /// For each of the schema's fields, the number of the array that `stream` has for it.
    selected_fields: Vec<usize>,
    /// For each of the schema's fields, the table's column that it comes from, if any.
    sources: Vec<ResultSource>,
    /// For each of the schema's fields, the categories that its dictionaries must list, in order.
    categories: Vec<LeafCategories>,
    stream: ArrayStream,
    /// The rest of a batch that was too large for its declared types, and so had to be split.
    ready: std::vec::IntoIter<Arrays>,
}

impl Batches {
    /// The schema of every batch. It is known even when there are no rows.
    pub fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    /// What a Parquet writer needs beyond the schema. `dataset` is the one that was queried.
    pub(crate) fn provenance(&self, dataset: &Dataset) -> ResultProvenance {
        dataset.provenance.of_result(&dataset.columns, self.schema.fields(), &self.sources)
    }

    /// `fields` has the working type and the source of each array that `stream` gives.
    fn new(
        dataset: &Dataset,
        statement: &Statement,
        detail: Detail,
        fields: &[(DataType, ResultSource)],
        stream: ArrayStream,
    ) -> Self {
        let column = |output: &Output| {
            let (data_type, source) = match fields[output.field].clone() {
                (data_type, ResultSource::Computed) if detail == Detail::Full => {
                    (declared_type(data_type), ResultSource::Computed)
                }
                field => field,
            };
            ResultColumn { field: Field::new(&output.name, data_type, true), source }
        };
        let columns: Vec<ResultColumn> = statement.outputs.iter().map(column).collect();
        let sources: Vec<ResultSource> = columns.iter().map(|column| column.source).collect();
        let (schema, categories) = match detail {
            Detail::Full => {
                dataset.provenance.schema(&dataset.columns, columns, rows_kept(statement))
            }
            Detail::Values => {
                let fields: Vec<Field> = columns.into_iter().map(|column| column.field).collect();
                (Schema::new(fields), vec![Vec::new(); sources.len()])
            }
        };
        let selected_fields = statement.outputs.iter().map(|output| output.field).collect();
        Self {
            schema: Arc::new(schema),
            selected_fields,
            sources,
            categories,
            stream,
            ready: Default::default(),
        }
    }

    /// The result of a query of rows. `stream` has an array for each of `fields`, and is already
    /// sorted and cut as the statement says.
    pub(super) fn of_rows(
        dataset: &Dataset,
        statement: &Statement,
        detail: Detail,
        fields: &[Expr],
        stream: ArrayStream,
    ) -> Self {
        let field = |expr: &Expr| {
            let source = expr.as_column().map_or(ResultSource::Computed, ResultSource::Rows);
            (expr.data_type().clone(), source)
        };
        Self::new(dataset, statement, detail, &fields.iter().map(field).collect::<Vec<_>>(), stream)
    }

    /// The result of an aggregate query. `arrays` has the keys and then the aggregates of all
    /// groups. HAVING, the fields, DISTINCT, ORDER BY and LIMIT are all applied here.
    pub(super) fn of_groups(
        dataset: &Dataset,
        statement: &Statement,
        detail: Detail,
        groups: &Groups,
        arrays: Arrays,
    ) -> Result<Self> {
        // Without a sort, the groups that are cut off need no fields, and so cannot fail.
        let (all, wanted) = (0..u64::MAX, wanted_rows(statement));
        let (early, late) = match statement.order.is_empty() && !groups.distinct {
            true => (wanted, all.clone()),
            false => (all.clone(), wanted),
        };
        let arrays = group_fields(groups, arrays, early)?;
        let field = |(field, array): (&Expr, &ArrayRef)| match source_in_groups(groups, field) {
            ResultSource::Computed => (field.data_type().clone(), ResultSource::Computed),
            source => (array.data_type().clone(), source),
        };
        let fields: Vec<_> = groups.fields.iter().zip(&arrays).map(field).collect();
        let stream: ArrayStream = match late == all && statement.order.is_empty() {
            true => Box::new(std::iter::once(Ok(arrays))),
            false => Box::new(Sorted::new(vec![arrays], &statement.order, late)?),
        };
        Ok(Self::new(dataset, statement, detail, &fields, stream))
    }

    fn advance(&mut self) -> Result<Option<RecordBatch>> {
        loop {
            if let Some(columns) = self.ready.next() {
                let options = RecordBatchOptions::new().with_match_field_names(false);
                let batch =
                    RecordBatch::try_new_with_options(self.schema.clone(), columns, &options);
                return batch.map(Some).map_err(Error::compute);
            }
            let Some(arrays) = self.stream.next().transpose()? else { return Ok(None) };
            if row_count(&arrays) > 0 {
                let columns =
                    self.selected_fields.iter().map(|&field| arrays[field].clone()).collect();
                self.ready =
                    to_declared(columns, self.schema.fields(), &self.categories)?.into_iter();
            }
        }
    }
}

impl Iterator for Batches {
    type Item = Result<RecordBatch>;

    fn next(&mut self) -> Option<Self::Item> {
        let outcome = self.advance();
        // No batch follows an error.
        let end = |_: &Error| {
            (self.stream, self.ready) = (Box::new(std::iter::empty()), Default::default())
        };
        outcome.inspect_err(end).transpose()
    }
}

impl fmt::Debug for Batches {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Batches").field("schema", &self.schema).finish_non_exhaustive()
    }
}

/// The type that a result declares for computed values. Most programs expect text to have 32-bit
/// offsets, and Parquet has no timestamp in seconds.
fn declared_type(standard: DataType) -> DataType {
    match standard {
        DataType::LargeUtf8 => DataType::Utf8,
        DataType::LargeBinary => DataType::Binary,
        DataType::Timestamp(TimeUnit::Second, zone) => {
            DataType::Timestamp(TimeUnit::Millisecond, zone)
        }
        other => other,
    }
}

/// The table's column whose values a field of the groups has, as a key or as an aggregate that
/// picks one.
fn source_in_groups(groups: &Groups, field: &Expr) -> ResultSource {
    let passed_on = field.as_column().filter(|_| groups.stacked.is_none()).and_then(|id| {
        let Some(at) = id.0.checked_sub(groups.keys.len()) else { return groups.keys.get(id.0) };
        let aggregate = &groups.aggregates[at];
        aggregate.arguments.first().filter(|_| aggregate.function.picks_a_value())
    });
    passed_on.and_then(Expr::as_column).map_or(ResultSource::Computed, ResultSource::Values)
}

/// Which rows of the result OFFSET and LIMIT leave, counted from 0.
pub(super) fn wanted_rows(statement: &Statement) -> Range<u64> {
    let Statement { offset, limit, .. } = *statement;
    offset..limit.map_or(u64::MAX, |limit| offset.saturating_add(limit))
}

/// Whether the result has all of the table's rows. Some of the files' metadata is true only then.
fn rows_kept(statement: &Statement) -> RowsKept {
    let has_all = matches!(
        (&statement.shape, &statement.filter),
        (Shape::Rows { .. }, Predicate::Const(true))
    );
    match has_all && wanted_rows(statement) == (0..u64::MAX) {
        true if statement.order.is_empty() => RowsKept::All,
        true => RowsKept::AllReordered,
        false => RowsKept::Some,
    }
}
