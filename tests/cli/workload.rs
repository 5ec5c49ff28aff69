//! Tests of the index that `graybit index --workload` builds, as `inspect` and `explain` show it.

use crate::sandbox::Sandbox;
use serde_json::Value;

const WORKLOAD: &str = "
    SELECT count(*) FROM t WHERE met > 31.5 AND pt > 22.25;
    SELECT avg(mass) FROM t WHERE met <= 47;
    met BETWEEN 12 AND 13;
";

/// Each column's facts after indexing `t.parquet` with these flags.
fn built(sandbox: &Sandbox, flags: &str) -> Value {
    sandbox.ok(&format!("index t.parquet {flags}"));
    let columns = sandbox.records("inspect t.parquet").into_iter();
    columns.map(|column| (column["column"].as_str().unwrap().to_owned(), column)).collect()
}

fn events() -> Sandbox {
    let sandbox = Sandbox::empty();
    sandbox.ok("generate hep --rows 8000 --output t.parquet");
    sandbox.write("w.sql", WORKLOAD);
    sandbox
}

#[test]
fn the_most_filtered_columns_lead_unless_others_are_named() {
    let sandbox = events();
    let tuned = built(&sandbox, "--workload w.sql");
    assert_eq!([&tuned["met"]["order"], &tuned["pt"]["order"]], [1, 2]);
    let led = built(&sandbox, "--workload w.sql --order-by charge");
    assert_eq!([&led["charge"]["order"], &led["met"]["order"]], [1, 2]);
}

#[test]
fn its_constants_split_no_bin_and_change_no_answer() {
    let sandbox = events();
    let plans = |flags: &str| -> (Vec<Value>, Vec<Value>) {
        sandbox.ok(&format!("index t.parquet {flags}"));
        let plan = |term| sandbox.records(&format!("explain t.parquet '{term}'")).remove(0);
        let steps = ["met > 31.5", "pt > 22.25", "met <= 47", "met BETWEEN 12 AND 13"].map(plan);
        steps.iter().map(|step| (step["split_bins"].clone(), step["rows_left"].clone())).unzip()
    };
    let ((split, rows), (tuned_split, tuned_rows)) = (plans(""), plans("--workload w.sql"));
    assert!(split.iter().all(|bins| bins != 0), "{split:?}");
    assert_eq!((tuned_split, tuned_rows), (vec![0.into(); 4], rows));
}

#[test]
fn the_columns_that_it_reads_get_fast_codes_and_the_others_small_ones() {
    let sandbox = events();
    // In one order and with the same bins, a column's vectors differ only by the goal.
    let [tuned, fast, small] = ["--workload w.sql", "--optimize speed", "--optimize size"]
        .map(|flags| built(&sandbox, &format!("--order none {flags}")));
    for (column, like, unlike) in [("mass", &fast, &small), ("phi", &small, &fast)] {
        assert_eq!(tuned[column]["codecs"], like[column]["codecs"]);
        assert_eq!(tuned[column]["vector_bytes"], like[column]["vector_bytes"]);
        assert_ne!(tuned[column]["vector_bytes"], unlike[column]["vector_bytes"]);
    }
}

#[test]
fn an_expression_of_one_column_counts_as_a_use_of_it() {
    let sandbox = events();
    let workload = "SELECT sum(pt * met) FILTER (WHERE njets % 2 = 0) FROM t WHERE njets % 3 = 0;
                    SELECT pt / 2 FROM t WHERE pt > met AND eta > 1 ORDER BY -phi";
    sandbox.write("w.sql", workload);
    let tuned = built(&sandbox, "--workload w.sql");
    assert_eq!([&tuned["njets"]["order"], &tuned["eta"]["order"]], [1, 2]);
}

#[test]
fn many_constants_add_few_bins() {
    let sandbox = events();
    sandbox.write("w.sql", (1..500).map(|cut| format!("pt > {cut}e-1;")).collect::<String>());
    let bins = built(&sandbox, "--bins 1 --workload w.sql")["pt"]["bins"].as_u64().unwrap();
    assert!((25..=33).contains(&bins), "{bins}");
}

#[test]
fn a_workload_that_cannot_be_used_builds_nothing() {
    let sandbox = Sandbox::new();
    for (sql, flags, status, cause) in [
        ("id > 1; id > > 2", "", 1, "statement 2 of the workload: "),
        ("id > 1; id > 2; prise > 2", "", 1, "(in statement 3 of the workload)"),
        ("-- nothing", "", 2, "no statement"),
        ("id > 1", "--optimize size", 2, "--optimize"),
    ] {
        sandbox.write("w.sql", sql);
        sandbox.fails(&format!("index t.parquet --workload w.sql {flags}"), status, cause);
    }
}
