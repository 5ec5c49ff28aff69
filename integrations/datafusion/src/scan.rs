//! Runs a pushed-down scan as one graybit statement, and streams its batches to DataFusion.

use crate::operand::quoted;
use datafusion::arrow::array::{ArrayRef, RecordBatch, RecordBatchOptions};
use datafusion::arrow::datatypes::SchemaRef;
use datafusion::common::runtime::SpawnedTask;
use datafusion::common::stats::Precision;
use datafusion::common::tree_node::TreeNodeRecursion;
use datafusion::common::{Statistics, exec_err};
use datafusion::datasource::source::DataSource;
use datafusion::error::{DataFusionError, Result};
use datafusion::execution::{SendableRecordBatchStream, TaskContext};
use datafusion::physical_expr::projection::ProjectionExprs;
use datafusion::physical_expr::{EquivalenceProperties, Partitioning, PhysicalExpr};
use datafusion::physical_plan::DisplayFormatType;
use datafusion::physical_plan::metrics::{BaselineMetrics, ExecutionPlanMetricsSet};
use datafusion::physical_plan::stream::RecordBatchStreamAdapter;
use futures::{TryStreamExt, stream};
use graybit::{Batches, Table};
use std::collections::HashMap;
use std::sync::Arc;
use std::{fmt, iter};

/// A table, with the schema that it had when it was registered. DataFusion plans every query
/// against that schema.
#[derive(Clone, Debug)]
pub(crate) struct Registered {
    pub(crate) table: Arc<Table>,
    pub(crate) schema: SchemaRef,
}

impl Registered {
    pub(crate) fn count(&self, predicate: Option<&str>) -> Result<usize> {
        let count = self.checked(self.table.count(predicate.unwrap_or("TRUE")))?;
        Ok(usize::try_from(count).unwrap_or(usize::MAX))
    }

    fn query(&self, sql: &str) -> Result<Batches> {
        self.checked(self.table.query(sql))
    }

    /// Passes `answer` on, unless a column has changed since the table was registered.
    ///
    /// A filter was translated for its column's type, and DataFusion may have dropped a test for
    /// nulls on a column that could have none. So an answer is right only while the columns are the
    /// same.
    fn checked<T>(&self, answer: graybit::Result<T>) -> Result<T> {
        let now = self.table.schema();
        let now: HashMap<_, _> = now.fields().iter().map(|field| (field.name(), field)).collect();
        for field in self.schema.fields() {
            let (name, was) = (field.name(), field.data_type());
            let change = match now.get(name) {
                None => "is gone".to_owned(),
                Some(now) if now.data_type() != was => {
                    format!("has changed from {was} to {}", now.data_type())
                }
                Some(now) if now.is_nullable() && !field.is_nullable() => {
                    "has become nullable".to_owned()
                }
                Some(_) => continue,
            };
            return exec_err!("the column \"{name}\" {change}; register the table again");
        }
        answer.map_err(external)
    }
}

type Source = Box<dyn Iterator<Item = Result<RecordBatch>> + Send>;

/// A scan of the matching rows. It is a single DataFusion partition, because graybit spreads its
/// own work over the cores.
#[derive(Clone, Debug)]
pub(crate) struct Scan {
    table: Registered,
    /// The projected columns.
    schema: SchemaRef,
    predicate: Option<String>,
    limit: Option<usize>,
    /// The number of rows in the whole table when the plan was made.
    rows: usize,
    metrics: ExecutionPlanMetricsSet,
}

impl Scan {
    pub(crate) fn new(
        table: Registered,
        schema: SchemaRef,
        predicate: Option<String>,
        limit: Option<usize>,
        rows: usize,
    ) -> Self {
        Self { table, schema, predicate, limit, rows, metrics: ExecutionPlanMetricsSet::new() }
    }

    fn sql(&self) -> String {
        let names: Vec<_> = self.schema.fields().iter().map(|field| quoted(field.name())).collect();
        let columns = if names.is_empty() { "count(*)".to_owned() } else { names.join(", ") };
        let filter = self.predicate.as_ref().map(|predicate| format!(" WHERE {predicate}"));
        let limit = self.limit.map(|limit| format!(" LIMIT {limit}"));
        format!(
            "SELECT {columns} FROM t{}{}",
            filter.unwrap_or_default(),
            limit.unwrap_or_default()
        )
    }

