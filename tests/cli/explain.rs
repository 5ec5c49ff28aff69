//! Tests of the plans that `graybit explain` shows.

use crate::sandbox::Sandbox;
use arrow::array::{ArrayRef, BooleanArray, RecordBatch};
use serde_json::{Value, json};
use std::sync::Arc;

/// 420,000 rows in which `a` changes once and `b` nine times, each at the end of a segment.
fn runs() -> Sandbox {
    let column = |run: u32| -> ArrayRef {
        Arc::new(BooleanArray::from_iter((0..420_000).map(|row| Some(row / run % 2 == 1))))
    };
    let table = RecordBatch::try_from_iter([("a", column(210_000)), ("b", column(42_014))]);
    let sandbox = Sandbox::empty();
    sandbox.write_parquet("t.parquet", &table.unwrap());
    sandbox
}

fn facts(step: &Value) -> Value {
    Value::from_iter(["term", "executor", "rows_left"].map(|name| step[name].clone()))
}

#[test]
fn vectors_of_different_segment_lengths_merge_on_their_gcd() {
    let sandbox = runs();
    let flags = "--order none --encoding equality --codec vlc --segment-length common-factor:7";
    sandbox.ok(&format!("index t.parquet {flags}"));
    // Each vector is smallest at the longest length that divides its runs: 28 for a, 14 for b.
    let steps = sandbox.records("explain t.parquet 'a AND b'");
    let mut codecs: Vec<_> = steps.iter().map(|step| step["codecs"].as_str().unwrap()).collect();
    codecs.sort_unstable();
    assert_eq!(codecs, ["vlc-14", "vlc-28"]);
    for step in &steps {
        assert_eq!(step["executor"], "compressed merge");
        assert_eq!(step["merges"], "vlc-14 with vlc-28 on GCD 14 (1 time)");
    }
    let both = (210_000..420_000).filter(|row| row / 42_014 % 2 == 1).count();
    assert_eq!(steps[1]["rows_left"], both);
    let text = sandbox.ok("explain t.parquet 'SELECT count(*) FROM t WHERE a AND b'");
    assert!(text.contains("\nMerged vlc-14 with vlc-28 on GCD 14 (1 time)\nTook "), "{text}");
}

#[test]
fn each_term_names_its_executor_and_the_rows_that_it_leaves() {
    let sandbox = Sandbox::new();
    let plan = |sql: &str| -> Value {
        sandbox.records(&format!("explain t.parquet '{sql}'")).iter().map(facts).collect()
    };
    assert_eq!(plan("id > 2"), json!([["id > 2", "row check", 4]]));
    sandbox.ok("index t.parquet");
    assert_eq!(plan("id > 2"), json!([["id > 2", "bin counts", 4]]));
    assert_eq!(
        plan("SELECT city WHERE x < id AND id > 2"),
        json!([["id > 2", "block accumulator", 4], ["x < id", "row check", 2]])
    );
}

#[test]
fn a_partition_without_a_match_is_skipped_and_bad_sql_has_no_plan() {
    let sandbox = Sandbox::indexed();
    let step = sandbox.records("explain t.parquet 'id > 6'").remove(0);
    assert_eq!([&step["skipped_partitions"], &step["rows_left"]], [1, 0]);
    sandbox.fails("explain t.parquet 'id > > 6'", 1, "^");
}

#[test]
fn a_term_that_fails_only_in_rows_that_a_later_one_drops_has_no_count() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate hep --rows 2000 --output t.parquet");
    sandbox.ok("index t.parquet");
    let steps = sandbox.records("explain t.parquet '(pt * 10)::TINYINT > 0 AND pt + 0 * eta < 12'");
    let counts: Vec<bool> = steps.iter().map(|step| step["rows_left"].is_null()).collect();
    assert_eq!(counts, [true, false]);
}
