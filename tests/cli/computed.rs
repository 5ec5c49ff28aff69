//! Tests of computed values in the commands' results, and as a histogram's axes.

use crate::sandbox::{Sandbox, numbers};
use arrow::array::{ArrayRef, DictionaryArray, Int32Array, RecordBatch, StringArray, StructArray};
use arrow::datatypes::{DataType, Int8Type, TimeUnit};
use arrow::ipc::reader::FileReader;
use std::fs::File;
use std::sync::Arc;

fn table(columns: &[(&str, &[i32])]) -> RecordBatch {
    let array = |values: &[i32]| Arc::new(Int32Array::from(values.to_vec())) as ArrayRef;
    RecordBatch::try_from_iter(columns.iter().map(|(name, values)| (name, array(values)))).unwrap()
}

fn query(data: &str, sql: &str) -> String {
    format!("query {data} {}", shlex::try_quote(sql).unwrap())
}

/// Runs `check` on a scan, on an index without values, and on a full index.
fn under_each_storage(sandbox: &Sandbox, data: &str, check: impl Fn()) {
    check();
    for flags in ["--no-values", "--order gray"] {
        sandbox.ok(&format!("index {data} {flags}"));
        check();
    }
}

#[test]
fn a_computed_value_of_each_type_is_printed_and_saved() {
    let utc = DataType::Timestamp(TimeUnit::Nanosecond, Some("UTC".into()));
    let cases = [
        ("NULL", DataType::Null, "", "null"),
        ("id > 0", DataType::Boolean, "true", "true"),
        ("id + 1", DataType::Int64, "2", "2"),
        ("id::UTINYINT", DataType::UInt8, "1", "1"),
        (
            "id::HUGEINT << 70",
            DataType::Decimal128(38, 0),
            "1180591620717411303424",
            "1180591620717411303424",
        ),
        ("price * 0.5", DataType::Decimal128(38, 3), "5.250", "5.250"),
        ("x * 2", DataType::Float32, "0.2", "0.2"),
        ("id / 4", DataType::Float64, "0.25", "0.25"),
        ("upper(city) || kind", DataType::Utf8, "ZÜRICHa", "\"ZÜRICHa\""),
        ("kind::BLOB", DataType::Binary, "61", "\"61\""),
        ("make_date(2024, id, 31)", DataType::Date32, "2024-01-31", "\"2024-01-31\""),
        (
            "make_date(2024, id, 31)::TIMESTAMP_S",
            DataType::Timestamp(TimeUnit::Millisecond, None),
            "2024-01-31T00:00:00",
            "\"2024-01-31T00:00:00\"",
        ),
        ("if(id = 1, seen, NULL)", utc, "1970-01-01T00:00:00Z", "\"1970-01-01T00:00:00Z\""),
    ];
    let sandbox = Sandbox::indexed();
    for (expression, data_type, csv, json) in cases {
        let line = query("t.parquet", &format!("SELECT id, {expression} AS v FROM t LIMIT 1"));
        assert_eq!(sandbox.ok(&line), format!("id,v\n1,{csv}\n"));
        assert!(sandbox.ok(&format!("{line} --format json")).contains(&format!("[[1, {json}]]")));
        assert!(sandbox.ok(&format!("{line} --format table")).contains(csv), "{expression}");
        sandbox.ok(&format!("{line} --output v.parquet"));
        sandbox.ok(&format!("{line} --output v.arrow"));
        let mut arrow =
            FileReader::try_new(File::open(sandbox.path("v.arrow")).unwrap(), None).unwrap();
        let [parquet, arrow] = [sandbox.read_parquet("v.parquet"), arrow.next().unwrap().unwrap()];
        assert_eq!(
            (parquet.column(1).data_type(), parquet.column(1)),
            (&data_type, arrow.column(1))
        );
        assert_eq!(sandbox.ok("query v.parquet 'SELECT * FROM t'"), format!("id,v\n1,{csv}\n"));
    }
}

#[test]
fn a_column_keeps_its_type_beside_what_is_computed_from_it() {
    let sandbox = Sandbox::indexed();
    let types = |sql| -> Vec<DataType> {
        sandbox.ok(&format!("{} --output v.parquet", query("t.parquet", sql)));
        sandbox
            .read_parquet("v.parquet")
            .columns()
            .iter()
            .map(|each| each.data_type().clone())
            .collect()
    };
    let categories = DataType::Dictionary(DataType::Int8.into(), DataType::Utf8.into());
    assert_eq!(
        types("SELECT kind, upper(kind) FROM t ORDER BY -id LIMIT 2"),
        [categories, DataType::Utf8]
    );
    assert_eq!(
        types("SELECT upper(kind), min(id), min(id) + 1, max(lower(city)) FROM t GROUP BY 1"),
        [DataType::Utf8, DataType::Int32, DataType::Int64, DataType::Utf8]
    );
}

