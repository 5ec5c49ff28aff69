//! For the functions that both rise and fall: the *pieces*, or ranges of arguments, within which
//! each is monotone. See [`Monotonicity::Piecewise`].
//!
//! Where a piece cannot be told for sure, its number is null, and nothing is promised.

use crate::compute::elementwise::{any_null, zip};
use crate::compute::unscaled::{Unscaled, read};
use crate::compute::values::floats;
use crate::expr::Monotonicity::{self, Approximate, Exact};
use crate::expr::{Arguments, Kernel};
use arrow::array::{Array, ArrayRef, Int64Array};
use arrow::buffer::NullBuffer;
use std::f64::consts::PI;
use std::sync::Arc;

/// Up to this many half turns, an angle's piece is computed far more finely than its sine.
const MAX_HALF_TURNS: f64 = 1e6;

/// Up to here, a quotient of DOUBLEs is off by much less than a half.
const MAX_WHOLE: f64 = 1e14;

/// For a function that turns round only where an argument changes its sign.
pub(super) fn by_signs(within: Monotonicity) -> Monotonicity {
    by(within, |x, y| Some(2 * i64::from(x < 0.0) + i64::from(y < 0.0)))
}

pub(super) fn of_division() -> Monotonicity {
    by(Exact, |_, divisor| sign(divisor))
}

/// `x % y` is `x - quotient * y`, so it is monotone while the quotient and the sign of `y` stay.
pub(super) fn of_exact_remainder<T: Unscaled>() -> Monotonicity {
    let piece = |x: T, y: T| {
        let (quotient, _) = (y != T::ZERO).then(|| x.div_rem(y))?;
        let quotient = i64::try_from(quotient.as_i256().to_i128()?).ok()?;
        quotient.checked_mul(2)?.checked_add((y < T::ZERO).into())
    };
    let piece: Kernel = Arc::new(move |arguments| {
        let [x, y] = [0, 1].map(|index| read::<T>(&arguments.arrays[index]));
        Ok(numbers(arguments, zip(&x, &y, piece)))
    });
    Monotonicity::Piecewise { piece, within: Exact.into() }
}

pub(super) fn of_float_remainder() -> Monotonicity {
    by(Exact, |x, y| Some(2 * whole(((x - x % y) / y).round(), MAX_WHOLE)? + i64::from(y < 0.0)))
}

/// A negative base has a power only for a whole exponent, so each of those is a piece of its own.
pub(super) fn of_power() -> Monotonicity {
    by(Approximate, |base, exponent| match sign(base)? {
        -1 => Some(whole(exponent, MAX_WHOLE)? - 2 * MAX_WHOLE as i64),
        sign => Some(sign),
    })
}

pub(super) fn of_log() -> Monotonicity {
    by(Approximate, |base, _| sign(base - 1.0).filter(|_| base > 0.0))
}

/// Where `y` is zero, the angle jumps with the sign of that zero.
pub(super) fn of_atan2() -> Monotonicity {
    by(Approximate, |y, _| sign(y).filter(|&sign| sign != 0))
}

pub(super) fn of_sin() -> Monotonicity {
    by(Approximate, |x, _| whole((x / PI).round(), MAX_HALF_TURNS))
}

pub(super) fn of_cos() -> Monotonicity {
    by(Approximate, |x, _| whole((x / PI).floor(), MAX_HALF_TURNS))
}

/// The tangent itself tells on which side of a pole an angle lies, however near it is.
pub(super) fn of_tan() -> Monotonicity {
    by(Approximate, |x, _| whole(((x - x.tan().atan()) / PI).round(), MAX_HALF_TURNS))
}

/// Pieces that follow from the first and the last argument, as DOUBLEs.
pub(super) fn by(
    within: Monotonicity,
    piece: impl Fn(f64, f64) -> Option<i64> + Send + Sync + 'static,
) -> Monotonicity {
    let piece: Box<dyn Fn(f64, f64) -> Option<i64> + Send + Sync> = Box::new(piece);
    let piece: Kernel = Arc::new(move |arguments| {
        let arrays = arguments.arrays;
        let (first, last) = (floats(&arrays[0])?, floats(&arrays[arrays.len() - 1])?);
        Ok(numbers(arguments, zip(&first, &last, &piece)))
    });
    Monotonicity::Piecewise { piece, within: within.into() }
}

fn numbers(arguments: &Arguments, pieces: Vec<Option<i64>>) -> ArrayRef {
    let pieces = Int64Array::from(pieces);
    let nulls = NullBuffer::union(pieces.nulls(), any_null(arguments).as_ref());
    Arc::new(Int64Array::new(pieces.values().clone(), nulls))
}

fn sign(x: f64) -> Option<i64> {
    x.partial_cmp(&0.0).map(|order| order as i64)
}

/// The value as an integer, if it is whole and no further from zero than `max`.
fn whole(x: f64, max: f64) -> Option<i64> {
    (x.abs() <= max && x.fract() == 0.0).then_some(x as i64)
}
