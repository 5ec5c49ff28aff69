//! Which rows a comparison with a literal keeps, at the values where that is easy to get wrong.

use super::{check, table};
use arrow::array::*;
use arrow::compute::cast;
use arrow::datatypes::{DataType, Field, Schema, i256};
use std::collections::HashMap;
use std::sync::Arc;

const NAN: f64 = f64::NAN;
const INF: f64 = f64::INFINITY;

fn column(array: impl Array + 'static) -> RecordBatch {
    table(vec![("x", Arc::new(array))])
}

#[test]
fn nulls_follow_three_valued_logic() {
    check(
        &column(Int32Array::from(vec![Some(1), None, Some(9)])),
        &[
            ("x < 5", &[0]),
            ("NOT (x < 5)", &[2]),
            ("x <> 1", &[2]),
            ("x = NULL OR NOT x = NULL", &[]),
            ("x IN (1, NULL)", &[0]),
            ("x NOT IN (1, NULL)", &[]),
            ("x NOT IN (1, 2,)", &[2]),
            ("x NOT IN ()", &[0, 1, 2]),
            ("x BETWEEN NULL AND 5", &[]),
            ("x NOT BETWEEN NULL AND 5", &[2]),
            ("x IS NULL", &[1]),
            ("x IS UNKNOWN OR x = 9", &[1, 2]),
            ("NOT x IS NULL", &[0, 2]),
            ("x IS DISTINCT FROM 1", &[1, 2]),
            ("1 IS NOT DISTINCT FROM x", &[0]),
            ("x IS NOT DISTINCT FROM NULL", &[1]),
            ("x < 5 IS NOT TRUE", &[1, 2]),
            ("(x < 5) IS NOT FALSE", &[0, 1]),
            ("(x < 5) = FALSE", &[2]),
            ("(x < 5 AND NULL) IS NULL", &[0, 1]),
            ("NULL OR x = 1", &[0]),
            ("NOT (NULL AND x = 1)", &[2]),
        ],
    );
    check(
        &column(NullArray::new(2)),
        &[
            ("x = 1 OR x <> 'a' OR x OR NOT x LIKE 'a%' OR abs(x) < 1 OR x + 1 > 0", &[]),
            ("x IS NULL AND x IS DISTINCT FROM 1", &[0, 1]),
        ],
    );
}

#[test]
fn nan_is_the_greatest_float_and_the_zeros_are_equal() {
    let values = Float64Array::from(vec![-INF, -2.0, -0.0, 0.0, 2.0, INF, NAN, -NAN]);
    for data_type in [DataType::Float16, DataType::Float32, DataType::Float64] {
        check(
            &column(cast(&values, &data_type).unwrap()),
            &[
                ("x = 0", &[2, 3]),
                ("x IN (-0.0)", &[2, 3]),
                ("x < 0", &[0, 1]),
                ("x <= -0.0", &[0, 1, 2, 3]),
                ("x > 0", &[4, 5, 6, 7]),
                ("x = 'nan'", &[6, 7]),
                ("x >= '-NaN'::FLOAT", &[6, 7]),
                ("x > 'nan'", &[]),
                ("x > 'inf'", &[6, 7]),
                ("x < 'nan' AND x > '-Infinity'", &[1, 2, 3, 4, 5]),
                ("x <= '-inf'", &[0]),
                ("x = 1e400", &[5]),
                ("x = -1e999999999", &[0]),
                ("abs(x) < 2", &[2, 3]),
                ("abs(x) >= 2", &[0, 1, 4, 5, 6, 7]),
                ("abs(-x) <= 0", &[2, 3]),
                ("abs(x) < -1", &[]),
                ("abs(x) BETWEEN 1 AND 'inf'", &[0, 1, 4, 5]),
                ("abs(x) IN (-2, 0, 'nan')", &[2, 3, 6, 7]),
                ("-x > 0", &[0, 1, 6, 7]),
                ("-x < 'nan'", &[0, 1, 2, 3, 4, 5]),
                ("-abs(x) < -1", &[0, 1, 4, 5]),
                ("isnan(x)", &[6, 7]),
                ("isinf(x) OR NOT isfinite(x)", &[0, 5, 6, 7]),
                ("x * 1 = 0", &[2, 3]),
                ("x + 0 > 'inf'", &[6, 7]),
            ],
        );
    }
}

#[test]
fn a_number_is_rounded_once_to_a_float_column() {
    check(
        &column(Float32Array::from(vec![0.1, 16777216.0, 16777218.0, f32::MAX, f32::INFINITY])),
        &[
            ("x = 0.1", &[0]),
            ("x = 1e-1", &[0]),
            ("x = '0.1'", &[0]),
            ("x = 0.05 + 0.05", &[0]),
            ("x < 0.1", &[]),
            ("x = 0.1::DOUBLE OR x = 1 / 10 OR x::DOUBLE = 0.1", &[]),
            ("x > CAST(0.1 AS DOUBLE PRECISION) AND x < 1", &[0]),
            ("x = 16777217", &[1]),
            ("x = 16777217.00000000000000000001", &[2]),
            ("x = 1e39", &[]),
            ("x > 1e39", &[4]),
        ],
    );
    let half = cast(&Float64Array::from(vec![0.1, 65504.0, INF]), &DataType::Float16).unwrap();
    check(&column(half), &[("x = 0.1", &[0]), ("x = 65519", &[1]), ("x >= 65520", &[2])]);
}

