//! The table as DataFusion's planner sees it: its schema, which filters it accepts, and how to scan
//! it.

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

/// How many levels of a filter are translated when DataFusion offers it.
///
/// DataFusion leaves a filter that was accepted as exact entirely to the scan, but its optimizer
/// may still rewrite that filter into a deeper one. So the scan translates twice as many levels,
/// which is still within graybit's limit on nesting.
const DEPTH: usize = 40;

/// The maximum length of the SQL for all the filters of one offer. A predicate of this length
/// cannot reach graybit's limits on terms and values.
const MAX_BYTES: usize = 512 << 10;

/// A [`graybit::Table`] as a read-only [`TableProvider`].
///
/// Filters, the projection and the limit are pushed down to the index. Filters keep DataFusion's
/// meaning: where graybit's differs, as for a NaN with its sign bit set, the index gives a superset
/// of the rows and DataFusion checks them again.
///
/// Each query sees the files as they are when it runs. A file without a usable index is scanned,
/// unless the table was opened with [`require_index`](graybit::OpenOptions::require_index).
///
/// Queries need a Tokio runtime, and never block it: they wait on its blocking threads for work
/// that runs on rayon's global pool. A [`graybit::Error`] arrives as
/// [`DataFusionError::External`](datafusion::error::DataFusionError::External).
#[derive(Clone, Debug)]
pub struct GraybitTable(Registered);

impl GraybitTable {
    /// Takes a `Table`, or an `Arc<Table>` that stays in use elsewhere.
    ///
    /// The columns are fixed by this call, as [`Table::schema`] gives them. If one of them later
    /// disappears, changes its type or becomes nullable, queries fail until the table is registered
    /// again.
    pub fn new(table: impl Into<Arc<Table>>) -> Self {
        let table = table.into();
        // The schema's metadata is dropped, as DataFusion's own reader drops it, because the
        // metadata of two tables can clash in a union.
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
        let mut room = MAX_BYTES;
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
