//! Running a SELECT: it is either an aggregate query or a query of rows.

use super::aggregate::AggregateQuery;
use super::batches::{ArrayStream, Batches, Detail, wanted_rows};
use super::dataset::Dataset;
use super::rows::{LateFields, RowStream};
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
        Shape::Groups(groups) => {
            let arrays =
                AggregateQuery::new(&groups.keys, &groups.aggregates).run(dataset, filter)?;
            Batches::of_groups(dataset, statement, detail, groups, arrays)
        }
        Shape::Rows { fields } => {
            let rows = |fields: &[_], wanted| {
                RowStream::new(dataset.clone(), filter.clone(), fields.to_vec(), wanted)
            };
            let stream: ArrayStream = if order.is_empty() {
                Box::new(rows(fields, wanted_rows(statement)))
            } else {
                let late = LateFields::new(statement, fields);
                let all = rows(&late.carried, 0..u64::MAX);
                let sorted = all.sorted(&late.order, wanted_rows(statement))?;
                Box::new(late.compute(sorted))
            };
            Ok(Batches::of_rows(dataset, statement, detail, fields, stream))
        }
    }
}