#[test]
fn integers_compare_exactly_with_any_number() {
    check(
        &column(Int64Array::from(vec![i64::MIN, -1, 0, 1, 1 << 53, (1 << 53) + 1, i64::MAX])),
        &[
            ("x = 0.5", &[]),
            ("x <> 0.5", &[0, 1, 2, 3, 4, 5, 6]),
            ("x > -0.5 AND 0.5 >= x", &[2]),
            ("x BETWEEN -1.5 AND +1.5", &[1, 2, 3]),
            ("x BETWEEN 1 AND -1", &[]),
            ("x NOT BETWEEN 1 AND -1", &[0, 1, 2, 3, 4, 5, 6]),
            ("x = 9_007_199_254_740_993", &[5]),
            ("x = 9.007199254740993e15", &[5]),
            ("x = 9007199254740992 + 1", &[5]),
            ("x = pow(2, 53)", &[4]),
            ("x IN (' 1 ', '1.5', TRUE)", &[3]),
            ("x >= 9223372036854775807", &[6]),
            ("x > 9223372036854775807", &[]),
            ("x <= -9223372036854775808", &[0]),
            ("x < -9223372036854775808", &[]),
            ("x > 1e999999999 OR x < -1e400 OR x >= 'nan' OR x = '-inf'", &[]),
            ("x < 1e-999999999 AND x > -1e-999999999", &[2]),
            ("abs(x) > 9223372036854775807", &[0]),
            ("-x = 9223372036854775808", &[0]),
            ("abs(x) < 1.5", &[1, 2, 3]),
            ("abs(x) NOT IN (-1, 0) AND abs(x) < 2", &[1, 3]),
        ],
    );
    check(
        &column(UInt64Array::from(vec![0, 1 << 63, u64::MAX])),
        &[
            ("x > -1", &[0, 1, 2]),
            ("x <= -0.5", &[]),
            ("x = 18446744073709551615", &[2]),
            ("x > 9223372036854775807.5", &[1, 2]),
            ("x >= 18446744073709551616", &[]),
            ("-x < 0", &[1, 2]),
        ],
    );
    let small = column(Int8Array::from(vec![-128, 127]));
    check(&small, &[("x < 300", &[0, 1]), ("x = 383", &[]), ("abs(x) = 128", &[0])]);
}

#[test]
fn decimals_of_every_width_compare_exactly() {
    let unscaled = [-150, 10, 30, 1999];
    for array in [
        Arc::new(
            Decimal128Array::from_iter_values(unscaled).with_data_type(DataType::Decimal128(9, 2)),
        ) as ArrayRef,
        Arc::new(
            Decimal128Array::from_iter_values(unscaled).with_data_type(DataType::Decimal128(38, 2)),
        ),
        Arc::new(
            Decimal256Array::from_iter_values(unscaled.map(i256::from_i128))
                .with_data_type(DataType::Decimal256(76, 2)),
        ),
    ] {
        check(
            &column(array),
            &[
                ("x = 19.990", &[3]),
                ("x = 19.991 OR x < -1.501", &[]),
                ("x < -1.499", &[0]),
                ("x = 0.1 + 0.2", &[2]),
                ("x = 1 / 10 AND x = 0.1::FLOAT AND x = '0.1'::DECIMAL(9, 2)", &[1]),
                ("x > -1e40 AND x < 1e80 AND x <> 1e36", &[0, 1, 2, 3]),
                ("x <= -1e80 OR x >= 1e40", &[]),
                ("abs(x) > 1", &[0, 3]),
                ("x * 2 = -3", &[0]),
            ],
        );
    }
}

#[test]
fn strings_compare_byte_by_byte() {
    let values = StringArray::from(vec!["", "A", "a", "a\0", "ab", "it's", "50%", "é"]);
    let dictionary = DataType::Dictionary(DataType::Int8.into(), DataType::Utf8.into());
    for data_type in [DataType::Utf8, DataType::LargeUtf8, DataType::Utf8View, dictionary] {
        check(
            &column(cast(&values, &data_type).unwrap()),
            &[
                ("x = ''", &[0]),
                ("x < ''", &[]),
                ("x = 'a'", &[2]),
                ("x > 'a'", &[3, 4, 5, 7]),
                ("x <= 'Z'", &[0, 1, 6]),
                ("x IN ('it''s', x'c3a9')", &[5, 7]),
                ("x LIKE 'a'", &[2]),
                ("x LIKE 'a%'", &[2, 3, 4]),
                ("x LIKE '_'", &[1, 2, 7]),
                ("x NOT LIKE '%'", &[]),
                ("x ILIKE 'É' OR x ILIKE 'a'", &[1, 2, 7]),
                ("x NOT ILIKE '%A%' AND x > 'i'", &[5, 7]),
                (r"x LIKE '%\%'", &[]),
                (r"x LIKE '%\%' ESCAPE '\'", &[6]),
                ("x LIKE NULL OR x NOT LIKE NULL", &[]),
            ],
        );
    }
}

