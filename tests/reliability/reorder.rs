//! Tests of `graybit reorder`: the copy that it writes, and the copy's index.

use crate::events::{events, passing};
use crate::sandbox::{Sandbox, sample};
use arrow::array::RecordBatch;
use arrow::compute::{sort_to_indices, take_record_batch};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::metadata::{KeyValue, ParquetMetaData, ParquetMetaDataReader};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use std::fs::File;

fn by_id(batch: &RecordBatch) -> RecordBatch {
    take_record_batch(batch, &sort_to_indices(batch.column(0), None, None).unwrap()).unwrap()
}

/// How many runs of equal values a column of `r.parquet` has.
fn runs(sandbox: &Sandbox, column: &str) -> usize {
    let csv = sandbox.ok(&format!("query r.parquet 'SELECT {column}' --index none"));
    csv.lines().skip(1).collect::<Vec<_>>().chunk_by(|a, b| a == b).count()
}

fn footer(sandbox: &Sandbox, name: &str) -> ParquetMetaData {
    ParquetMetaDataReader::new().parse_and_finish(&File::open(sandbox.path(name)).unwrap()).unwrap()
}

#[test]
fn the_copy_has_the_same_schema_values_and_metadata_and_a_page_index() {
    let sandbox = Sandbox::empty();
    let properties = WriterProperties::builder()
        .set_key_value_metadata(Some(vec![KeyValue::new("run".to_owned(), "2012B".to_owned())]))
        .set_compression(Compression::SNAPPY)
        .set_max_row_group_row_count(Some(4))
        .set_statistics_enabled(EnabledStatistics::None)
        .set_offset_index_disabled(true);
    let file = File::create(sandbox.path("t.parquet")).unwrap();
    let mut writer =
        ArrowWriter::try_new(file, sample().schema(), Some(properties.build())).unwrap();
    writer.write(&sample()).unwrap();
    writer.close().unwrap();

    sandbox.ok("reorder t.parquet --output r.parquet --order-by kind");
    let copy = sandbox.read_parquet("r.parquet");
    assert_eq!(runs(&sandbox, "kind"), 3);
    assert_eq!(by_id(&copy), sandbox.read_parquet("t.parquet"));
    let [before, after] = ["t.parquet", "r.parquet"].map(|name| footer(&sandbox, name));
    assert_eq!(after.file_metadata().schema(), before.file_metadata().schema());
    let [ours, theirs] = [&after, &before].map(|file| file.file_metadata().key_value_metadata());
    assert_eq!(ours, theirs);
    for chunk in after.row_group(0).columns() {
        assert!(chunk.offset_index_offset().is_some());
        assert_eq!(chunk.compression(), Compression::SNAPPY);
    }
    assert!(after.row_group(0).column(0).column_index_offset().is_some());
}

#[test]
fn its_index_needs_no_row_map_and_the_sizes_are_reported() {
    let sandbox = Sandbox::with_events(0..20_000, "");
    let report = sandbox.json("reorder e.parquet --output r.parquet");
    let size = |name: &str| sandbox.read(name).len();
    for (column, name) in [
        ("data_bytes_before", "e.parquet"),
        ("data_bytes_after", "r.parquet"),
        ("index_bytes_before", "e.parquet.graybit"),
        ("index_bytes_after", "r.parquet.graybit"),
    ] {
        assert_eq!(report(column), size(name), "{column}");
    }
    // The row map takes more than four bits for each row.
    assert!(size("r.parquet.graybit") + 10_000 < size("e.parquet.graybit"));
    sandbox.ok("verify r.parquet");
    assert_eq!(sandbox.renew("r.parquet"), [0, 1, 0]);
    assert_eq!(sandbox.count_passing("r.parquet --require-index"), passing(0..20_000));

    let copy = sandbox.read_parquet("r.parquet");
    assert_eq!(by_id(&copy), events(0..20_000));
    assert_eq!(runs(&sandbox, "kind"), 3, "the column with the fewest bins leads");
}

#[test]
#[ignore = "needs other writers' files under $GRAYBIT_TEST_DATA/parquet-testing"]
fn other_writers_files_keep_their_schemas_and_rows() {
    let data = std::env::var_os("GRAYBIT_TEST_DATA").expect("GRAYBIT_TEST_DATA is not set");
    let (sandbox, mut copied) = (Sandbox::empty(), 0);
    let rows = |name: &str| {
        let csv = sandbox.ok(&format!("query {name} 'SELECT *'"));
        let mut lines: Vec<_> = csv.lines().map(str::to_owned).collect();
        lines.sort();
        lines
    };
    let files = std::fs::read_dir(std::path::Path::new(&data).join("parquet-testing")).unwrap();
    for path in files.map(|entry| entry.unwrap().path()) {
        if path.extension().is_none_or(|extension| extension != "parquet") {
            continue;
        }
        sandbox.write("t.parquet", std::fs::read(&path).unwrap());
        let line = "reorder t.parquet --output r.parquet";
        if path.ends_with("unknown-logical-type.parquet") {
            sandbox.fails(line, 1, "too new to be copied");
            continue;
        }
        sandbox.ok(line);
        sandbox.ok("verify r.parquet");
        let [before, after] = ["t.parquet", "r.parquet"].map(|name| footer(&sandbox, name));
        let [ours, theirs] = [&after, &before].map(|file| file.file_metadata().schema());
        assert_eq!(ours.get_fields(), theirs.get_fields(), "{path:?}");
        assert!(rows("r.parquet") == rows("t.parquet"), "{path:?}");
        copied += 1;
    }
    assert!(copied >= 50);
}

#[test]
fn a_table_without_rows_is_copied_too() {
    let sandbox = Sandbox::with_events(0..0, "");
    sandbox.ok("reorder e.parquet --output r.parquet");
    assert_eq!(sandbox.read_parquet("r.parquet"), events(0..0));
    sandbox.ok("verify r.parquet");
}

#[test]
fn an_output_that_would_harm_the_input_or_other_files_is_refused() {
    let sandbox = Sandbox::with_events(0..10, "");
    sandbox.write_parquet("d/a.parquet", &events(0..10));
    sandbox.write_parquet("full/b.parquet", &events(0..10));
    let before = sandbox.files_below("");
    for (arguments, status, cause) in [
        ("e.parquet --output d/../e.parquet", 2, "would overwrite an input"),
        ("e.parquet --output r.csv", 2, "does not end in .parquet"),
        ("e.parquet --output gone/r.parquet", 1, "cannot write"),
        ("e.parquet --output r.parquet --order-by kin", 1, "\"kind\""),
        ("d --output d/sorted", 2, "would become part of the table"),
        ("d --output full", 2, "not an empty folder"),
        ("d --output r.parquet", 2, "is a folder"),
    ] {
        sandbox.fails(&format!("reorder {arguments}"), status, cause);
    }
    assert_eq!(sandbox.files_below(""), before);
}