    /// Starts the statement. A scan without columns needs only a count, which it returns as one
    /// batch.
    fn start(self) -> Result<Source> {
        if self.schema.fields().is_empty() {
            let rows = self.limited(self.table.count(self.predicate.as_deref())?);
            return Ok(Box::new(iter::once(self.batch(Vec::new(), rows))));
        }
        Ok(Box::new(self.table.query(&self.sql())?.map(move |batch| {
            let (_, columns, rows) = batch.map_err(external)?.into_parts();
            self.batch(columns, rows)
        })))
    }

    fn limited(&self, rows: usize) -> usize {
        self.limit.map_or(rows, |limit| limit.min(rows))
    }

    fn batch(&self, columns: Vec<ArrayRef>, rows: usize) -> Result<RecordBatch> {
        let options = RecordBatchOptions::new().with_row_count(Some(rows));
        Ok(RecordBatch::try_new_with_options(self.schema.clone(), columns, &options)?)
    }
}

impl DataSource for Scan {
    /// Each batch is computed by a blocking task of its own. So a stream that is not being read
    /// holds no thread, and a stream that is dropped does no further work.
    fn open(&self, partition: usize, _: Arc<TaskContext>) -> Result<SendableRecordBatchStream> {
        let next = |mut source: Source| {
            blocking(move || Ok(source.next().transpose()?.map(|batch| (batch, source))))
        };
        let (scan, metrics) = (self.clone(), BaselineMetrics::new(&self.metrics, partition));
        let batches = stream::once(blocking(move || scan.start()))
            .map_ok(move |source| stream::try_unfold(source, next))
            .try_flatten()
            .inspect_ok(move |batch| metrics.record_output(batch.num_rows()));
        Ok(Box::pin(RecordBatchStreamAdapter::new(self.schema.clone(), batches)))
    }

    fn fmt_as(&self, _: DisplayFormatType, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "graybit={}", self.sql())
    }

    fn output_partitioning(&self) -> Partitioning {
        Partitioning::UnknownPartitioning(1)
    }

    fn eq_properties(&self) -> EquivalenceProperties {
        EquivalenceProperties::new(self.schema.clone())
    }

    /// Gives an upper bound on the rows, by which DataFusion orders joins. It is marked as inexact
    /// even without a filter, because the files may change before the scan runs.
    fn partition_statistics(&self, _: Option<usize>) -> Result<Arc<Statistics>> {
        let rows = Precision::Inexact(self.limited(self.rows));
        Ok(Arc::new(Statistics::new_unknown(&self.schema).with_num_rows(rows)))
    }

    fn with_fetch(&self, limit: Option<usize>) -> Option<Arc<dyn DataSource>> {
        let limit = self.limit.into_iter().chain(limit).min();
        Some(Arc::new(Self { limit, ..self.clone() }))
    }

    fn fetch(&self) -> Option<usize> {
        self.limit
    }

    fn metrics(&self) -> ExecutionPlanMetricsSet {
        self.metrics.clone()
    }

    fn try_swapping_with_projection(
        &self,
        _: &ProjectionExprs,
    ) -> Result<Option<Arc<dyn DataSource>>> {
        Ok(None)
    }

    fn apply_expressions(
        &self,
        _: &mut dyn FnMut(&Arc<dyn PhysicalExpr>) -> Result<TreeNodeRecursion>,
    ) -> Result<TreeNodeRecursion> {
        Ok(TreeNodeRecursion::Continue)
    }
}

/// Runs `work` on a thread that may block.
pub(crate) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let joined = SpawnedTask::spawn_blocking(work).join().await;
    joined.map_err(|error| DataFusionError::ExecutionJoin(Box::new(error)))?
}

fn external(error: graybit::Error) -> DataFusionError {
    DataFusionError::External(Box::new(error))
}
