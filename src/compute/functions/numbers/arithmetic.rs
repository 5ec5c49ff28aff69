//! `+`, `-`, `*`, `/`, `//`, `%`, `abs` and `sign`.
//!
//! On integers and decimals, all except `/` are exact. `+`, `-` and `*` compute in a wide type
//! whatever their operands are, so that the sum of two bytes has a value.

use super::floats::{binary_in, unary_in};
use super::{operands, pieces};
use crate::compute::elementwise;
use crate::compute::functions::overload::{Overload, Resolution};
use crate::compute::unscaled::{self, Unscaled, narrowest, precision, scale, whole_digits};
use crate::compute::values::without_zeros;
use crate::expr::Monotonicity::Exact;
use crate::expr::{Expr, Failure, IntegerType, Kernel, SqlType};
use arrow::datatypes::{
    DECIMAL128_MAX_PRECISION, DECIMAL256_MAX_PRECISION, DataType, Float64Type, Int8Type, i256,
};
use std::sync::Arc;

/// Makes a kernel from the type of its result, in each of the widths of [`narrowest`].
type Forms = [fn(&SqlType) -> Kernel; 3];

pub(super) fn add(arguments: &[Expr]) -> Resolution {
    fn exact<T: Unscaled>(result: &SqlType) -> Kernel {
        unscaled::binary(result, |x: T, y| x.plus(y).ok_or(Failure::Overflow))
    }
    sum(arguments, [exact::<i64>, exact::<i128>, exact::<i256>], |x, y| x + y)
}

pub(super) fn subtract(arguments: &[Expr]) -> Resolution {
    fn exact<T: Unscaled>(result: &SqlType) -> Kernel {
        unscaled::binary(result, |x: T, y| x.minus(y).ok_or(Failure::Overflow))
    }
    sum(arguments, [exact::<i64>, exact::<i128>, exact::<i256>], |x, y| x - y)
}

/// A sum or a difference, whose operands are brought to the greater of their scales.
fn sum(
    arguments: &[Expr],
    exact: Forms,
    float: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
) -> Resolution {
    let (types, shared) = (operands::two(arguments)?, operands::shared(arguments)?);
    let result = if shared.is_exact() { wide_type(&types, scale(&shared)) } else { shared };
    let overload =
        if result.is_exact() { exact_in(result, 2, exact) } else { binary_in(result, float) };
    Ok(overload.with(Exact))
}

/// The operands keep their scales, and the product has the sum of them.
pub(super) fn multiply(arguments: &[Expr]) -> Resolution {
    fn exact<T: Unscaled>(result: &SqlType) -> Kernel {
        unscaled::binary(result, |x: T, y| x.times(y).ok_or(Failure::Overflow))
    }
    let (types, shared) = (operands::two(arguments)?, operands::shared(arguments)?);
    let result =
        if shared.is_exact() { wide_type(&types, types.iter().map(scale).sum()) } else { shared };
    if !result.is_exact() {
        return Ok(binary_in(result, |x, y| x * y).with(Exact));
    }
    let mut overload = exact_in(result, 2, [exact::<i64>, exact::<i128>, exact::<i256>]);
    for (parameter, own) in overload.parameters.iter_mut().zip(&types) {
        if let SqlType::Decimal { scale, .. } = parameter {
            *scale = unscaled::scale(own) as i8;
        }
    }
    Ok(overload.with(Exact))
}

pub(super) fn negate(arguments: &[Expr]) -> Resolution {
    fn exact<T: Unscaled>(result: &SqlType) -> Kernel {
        unscaled::unary(result, |x| T::ZERO.minus(x))
    }
    let overload = match operands::one(arguments)? {
        own if own.is_exact() => {
            let result = wide_type(std::slice::from_ref(&own), scale(&own));
            exact_in(result, 1, [exact::<i64>, exact::<i128>, exact::<i256>])
        }
        float => unary_in(float, |x| -x),
    };
    Ok(overload.with(Exact))
}

/// The type of `+`, `-` or `*` on integers and decimals, if its result has this scale.
fn wide_type(types: &[SqlType], scale: i32) -> SqlType {
    if types.iter().all(|each| matches!(each, SqlType::Integer(_))) {
        let is_wide = |each: &SqlType| {
            matches!(each, SqlType::Integer(IntegerType::UInt64 | IntegerType::Huge))
        };
        return if types.iter().any(is_wide) { SqlType::HUGEINT } else { SqlType::BIGINT };
    }
    let digits = types.iter().map(precision).fold(scale.abs(), i32::max);
    let mut precisions = [DECIMAL128_MAX_PRECISION, DECIMAL256_MAX_PRECISION].into_iter();
    match precisions.find(|&precision| digits <= precision.into()) {
        Some(precision) => SqlType::Decimal { precision, scale: scale as i8 },
        None => SqlType::Double,
    }
}

