//! Casts between integers, decimals, floats and booleans.
//!
//! | From | To | A value in between goes |
//! |---|---|---|
//! | A decimal | An integer or a decimal | To the nearest, and a half away from zero: 2.5 is 3 |
//! | A float | An integer | To the nearest, and a half to the even one: 2.5 is 2 |
//! | A float | A decimal | As from a decimal, after it is scaled in DOUBLE |
//! | Any number | A float | To the nearest, with a single rounding |

use crate::compute::elementwise::{try_unary, unary};
use crate::compute::unscaled::{self, Output, Rounding, Unscaled, narrowest, range, read, scale};
use crate::compute::values::floats;
use crate::expr::{Failure, Kernel, Monotonicity, Routine, SqlType};
use arrow::array::{Array, BooleanArray, Float32Array, Float64Array, Int64Array};
use arrow::buffer::BooleanBuffer;
use arrow::datatypes::{DataType, Float32Type, Float64Type, i256};
use std::sync::Arc;

pub(super) fn routine(from: &SqlType, to: &SqlType) -> Option<Routine> {
    use SqlType::{Boolean, Double, Float};
    if ![from, to].iter().all(|each| each.is_number() || **each == Boolean) {
        return None;
    }
    let pick =
        |forms: [fn(&SqlType, &SqlType) -> Kernel; 3]| narrowest(forms, &[from, to])(from, to);
    let kernel = match (from, to) {
        (_, Boolean) => return Some(to_boolean()),
        (Float, Double) => unary::<Float32Type, Float64Type>(DataType::Float64, f64::from),
        (Double, Float) => try_unary::<Float64Type, Float32Type>(DataType::Float32, to_single),
        (Float | Double, _) => pick([from_float::<i64>, from_float::<i128>, from_float::<i256>]),
        (_, Double) => pick([to_double::<i64>, to_double::<i128>, to_double::<i256>]),
        (_, Float) => pick([to_float::<i64>, to_float::<i128>, to_float::<i256>]),
        _ => pick([rescale::<i64>, rescale::<i128>, rescale::<i256>]),
    };
    Some(Routine::new(kernel, Monotonicity::Exact))
}

/// Every number but zero is true, even NaN.
fn to_boolean() -> Routine {
    let kernel: Kernel = Arc::new(|arguments| {
        let (array, values) = (&arguments.arrays[0], floats(&arguments.arrays[0])?);
        let bits = BooleanBuffer::collect_bool(values.len(), |row| values[row] != 0.0);
        Ok(Arc::new(BooleanArray::new(bits, array.logical_nulls())))
    });
    let piece: Kernel = Arc::new(|arguments| {
        let (array, values) = (&arguments.arrays[0], floats(&arguments.arrays[0])?);
        let is_negative = values.iter().map(|&x| i64::from(x < 0.0));
        Ok(Arc::new(Int64Array::new(is_negative.collect(), array.logical_nulls())))
    });
    let monotonicity = Monotonicity::Piecewise { piece, within: Monotonicity::Exact.into() };
    Routine::new(kernel, monotonicity)
}

fn to_single(x: f64) -> Result<f32, Failure> {
    let single = x as f32;
    if single.is_infinite() && x.is_finite() { Err(Failure::Overflow) } else { Ok(single) }
}

/// Casts a boolean, an integer or a decimal to an integer or a decimal.
fn rescale<T: Unscaled>(from: &SqlType, to: &SqlType) -> Kernel {
    let ((from_min, from_max), (to_min, to_max)) = (range::<T>(from), range::<T>(to));
    let more_digits = scale(to) - scale(from);
    let unit = T::power_of_ten(more_digits.unsigned_abs());
    match more_digits {
        0 if to_min <= from_min && from_max <= to_max => {
            let data_type = to.data_type();
            Arc::new(move |arguments| {
                let array = &arguments.arrays[0];
                Ok(unscaled::write(read::<T>(array), array.logical_nulls(), &data_type))
            })
        }
        0.. => unscaled::unary(to, move |x: T| x.times(unit?)),
        _ => unscaled::unary(to, move |x| Some(Rounding::Nearest.divide(x, unit?))),
    }
}

/// Casts a float to an integer or a decimal.
fn from_float<T: Unscaled>(_: &SqlType, to: &SqlType) -> Kernel {
    let (output, unit) = (Output::<T>::new(to), power_of_ten(scale(to)));
    let limit = match *to {
        SqlType::Decimal { precision, .. } => Some(power_of_ten(precision.into())),
        _ => None,
    };
    let convert = move |x: f64, ()| {
        let whole = match limit {
            Some(limit) => Some((x * unit).round()).filter(|whole| whole.abs() < limit)?,
            None => x.round_ties_even(),
        };
        if whole.abs() < -(i64::MIN as f64) {
            return Some(T::from_i128((whole as i64).into()));
        }
        let wide = i256::from_f64(whole)?;
        Some(T::from_i256(wide)).filter(|narrow| narrow.as_i256() == wide)
    };
    Arc::new(move |arguments| {
        let x = floats(&arguments.arrays[0])?;
        Ok(output.compute(arguments, &x, &[()], |x, y| convert(x, y).ok_or(Failure::Overflow)))
    })
}

