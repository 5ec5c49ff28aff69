//! Registers the same files as the table `t` in two sessions, one through graybit and one through
//! DataFusion's own reader, so that tests can compare their answers.

use datafusion::arrow::array::{ArrayRef, AsArray, Int64Array, RecordBatch, StringArray};
use datafusion::arrow::datatypes::Float64Type;
use datafusion::arrow::util::display::array_value_to_string;
use datafusion::error::Result;
use datafusion::parquet::arrow::ArrowWriter;
use datafusion::parquet::file::properties::WriterProperties;
use datafusion::physical_plan::displayable;
use datafusion::prelude::{ParquetReadOptions, SessionConfig, SessionContext};
use graybit::{IndexOptions, Table};
use graybit_datafusion::GraybitTable;
use std::fs::{self, File};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use tempfile::TempDir;

pub struct Pair {
    pub ours: SessionContext,
    pub theirs: SessionContext,
    _folder: Option<TempDir>,
}

impl Pair {
    pub async fn open(path: &Path) -> Self {
        // Statistics leave NaN out, so a reader that skips row groups by them loses rows.
        let config = config()
            .with_collect_statistics(false)
            .set_bool("datafusion.execution.parquet.enable_page_index", false);
        let theirs = SessionContext::new_with_config(config);
        let options = ParquetReadOptions::default().parquet_pruning(false);
        theirs.register_parquet("t", path.to_str().unwrap(), options).await.unwrap();
        Self { ours: session(Table::open(path).unwrap()), theirs, _folder: None }
    }

    pub async fn indexed(batch: &RecordBatch, options: &IndexOptions) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("data.parquet");
        write(&path, batch);
        Table::open(&path).unwrap().build_index(options).unwrap();
        Self { _folder: Some(folder), ..Self::open(&path).await }
    }

    /// Runs a query in both sessions, asserts that they agree, and returns the rows.
    pub async fn agreed(&self, sql: &str) -> Vec<String> {
        let ours = rows(&self.ours, sql).await.unwrap_or_else(|error| panic!("{sql}: {error}"));
        assert_eq!(ours, rows(&self.theirs, sql).await.unwrap(), "{sql}");
        ours
    }

    /// The physical plan through graybit.
    pub async fn plan(&self, sql: &str) -> String {
        let plan = self.ours.sql(sql).await.unwrap().create_physical_plan().await.unwrap();
        displayable(&*plan).indent(false).to_string()
    }
}

fn config() -> SessionConfig {
    SessionConfig::new().with_target_partitions(2)
}

pub fn session(table: Table) -> SessionContext {
    let context = SessionContext::new_with_config(config());
    context.register_table("t", Arc::new(GraybitTable::new(table))).unwrap();
    context
}

/// A query's rows as sorted text, in which a string and a string view look the same.
pub async fn rows(context: &SessionContext, sql: &str) -> Result<Vec<String>> {
    let mut rows = Vec::new();
    for batch in context.sql(sql).await?.collect().await? {
        for row in 0..batch.num_rows() {
            let cells: Vec<_> = batch.columns().iter().map(|column| cell(column, row)).collect();
            rows.push(cells.join("|"));
        }
    }
    rows.sort();
    Ok(rows)
}

fn cell(column: &ArrayRef, row: usize) -> String {
    match column.as_primitive_opt::<Float64Type>() {
        _ if column.is_null(row) => "NULL".to_owned(),
        Some(floats) if floats.value(row).is_nan() => format!("{:x}", floats.value(row).to_bits()),
        _ => array_value_to_string(column, row).unwrap(),
    }
}

pub fn write(path: &Path, batch: &RecordBatch) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    let row_group = batch.num_rows() / 3 + 1;
    let properties = WriterProperties::builder().set_max_row_group_row_count(Some(row_group));
    let file = File::create(path).unwrap();
    let mut writer = ArrowWriter::try_new(file, batch.schema(), Some(properties.build())).unwrap();
    writer.write(batch).unwrap();
    writer.close().unwrap();
}

pub fn index(path: &Path) {
    Table::open(path).unwrap().build_index(&IndexOptions::default()).unwrap();
}

/// For each `id`: `shop` is its last digit, and `item` is `item 0` to `item 6` in turn.
pub fn sales(ids: Range<i64>) -> RecordBatch {
    let shops = Int64Array::from_iter_values(ids.clone().map(|id| id % 10));
    let items = StringArray::from_iter_values(ids.clone().map(|id| format!("item {}", id % 7)));
    let ids: ArrayRef = Arc::new(Int64Array::from_iter_values(ids));
    RecordBatch::try_from_iter([("id", ids), ("shop", Arc::new(shops)), ("item", Arc::new(items))])
        .unwrap()
}