#[test]
fn categories_stay_with_their_column_after_a_computed_struct() {
    let pairs: ArrayRef = Arc::new(StructArray::from(table(&[("a", &[1, 2]), ("b", &[3, 4])])));
    let kinds: ArrayRef = Arc::new(DictionaryArray::<Int8Type>::from_iter(["y", "x"]));
    let sandbox = Sandbox::empty();
    sandbox.write_parquet(
        "t.parquet",
        &RecordBatch::try_from_iter([("p", pairs), ("k", kinds)]).unwrap(),
    );
    sandbox.ok("query t.parquet 'SELECT if(p.a = 1, p, NULL) AS q, k FROM t' --output v.parquet");
    assert_eq!(sandbox.ok("query v.parquet 'SELECT q.b, k FROM t'"), "b,k\n3,y\n,x\n");
}

#[test]
fn a_value_that_fails_late_leaves_no_file() {
    let sandbox = Sandbox::empty();
    sandbox.write_parquet("t.parquet", &numbers(0..70_000));
    for extension in ["csv", "json", "parquet", "arrow"] {
        let line = query("t.parquet", "SELECT id::USMALLINT FROM t");
        sandbox.fails(&format!("{line} --quiet --output v.{extension}"), 1, "65536");
    }
}

#[test]
fn a_folder_computes_with_its_keys_and_with_columns_that_a_file_lacks() {
    let sandbox = Sandbox::empty();
    sandbox
        .write_parquet("d/site=n/year=2023/a.parquet", &table(&[("a", &[3, 1]), ("b", &[10, 20])]));
    sandbox.write_parquet("d/site=s/year=2024/b.parquet", &table(&[("a", &[2, 4])]));
    under_each_storage(&sandbox, "d", || {
        let answer = |sql| sandbox.ok(&query("d", sql));
        assert_eq!(
            answer("SELECT a + b AS v, upper(site) || year AS w FROM t"),
            "v,w\n13,N2023\n21,N2023\n,S2024\n,S2024\n"
        );
        assert_eq!(
            answer("SELECT a * 2 AS v FROM t ORDER BY coalesce(b, year) - a DESC LIMIT 3"),
            "v\n4\n8\n2\n"
        );
        assert_eq!(
            answer("SELECT year % 100 AS y, sum(a * coalesce(b, 1)) AS v FROM t GROUP BY y"),
            "y,v\n23,50\n24,6\n"
        );
        assert_eq!(
            sandbox.ok("histogram d 'year - 2023 + coalesce(b, 0) / 10' --weight 'a * a' --bins 2"),
            "low,high,count,rows\n1.0,1.5,29.0,3\n1.5,2.0,1.0,1\n"
        );
    });
}

#[test]
fn an_axis_is_a_column_if_it_names_one_and_else_an_expression() {
    let sandbox = Sandbox::empty();
    let names = ["a", "b", "a-b", "2024", "Net Weight (kg)", "E[GeV]"];
    let values = [[10], [3], [1], [2], [4], [5]];
    let columns: Vec<_> = names.into_iter().zip(values.iter().map(|value| &value[..])).collect();
    sandbox.write_parquet("t.parquet", &table(&columns));
    sandbox.ok("index t.parquet");
    for (text, value) in [
        ("a-b", 1.0),
        ("2024", 2.0),
        ("Net Weight (kg)", 4.0),
        ("e[gev]", 5.0),
        ("a - b", 7.0),
        ("-a*\"a-b\"", -10.0),
        ("greatest(a, b)", 10.0),
        ("a > b", 1.0),
        ("0.5", 0.5),
    ] {
        let bin = sandbox
            .records(&format!("histogram t.parquet '{text}' --weight '{text}' --bins 1"))
            .remove(0);
        assert_eq!([&bin["low"], &bin["count"]], [value - 0.5, value], "{text}");
    }
    for (text, cause) in [
        ("Net Weigth (kg)", "the nearest name is \"Net Weight (kg)\""),
        ("Net Weight", "the nearest name is \"Net Weight (kg)\""),
        ("E[MeV]", "the nearest name is \"E[GeV]\""),
        ("2025", "the nearest name is \"2024\""),
        ("sqrt(bb) + 1", "no column \"bb\"; the nearest name is \"b\""),
        ("sqrt(a", "error: expected `)`"),
        ("sum(a)", "aggregate"),
    ] {
        sandbox.fails(&format!("histogram t.parquet '{text}'"), 1, cause);
    }
}

#[test]
fn an_axis_of_text_is_refused_and_its_length_is_not() {
    let sandbox = Sandbox::empty();
    let words = Arc::new(StringArray::from(vec![Some("a"), Some("abc"), None, Some("xyz")]));
    sandbox.write_parquet("t.parquet", &RecordBatch::try_from_iter([("w", words as _)]).unwrap());
    under_each_storage(&sandbox, "t.parquet", || {
        sandbox.fails(
            "histogram t.parquet 'lower(w)'",
            2,
            "needs numbers, but lower(w) is VARCHAR",
        );
        let ran = sandbox.run("histogram t.parquet 'length(w)' --bins 2");
        assert_eq!(ran.stdout, "low,high,count\n1.0,2.0,1\n2.0,3.0,2\n");
        assert!(ran.stderr.contains("left out: 1 row with a null"), "{ran:?}");
    });
}
