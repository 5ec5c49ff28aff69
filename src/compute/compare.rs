//! Compares two arrays row by row, exactly, even where their types differ.
//!
//! Casting both sides to `f64` would make 2^53 + 1 equal to 2^53. So each pair of type families has
//! its own rule, and only the types that `f64` holds exactly are compared as floats.

use super::values::{self, bytes, floats, integers};
use crate::error::{Error, Result};
use crate::expr::Comparator;
use crate::key::KeyType;
use crate::key::array::intervals;
use crate::key::literal::compare_floats;
use crate::key::number::Float;
use crate::key::{interval, time};
use arrow::array::{Array, ArrayRef};
use arrow::buffer::BooleanBuffer;
use arrow::compute::kernels::cmp;
use arrow::datatypes::{DataType, i256};
use std::cmp::Ordering;

/// Sets a bit for each row in which `left comparator right` holds. The bit is arbitrary where
/// either side is null. Neither array may be a dictionary array.
pub(super) fn compare(
    left: &ArrayRef,
    comparator: Comparator,
    right: &ArrayRef,
) -> Result<BooleanBuffer> {
    use KeyType as K;
    let key_type =
        |array: &ArrayRef| KeyType::of(array.data_type()).ok_or_else(|| values::unexpected(array));
    Ok(match (key_type(left)?, key_type(right)?) {
        (K::Null, _) | (_, K::Null) => BooleanBuffer::new_unset(left.len()),
        _ if fits_f64(left) && fits_f64(right) => {
            of_floats(&floats(left)?, comparator, &floats(right)?)
        }
        (K::Float(_), _) => compare(right, comparator.flipped(), left)?,
        // A decimal is rounded to the float's precision, as a literal is, so that 0.10 equals the
        // `f32` nearest to 0.1. It is not rounded to infinity.
        (K::Decimal { .. } | K::WideDecimal { .. }, K::Float(format)) => {
            pairwise(&floats(left)?, comparator, &floats(right)?, |decimal, float| {
                let rounded =
                    if format == Float::Double { decimal } else { (decimal as f32).into() };
                compare_floats(if rounded.is_finite() { rounded } else { decimal }, float)
            })
        }
        (_, K::Float(_)) => {
            pairwise(&integers(left)?, comparator, &floats(right)?, integer_against_float)
        }
        (K::Interval, K::Interval) => {
            pairwise(&intervals(left)?, comparator, &intervals(right)?, |x, y| {
                interval::length(x).cmp(&interval::length(y))
            })
        }
        _ if left.data_type() == right.data_type() => same_type(left, comparator, right)?,
        (K::Text | K::Binary, _) => pairwise(&bytes(left)?, comparator, &bytes(right)?, Ord::cmp),
        (K::Instant { tick_nanos: a }, K::Instant { tick_nanos: b })
        | (K::Time { tick_nanos: a }, K::Time { tick_nanos: b }) => {
            pairwise(&integers(left)?, comparator, &integers(right)?, |x, y| {
                time::nanos(x.as_i128() as i64, a).cmp(&time::nanos(y.as_i128() as i64, b))
            })
        }
        // Integers and decimals are left. The side with the smaller scale is scaled up.
        (a, b) if let Some([left, right]) = at_one_scale([left, right], [scale(a), scale(b)])? => {
            pairwise(&left, comparator, &right, |x, y| x.cmp(&y))
        }
        (a, b) if scale(a) > scale(b) => compare(right, comparator.flipped(), left)?,
        (a, b) => {
            let factor = i256::from_i128(10).checked_pow(scale(b).abs_diff(scale(a)).into());
            pairwise(&integers(left)?, comparator, &integers(right)?, |x, y| {
                match factor.and_then(|factor| x.checked_mul(factor)) {
                    Some(scaled) => scaled.cmp(&y),
                    // If scaling `x` overflows, it is further from zero than any `y`, so its sign
                    // decides. The factor itself may overflow, though, and then `x` may be zero.
                    None => x.cmp(&i256::ZERO).then(i256::ZERO.cmp(&y)),
                }
            })
        }
    })
}

