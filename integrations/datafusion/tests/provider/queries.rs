//! Whole queries: joins, folders, and results of many batches.

use crate::awkward;
use crate::pair::{Pair, index, rows, sales, session, write};
use datafusion::arrow::array::{ArrayRef, AsArray, RecordBatch, StructArray};
use datafusion::arrow::datatypes::Int64Type;
use futures::{FutureExt, TryStreamExt};
use graybit::{IndexOptions, Table};
use std::sync::{Arc, mpsc};

#[tokio::test]
async fn a_join_filters_each_side_in_the_index() {
    let pair = Pair::indexed(&sales(0..1000), &IndexOptions::default()).await;
    let sql = "SELECT town, count(*), sum(id) FROM t \
               JOIN (VALUES (1, 'Bern'), (2, 'Graz'), (11, 'Linz')) AS shops(shop, town) USING (shop) \
               WHERE id < 30 GROUP BY town";
    assert_eq!(pair.agreed(sql).await, ["Bern|3|33", "Graz|3|36"]);
    assert!(pair.plan(sql).await.contains(r#"WHERE "id" < 30"#));

    let sql = "SELECT a.id, b.id FROM t AS a LEFT JOIN t AS b ON a.id = b.id AND b.item = 'item 0' \
               WHERE a.shop = 4 AND a.id < 30";
    assert_eq!(pair.agreed(sql).await, ["14|14", "24|NULL", "4|NULL"]);
    assert_eq!(pair.plan(sql).await.matches(" WHERE ").count(), 2);

    let sql = "SELECT id, rank() OVER (ORDER BY id DESC) FROM t \
               WHERE id IN (SELECT max(id) FROM t WHERE shop < 2 GROUP BY shop)";
    assert_eq!(pair.agreed(sql).await, ["990|2", "991|1"]);
}

#[tokio::test]
async fn every_column_comes_back_as_the_parquet_reader_gives_it() {
    let pair = Pair::indexed(&awkward::table(), &IndexOptions::default()).await;
    assert_eq!(pair.agreed("SELECT * FROM t").await.len(), awkward::ROWS);
    // A result of so few rows is read from the values in the index, not from Parquet.
    assert_eq!(pair.agreed("SELECT * FROM t WHERE id < 50").await.len(), 50);
    assert_eq!(pair.agreed("SELECT word, id, word AS again FROM t WHERE id = 7").await.len(), 1);
}

#[tokio::test]
async fn names_that_mean_something_to_graybit_are_plain_columns() {
    let inner = sales(100..110);
    let (ids, nested): (_, ArrayRef) = (sales(0..10), Arc::new(StructArray::from(inner)));
    let columns = [("id", ids.column(0)), ("t", &nested), ("filename", ids.column(2))];
    let batch = RecordBatch::try_from_iter(columns.map(|(name, array)| (name, array.clone())));
    let pair = Pair::indexed(&batch.unwrap(), &IndexOptions::default()).await;
    let sql = "SELECT id, filename FROM t AS outside WHERE outside.t.id = 103";
    assert_eq!(pair.agreed(sql).await, ["3|item 3"]);
}

#[tokio::test]
async fn a_table_without_rows_gives_none() {
    let pair = Pair::indexed(&sales(0..0), &IndexOptions::default()).await;
    assert_eq!(pair.agreed("SELECT count(*) FROM t").await, ["0"]);
    assert!(pair.agreed("SELECT * FROM t WHERE shop = 1").await.is_empty());
}

#[tokio::test]
async fn a_folder_is_one_table_whichever_files_have_an_index() {
    let folder = tempfile::tempdir().unwrap();
    let data = folder.path().join("sales");
    write(&data.join("a.parquet"), &sales(0..100));
    write(&data.join("b.parquet"), &sales(100..200).project(&[0, 1]).unwrap());
    index(&data);
    write(&data.join("c.parquet"), &sales(200..300));
    let pair = Pair::open(&data).await;
    let sql = "SELECT count(*), count(item), max(id) FROM t WHERE shop = 5";
    assert_eq!(pair.agreed(sql).await, ["30|20|295"]);
    assert_eq!(pair.agreed("SELECT min(id) FROM t WHERE item IS NULL").await, ["100"]);

    write(&data.join("d.parquet"), &sales(300..400));
    assert_eq!(rows(&pair.ours, sql).await.unwrap(), ["40|30|395"]);
}

#[tokio::test]
async fn hive_folders_give_columns() {
    let folder = tempfile::tempdir().unwrap();
    let data = folder.path().join("sales");
    write(&data.join("year=2023/a.parquet"), &sales(0..100));
    write(&data.join("year=2024/a.parquet"), &sales(100..200));
    index(&data);
    let sql = "SELECT year, min(id) FROM t WHERE year > 2023 AND shop = 5 GROUP BY year";
    assert_eq!(rows(&session(Table::open(&data).unwrap()), sql).await.unwrap(), ["2024|105"]);
}

#[tokio::test]
async fn a_long_result_comes_in_batches_and_in_file_order() {
    let pair = Pair::indexed(&sales(0..40_000), &IndexOptions::default()).await;
    let frame = pair.ours.sql("SELECT id FROM t WHERE shop <> 0").await.unwrap();
    let batches = frame.collect().await.unwrap();
    assert!(batches.len() > 1);
    let ids = batches.iter().flat_map(|batch| batch.column(0).as_primitive::<Int64Type>().values());
    assert!(ids.copied().eq((0..40_000).filter(|id| id % 10 != 0)));
}

#[test]
fn a_stream_works_on_a_blocking_thread_and_holds_none_while_it_waits() {
    let runtime = tokio::runtime::Builder::new_current_thread().max_blocking_threads(1).build();
    runtime.unwrap().block_on(async {
        let pair = Pair::indexed(&sales(0..40_000), &IndexOptions::default()).await;
        let frame = pair.ours.sql("SELECT id FROM t").await.unwrap();
        let mut stream = frame.execute_stream().await.unwrap();

        // While the only blocking thread is taken, the stream can only say that it is not ready.
        let (release, released) = mpsc::channel();
        let taken = tokio::task::spawn_blocking(move || released.recv().unwrap());
        assert!(stream.try_next().now_or_never().is_none());
        release.send(()).unwrap();
        taken.await.unwrap();

        let first = stream.try_next().await.unwrap().unwrap().num_rows();
        assert_eq!(rows(&pair.ours, "SELECT count(*) FROM t").await.unwrap(), ["40000"]);
        let rest: Vec<RecordBatch> = stream.try_collect().await.unwrap();
        assert_eq!(first + rest.iter().map(RecordBatch::num_rows).sum::<usize>(), 40_000);
    });
}