/// An overload whose `count` arguments and whose result all have one type.
fn exact_in(result: SqlType, count: usize, forms: Forms) -> Overload {
    let kernel = narrowest(forms, &[&result])(&result);
    Overload::new(vec![result.clone(); count], result, kernel)
}

pub(super) fn divide(arguments: &[Expr]) -> Resolution {
    let shared = operands::shared(arguments)?;
    let result = if shared.is_exact() { SqlType::Double } else { shared };
    Ok(binary_in(result, |x, y| x / y).with(pieces::of_division()))
}

/// `//` rounds toward zero on integers. On other numbers it is `/`. Either way, a divisor of zero
/// gives null.
pub(super) fn quotient(arguments: &[Expr]) -> Resolution {
    fn exact<T: Unscaled>(result: &SqlType) -> Kernel {
        unscaled::binary(result, |x: T, y| match y {
            _ if y == T::ZERO => Ok(y),
            _ if y == T::ONE.neg_wrapping() => T::ZERO.minus(x).ok_or(Failure::Overflow),
            _ => Ok(x.div_rem(y).0),
        })
    }
    let overload = match operands::shared(arguments)? {
        integer @ SqlType::Integer(_) => {
            exact_in(integer, 2, [exact::<i64>, exact::<i128>, exact::<i256>])
        }
        _ => divide(arguments)?,
    };
    Ok(null_by_zero(overload).with(pieces::of_division()))
}

/// The remainder has the sign of the dividend.
pub(super) fn remainder(arguments: &[Expr]) -> Resolution {
    fn exact<T: Unscaled>(shared: SqlType, result: SqlType) -> Overload {
        let kernel =
            unscaled::binary(&result, |x: T, y| Ok(if y == T::ZERO { y } else { x.div_rem(y).1 }));
        let overload = Overload::new([shared.clone(), shared], result, kernel);
        null_by_zero(overload).with(pieces::of_exact_remainder::<T>())
    }
    let (types, shared) = (operands::two(arguments)?, operands::shared(arguments)?);
    let (shared, result) = match shared {
        SqlType::Integer(_) => (shared.clone(), shared),
        // The operands may need 256 bits at one scale, but a remainder is no greater than either.
        SqlType::Decimal { scale, .. } => {
            let digits = whole_digits(&types[0]).max(whole_digits(&types[1])) + i32::from(scale);
            let at_most =
                |max: u8| SqlType::Decimal { precision: digits.min(max.into()) as u8, scale };
            let is_narrow =
                types.iter().all(|each| precision(each) <= DECIMAL128_MAX_PRECISION.into());
            let max = if is_narrow { DECIMAL128_MAX_PRECISION } else { DECIMAL256_MAX_PRECISION };
            (at_most(DECIMAL256_MAX_PRECISION), at_most(max))
        }
        float => return Ok(binary_in(float, |x, y| x % y).with(pieces::of_float_remainder())),
    };
    Ok(narrowest([exact::<i64>, exact::<i128>, exact::<i256>], &[&shared])(shared, result))
}

/// Makes the result null where the second argument is zero.
fn null_by_zero(mut overload: Overload) -> Overload {
    let kernel = overload.routine.kernel;
    overload.routine.kernel = Arc::new(move |arguments| {
        let arrays = [arguments.arrays[0].clone(), without_zeros(&arguments.arrays[1])?];
        arguments.delegate(&kernel, &arrays)
    });
    overload
}

pub(super) fn abs(arguments: &[Expr]) -> Resolution {
    fn exact<T: Unscaled>(result: &SqlType) -> Kernel {
        unscaled::unary(result, |x| if x < T::ZERO { T::ZERO.minus(x) } else { Some(x) })
    }
    let overload = match operands::one(arguments)? {
        own if own.is_exact() => exact_in(own, 1, [exact::<i64>, exact::<i128>, exact::<i256>]),
        float => unary_in(float, f64::abs),
    };
    Ok(overload.with(pieces::by_signs(Exact)))
}

/// The sign of NaN is 0.
pub(super) fn sign(arguments: &[Expr]) -> Resolution {
    operands::one(arguments)?;
    let kernel = elementwise::unary::<Float64Type, Int8Type>(DataType::Int8, |x| {
        i8::from(x > 0.0) - i8::from(x < 0.0)
    });
    Ok(Overload::new([SqlType::Double], SqlType::Integer(IntegerType::Int8), kernel).with(Exact))
}
