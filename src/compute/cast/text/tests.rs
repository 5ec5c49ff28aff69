//! The expected values are DuckDB's.

use crate::compute::evaluate;
use crate::compute::typing::cast;
use crate::expr::{CastKind, ColumnId, Expr, IntegerType, SqlType};
use arrow::array::{
    ArrayRef, AsArray, Float32Array, Float64Array, LargeBinaryArray, LargeStringArray,
};
use std::sync::Arc;

/// Casts the values to each type in turn and then to text, with `-` for a null.
fn through(values: ArrayRef, types: &[SqlType]) -> Vec<String> {
    let mut expr = Expr::column(ColumnId(0), values.data_type());
    for to in types.iter().chain([&SqlType::Text]) {
        expr = cast(expr, to, CastKind::Try).unwrap();
    }
    let texts = evaluate(&expr, &|_| values.clone(), values.len()).unwrap();
    texts.as_string::<i64>().iter().map(|text| text.unwrap_or("-").to_owned()).collect()
}

#[track_caller]
fn check(to: SqlType, cases: &[(&str, &str)]) {
    let (given, wanted): (Vec<&str>, Vec<&str>) = cases.iter().copied().unzip();
    assert_eq!(through(Arc::new(LargeStringArray::from(given)), &[to]), wanted);
}

#[test]
fn a_double_has_an_exponent_only_if_it_is_very_large_or_small() {
    let values = [1e15, 1e16, 1e-4, 1.234e-5, -0.0, 123.456, 1e100, 5e-324, f64::NEG_INFINITY];
    assert_eq!(
        through(Arc::new(Float64Array::from(values.to_vec())), &[]).join(" "),
        "1000000000000000.0 1e+16 0.0001 1.234e-05 -0.0 123.456 1e+100 5e-324 -inf"
    );
}

#[test]
fn a_float_is_written_as_a_double_where_its_shortest_form_is_a_tie() {
    let values = [0.3, 123_456.79, 2_097_152.0 + 0.25, -44_623_648.0, f32::MAX, f32::NAN];
    assert_eq!(
        through(Arc::new(Float32Array::from(values.to_vec())), &[]).join(" "),
        "0.3 123456.79 2097152.25 -44623648.0 3.4028235e+38 nan"
    );
}

#[test]
fn text_becomes_an_integer_with_halves_rounded_away_from_zero() {
    let tinyint = SqlType::Integer(IntegerType::Int8);
    check(tinyint.clone(), &[("\t+1\n", "1"), ("2.5", "3"), ("-.5", "-1"), ("149e-2", "1")]);
    check(tinyint.clone(), &[("1_0", "10"), ("0x1_F", "31"), ("0b11", "3"), ("0e400", "0")]);
    for wrong in ["", ".", "1e", "1__0", "1_.5", "-0x1", "0x1 ", "0xff", "127.5", "inf", "1 2"] {
        check(tinyint.clone(), &[(wrong, "-")]);
    }
    check(SqlType::Integer(IntegerType::UInt8), &[("-0", "0"), ("-0.4", "-"), ("255", "255")]);
}

#[test]
fn text_becomes_a_decimal_that_shows_its_whole_scale() {
    let decimal = |precision, scale| SqlType::Decimal { precision, scale };
    check(decimal(4, 1), &[("1.45", "1.5"), ("999.95", "-"), ("5e-2", "0.1"), ("0x1", "-")]);
    check(decimal(3, 3), &[("-0.5", "-.500"), ("0", ".000"), ("1", "-")]);
    check(decimal(38, 2), &[("1e1_0", "10000000000.00"), ("1e39", "-"), ("-1e-400", "0.00")]);
}

#[test]
fn text_becomes_a_float() {
    check(SqlType::Float, &[(" 1_0.5 ", "10.5"), ("1e39", "inf"), ("-Infinity", "-inf")]);
    check(SqlType::Double, &[("-nan(ind)", "-nan"), ("+-1", "-1.0"), ("1_", "-"), ("0x1", "-")]);
}

#[test]
fn text_becomes_a_boolean() {
    check(SqlType::Boolean, &[("Yes", "true"), ("0", "false"), (" true", "-"), ("on", "-")]);
}

#[test]
fn binaries_have_hexadecimal_escapes() {
    check(
        SqlType::Binary,
        &[(r"\x41\xfF'", r"A\xFF\x27"), ("é", "-"), (r"\x4", "-"), (r"\\", "-")],
    );
    let bytes = LargeBinaryArray::from_vec(vec![b"\n ~\\\x7f"]);
    assert_eq!(through(Arc::new(bytes), &[]), [r"\x0A ~\x5C\x7F"]);
}
