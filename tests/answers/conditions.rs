//! Tests of conditions on computed values: choices, overflows, and rows that have no value.

use crate::tables::Tables;
use arrow::array::*;
use arrow::datatypes::{DataType, Int64Type};
use std::sync::Arc;

fn pair(a: impl Array + 'static, b: impl Array + 'static) -> Tables {
    Tables::new([("a", Arc::new(a) as ArrayRef), ("b", Arc::new(b) as ArrayRef)])
}

/// Rows 2 and 3 of `a` do not fit a TINYINT, and row 3 of `b` is no number.
fn misfits() -> Tables {
    pair(
        Int32Array::from(vec![Some(5), Some(-3), Some(300), Some(900), None]),
        StringArray::from(vec![Some("1"), Some("2"), Some("3"), Some("n/a"), None]),
    )
}

#[test]
fn arithmetic_on_decimals_and_large_integers_is_exact() {
    let cents =
        Decimal128Array::from(vec![6, 7, 29, 57]).with_data_type(DataType::Decimal128(15, 2));
    let large = Int64Array::from_iter_values((0..4).map(|n| (1 << 53) + n));
    pair(cents, large).keeps(&[
        ("a * 100 = 7", &[1]),
        ("a * 100 IN (29, 57)", &[2, 3]),
        ("a + 0.01 = 0.07", &[0]),
        ("b % 2 = 1", &[1, 3]),
        ("b - 9007199254740992 = a * 100 - 6", &[0, 1]),
    ]);
}

#[test]
fn a_literal_is_rounded_to_the_type_of_a_float_expression() {
    let floats = Float32Array::from(vec![0.05, 0.1]);
    pair(floats.clone(), floats).keeps(&[
        ("a * 2 = 0.1", &[0]),
        ("a + b = 1e-1", &[0]),
        ("a * 10 <= 1", &[0, 1]),
        ("a::DOUBLE * 10 <= 1", &[0]),
    ]);
}

#[test]
fn an_overflow_under_a_comparison_goes_on_in_a_wider_type() {
    let a = Int64Array::from(vec![3, i64::MAX, i64::MIN, 1 << 32]);
    let tables = pair(a.clone(), a);
    tables.keeps(&[
        ("a + 1 = 9223372036854775808", &[1]),
        ("a * b = 18446744073709551616", &[3]),
        ("a * b - 1 < a * a", &[0, 1, 2, 3]),
        ("a * b % 10 = 9", &[0, 1]),
        ("a * b // b = a", &[0, 1, 2, 3]),
        ("a * b * a * b > 1e75", &[1, 2]),
        ("a * b * a < -1e56", &[2]),
        ("abs(a) > b", &[2]),
        ("sqrt(a * b) > 1e18", &[1, 2]),
        ("a * b IS NULL", &[]),
        ("CASE WHEN a > 3 THEN a * b ELSE 0 END > 1e19", &[1, 3]),
        ("a < 9223372036854775807 + 1", &[0, 1, 2, 3]),
    ]);
    let message = tables.ask(|table| {
        let rows =
            table.query("SELECT a + 1 FROM t").and_then(Iterator::collect::<Result<Vec<_>, _>>);
        rows.unwrap_err().to_string()
    });
    assert!(message.contains("9223372036854775807 + 1 does not fit in BIGINT"), "{message}");
}

#[test]
fn comparisons_that_overflow_within_each_other_take_linear_time() {
    let a = Int64Array::from(vec![1, i64::MAX]);
    let wrap = |inner: String| format!("a * a * a * CASE WHEN {inner} THEN 1 ELSE 0 END > 1");
    let nested = (0..40).fold("a > 1".to_owned(), |inner, _| wrap(inner));
    pair(a.clone(), a).keeps(&[(&nested, &[1])]);
}

#[test]
fn division_of_integers_by_zero_is_null() {
    pair(Int32Array::from(vec![7, 7]), Int32Array::from(vec![0, 4])).keeps(&[
        ("a % b > 1", &[1]),
        ("a // b IS NULL AND a % b IS NULL", &[0]),
        ("a / b > 1e300", &[0]),
    ]);
}

#[test]
fn a_null_of_any_type_may_stand_in_a_filters_arithmetic() {
    misfits().keeps(&[
        ("a + NULL::DATE > 0", &[]),
        ("(a + NULL::DATE) * 2 > a OR +NULL::TIME = 1", &[]),
        ("a * NULL::VARCHAR IS NULL AND sqrt(NULL::BOOLEAN) IS NULL", &[0, 1, 2, 3, 4]),
        ("least(a, NULL::DATE) = 5", &[0]),
        ("a + NULL::DATE > DATE '2024-01-01'", &[]),
    ]);
}

