//! Tests of the aggregates' types, and of their values at the edges.
//!
//! The expected values are DuckDB's, except in the tests of large values, where they are exact.

use crate::tables::Tables;
use arrow::array::*;
use arrow::datatypes::{DataType, Int32Type};
use arrow::util::display::{ArrayFormatter, FormatOptions};
use std::sync::Arc;

fn small_table() -> Tables {
    let k = Int32Array::from(vec![Some(1), Some(1), Some(2), Some(2), None]);
    let n = Int32Array::from(vec![Some(1), Some(4), Some(4), None, Some(0)]);
    let s = StringArray::from(vec![Some("a"), Some("b"), None, Some("d"), Some("e")]);
    let f = [Some(0.1), Some(0.7), Some(f32::INFINITY), Some(f32::NAN), None];
    let lists = (0..5).map(|row| Some(vec![Some(row); 2]));
    Tables::new([
        ("k", Arc::new(k) as ArrayRef),
        ("n", Arc::new(n)),
        ("s", Arc::new(s)),
        ("f", Arc::new(Float32Array::from(f.to_vec()))),
        ("list", Arc::new(ListArray::from_iter_primitive::<Int32Type, _, _>(lists))),
    ])
}

fn decimals(values: &[i128], precision: u8, scale: i8) -> Tables {
    let values = Decimal128Array::from(values.to_vec());
    Tables::of(values.with_precision_and_scale(precision, scale).unwrap())
}

/// Checks the value of each aggregate over the rows that pass the filter.
#[track_caller]
fn check(tables: &Tables, filter: &str, cases: &[(&str, &str)]) {
    let calls: Vec<&str> = cases.iter().map(|(call, _)| *call).collect();
    let batch = tables.query(&format!("SELECT {} FROM t WHERE {filter}", calls.join(", ")));
    let options = FormatOptions::new().with_null("NULL");
    for (array, (call, expected)) in batch.columns().iter().zip(cases) {
        let found = ArrayFormatter::try_new(array, &options).unwrap().value(0).to_string();
        assert_eq!(found, *expected, "{call} WHERE {filter}");
    }
}

#[track_caller]
fn error(tables: &Tables, sql: &str) -> String {
    tables.ask(|table| table.query(sql).unwrap_err().to_string())
}

#[test]
fn without_values_only_a_count_is_not_null() {
    let calls = [
        "count_if(n > 1)",
        "bool_and(n > 1)",
        "var_pop(n)",
        "corr(n, k)",
        "median(n)",
        "quantile(s, 0.5)",
        "arg_min(list, n)",
        "avg(DISTINCT n)",
    ];
    let tables = small_table();
    check(&tables, "k = 9", &calls.map(|call| (call, "NULL")));
    check(&tables, "true", &[("median(NULL)", "NULL"), ("count(n) FILTER (WHERE k = 9)", "0")]);
}

#[test]
fn one_row_has_no_spread_even_if_it_is_infinite() {
    let cases = [
        ("stddev(n)", "NULL"),
        ("covar_samp(n, k)", "NULL"),
        ("covar_pop(n, k)", "0.0"),
        ("corr(n, k)", "NaN"),
        ("var_pop(f)", "0.0"),
        ("covar_pop(f, k)", "NaN"),
        ("median(f)", "inf"),
    ];
    check(&small_table(), "n = 4 AND k = 2", &cases);
}

#[test]
fn nan_is_the_highest_value_and_has_no_variance() {
    let cases = [
        ("stddev(f)", "NaN"),
        ("median(f)", "inf"),
        ("quantile_cont(f, 0)", "0.1"),
        ("quantile_disc(f, 1)", "NaN"),
        ("arg_max(s, f)", "d"),
    ];
    check(&small_table(), "true", &cases);
}

