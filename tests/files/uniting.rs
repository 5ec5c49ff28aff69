//! Tests of how files with different schemas get one schema as a table.

use crate::sandbox::{Sandbox, numbers};
use crate::writers::{batch, ints, texts};
use arrow::array::*;
use arrow::buffer::OffsetBuffer;
use arrow::datatypes::{DataType, Field};
use std::sync::Arc;

/// A folder `d` with the files `0.parquet`, `1.parquet` and so on.
fn folder<const N: usize>(files: [RecordBatch; N]) -> Sandbox {
    let sandbox = Sandbox::empty();
    for (number, rows) in files.iter().enumerate() {
        sandbox.write_parquet(&format!("d/{number}.parquet"), rows);
    }
    sandbox
}

fn record<const N: usize>(fields: [(&str, ArrayRef); N]) -> ArrayRef {
    Arc::new(StructArray::from(batch(fields)))
}

fn in_one_list(items: ArrayRef) -> ArrayRef {
    let item = Arc::new(Field::new_list_field(items.data_type().clone(), true));
    Arc::new(ListArray::new(item, OffsetBuffer::from_lengths([items.len()]), items, None))
}

/// 9999-12-31, in days since 1970.
const LAST_DAY: i32 = 2_932_896;

#[test]
fn spark_files_with_and_without_the_year_9999_are_read_in_microseconds() {
    const JULIAN_1970: u32 = 2_440_588;
    let sandbox = Sandbox::empty();
    sandbox.write_int96("d/a.parquet", &[(JULIAN_1970, 1_500)]);
    sandbox.write_int96("d/b.parquet", &[(JULIAN_1970 + LAST_DAY as u32, 0)]);
    sandbox.expect("d", "SELECT *", &["1970-01-01T00:00:00.000001", "9999-12-31T00:00:00"]);
    sandbox.expect("d", "SELECT count(*) WHERE until = '9999-12-31'", &["1"]);
    sandbox.expect("d", "SELECT count(*) WHERE until = '1970-01-01 00:00:00.000001'", &["1"]);
}

#[test]
fn times_get_the_finest_unit_that_holds_every_files_range() {
    let nanos = |ticks| batch([("at", Arc::new(TimestampNanosecondArray::from(vec![ticks])))]);
    let micros = |ticks| Arc::new(TimestampMicrosecondArray::from(vec![ticks])) as ArrayRef;
    let near = folder([nanos(1), batch([("at", micros(2))])]);
    near.expect("d", "SELECT *", &["1970-01-01T00:00:00.000000001", "1970-01-01T00:00:00.000002"]);

    for far in
        [micros(i64::from(LAST_DAY) * 86_400_000_000), Arc::new(Date32Array::from(vec![LAST_DAY]))]
    {
        let sandbox = folder([nanos(5_000), batch([("at", far)])]);
        sandbox.expect(
            "d",
            "SELECT * WHERE at > '1970-01-01'",
            &["1970-01-01T00:00:00.000005", "9999-12-31T00:00:00"],
        );
        // No unit holds both this and the year 9999.
        sandbox.write_parquet("d/0.parquet", &nanos(5_001));
        sandbox.fails("query d 'SELECT max(at)'", 1, "0.parquet: column \"at\" does not fit");
        // These hold for no microsecond, and yet for that row.
        for predicate in [
            "at = '1970-01-01 00:00:00.000005001'",
            "at > '1970-01-01 00:00:00.000005' AND at < '1970-01-01 00:00:00.000006'",
        ] {
            sandbox.fails(&format!("count d \"{predicate}\""), 1, "does not fit");
        }
    }
}