#[test]
fn a_cast_that_does_not_fit_shows_the_value() {
    let tables = misfits();
    tables.refuses("a::TINYINT > 0", &["300", "TINYINT", "TRY_CAST"]);
    tables.refuses("a::TINYINT > 0 AND a > 500", &["900"]);
    tables.refuses("b::INT > 0 OR a < 100", &["'n/a'", "INTEGER"]);
    tables.refuses("a::TINYINT IS NULL", &["300"]);
    tables.refuses("coalesce(a::TINYINT, 0) > 0", &["300"]);
    tables.refuses("a = 300::TINYINT", &["300", "TINYINT", "^"]);
    tables.keeps(&[
        ("TRY_CAST(a AS TINYINT) IS NULL", &[2, 3, 4]),
        ("TRY_CAST(b AS INT) > 1", &[1, 2]),
    ]);
}

#[test]
fn rows_that_are_excluded_raise_nothing_in_whichever_order_the_terms_stand() {
    misfits().keeps(&[
        ("a < 100 AND a::TINYINT > 0", &[0]),
        ("a::TINYINT > 0 AND a < 100", &[0]),
        ("a::TINYINT > 0 AND b IN ('1', '2')", &[0]),
        ("a::TINYINT > 0 AND a + length(b) < 100", &[0]),
        ("b::INT < 3 AND a::TINYINT > 0 AND a <> 900", &[0]),
        ("a::TINYINT > 0 OR a > 100", &[0, 2, 3]),
        ("NOT (a::TINYINT > 0 OR a > 100)", &[1]),
        ("CASE WHEN a < 100 THEN a::TINYINT ELSE 1 END > 0", &[0, 2, 3, 4]),
        ("CASE WHEN a > 100 THEN TRUE WHEN a::TINYINT > 0 THEN TRUE END", &[0, 2, 3]),
        ("if(b = 'n/a', 0, b::INT) = 0", &[3]),
        ("coalesce(a, b::INT) = 900", &[3]),
        ("CASE WHEN a > 1000 THEN 300::TINYINT ELSE 0 END = 0", &[0, 1, 2, 3, 4]),
    ]);
}

#[test]
fn choices_give_the_value_of_the_first_branch_that_applies() {
    let tables = pair(
        Int64Array::from(vec![Some(1), Some(2), None, None]),
        Int64Array::from(vec![Some(1), None, Some(30), None]),
    );
    for (choice, wanted) in [
        (
            "CASE WHEN a > 0 THEN 10 WHEN a > 1 THEN 20 ELSE b END",
            [Some(10), Some(10), Some(30), None],
        ),
        (
            "CASE a WHEN 2 THEN a WHEN b THEN -a WHEN NULL THEN 0 END",
            [Some(-1), Some(2), None, None],
        ),
        ("if(a = b, a, 7)", [Some(1), Some(7), Some(7), Some(7)]),
        ("coalesce(NULL, a, b, 0)", [Some(1), Some(2), Some(30), Some(0)]),
        ("ifnull(b, a)", [Some(1), Some(2), Some(30), None]),
        ("nullif(a, b)", [None, Some(2), None, None]),
    ] {
        let found = tables.query(&format!("SELECT {choice} FROM t"));
        assert_eq!(
            *found.column(0).as_primitive::<Int64Type>(),
            wanted.to_vec().into(),
            "{choice}"
        );
    }
}

#[test]
fn rows_of_values_are_compared_whole_and_their_nulls_are_equal() {
    misfits().keeps(&[
        ("(a, b) IN ((5, '1'), (300, '1'), (900, 'n/a'))", &[0, 3]),
        ("(a, b) NOT IN ((5, '1'), (-3, NULL))", &[1, 2, 3, 4]),
        ("(a, b) = (NULL, NULL)", &[4]),
        ("(a + 1, b) <> (6, '1')", &[1, 2, 3, 4]),
    ]);
    misfits().refuses("(a, b) IN ((1, '2', 3))", &["expected 2 values", "^"]);
}

#[test]
fn an_error_of_types_has_a_caret_and_names_both() {
    let tables = misfits();
    for predicate in [
        "a + b > 0",
        "a = b",
        "b > 5",
        "coalesce(a, b) IS NULL",
        "CASE WHEN a > 0 THEN b ELSE a END IS NULL",
        "pow(a, b) > 0",
        "a LIKE b",
    ] {
        tables.refuses(predicate, &["INTEGER", "VARCHAR", "^"]);
    }
    tables.refuses("a::DATE IS NULL", &["INTEGER", "DATE", "^"]);
}

#[test]
fn an_unknown_function_gets_the_nearest_name() {
    let tables = misfits();
    for (typed, nearest) in
        [("sqr", "sqrt"), ("std", "stddev"), ("lowr", "lower"), ("colaesce", "coalesce")]
    {
        tables.refuses(&format!("{typed}(a) > 0"), &[&format!("the nearest name is {nearest}\n")]);
    }
}
