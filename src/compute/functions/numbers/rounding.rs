//! `floor`, `ceil`, `round` and `trunc`.
//!
//! A decimal keeps its precision and loses the digits that are rounded away, so `round(x, 1)` of a
//! DECIMAL(15,2) is a DECIMAL(15,1). Negative digits round to tens, hundreds and so on.

use super::floats::unary_in;
use super::{operands, pieces};
use crate::compute::elementwise;
use crate::compute::functions::overload::{Mismatch, Overload, Resolution};
use crate::compute::unscaled::{self, Rounding, Unscaled, narrowest, scale};
use crate::compute::values::floats;
use crate::expr::Monotonicity::Exact;
use crate::expr::{Expr, Failure, IntegerType, Kernel, SqlType};
use arrow::datatypes::{
    DECIMAL128_MAX_PRECISION, DECIMAL256_MAX_PRECISION, DataType, Float32Type, Float64Type, i256,
};

/// `floor` or `ceil`. An integer becomes a DOUBLE.
pub(super) fn to_whole(arguments: &[Expr], rounding: Rounding) -> Resolution {
    let overload = match operands::one(arguments)? {
        decimal @ SqlType::Decimal { .. } => exact(decimal, 0, rounding),
        SqlType::Integer(_) => unary_in(SqlType::Double, |x| x),
        float => unary_in(float, move |x| rounding.whole(x)),
    };
    Ok(overload.with(Exact))
}

/// `round` or `trunc`, with or without a number of digits.
pub(super) fn to_digits(arguments: &[Expr], rounding: Rounding) -> Resolution {
    let (x, digits) = match arguments {
        [x] => (x, None),
        [x, digits] => (x, Some((digits, operands::number_type(digits)?))),
        _ => return Err(Mismatch::Types),
    };
    let own =
        match operands::number_type(x)? {
            // An unsigned integer may be rounded up beyond its type.
            SqlType::Integer(integer)
                if rounding == Rounding::Nearest && integer.range().0 == 0 =>
            {
                if integer == IntegerType::UInt64 { SqlType::HUGEINT } else { SqlType::BIGINT }
            }
            own => own,
        };
    let Some((digits, digits_type)) = digits else {
        let overload = match own.is_exact() {
            true => exact(own, 0, rounding),
            false => unary_in(own, move |x| rounding.whole(x)),
        };
        return Ok(overload.with(Exact));
    };
    Ok(match (constant_digits(digits), &own, digits_type) {
        (Some(count), ..) => {
            let mut overload = match own.is_exact() {
                true => exact(own, count, rounding).with(Exact),
                false => float(own, FloatRounder::new(count.into(), rounding)),
            };
            overload.parameters.push(digits.sql_type().clone());
            overload
        }
        (_, SqlType::Integer(_), SqlType::Integer(_)) => integer_by_row(own, rounding),
        _ => float_by_row(&own, rounding),
    })
}

/// The number of digits, if it is a constant and not null. It is capped at a thousand, which is
/// more than any number has.
fn constant_digits(digits: &Expr) -> Option<i32> {
    let value = digits.as_constant().filter(|_| !digits.is_null())?;
    let count = operands::number_in_text(digits).or_else(|| Some(floats(value).ok()?[0]))?;
    (!count.is_nan()).then(|| count.round().clamp(-1000.0, 1000.0) as i32)
}

/// Rounds an integer or a decimal to a constant number of digits.
fn exact(own: SqlType, digits: i32, rounding: Rounding) -> Overload {
    fn kernel<T: Unscaled>(
        result: &SqlType,
        dropped: u32,
        zeros: u32,
        rounding: Rounding,
    ) -> Kernel {
        let (unit, padding) = (T::power_of_ten(dropped), T::power_of_ten(zeros));
        unscaled::unary(result, move |x| round_exact(x, unit, padding, rounding))
    }
    let digits = digits.min(scale(&own));
    let result = match own {
        // 99 may become 100, and no digit after the point makes room for that.
        SqlType::Decimal { precision, scale: 0 }
            if (1..=precision.into()).contains(&-digits)
                && rounding == Rounding::Nearest
                && ![DECIMAL128_MAX_PRECISION, DECIMAL256_MAX_PRECISION].contains(&precision) =>
        {
            SqlType::Decimal { precision: precision + 1, scale: 0 }
        }
        SqlType::Decimal { precision, scale } => {
            SqlType::Decimal { precision, scale: digits.max(0).min(scale.into()) as i8 }
        }
        _ => own.clone(),
    };
    let (dropped, zeros) = (scale(&own).abs_diff(digits), scale(&result).abs_diff(digits));
    // A BIGINT may be rounded up to 10^19, a unit that does not fit 64 bits.
    let form = narrowest([kernel::<i128>, kernel::<i128>, kernel::<i256>], &[&own]);
    let kernel = form(&result, dropped, zeros, rounding);
    Overload::new([own], result, kernel)
}