#[test]
fn so_do_times_in_lists() {
    let far = TimestampMillisecondArray::from(vec![i64::from(LAST_DAY) * 86_400_000]);
    let near = TimestampNanosecondArray::from(vec![0]);
    let sandbox = folder([
        batch([("at", in_one_list(Arc::new(far)))]),
        batch([("at", in_one_list(Arc::new(near)))]),
    ]);
    sandbox.expect(
        "d",
        "SELECT *",
        &[r#""[""9999-12-31T00:00:00""]""#, r#""[""1970-01-01T00:00:00""]""#],
    );
}

#[test]
fn durations_get_the_finer_unit_and_no_index_is_read_in_another() {
    let sandbox = folder([
        batch([("d", Arc::new(DurationSecondArray::from(vec![2])))]),
        batch([("d", Arc::new(DurationMillisecondArray::from(vec![2, 2000])))]),
    ]);
    sandbox.expect("d", "SELECT d, count(*) GROUP BY d", &["PT0.002S,1", "PT2S,2"]);
    sandbox.expect("d", "SELECT count(*) WHERE d > 100", &["2"]);
    sandbox.expect("d", "SELECT * ORDER BY d LIMIT 1", &["PT0.002S"]);
}

#[test]
fn a_file_without_rows_has_no_say_in_a_type() {
    let none = |kind| new_empty_array(&kind);
    let sandbox = folder([
        batch([
            ("id", none(DataType::Float64)),
            ("x", none(DataType::Utf8)),
            ("new", none(DataType::Int8)),
        ]),
        batch([("id", Arc::new(Int64Array::from(vec![(1 << 53) + 1]))), ("x", ints([1]))]),
    ]);
    sandbox.expect("d", "SELECT * WHERE x = 1", &["9007199254740993,1,"]);
}

#[test]
fn nor_has_a_column_of_nulls_that_would_conflict_or_round_the_others() {
    let ids = Arc::new(Int64Array::from(vec![(1 << 60) + 1]));
    let sandbox =
        folder([batch([("id", new_null_array(&DataType::Float64, 1))]), batch([("id", ids)])]);
    sandbox.expect("d", "SELECT id", &["", "1152921504606846977"]);

    let sandbox = folder([
        batch([("note", new_null_array(&DataType::Float64, 1))]),
        batch([("note", texts(["hi"]))]),
    ]);
    sandbox.expect(
        "d",
        "SELECT note, count(*) WHERE note IS DISTINCT FROM 'a' GROUP BY 1",
        &["hi,1", ",1"],
    );
}

#[test]
fn types_that_nothing_unites_are_an_error_where_they_are_used_and_it_names_both_files() {
    let sandbox = folder([
        batch([("x", ints([1]))]),
        batch([("a", ints([1]))]),
        batch([("A", texts(["1"])), ("x", ints([2]))]),
    ]);
    let cause = "2.parquet: column \"a\" is Utf8 here, but Int32 in d/1.parquet";
    sandbox.expect_only_fault("d", "a", cause, "3");
    sandbox.fails("index d --order-by a", 1, cause);
    sandbox.ok("reorder d --output copy");
}

#[test]
fn one_such_field_leaves_the_rest_of_its_struct_usable() {
    let file = |b| batch([("s", record([("a", ints([1])), ("b", b)]))]);
    let sandbox = folder([file(ints([1])), file(texts(["1"]))]);
    sandbox.expect("d", "SELECT sum(s.a)", &["2"]);
    ["s", "s.b"].iter().for_each(|name| {
        sandbox.fails(&format!("query d 'SELECT {name}'"), 1, "column \"s.b\" is Utf8")
    });
}

#[test]
fn fields_that_differ_by_case_are_one_at_any_depth() {
    let file = |outer, inner, value| {
        let one = record([(inner, ints([value]))]);
        batch([("s", record([(outer, one.clone())])), ("l", in_one_list(one))])
    };
    let sandbox = folder([file("User", "Id", 1), file("user", "ID", 2)]);
    sandbox.expect("d", "SELECT sum(s.user.id) WHERE s.user.id > 0", &["3"]);
    sandbox.expect(
        "d",
        "SELECT * WHERE s.user.id = 2",
        &[r#""{""User"": {""Id"": 2}}","[{""Id"": 2}]""#],
    );
}

#[test]
fn unless_one_struct_has_both() {
    let both = record([("e", ints([2])), ("E", ints([3]))]);
    let sandbox = folder([batch([("s", record([("E", ints([1]))]))]), batch([("s", both)])]);
    sandbox.expect("d", "SELECT s.e, s.E", &[",1", "2,3"]);
}

#[test]
fn hive_keys_that_differ_by_case_are_one_column_with_a_files_own() {
    let sandbox = Sandbox::empty();
    sandbox.write_parquet("d/Year=2020/a.parquet", &numbers(0..1));
    sandbox.write_parquet("d/year=2021/a.parquet", &numbers(1..2));
    sandbox.expect("d", "SELECT * WHERE year > 2000", &["0,2020", "1,2021"]);
    sandbox.write_parquet("d/z.parquet", &batch([("id", ints([2])), ("YEAR", ints([2022]))]));
    sandbox.expect("d", "SELECT * WHERE year > 2000", &["0,2020", "1,2021", "2,2022"]);
}
