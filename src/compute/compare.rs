//! Comparing two arrays row by row, exactly, also where their types differ.

use super::values::{self, bytes, floats, integers};
use crate::error::{Error, Result};
use crate::key::KeyType;
use crate::key::literal::compare_floats;
use crate::key::number::Float;
use crate::key::time;
use crate::plan::Comparator;
use arrow::array::{Array, ArrayRef};
use arrow::buffer::BooleanBuffer;
use arrow::compute::kernels::cmp;
use arrow::datatypes::{DataType, i256};
use std::cmp::Ordering;

/// The bits of rows in which either side is null mean nothing.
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
            pairwise(&floats(left)?, comparator, &floats(right)?, compare_floats)
        }
        (K::Float(_), _) => compare(right, comparator.flipped(), left)?,
        // A decimal is rounded to the float's precision, as a literal is.
        (K::Decimal { .. } | K::WideDecimal { .. }, K::Float(format)) => {
            pairwise(&floats(left)?, comparator, &floats(right)?, |decimal, float| {
                let rounded =
                    if format == Float::Double { decimal } else { (decimal as f32).into() };
                compare_floats(if rounded.is_finite() { rounded } else { decimal }, float)
            })
        }
        (_, K::Float(_)) => pairwise(&integers(left)?, comparator, &floats(right)?, with_float),
        _ if left.data_type() == right.data_type() => same_type(left, comparator, right)?,
        (K::Text | K::Binary, _) => pairwise(&bytes(left)?, comparator, &bytes(right)?, Ord::cmp),
        (K::Instant { tick_nanos: a }, K::Instant { tick_nanos: b })
        | (K::Time { tick_nanos: a }, K::Time { tick_nanos: b }) => {
            pairwise(&integers(left)?, comparator, &integers(right)?, |x, y| {
                nanos(x, a).cmp(&nanos(y, b))
            })
        }
        (a, b) if scale(a) > scale(b) => compare(right, comparator.flipped(), left)?,
        (a, b) => {
            let factor = i256::from_i128(10).checked_pow(scale(b).abs_diff(scale(a)).into());
            pairwise(&integers(left)?, comparator, &integers(right)?, |x, y| {
                match factor.and_then(|factor| x.checked_mul(factor)) {
                    Some(scaled) => scaled.cmp(&y),
                    // Unless it is zero, a value too large to scale is further from zero.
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

/// Not for floats, whose zeros and NaNs Arrow tells apart.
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

fn fits_f64(array: &ArrayRef) -> bool {
    let data_type = array.data_type();
    let is_wide = matches!(data_type, DataType::Int64 | DataType::UInt64);
    data_type.is_floating() || data_type.is_integer() && !is_wide
}

/// An integer of 64 bits beside a float. Rounding keeps the order, so only a tie needs more.
fn with_float(integer: i256, float: f64) -> Ordering {
    let integer = integer.as_i128();
    compare_floats(integer as f64, float).then_with(|| integer.cmp(&(float as i128)))
}

fn nanos(ticks: i256, tick_nanos: i64) -> i128 {
    let ticks = ticks.as_i128();
    if ticks.abs() == time::infinite_tick(tick_nanos).into() {
        ticks.signum() * time::INFINITY
    } else {
        ticks * i128::from(tick_nanos)
    }
}

fn scale(key_type: KeyType) -> i8 {
    match key_type {
        KeyType::Decimal { scale } | KeyType::WideDecimal { scale, .. } => scale,
        _ => 0,
    }
}
