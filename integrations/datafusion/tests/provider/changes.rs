//! Files and indexes that change or fail under a registered table.

use crate::pair::{index, rows, sales, session, write};
use datafusion::arrow::array::{ArrayRef, Float64Array, Int64Array, RecordBatch};
use datafusion::error::DataFusionError;
use datafusion::physical_plan::collect;
use datafusion::prelude::SessionContext;
use graybit::{Error, OpenOptions, Table};
use std::fs;
use std::path::PathBuf;
use std::sync::Arc;
use tempfile::TempDir;

const SQL: &str = "SELECT min(id) FROM t WHERE shop = 5";

fn registered(require_index: bool) -> (TempDir, PathBuf, SessionContext) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sales.parquet");
    write(&path, &sales(0..100));
    index(&path);
    let mut options = OpenOptions::default();
    options.require_index = require_index;
    let context = session(Table::open_with(&[&path], &options).unwrap());
    (folder, path, context)
}

fn cause(error: &DataFusionError) -> &Error {
    match error.find_root() {
        DataFusionError::External(cause) => cause.downcast_ref().unwrap(),
        other => panic!("not an error of graybit: {other}"),
    }
}

#[tokio::test]
async fn a_file_with_a_stale_index_is_scanned() {
    let (_folder, path, context) = registered(false);
    assert_eq!(rows(&context, SQL).await.unwrap(), ["5"]);
    write(&path, &sales(502..700));
    assert_eq!(rows(&context, SQL).await.unwrap(), ["505"]);
}

#[tokio::test]
async fn a_stale_index_that_is_required_is_an_error_until_it_is_renewed() {
    let (_folder, path, context) = registered(true);
    write(&path, &sales(502..700));
    let error = rows(&context, SQL).await.unwrap_err();
    assert!(matches!(cause(&error), Error::StaleIndex { .. }), "{error}");
    index(&path);
    assert_eq!(rows(&context, SQL).await.unwrap(), ["505"]);
}

#[tokio::test]
async fn a_damaged_index_is_an_error() {
    let (_folder, path, context) = registered(false);
    drop(context);
    let index = path.with_extension("parquet.graybit");
    let bytes = fs::read(&index).unwrap();
    fs::write(&index, &bytes[..bytes.len() / 2]).unwrap();
    let error = rows(&session(Table::open(&path).unwrap()), SQL).await.unwrap_err();
    assert!(matches!(cause(&error), Error::DamagedIndex { .. }), "{error}");
}

#[tokio::test]
async fn a_file_that_is_spoiled_after_planning_fails_the_stream() {
    let (_folder, path, context) = registered(false);
    let plan = context.sql(SQL).await.unwrap().create_physical_plan().await.unwrap();
    fs::write(&path, "id,shop\n1,5\n").unwrap();
    let error = collect(plan, context.task_ctx()).await.unwrap_err();
    assert!(matches!(cause(&error), Error::Data { .. }), "{error}");
}

#[tokio::test]
async fn a_missing_file_is_an_error_that_names_it() {
    let (_folder, path, context) = registered(false);
    fs::remove_file(path).unwrap();
    let error = rows(&context, SQL).await.unwrap_err();
    assert!(cause(&error).to_string().contains("sales.parquet"), "{error}");
}

#[tokio::test]
async fn a_column_that_changes_is_an_error_and_a_new_one_is_not() {
    let (_folder, path, context) = registered(false);
    let rewrite = |shop: Option<ArrayRef>| {
        let batch = sales(7..8);
        let kept = [("new", 0), ("id", 0), ("item", 2)];
        let kept = kept.map(|(name, at)| (name, batch.column(at).clone()));
        let columns = kept.into_iter().chain(shop.map(|shop| ("shop", shop)));
        write(&path, &RecordBatch::try_from_iter(columns).unwrap());
    };
    let changes: [(Option<ArrayRef>, _); 3] = [
        (None, "is gone"),
        (Some(Arc::new(Float64Array::from(vec![5.0]))), "has changed from Int64 to Float64"),
        (Some(Arc::new(Int64Array::from(vec![None]))), "has become nullable"),
    ];
    for (shop, change) in changes {
        rewrite(shop);
        let error = rows(&context, SQL).await.unwrap_err().to_string();
        assert!(error.contains(&format!("the column \"shop\" {change}")), "{error}");
    }
    rewrite(Some(Arc::new(Int64Array::from(vec![5]))));
    assert_eq!(rows(&context, "SELECT * FROM t").await.unwrap(), ["7|5|item 0"]);
}
