//! Tests of which rows a comparison with a literal keeps, at the values where bins and keys tend to
//! go wrong: nulls, NaNs, signed zeros and numbers that must be rounded.

use crate::tables::Tables;
use arrow::array::*;
use half::f16;

#[test]
fn a_null_is_neither_kept_nor_its_negation() {
    Tables::of(Int32Array::from(vec![Some(1), None, Some(5), Some(9), None])).keeps(&[
        ("x < 5", &[0]),
        ("NOT (x < 5)", &[2, 3]),
        ("x IN (1, NULL)", &[0]),
        ("x NOT IN (1, NULL)", &[]),
        ("x NOT IN (1, 9)", &[2]),
        ("x = NULL OR x <> NULL", &[]),
        ("NOT (x BETWEEN NULL AND 5)", &[3]),
        ("x IS DISTINCT FROM 5", &[0, 1, 3, 4]),
        ("x IS NOT DISTINCT FROM NULL", &[1, 4]),
        ("(x < 5) IS NOT TRUE", &[1, 2, 3, 4]),
    ]);
}

#[test]
fn every_nan_is_one_value_above_infinity_and_the_zeros_are_equal() {
    let values = [f64::NEG_INFINITY, -1.0, -0.0, 0.0, 1.0, f64::INFINITY, f64::NAN, -f64::NAN];
    let singles = values.map(|value| (value as f32).copysign(1_f64.copysign(value) as f32));
    for tables in [
        Tables::of(Float64Array::from_iter_values(values)),
        Tables::of(Float32Array::from_iter_values(singles)),
        Tables::of(Float16Array::from_iter_values(singles.map(f16::from_f32))),
    ] {
        tables.keeps(&[
            ("x = 0", &[2, 3]),
            ("x = -0.0", &[2, 3]),
            ("x < 0", &[0, 1]),
            ("x > -0.0", &[4, 5, 6, 7]),
            ("x = 'nan'", &[6, 7]),
            ("x > 'inf'", &[6, 7]),
            ("x < 'nan'", &[0, 1, 2, 3, 4, 5]),
            ("x <= '-inf'", &[0]),
            ("x NOT IN (0, 'nan')", &[0, 1, 4, 5]),
            ("abs(x) > 1", &[0, 5, 6, 7]),
            ("abs(x) <= 0", &[2, 3]),
        ]);
    }
}

#[test]
fn a_number_is_rounded_once_to_a_float_columns_precision() {
    let around = [0.1_f32.next_down(), 0.1, 0.1_f32.next_up(), 1.0, 1_f32.next_up()];
    Tables::of(Float32Array::from_iter_values(around)).keeps(&[
        ("x = 0.1", &[1]),
        ("x = 1e-1", &[1]),
        ("x < 0.1", &[0]),
        ("x <= 0.1", &[0, 1]),
        // Just above the midpoint of rows 3 and 4. Rounded to f64 first, it would fall to row 3.
        ("x = 1.000000059604644775390625001", &[4]),
    ]);
}

#[test]
fn a_number_is_compared_exactly_with_integers_and_decimals() {
    Tables::of(Int8Array::from(vec![-128, -1, 0, 1, 2, 127])).keeps(&[
        ("x = 1.5", &[]),
        ("x <> 1.5", &[0, 1, 2, 3, 4, 5]),
        ("x > 1.5", &[4, 5]),
        ("x <= -0.5", &[0, 1]),
        ("x < 128", &[0, 1, 2, 3, 4, 5]),
        ("x = 256 OR x < -1e30", &[]),
        ("abs(x) = 128", &[0]),
        ("x BETWEEN 2 AND 0", &[]),
        ("x NOT BETWEEN 2 AND 0", &[0, 1, 2, 3, 4, 5]),
    ]);
    Tables::of(Int64Array::from(vec![i64::MIN, 1 << 53, (1 << 53) + 1, i64::MAX])).keeps(&[
        ("x = 9007199254740993", &[2]),
        ("x >= 9223372036854775807", &[3]),
        ("x > 9223372036854775807", &[]),
        ("abs(x) > 9223372036854775807", &[0]),
    ]);
    Tables::of(UInt64Array::from(vec![0, 1 << 63, u64::MAX])).keeps(&[
        ("x > -1", &[0, 1, 2]),
        ("x > 9223372036854775807", &[1, 2]),
        ("x = 18446744073709551615", &[2]),
    ]);
    for precision in [9, 38] {
        let cents = Decimal128Array::from(vec![-101, 100, 101]);
        Tables::of(cents.with_precision_and_scale(precision, 2).unwrap()).keeps(&[
            ("x = 1.010", &[2]),
            ("x = 1.005", &[]),
            ("x < 1.005", &[0, 1]),
            ("abs(x) > 1", &[0, 2]),
        ]);
    }
}

