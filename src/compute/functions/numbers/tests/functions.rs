//! The functions that have names.

use super::notation::{check, value, values};
use crate::compute::tests::shown;
use crate::compute::typing::call;
use crate::expr::{ColumnId, Expr};
use arrow::array::{ArrayRef, Int8Array};
use arrow::datatypes::DataType;
use std::f64::consts::{E, FRAC_PI_2, FRAC_PI_3, FRAC_PI_4, FRAC_PI_6, LN_2, PI};
use std::sync::Arc;

#[test]
fn functions_have_their_textbook_values() {
    let cases: &[(&str, &[f64], f64)] = &[
        ("acos", &[0.5], FRAC_PI_3),
        ("acosh", &[1.25], LN_2),
        ("asin", &[0.5], FRAC_PI_6),
        ("asinh", &[-0.75], -LN_2),
        ("atan", &[1.0], FRAC_PI_4),
        ("atan2", &[1.0, 0.0], FRAC_PI_2),
        ("atanh", &[0.6], LN_2),
        ("cbrt", &[-27.0], -3.0),
        ("ceil", &[1.2], 2.0),
        ("ceiling", &[1.2], 2.0),
        ("cos", &[FRAC_PI_3], 0.5),
        ("cosh", &[LN_2], 1.25),
        ("degrees", &[PI], 180.0),
        ("exp", &[1.0], E),
        ("floor", &[-1.2], -2.0),
        ("ln", &[E], 1.0),
        ("log", &[1000.0], 3.0),
        ("log", &[2.0, 32.0], 5.0),
        ("log10", &[0.01], -2.0),
        ("log2", &[8.0], 3.0),
        ("mod", &[-7.0, 4.0], -3.0),
        ("pow", &[2.0, 5.0], 32.0),
        ("power", &[9.0, 0.5], 3.0),
        ("radians", &[90.0], FRAC_PI_2),
        ("round", &[-2.5], -3.0),
        ("round", &[1.256, 2.0], 1.26),
        ("round", &[0.35, 1.0], 0.3),
        ("round", &[-0.15, 1.0], -0.1),
        ("round", &[0.25, 1.0], 0.3),
        ("round", &[0.45, 1.0], 0.5),
        ("round", &[1256.0, -2.0], 1300.0),
        ("round", &[1.5, 400.0], 1.5),
        ("round", &[1.5, -400.0], 0.0),
        ("sign", &[-0.1], -1.0),
        ("sign", &[0.0], 0.0),
        ("sin", &[FRAC_PI_6], 0.5),
        ("sinh", &[LN_2], 0.75),
        ("sqrt", &[6.25], 2.5),
        ("tan", &[FRAC_PI_4], 1.0),
        ("tanh", &[LN_2], 0.6),
        ("trunc", &[-1.7], -1.0),
        ("hypot", &[3.0, -4.0], 5.0),
        ("pi", &[], PI),
        // sinh(ln 8) and cosh(ln 8) are 4 ∓ 1/16, and far out both are half of e^x.
        ("asinh", &[3.9375], 3.0 * LN_2),
        ("acosh", &[4.0625], 3.0 * LN_2),
        ("asinh", &[-f64::MAX], -1025.0 * LN_2),
        ("acosh", &[f64::MAX], 1025.0 * LN_2),
        ("atanh", &[-1.0 / 3.0], -LN_2 / 2.0),
    ];
    for &(name, arguments, expected) in cases {
        let constants: Vec<_> = arguments.iter().map(|x| value(&format!("{x:e}:DOUBLE"))).collect();
        let result: f64 = shown(call(name, &constants).unwrap(), &[], 1).unwrap().parse().unwrap();
        assert!((result - expected).abs() < 1e-12, "{name}{arguments:?} is {result}");
    }
}

/// DuckDB fails on most of these.
#[test]
fn outside_its_domain_a_function_gives_nan() {
    for (name, x) in [("sqrt", "-1"), ("ln", "-1"), ("asin", "2"), ("acosh", "-3"), ("atanh", "2")]
    {
        let is_nan = call("isnan", &[call(name, &values(x)).unwrap()]).unwrap();
        assert_eq!(shown(is_nan, &[], 1).unwrap(), "true", "{name}");
    }
    check("ln 0 = -inf:DOUBLE");
}