fn pairwise<A: Copy, B: Copy>(
    left: &[A],
    comparator: Comparator,
    right: &[B],
    order: impl Fn(A, B) -> Ordering,
) -> BooleanBuffer {
    let holds = [Ordering::Less, Ordering::Equal, Ordering::Greater].map(|o| comparator.holds(o));
    BooleanBuffer::collect_bool(left.len(), |row| {
        holds[(order(left[row], right[row]) as i8 + 1) as usize]
    })
}

/// Does what [`pairwise`] would with [`compare_floats`], but without a branch.
fn of_floats(left: &[f64], comparator: Comparator, right: &[f64]) -> BooleanBuffer {
    let less = |a: &[f64], b: &[f64]| {
        let (a, b) = (&a[..left.len()], &b[..left.len()]);
        let is_less = |a: f64, b: f64| (a < b) | (b.is_nan() & !a.is_nan());
        BooleanBuffer::collect_bool(left.len(), |row| is_less(a[row], b[row]))
    };
    match comparator {
        Comparator::Less => less(left, right),
        Comparator::Greater => less(right, left),
        Comparator::GreaterOrEqual => !&less(left, right),
        Comparator::LessOrEqual => !&less(right, left),
        Comparator::NotEqual => &less(left, right) | &less(right, left),
        Comparator::Equal => !&(&less(left, right) | &less(right, left)),
    }
}

/// Two arrays of integers or decimals as unscaled values of the greater of their scales. It is `None`
/// if 128 bits may be too few for that.
fn at_one_scale(sides: [&ArrayRef; 2], scales: [i8; 2]) -> Result<Option<[Vec<i128>; 2]>> {
    let mut unscaled = [Vec::new(), Vec::new()];
    for ((side, scale), values) in sides.into_iter().zip(scales).zip(&mut unscaled) {
        let factor = 10_i64.checked_pow(scales[0].max(scales[1]).abs_diff(scale).into());
        let (Some(own), Some(factor)) = (values::narrow_integers(side)?, factor) else {
            return Ok(None);
        };
        *values = own;
        if factor > 1 {
            if values.iter().any(|&value| i64::try_from(value).is_err()) {
                return Ok(None);
            }
            values.iter_mut().for_each(|value| *value *= i128::from(factor));
        }
    }
    Ok(Some(unscaled))
}

/// Compares with Arrow's kernels. They do not suit floats, since they tell -0.0 from 0.0 and one
/// NaN from another, and SQL does not.
fn same_type(left: &ArrayRef, comparator: Comparator, right: &ArrayRef) -> Result<BooleanBuffer> {
    let kernel = match comparator {
        Comparator::Equal => cmp::eq,
        Comparator::NotEqual => cmp::neq,
        Comparator::Less => cmp::lt,
        Comparator::LessOrEqual => cmp::lt_eq,
        Comparator::Greater => cmp::gt,
        Comparator::GreaterOrEqual => cmp::gt_eq,
    };
    Ok(kernel(left, right).map_err(Error::compute)?.into_parts().0)
}

/// Whether `f64` holds every value of the array's type exactly.
fn fits_f64(array: &ArrayRef) -> bool {
    let data_type = array.data_type();
    let is_wide = matches!(data_type, DataType::Int64 | DataType::UInt64);
    data_type.is_floating() || data_type.is_integer() && !is_wide
}

/// Orders a 64-bit integer against a float. Rounding the integer never reverses the order, but it
/// can make a false tie. In a tie the float is a whole number, so the two are compared as integers.
fn integer_against_float(integer: i256, float: f64) -> Ordering {
    let integer = integer.as_i128();
    compare_floats(integer as f64, float).then_with(|| integer.cmp(&(float as i128)))
}

fn scale(key_type: KeyType) -> i8 {
    match key_type {
        KeyType::Decimal { scale } | KeyType::WideDecimal { scale, .. } => scale,
        _ => 0,
    }
}
