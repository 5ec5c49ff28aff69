//! Casts between integers, decimals, floats and booleans.

use super::notation::check;
use crate::compute::evaluate;
use crate::compute::typing::cast;
use crate::expr::{CastKind, ColumnId, Expr, SqlType};
use arrow::array::{ArrayRef, AsArray, Decimal128Array};
use arrow::datatypes::{Float32Type, Float64Type};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use std::sync::Arc;

#[test]
fn a_half_goes_away_from_zero_unless_a_float_becomes_an_integer() {
    check(
        "cast 2.5:DECIMAL(2,1) = 3:INTEGER
         cast -2.5:DECIMAL(2,1) = -3:HUGEINT
         cast -1.25:DECIMAL(15,2) = -1.3:DECIMAL(3,1)
         cast 2.5:DOUBLE = 2:INTEGER
         cast 3.5:FLOAT = 4:UBIGINT
         cast 2.5:DOUBLE = 3:DECIMAL(5,0)
         cast 0.125:DOUBLE = 0.13:DECIMAL(5,2)
         cast 1.005:DOUBLE = 1.00:DECIMAL(5,2)",
    );
}

#[test]
fn a_value_must_fit_once_it_is_rounded() {
    check(
        "cast 127:BIGINT = 127:TINYINT
         cast 128:BIGINT = overflow:TINYINT
         cast -1:TINYINT = overflow:UBIGINT
         cast 9223372036854775808:UBIGINT = overflow:BIGINT
         cast 99:INTEGER = 99.0:DECIMAL(3,1)
         cast 100:INTEGER = overflow:DECIMAL(3,1)
         cast 9.95:DECIMAL(3,2) = overflow:DECIMAL(2,1)
         cast -0.4:DOUBLE = 0:UTINYINT
         cast -128.4:DOUBLE = -128:TINYINT
         cast 127.6:DOUBLE = overflow:TINYINT
         cast -9223372036854775808:DOUBLE = -9223372036854775808:BIGINT
         cast 9223372036854775808:DOUBLE = overflow:BIGINT
         cast 9223372036854775808:DOUBLE = 9223372036854775808:UBIGINT
         cast 1e300:DOUBLE = overflow:HUGEINT
         cast nan:DOUBLE = overflow:INTEGER
         cast inf:FLOAT = overflow:DECIMAL(38,0)
         cast 1e39:DOUBLE = overflow:FLOAT
         cast inf:DOUBLE = inf:FLOAT",
    );
}

#[test]
fn every_number_but_zero_is_true() {
    check(
        "cast 0.4:DECIMAL(2,1) = true:BOOLEAN
         cast nan:DOUBLE = true:BOOLEAN
         cast -0:FLOAT = false:BOOLEAN
         cast true:BOOLEAN = 1.0:DECIMAL(2,1)
         cast true:BOOLEAN = overflow:DECIMAL(2,2)
         cast true:BOOLEAN = 1:UTINYINT
         cast false:BOOLEAN = 0.0:DOUBLE",
    );
}

/// DuckDB has no such decimals.
#[test]
fn decimals_of_76_digits_are_cast_as_the_others_are() {
    check(
        "cast -2.5:DECIMAL(76,40) = -3:TINYINT
         cast 0.1:DECIMAL(76,70) = 0.1:DOUBLE
         cast 1e60:DECIMAL(76,0) = overflow:FLOAT
         cast 1e60:DECIMAL(76,0) = overflow:HUGEINT
         cast 1.5:DOUBLE = 1.50:DECIMAL(76,2)",
    );
}

/// The model is the standard library's parser, which rounds once.
#[test]
fn a_decimal_becomes_the_nearest_float() {
    let mut rng = Pcg64::seed_from_u64(12);
    for scale in 0..=38 {
        let mut values: Vec<i128> =
            (0..200).map(|_| rng.random::<i128>() >> rng.random_range(1..128)).collect();
        // 2^24 + 1 is midway between two FLOATs, and 2^53 + 1 between two DOUBLEs.
        let unit = 10_i128.pow(scale as u32);
        let ties = [(1 << 24) + 1, (1 << 53) + 1].map(|tie: i128| tie.checked_mul(unit));
        values.extend(ties.into_iter().flatten().flat_map(|tie| [tie - 1, tie, tie + 1]));
        let array = Decimal128Array::from(values.clone()).with_precision_and_scale(38, scale);
        let array: ArrayRef = Arc::new(array.unwrap());
        let [singles, doubles] = [SqlType::Float, SqlType::Double].map(|to| {
            let expr = cast(Expr::column(ColumnId(0), array.data_type()), &to, CastKind::Explicit);
            evaluate(&expr.unwrap(), &|_| array.clone(), array.len()).unwrap()
        });
        for (row, value) in values.iter().enumerate() {
            let text = format!("{value}e-{scale}");
            assert_eq!(
                Ok(singles.as_primitive::<Float32Type>().value(row)),
                text.parse(),
                "{text}"
            );
            assert_eq!(
                Ok(doubles.as_primitive::<Float64Type>().value(row)),
                text.parse(),
                "{text}"
            );
        }
    }
}
