//! Running a statement, and the stream of its results.

use super::aggregate::aggregate;
use super::dataset::Dataset;
use super::rows::RowStream;
use super::sort::{Arrays, Sorted, len_of};
use crate::error::{Error, Result};
use crate::plan::{Aggregate, Output, Predicate, Shape, Statement};
use crate::source::ColumnId;
use crate::source::result::{
    LeafCategories, ResultColumn, ResultOrigin, Rows, Source, to_declared,
};
use arrow::array::{RecordBatch, RecordBatchOptions};
use arrow::datatypes::{DataType, Field, Schema, SchemaRef};
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// An array of a working type for each of a statement's fields, batch by batch.
pub(super) type Stream = Box<dyn Iterator<Item = Result<Arrays>> + Send>;

/// How much of its source a result keeps.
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
    /// For each of the schema's fields, its place in what `stream` gives.
    places: Vec<usize>,
    sources: Vec<Source>,
    categories: Vec<LeafCategories>,
    stream: Stream,
    /// What is left of a batch that had to be split.
    ready: std::vec::IntoIter<Arrays>,
}

impl Batches {
    /// The schema of every batch. It is known even when there are no rows.
    pub fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    /// What a Parquet writer needs beyond the schema. `dataset` is the one that was queried.
    pub(crate) fn origin(&self, dataset: &Dataset) -> ResultOrigin {
        dataset.origins.of_result(&dataset.columns, &self.sources)
    }

    /// `fields` has the working type and the source of each array that `stream` gives.
    fn new(
        dataset: &Dataset,
        statement: &Statement,
        detail: Detail,
        fields: &[(DataType, Source)],
        stream: Stream,
    ) -> Self {
        let column = |output: &Output| {
            let (data_type, source) = fields[output.field].clone();
            ResultColumn { field: Field::new(&output.name, data_type, true), source }
        };
        let columns: Vec<ResultColumn> = statement.outputs.iter().map(column).collect();
        let sources: Vec<Source> = columns.iter().map(|column| column.source).collect();
        let (schema, categories) = match detail {
            Detail::Full => dataset.origins.schema(&dataset.columns, columns, rows_kept(statement)),
            Detail::Values => {
                let fields: Vec<Field> = columns.into_iter().map(|column| column.field).collect();
                (Schema::new(fields), vec![Vec::new(); sources.len()])
            }
        };
        let places = statement.outputs.iter().map(|output| output.field).collect();
        Self {
            schema: Arc::new(schema),
            places,
            sources,
            categories,
            stream,
            ready: Default::default(),
        }
    }

    /// `stream` gives the result's rows, with an array for each of `columns`.
    pub(super) fn of_rows(
        dataset: &Dataset,
        statement: &Statement,
        detail: Detail,
        columns: &[ColumnId],
        stream: Stream,
    ) -> Self {
        let field = |&id: &ColumnId| (dataset.columns[id].working_type.clone(), Source::Rows(id));
        Self::new(
            dataset,
            statement,
            detail,
            &columns.iter().map(field).collect::<Vec<_>>(),
            stream,
        )
    }

    /// Sorts and cuts the groups as the statement says.
    pub(super) fn of_groups(
        dataset: &Dataset,
        statement: &Statement,
        detail: Detail,
        arrays: Arrays,
    ) -> Result<Self> {
        let mut sources = Vec::new();
        if let Shape::Groups { keys, aggregates } = &statement.shape {
            sources.extend(keys.iter().map(|&id| Source::Values(id)));
            sources.extend(aggregates.iter().map(|aggregate| match *aggregate {
                Aggregate::Min(id) | Aggregate::Max(id) => Source::Values(id),
                _ => Source::Computed,
            }));
        }
        let fields: Vec<_> =
            arrays.iter().map(|array| array.data_type().clone()).zip(sources).collect();
        let stream: Stream = match window_of(statement) {
            Range { start: 0, end: u64::MAX } if statement.order.is_empty() => {
                Box::new(std::iter::once(Ok(arrays)))
            }
            window => Box::new(Sorted::new(vec![arrays], &statement.order, window)?),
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
            if len_of(&arrays) > 0 {
                let columns = self.places.iter().map(|&place| arrays[place].clone()).collect();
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

/// The places of the rows that OFFSET and LIMIT leave.
pub(super) fn window_of(statement: &Statement) -> Range<u64> {
    let Statement { offset, limit, .. } = *statement;
    offset..limit.map_or(u64::MAX, |limit| offset.saturating_add(limit))
}

fn rows_kept(statement: &Statement) -> Rows {
    let has_all = matches!(
        (&statement.shape, &statement.filter),
        (Shape::Rows { .. }, Predicate::Const(true))
    );
    match has_all && window_of(statement) == (0..u64::MAX) {
        true if statement.order.is_empty() => Rows::All,
        true => Rows::AllReordered,
        false => Rows::Some,
    }
}

pub(crate) fn run(
    dataset: &Arc<Dataset>,
    statement: &Statement,
    detail: Detail,
) -> Result<Batches> {
    let (Statement { filter, order, .. }, window) = (statement, window_of(statement));
    match &statement.shape {
        Shape::Groups { keys, aggregates } => Batches::of_groups(
            dataset,
            statement,
            detail,
            aggregate(dataset, filter, keys, aggregates)?,
        ),
        Shape::Rows { columns } => {
            let rows =
                |window| RowStream::new(dataset.clone(), filter.clone(), columns.clone(), window);
            let stream: Stream = match order.is_empty() {
                true => Box::new(rows(window)),
                false => Box::new(rows(0..u64::MAX).sorted(order, window)?),
            };
            Ok(Batches::of_rows(dataset, statement, detail, columns, stream))
        }
    }
}