/// Rounds to a whole number of `unit`s, and appends the zeros of `padding`. A unit that is too
/// great for its integer makes every value zero.
#[inline]
fn round_exact<T: Unscaled>(
    x: T,
    unit: Option<T>,
    padding: Option<T>,
    rounding: Rounding,
) -> Option<T> {
    match (unit, padding) {
        (Some(unit), Some(padding)) => rounding.divide(x, unit).times(padding),
        _ => Some(T::ZERO),
    }
}

/// Rounds an integer to a number of digits that may differ from row to row.
fn integer_by_row(own: SqlType, rounding: Rounding) -> Overload {
    let kernel = unscaled::binary(&own, move |x: i128, digits: i128| {
        let zeros = u32::try_from(digits.min(0).unsigned_abs()).ok();
        let unit = zeros.and_then(|zeros| 10_i128.checked_pow(zeros));
        round_exact(x, unit, unit, rounding).ok_or(Failure::Overflow)
    });
    Overload::new([own.clone(), SqlType::HUGEINT], own, kernel)
}

/// Rounds a float to a constant number of digits.
fn float(own: SqlType, rounder: FloatRounder) -> Overload {
    let piece =
        move |x: f64, _| Some(if rounder.scaled(x).is_finite() { 0 } else { x.signum() as i64 });
    unary_in(own, move |x| rounder.round(x)).with(pieces::by(Exact, piece))
}

/// Rounds any number as a float, to a number of digits that may differ from row to row.
fn float_by_row(own: &SqlType, rounding: Rounding) -> Overload {
    type Double = Float64Type;
    let round = move |x, digits| FloatRounder::new(digits, rounding).round(x);
    let (result, kernel) = if *own == SqlType::Float {
        let round = move |x: f32, digits| round(x.into(), digits) as f32;
        (
            own.clone(),
            elementwise::binary::<Float32Type, Double, Float32Type>(DataType::Float32, round),
        )
    } else {
        (SqlType::Double, elementwise::binary::<Double, Double, Double>(DataType::Float64, round))
    };
    Overload::new([result.clone(), SqlType::Double], result, kernel)
}

/// Rounds floats to some number of digits.
#[derive(Clone, Copy)]
struct FloatRounder {
    /// Ten to the number of digits, without its sign.
    unit: f64,
    is_negative: bool,
    rounding: Rounding,
}

impl FloatRounder {
    fn new(count: f64, rounding: Rounding) -> Self {
        Self { unit: 10_f64.powf(count.round().abs()), is_negative: count < 0.0, rounding }
    }

    /// Scales the value, rounds it, and scales it back. Either step may overflow.
    #[inline]
    fn scaled(self, x: f64) -> f64 {
        match self.is_negative {
            true => self.rounding.whole(x / self.unit) * self.unit,
            false if self.is_false_half(x) => (x * self.unit).trunc() / self.unit,
            false => self.rounding.whole(x * self.unit) / self.unit,
        }
    }

    /// Whether scaling rounds a value up to a half that it does not reach. The float 0.35 is a
    /// little less than 0.35, so it rounds to 0.3, although ten times it gives 3.5.
    #[inline]
    fn is_false_half(self, x: f64) -> bool {
        const MAX_EXACT_UNIT: f64 = 1e22;
        let scaled = x.abs() * self.unit;
        self.rounding == Rounding::Nearest
            && scaled.fract() == 0.5
            && self.unit <= MAX_EXACT_UNIT
            && x.abs().mul_add(self.unit, -scaled) < 0.0
    }

    /// A value whose scaling overflows stays as it is, unless the unit is beyond every float.
    #[inline]
    fn round(self, x: f64) -> f64 {
        match self.scaled(x) {
            rounded if rounded.is_finite() => rounded,
            _ if self.is_negative
                && self.unit.is_infinite()
                && self.rounding == Rounding::Nearest
                && x.is_finite() =>
            {
                0.0
            }
            _ => x,
        }
    }
}