#[test]
fn strings_compare_byte_by_byte_and_never_with_numbers() {
    let tables = Tables::of(StringArray::from(vec!["", "Z", "a", "a\0", "ab", "é", "10"]));
    tables.keeps(&[
        ("x < 'a'", &[0, 1, 6]),
        ("x > 'a'", &[3, 4, 5]),
        ("x > 'z'", &[5]),
        ("x = ''", &[0]),
        ("x LIKE 'a%'", &[2, 3, 4]),
        ("x LIKE '_'", &[1, 2, 5]),
        ("x ILIKE 'É' OR x ILIKE 'z'", &[1, 5]),
    ]);
    tables.refuses("x = 10", &["\"x\"", "string"]);
    Tables::of(Int32Array::from(vec![9, 10])).keeps(&[("x < '10'", &[0])]);
}

#[test]
fn times_are_compared_in_utc_to_the_nanosecond() {
    const MARCH_4: i64 = 1_709_510_400_000_000_000;
    let instants = vec![MARCH_4 - 1, MARCH_4, MARCH_4 + 1, MARCH_4 + 3_600_000_000_000];
    let tables = Tables::of(TimestampNanosecondArray::from(instants).with_timezone("Asia/Tokyo"));
    tables.keeps(&[
        ("x = DATE '2024-03-04'", &[1]),
        ("x > '2024-03-04'", &[2, 3]),
        ("x = '2024-03-04T00:00:00.000000001'", &[2]),
        ("x = TIMESTAMP '2024-03-04 03:00:00+02:00'", &[3]),
        ("x <= '2024-03-03 23:59:59.999999999Z'", &[0]),
        ("x < '9999-01-01' AND x > '1000-01-01'", &[0, 1, 2, 3]),
    ]);
    tables.refuses("x > '03/04/2024'", &["YYYY-MM-DD"]);
    Tables::of(Date32Array::from(vec![19_786, 19_787])).keeps(&[
        ("x = '2024-03-04'", &[0]),
        ("x = '2024-03-04 12:00'", &[]),
        ("x >= '2024-03-04 00:00:00.000000001'", &[1]),
    ]);
}

#[test]
fn the_deepest_nesting_is_answered() {
    let numbers = || std::sync::Arc::new(Int32Array::from_iter_values(0..6)) as ArrayRef;
    let tables = Tables::new([("x", numbers()), ("y", numbers())]);
    for innermost in ["x = 3", "x * y = 9"] {
        let wrap = |inner, _| format!("(x = 1 OR (y < 5 AND {inner}))");
        tables.keeps(&[(&(0..100).fold(innermost.to_owned(), wrap), &[1, 3])]);
    }
}

#[test]
fn a_column_of_intervals_is_compared_by_length() {
    const HOUR: i32 = 3_600_000;
    let values = [Some((0, 23)), Some((0, 24)), None, Some((1, 0)), Some((30, 0)), Some((29, 25))];
    let interval = |(days, hours)| arrow::datatypes::IntervalDayTime::new(days, hours * HOUR);
    Tables::of(IntervalDayTimeArray::from_iter(values.map(|value| value.map(interval)))).keeps(&[
        ("x = INTERVAL 1 DAY", &[1, 3]),
        ("x > '1 month'", &[5]),
        ("x + INTERVAL 1 MILLENNIA > INTERVAL 10 CENTURIES + INTERVAL 1 DAY", &[4, 5]),
        ("x IN ('23:00', INTERVAL 1 MONTH)", &[0, 4]),
        ("DATE '2024-02-01' + x >= DATE '2024-03-01'", &[4, 5]),
    ]);
}
