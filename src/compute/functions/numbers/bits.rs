//! Functions of the bits of integers, in two's complement.

use super::{operands, pieces};
use crate::compute::functions::overload::{Mismatch, Overload, Resolution};
use crate::compute::unscaled::{self, Unscaled, narrowest};
use crate::expr::Monotonicity::Exact;
use crate::expr::{Expr, Failure, IntegerType, SqlType};

pub(super) fn and(arguments: &[Expr]) -> Resolution {
    Ok(binary(shared(arguments)?, |x, y| Ok(x & y)))
}

pub(super) fn or(arguments: &[Expr]) -> Resolution {
    Ok(binary(shared(arguments)?, |x, y| Ok(x | y)))
}

pub(super) fn xor(arguments: &[Expr]) -> Resolution {
    Ok(binary(shared(arguments)?, |x, y| Ok(x ^ y)))
}

/// No bit may be lost, or reach the sign.
pub(super) fn shift_left(arguments: &[Expr]) -> Resolution {
    let overload = binary(shared(arguments)?, |x, count| match x {
        _ if x < 0 || count < 0 => Err(Failure::Invalid("two integers that are not negative")),
        0 => Ok(0),
        _ if count >= x.leading_zeros().into() => Err(Failure::Overflow),
        _ => Ok(x << count),
    });
    Ok(overload.with(Exact))
}

/// A count that is negative, or is not less than the type's width, gives 0.
pub(super) fn shift_right(arguments: &[Expr]) -> Resolution {
    let integer = shared(arguments)?;
    let counts = 0..i128::from(width(integer));
    let overload =
        binary(integer, move |x, count| Ok(if counts.contains(&count) { x >> count } else { 0 }));
    Ok(overload.with(pieces::by(Exact, |_, count| Some((count < 0.0).into()))))
}

pub(super) fn not(arguments: &[Expr]) -> Resolution {
    let integer = only(arguments)?;
    let all_ones = if let (0, max) = integer.range() { max } else { -1 };
    Ok(unary(integer, integer, move |x| x ^ all_ones).with(Exact))
}

/// The number of bits that are set.
pub(super) fn count(arguments: &[Expr]) -> Resolution {
    use IntegerType as I;
    let integer = only(arguments)?;
    let result = if matches!(integer, I::UInt64 | I::Huge) { I::Int16 } else { I::Int8 };
    let unused = i128::BITS - width(integer);
    Ok(unary(integer, result, move |x| (x << unused).count_ones().into()))
}

fn only(arguments: &[Expr]) -> Result<IntegerType, Mismatch> {
    operands::one(arguments).and_then(integer_type)
}

fn shared(arguments: &[Expr]) -> Result<IntegerType, Mismatch> {
    operands::shared(arguments).and_then(integer_type)
}

fn integer_type(sql_type: SqlType) -> Result<IntegerType, Mismatch> {
    if let SqlType::Integer(integer) = sql_type { Ok(integer) } else { Err(Mismatch::Types) }
}

/// The number of bits in the type.
fn width(integer: IntegerType) -> u32 {
    let (min, max) = integer.range();
    max.abs_diff(min).ilog2() + 1
}

fn unary(
    integer: IntegerType,
    result: IntegerType,
    function: impl Fn(i128) -> i128 + Send + Sync + 'static,
) -> Overload {
    let result = SqlType::Integer(result);
    let kernel = unscaled::unary(&result, move |x| Some(function(x)));
    Overload::new([SqlType::Integer(integer)], result, kernel)
}

/// A function of two integers of one type. Where the type is narrow, the compiler drops the upper
/// halves of the `i128`s.
fn binary<F>(integer: IntegerType, function: F) -> Overload
where
    F: Fn(i128, i128) -> Result<i128, Failure> + Send + Sync + 'static,
{
    fn form<T: Unscaled, F>(integer: SqlType, function: F) -> Overload
    where
        F: Fn(i128, i128) -> Result<i128, Failure> + Send + Sync + 'static,
    {
        let kernel = unscaled::binary(&integer, move |x: T, y: T| {
            let value = function(x.as_i128(), y.as_i128())?;
            Some(T::from_i128(value)).filter(|x| x.as_i128() == value).ok_or(Failure::Overflow)
        });
        Overload::new([integer.clone(), integer.clone()], integer, kernel)
    }
    let integer = SqlType::Integer(integer);
    narrowest([form::<i64, F>, form::<i128, F>, form::<i128, F>], &[&integer])(integer, function)
}