#[test]
fn each_type_is_interpolated_and_averaged_in_its_own_way() {
    let cases = [
        ("quantile_cont(f, 0.3)", "0.28"),
        ("median(n)", "2.5"),
        ("quantile_cont(n, -0.25)", "3.25"),
        ("median(s)", "a"),
        ("median(n > 1)", "false"),
        ("median(n * 0.01)", "0.02"),
        ("quantile_cont(n * -0.01, 0.9)", "-0.01"),
        ("quantile_cont((n * -0.01)::DECIMAL(30, 2), 0.9)", "-0.02"),
        ("median(DATE '2020-01-01' + n)", "2020-01-03T12:00:00"),
        ("avg(DATE '2020-01-01' + n)", "2020-01-03T12:00:00"),
        ("median(TIME '12:00:00' + INTERVAL (n) MICROSECOND)", "12:00:00.000003"),
        ("avg(INTERVAL (n) MONTH)", "2 mons 15 days"),
        (
            "sum(INTERVAL (-n) MONTH + INTERVAL (n) DAY - INTERVAL 1 HOUR)",
            "-5 mons 5 days -2 hours",
        ),
        ("median(INTERVAL (n) MONTH)", "75 days"),
        ("max(INTERVAL (n) DAY)", "4 days"),
    ];
    check(&small_table(), "k = 1", &cases);
}

#[test]
fn a_fraction_picks_the_row_that_its_digits_mean() {
    let cases = [
        ("quantile_disc(x, 0.55)", "55"),
        ("quantile_disc(x, 11 / 20)", "55"),
        ("quantile_disc(x, 0.551)", "56"),
        ("quantile_disc(x, -0.55)", "46"),
        ("quantile_disc(x, 0)", "1"),
    ];
    let tables = Tables::of(Int32Array::from_iter_values(1..=100));
    check(&tables, "true", &cases);
    for fraction in ["1.5", "x", "NULL", "'half'"] {
        let message = error(&tables, &format!("SELECT quantile_cont(x, {fraction}) FROM t"));
        assert!(message.contains("a constant from 0 to 1"), "{message}");
    }
}

#[test]
fn arg_min_takes_the_first_of_equal_rows_and_skips_null_values() {
    let cases = [
        ("arg_max(list, n)", "[1, 1]"),
        ("arg_min(s, k)", "a"),
        ("max_by(s, k)", "d"),
        ("arg_min(n, (n - 1) * 0e0)", "1"),
    ];
    check(&small_table(), "true", &cases);
}

#[test]
fn rows_that_a_filter_or_the_where_clause_excludes_raise_nothing() {
    let tables = small_table();
    let cases = [
        ("sum((n * 100)::TINYINT) FILTER (WHERE n < 2)", "100"),
        ("count(DISTINCT (n * 100)::TINYINT) FILTER (WHERE n < 2)", "2"),
    ];
    check(&tables, "true", &cases);
    check(&tables, "n < 2", &[("count(*) FILTER (WHERE (n * 100 + k)::TINYINT > 0)", "1")]);
    assert!(error(&tables, "SELECT sum((n * 100)::TINYINT) FROM t").contains("400"));
}

#[test]
fn a_small_spread_of_large_values_keeps_its_digits() {
    let cases = [("var_samp(x)", "7.0"), ("covar_samp(x, -x)", "-7.0")];
    check(&Tables::of(Float64Array::from(vec![1e9 + 1.0, 1e9 + 2.0, 1e9 + 6.0])), "true", &cases);
    let near = |large: i64| [large + 1, large + 2, large + 6];
    check(&Tables::of(Int64Array::from(near(1 << 60).to_vec())), "true", &cases);
    check(&decimals(&[1, 2, 6].map(|n| 10_i128.pow(30) + n * 100), 38, 2), "true", &cases);
}

#[test]
fn the_median_of_large_decimals_lies_between_them() {
    let tables = decimals(&[123_456_789_012_345_671, 123_456_789_012_345_675], 18, 0);
    check(&tables, "true", &[("median(x)", "123456789012345673")]);
}

#[test]
fn a_sum_of_computed_decimals_has_38_digits_and_that_of_a_wide_column_76() {
    let large = 9 * 10_i128.pow(37);
    let tables = decimals(&[large, large, -large], 38, 0);
    let batch = tables.query("SELECT sum(x), sum(x + 0) FROM t");
    assert_eq!(batch.column(0).data_type(), &DataType::Decimal256(76, 0));
    assert_eq!(batch.column(1).data_type(), &DataType::Decimal128(38, 0));
    check(&tables, "true", &[("sum(x + 0)", &large.to_string())]);
    assert!(error(&tables, "SELECT sum(x + 0) FROM t WHERE x > 0").contains("a sum overflows"));
}
