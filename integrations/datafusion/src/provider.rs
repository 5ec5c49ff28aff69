//! What does DataFusion's planner see of a table?

use crate::filter::Condition;
use crate::scan::{Registered, Scan, blocking};
use async_trait::async_trait;
use datafusion::arrow::datatypes::{Schema, SchemaRef};
use datafusion::catalog::{Session, TableProvider};
use datafusion::datasource::source::DataSourceExec;
use datafusion::error::Result;
use datafusion::logical_expr::{Expr, TableProviderFilterPushDown, TableType};
use datafusion::physical_plan::ExecutionPlan;
use graybit::Table;
use std::sync::Arc;

/// How deep a filter is followed when it is offered. The optimizer may rewrite one that was
/// accepted as exact, and no longer checks it, so a scan follows it twice as deep. That is still
/// within graybit's limit on nesting.
const DEPTH: usize = 40;

/// The SQL accepted at once. This much cannot reach graybit's limits on terms and values.
const MOST_BYTES: usize = 512 << 10;

/// A [`graybit::Table`] as a read-only [`TableProvider`].
///
/// Filters, the projection and the limit go to the index. Filters keep DataFusion's meaning: where
/// graybit's differs, as for a NaN with its sign bit set, the index gives a superset of the rows
/// and DataFusion checks them again.
///
/// Each query sees the files as they are then. One without a usable index is scanned, unless the
/// table was opened with [`require_index`](graybit::OpenOptions::require_index).
///
/// Queries need a Tokio runtime, and never block it: they wait on its blocking threads for work
/// that runs on rayon's global pool. A [`graybit::Error`] arrives as
/// [`DataFusionError::External`](datafusion::error::DataFusionError::External).
#[derive(Clone, Debug)]
pub struct GraybitTable(Registered);

impl GraybitTable {
    /// Takes a `Table`, or an `Arc<Table>` that stays in use elsewhere.
    ///
    /// The columns are fixed now, as [`Table::schema`] gives them. If one of them later goes,
    /// changes its type or becomes nullable, queries fail until the table is registered anew.
    pub fn new(table: impl Into<Arc<Table>>) -> Self {
        let table = table.into();
        // DataFusion's reader drops a file's metadata too, since two files' can clash in a union.
        let schema = Arc::new(Schema::new(table.schema().fields().clone()));
        Self(Registered { table, schema })
    }
}

#[async_trait]
impl TableProvider for GraybitTable {
    fn schema(&self) -> SchemaRef {
        self.0.schema.clone()
    }

    fn table_type(&self) -> TableType {
        TableType::Base
    }

    fn supports_filters_pushdown(
        &self,
        filters: &[&Expr],
    ) -> Result<Vec<TableProviderFilterPushDown>> {
        let mut room = MOST_BYTES;
        let verdict = |filter: &&Expr| match Condition::of(filter, &self.0.schema, DEPTH) {
            Some(Condition { sql, is_exact }) if sql.len() <= room => {
                room -= sql.len();
                if is_exact {
                    TableProviderFilterPushDown::Exact
                } else {
                    TableProviderFilterPushDown::Inexact
                }
            }
            _ => TableProviderFilterPushDown::Unsupported,
        };
        Ok(filters.iter().map(verdict).collect())
    }

    async fn scan(
        &self,
        _: &dyn Session,
        projection: Option<&[usize]>,
        filters: &[Expr],
        limit: Option<usize>,
    ) -> Result<Arc<dyn ExecutionPlan>> {
        let table = self.0.clone();
        let schema = match projection {
            Some(columns) => Arc::new(table.schema.project(columns)?),
            None => table.schema.clone(),
        };
        let parts = filters.iter().map(|filter| Condition::of(filter, &table.schema, 2 * DEPTH));
        let predicate = Condition::all(parts).map(|condition| condition.sql);
        let rows = blocking(move || table.count(None)).await?;
        let scan = Scan::new(self.0.clone(), schema, predicate, limit, rows);
        Ok(DataSourceExec::from_data_source(scan))
    }
}
