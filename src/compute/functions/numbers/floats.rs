//! Functions that compute in floats. Outside its domain, such a function gives NaN or an infinity.

use super::operands;
use crate::compute::elementwise;
use crate::compute::functions::overload::{Mismatch, Overload, Resolution};
use crate::expr::{Expr, Kernel, Monotonicity, SqlType};
use arrow::array::{AsArray, BooleanArray, Float64Array};
use arrow::datatypes::{DataType, Float32Type, Float64Type};
use std::f64::consts::LN_2;
use std::sync::Arc;

/// A function without arguments.
pub(super) fn constant(arguments: &[Expr], value: f64) -> Resolution {
    let [] = arguments else { return Err(Mismatch::Types) };
    let kernel: Kernel =
        Arc::new(move |arguments| Ok(Arc::new(Float64Array::from_value(value, arguments.rows))));
    Ok(Overload::new([], SqlType::Double, kernel).with(Monotonicity::Exact))
}

/// A function of one number, in DOUBLE.
pub(super) fn unary(
    arguments: &[Expr],
    function: impl Fn(f64) -> f64 + Send + Sync + 'static,
    monotonicity: Monotonicity,
) -> Resolution {
    operands::one(arguments)?;
    let kernel = elementwise::unary::<Float64Type, Float64Type>(DataType::Float64, function);
    Ok(Overload::new([SqlType::Double], SqlType::Double, kernel).with(monotonicity))
}

/// A function of two numbers, in DOUBLE.
pub(super) fn binary(
    arguments: &[Expr],
    function: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
    monotonicity: Monotonicity,
) -> Resolution {
    operands::two(arguments)?;
    let kernel =
        elementwise::binary::<Float64Type, Float64Type, Float64Type>(DataType::Float64, function);
    Ok(Overload::new([SqlType::Double, SqlType::Double], SqlType::Double, kernel)
        .with(monotonicity))
}

/// A test of one number, which has the same result for all that are finite.
pub(super) fn test(
    arguments: &[Expr],
    test: impl Fn(f64) -> bool + Copy + Send + Sync + 'static,
) -> Resolution {
    operands::one(arguments)?;
    let kernel: Kernel = Arc::new(move |arguments| {
        let values = arguments.arrays[0].as_primitive::<Float64Type>();
        Ok(Arc::new(BooleanArray::from_unary(values, test)))
    });
    Ok(Overload::new([SqlType::Double], SqlType::Boolean, kernel).with(Monotonicity::Exact))
}

/// A function from a FLOAT to a FLOAT, or from a DOUBLE to a DOUBLE.
pub(super) fn unary_in(
    float: SqlType,
    function: impl Fn(f64) -> f64 + Send + Sync + 'static,
) -> Overload {
    let kernel = match float.data_type() {
        single @ DataType::Float32 => {
            elementwise::unary::<Float32Type, Float32Type>(single, move |x| {
                function(x.into()) as f32
            })
        }
        double => elementwise::unary::<Float64Type, Float64Type>(double, function),
    };
    Overload::new([float.clone()], float, kernel)
}

/// As [`unary_in`], for two arguments. A DOUBLE has so many more bits than a FLOAT that `+`, `-`,
/// `*` and `/` give the nearest FLOAT in spite of the two roundings.
pub(super) fn binary_in(
    float: SqlType,
    function: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
) -> Overload {
    type Single = Float32Type;
    type Double = Float64Type;
    let kernel = match float.data_type() {
        single @ DataType::Float32 => {
            elementwise::binary::<Single, Single, Single>(single, move |x, y| {
                function(x.into(), y.into()) as f32
            })
        }
        double => elementwise::binary::<Double, Double, Double>(double, function),
    };
    Overload::new([float.clone(), float.clone()], float, kernel)
}

pub(super) fn log(base: f64, x: f64) -> f64 {
    x.log10() / base.log10()
}

/// Above this, 1 vanishes beside x², and x² may overflow.
const LARGE: f64 = (1 << 28) as f64;

/// ln(x + √(x² + 1)). The standard library's form overflows near `f64::MAX`.
pub(super) fn asinh(x: f64) -> f64 {
    let size = x.abs();
    let root = (size * size + 1.0).sqrt();
    let magnitude = match size {
        _ if size > LARGE => size.ln() + LN_2,
        _ if size > 2.0 => (2.0 * size + 1.0 / (root + size)).ln(),
        _ => (size + size * size / (1.0 + root)).ln_1p(),
    };
    magnitude.copysign(x)
}

/// ln(x + √(x² − 1)). The standard library's form overflows near `f64::MAX`, and loses digits near
/// 1.
pub(super) fn acosh(x: f64) -> f64 {
    let excess = x - 1.0;
    match x {
        _ if x > LARGE => x.ln() + LN_2,
        _ if x > 2.0 => (2.0 * x - 1.0 / (x + (x * x - 1.0).sqrt())).ln(),
        _ if x < 1.0 => f64::NAN,
        _ => (excess + (2.0 * excess + excess * excess).sqrt()).ln_1p(),
    }
}

/// ½ ln((1 + x) / (1 − x)). The standard library's form loses digits near -1.
pub(super) fn atanh(x: f64) -> f64 {
    let (size, twice) = (x.abs(), 2.0 * x.abs());
    let ratio = if size < 0.5 { twice + twice * size / (1.0 - size) } else { twice / (1.0 - size) };
    (0.5 * ratio.ln_1p()).copysign(x)
}