/// The DOUBLE nearest to 10^`exponent`, which `powi` does not promise.
fn power_of_ten(exponent: i32) -> f64 {
    format!("1e{exponent}").parse().unwrap_or(f64::NAN)
}

/// Casts a boolean, an integer or a decimal to DOUBLE.
fn to_double<T: Unscaled>(from: &SqlType, _: &SqlType) -> Kernel {
    let convert = FloatConverter::new(scale(from));
    Arc::new(move |arguments| {
        let array = &arguments.arrays[0];
        let values = read::<T>(array);
        let values = values.iter().map(|&x| convert.to_double(x));
        Ok(Arc::new(Float64Array::new(values.collect(), array.logical_nulls())))
    })
}

/// Casts a boolean, an integer or a decimal to FLOAT.
fn to_float<T: Unscaled>(from: &SqlType, _: &SqlType) -> Kernel {
    let convert = FloatConverter::new(scale(from));
    Arc::new(move |arguments| {
        let array = &arguments.arrays[0];
        let values: Vec<f32> = read::<T>(array).iter().map(|&x| convert.to_float(x)).collect();
        let infinite = (0..values.len()).filter(|&row| values[row].is_infinite());
        for row in infinite.filter(|&row| array.is_valid(row)) {
            arguments.fail(row, Failure::Overflow);
        }
        Ok(Arc::new(Float32Array::new(values.into(), array.logical_nulls())))
    })
}

/// Divides unscaled values by 10^`scale`, and gives the float that is nearest to the quotient.
struct FloatConverter {
    scale: i32,
    /// 10^`scale`, if a DOUBLE holds it exactly.
    power_of_ten: Option<f64>,
    /// 5^`scale`, if it fits.
    power_of_five: Option<u64>,
}

impl FloatConverter {
    fn new(scale: i32) -> Self {
        Self {
            scale,
            power_of_ten: (0..=22).contains(&scale).then(|| power_of_ten(scale)),
            power_of_five: u32::try_from(scale).ok().and_then(|scale| 5_u64.checked_pow(scale)),
        }
    }

    #[inline]
    fn to_double<T: Unscaled>(&self, value: T) -> f64 {
        let low_bits = value.as_i128() as i64;
        let is_small = T::from_i128(low_bits.into()) == value;
        match self.power_of_ten {
            _ if is_small && (self.scale == 0 || low_bits == 0) => low_bits as f64,
            // Both operands are exact, so the division is the only rounding.
            Some(unit) if is_small && low_bits.unsigned_abs() <= 1 << 53 => low_bits as f64 / unit,
            _ => self.long_division(value.as_i256()),
        }
    }

    /// Rounding to DOUBLE first does no harm, unless it lands midway between two FLOATs. Such a
    /// DOUBLE has at most 25 significant bits, and so do the FLOATs themselves.
    #[inline]
    fn to_float<T: Unscaled>(&self, value: T) -> f32 {
        let double = self.to_double(value);
        let may_be_midway = double.to_bits().trailing_zeros() >= 28;
        if may_be_midway && f64::from(double as f32) != double {
            return self.as_text(value.as_i256()).parse().unwrap_or(f32::NAN);
        }
        double as f32
    }

    /// 10^`scale` is 5^`scale` times a power of two, which only moves the exponent. The value is
    /// shifted to the top of 128 bits, so its quotient by 5^`scale` has more bits than a DOUBLE.
    /// The lowest of them is set if there is a remainder, so that it cannot be taken for a tie.
    fn long_division(&self, value: i256) -> f64 {
        let (Some(value), Some(divisor)) = (value.to_i128(), self.power_of_five) else {
            return self.as_text(value).parse().unwrap_or(f64::NAN);
        };
        let shift = value.unsigned_abs().leading_zeros();
        let (dividend, divisor) = (value.unsigned_abs() << shift, u128::from(divisor));
        let quotient = (dividend / divisor) | u128::from(dividend % divisor != 0);
        let magnitude = quotient as f64 * 0.5_f64.powi(shift as i32 + self.scale);
        if value < 0 { -magnitude } else { magnitude }
    }

    fn as_text(&self, value: i256) -> String {
        format!("{value}e{}", -self.scale)
    }
}
