//! Running a statement, and the stream of its results.

use super::aggregate::aggregate;
use super::dataset::Dataset;
use super::rows::RowStream;
use super::sort::{Arrays, Sorted, len_of};
use crate::error::{Error, Result};
use crate::plan::{Output, Shape, Statement};
use arrow::array::{RecordBatch, RecordBatchOptions};
use arrow::datatypes::{Field, Schema, SchemaRef};
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// The result of a query, as Arrow batches that are read when they are asked for.
///
/// No batch is empty, and none follows an error.
pub struct Batches {
    schema: SchemaRef,
    /// For each of the schema's fields, its place in what `source` gives.
    places: Vec<usize>,
    source: Box<dyn Iterator<Item = Result<Arrays>> + Send>,
}

impl Batches {
    /// The schema of every batch. It is known even when there are no rows.
    pub fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    /// `source` gives an array for each of `fields`.
    pub(super) fn new(
        fields: &[Field],
        outputs: &[Output],
        source: impl Iterator<Item = Result<Arrays>> + Send + 'static,
    ) -> Self {
        let named = |output: &Output| fields[output.field].clone().with_name(&output.name);
        Self {
            schema: Arc::new(Schema::new(outputs.iter().map(named).collect::<Vec<_>>())),
            places: outputs.iter().map(|output| output.field).collect(),
            source: Box::new(source),
        }
    }

    /// Sorts and cuts the groups as the statement says.
    pub(super) fn of_groups(arrays: Arrays, statement: &Statement) -> Result<Self> {
        let (Statement { outputs, order, .. }, window) = (statement, window_of(statement));
        let fields: Vec<Field> =
            arrays.iter().map(|array| Field::new("", array.data_type().clone(), true)).collect();
        Ok(if order.is_empty() && window == (0..u64::MAX) {
            Self::new(&fields, outputs, std::iter::once(Ok(arrays)))
        } else {
            Self::new(&fields, outputs, Sorted::new(vec![arrays], order, window)?)
        })
    }
}

impl Iterator for Batches {
    type Item = Result<RecordBatch>;

    fn next(&mut self) -> Option<Self::Item> {
        let arrays =
            self.source.find(|arrays| !arrays.as_ref().is_ok_and(|arrays| len_of(arrays) == 0))?;
        let batch = arrays.and_then(|arrays| {
            let columns = self.places.iter().map(|&place| arrays[place].clone()).collect();
            let options = RecordBatchOptions::new().with_match_field_names(false);
            RecordBatch::try_new_with_options(self.schema.clone(), columns, &options)
                .map_err(Error::compute)
        });
        Some(batch.inspect_err(|_| self.source = Box::new(std::iter::empty())))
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

pub(crate) fn run(dataset: Arc<Dataset>, statement: Statement) -> Result<Batches> {
    let columns = match &statement.shape {
        Shape::Rows { columns } => columns.clone(),
        Shape::Groups { keys, aggregates } => {
            let arrays = aggregate(&dataset, &statement.filter, keys, aggregates)?;
            return Batches::of_groups(arrays, &statement);
        }
    };
    let window = window_of(&statement);
    let Statement { filter, outputs, order, .. } = statement;
    let fields: Vec<Field> =
        columns.iter().map(|&id| Field::clone(&dataset.columns[id].field)).collect();
    Ok(if order.is_empty() {
        Batches::new(&fields, &outputs, RowStream::new(dataset, filter, columns, window))
    } else {
        let rows = RowStream::new(dataset, filter, columns, 0..u64::MAX);
        Batches::new(&fields, &outputs, rows.sorted(&order, window)?)
    })
}
