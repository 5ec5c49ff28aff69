//! Running a SELECT: it is either an aggregate query or a query of rows.

use super::aggregate::AggregateQuery;
use super::batches::{ArrayStream, Batches, Detail, wanted_rows};
use super::dataset::Dataset;
use super::rows::RowStream;
use crate::error::Result;
use crate::plan::{Shape, Statement};
use std::sync::Arc;

/// Aggregates and sorts are computed here and now. Plain rows are read as the batches are asked for.
pub(crate) fn run(
    dataset: &Arc<Dataset>,
    statement: &Statement,
    detail: Detail,
) -> Result<Batches> {
    let Statement { filter, order, .. } = statement;
    match &statement.shape {
        Shape::Groups { keys, aggregates } => {
            let groups = AggregateQuery::new(keys, aggregates).run(dataset, filter)?;
            Batches::of_groups(dataset, statement, detail, groups)
        }
        Shape::Rows { columns } => {
            let rows =
                |wanted| RowStream::new(dataset.clone(), filter.clone(), columns.clone(), wanted);
            let stream: ArrayStream = match order.is_empty() {
                true => Box::new(rows(wanted_rows(statement))),
                false => Box::new(rows(0..u64::MAX).sorted(order, wanted_rows(statement))?),
            };
            Ok(Batches::of_rows(dataset, statement, detail, columns, stream))
        }
    }
}