#[test]
fn rounding_keeps_integers_and_decimals_exact() {
    check(
        "floor -1.25:DECIMAL(15,2) = -2:DECIMAL(15,0)
         ceil 9.1:DECIMAL(2,1) = 10:DECIMAL(2,0)
         ceil -9.9:DECIMAL(2,1) = -9:DECIMAL(2,0)
         trunc -1.99:DECIMAL(3,2) = -1:DECIMAL(3,0)
         round -2.5:DECIMAL(2,1) = -3:DECIMAL(2,0)
         round 1.25:DECIMAL(15,2) 1 = 1.3:DECIMAL(15,1)
         round 1.25:DECIMAL(15,2) 5 = 1.25:DECIMAL(15,2)
         round 1.25:DECIMAL(15,2) -100 = 0:DECIMAL(15,0)
         round 99.9:DECIMAL(3,1) -2 = 100:DECIMAL(3,0)
         round 99:DECIMAL(2,0) -1 = 100:DECIMAL(3,0)
         round 99:DECIMAL(2,0) -3 = 0:DECIMAL(2,0)
         trunc -19.9:DECIMAL(3,1) -1 = -10:DECIMAL(3,0)
         floor 7:INTEGER = 7.0:DOUBLE
         round 9007199254740993:BIGINT = 9007199254740993:BIGINT
         round 255:UTINYINT -1:INTEGER = 260:BIGINT
         trunc 255:UTINYINT -1:INTEGER = 250:UTINYINT
         round -15:TINYINT -1:INTEGER = -20:TINYINT
         round 127:TINYINT -1:INTEGER = overflow:TINYINT
         round 9000000000000000000:BIGINT -19:INTEGER = overflow:BIGINT
         round 7:INTEGER NULL:INTEGER = NULL:INTEGER
         floor -0.5:FLOAT = -1.0:FLOAT
         round 0.25:FLOAT 1:INTEGER = 0.3:FLOAT
         trunc 1.299:DOUBLE 2:INTEGER = 1.29:DOUBLE
         round 1.7e308:DOUBLE -308:INTEGER = 1.7e+308:DOUBLE",
    );
}

/// DuckDB needs a constant here.
#[test]
fn a_decimal_is_rounded_as_a_double_if_its_digits_are_a_column() {
    let arguments = [value("1.25:DECIMAL(15,2)"), Expr::column(ColumnId(0), &DataType::Int8)];
    let digits: ArrayRef = Arc::new(Int8Array::from(vec![0, 1]));
    let rows = digits.len();
    assert_eq!(shown(call("round", &arguments).unwrap(), &[digits], rows).unwrap(), "1.3");
}

#[test]
fn signs_and_tests_take_any_number() {
    check(
        "abs -1.25:DECIMAL(15,2) = 1.25:DECIMAL(15,2)
         abs 18446744073709551615:UBIGINT = 18446744073709551615:UBIGINT
         abs -0.1:FLOAT = 0.1:FLOAT
         sign -0.01:DECIMAL(3,2) = -1:TINYINT
         sign nan:DOUBLE = 0:TINYINT
         isnan nan:FLOAT = true:BOOLEAN
         isinf -inf:DOUBLE = true:BOOLEAN
         isfinite 7:INTEGER = true:BOOLEAN
         isfinite NULL:DOUBLE = NULL:BOOLEAN",
    );
}

#[test]
fn least_and_greatest_skip_nulls_and_put_nan_last() {
    check(
        "least 3:TINYINT NULL:TINYINT -2:TINYINT = -2:TINYINT
         least NULL:INTEGER NULL:INTEGER = NULL:INTEGER
         least NULL NULL = NULL:NULL
         greatest NULL:UBIGINT -1:BIGINT = -1:HUGEINT
         least 1.25:DECIMAL(15,2) 1 = 1.00:DECIMAL(15,2)
         least nan:FLOAT inf:FLOAT = inf:FLOAT
         greatest inf:DOUBLE nan:DOUBLE = nan:DOUBLE
         least 0:DOUBLE -0:DOUBLE = 0.0:DOUBLE
         least 1:FLOAT -0:FLOAT = 0.0:FLOAT
         greatest ab:VARCHAR 'b' NULL:VARCHAR = b:VARCHAR
         least true:BOOLEAN false:BOOLEAN = false:BOOLEAN",
    );
}

/// DuckDB rounds the literal to an integer.
#[test]
fn least_does_not_round_a_number_in_quotes() {
    check("least 7:INTEGER '1.5' = 1.5:DOUBLE");
}