#[test]
fn binaries_take_hexadecimal_escapes_and_uuids() {
    check(
        &column(BinaryArray::from_vec(vec![b"a", b"a\xff", b"\xff"])),
        &[
            ("x = 'a'", &[0]),
            (r"x = 'a\xFF'", &[1]),
            ("x >= X'61ff'", &[1, 2]),
            (r"x = '\xff'::BLOB", &[2]),
        ],
    );
    let uuids = FixedSizeBinaryArray::try_from_iter([[0; 16], [0xab; 16]].iter()).unwrap();
    check(&column(uuids), &[("x = 'abababab-abab-abab-abab-ABABABABABAB'", &[1])]);
}

#[test]
fn a_uuid_becomes_its_36_characters_and_other_bytes_do_not() {
    let bytes =
        FixedSizeBinaryArray::try_from_iter([[0; 16], *b"0123456789:;<=>?"].iter()).unwrap();
    let plain = Field::new("plain", DataType::FixedSizeBinary(16), true);
    let extension = HashMap::from([("ARROW:extension:name".to_owned(), "arrow.uuid".to_owned())]);
    let schema = Schema::new(vec![plain.clone().with_name("id").with_metadata(extension), plain]);
    let arrays = vec![Arc::new(bytes) as ArrayRef; 2];
    check(
        &RecordBatch::try_new(Arc::new(schema), arrays).unwrap(),
        &[
            ("id::VARCHAR = '30313233-3435-3637-3839-3a3b3c3d3e3f'", &[1]),
            ("length(coalesce(id, id) || id) = 72", &[0, 1]),
            ("concat(id) = '00000000-0000-0000-0000-000000000000'::UUID::VARCHAR", &[0]),
            ("plain::VARCHAR = '0123456789:;<=>?'", &[1]),
        ],
    );
}

#[test]
fn booleans_are_conditions_and_values() {
    check(
        &column(BooleanArray::from(vec![Some(false), None, Some(true)])),
        &[
            ("x", &[2]),
            ("NOT x", &[0]),
            ("x = true AND x = 'true' AND x = 1 AND x > FALSE", &[2]),
            ("x IN (false, true)", &[0, 2]),
            ("x > true OR x = 2", &[]),
            ("x IS NOT TRUE", &[0, 1]),
            ("x IS FALSE", &[0]),
            ("x IS NOT UNKNOWN", &[0, 2]),
        ],
    );
}

#[test]
fn times_compare_to_the_nanosecond_in_any_unit() {
    let second = 1_700_000_000_000_000_000;
    let nanos = TimestampNanosecondArray::from(vec![-1, 0, second, second + 1]);
    check(
        &column(nanos.with_timezone("Europe/Zurich")),
        &[
            ("x = '2023-11-14 22:13:20.000000001'", &[3]),
            ("x = TIMESTAMP '2023-11-14T23:13:20+01:00'", &[2]),
            ("x = TIMESTAMP WITH TIME ZONE '2023-11-14 22:13:20+00'", &[2]),
            ("x < DATE '1970-01-01'", &[0]),
            ("x = '1970-01-01 10:00'::DATE", &[1]),
            ("x BETWEEN '0001-01-01' AND TIMESTAMPTZ '12345-01-01'", &[0, 1, 2, 3]),
        ],
    );
    check(
        &column(TimestampMillisecondArray::from(vec![-1, 0, 1, i64::MAX])),
        &[
            ("x = '1970-01-01 00:00:00.0005'", &[]),
            ("x BETWEEN '1969-12-31 23:59:59.9995' AND '1970-01-01 00:00:00.0005'", &[1]),
            ("x = 'infinity'", &[3]),
        ],
    );
    check(
        &column(Date32Array::from(vec![-i32::MAX, -719_163, 0, 1, i32::MAX])),
        &[
            ("x = '1970-01-01 12:00'", &[]),
            ("x >= '1970-01-01 12:00'", &[3, 4]),
            ("x = '0001-12-31 (BC)'", &[1]),
            ("x IN ('infinity', DATE '-infinity')", &[0, 4]),
        ],
    );
    check(
        &column(Time32MillisecondArray::from(vec![0, 36_000_000])),
        &[("x = TIME '10:00'", &[1]), ("x < '10:00:00.0001'", &[0, 1]), ("x > '00:00:00'", &[1])],
    );
}
