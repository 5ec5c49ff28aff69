//! How many digits an integer or a decimal has, and so which unscaled values it can hold.

use super::widths::Unscaled;
use crate::expr::SqlType;

/// The digits that a type has after the point.
pub(in crate::compute) fn scale(sql_type: &SqlType) -> i32 {
    if let SqlType::Decimal { scale, .. } = *sql_type { scale.into() } else { 0 }
}

/// The digits that an integer or a decimal can have before the point.
pub(in crate::compute) fn whole_digits(sql_type: &SqlType) -> i32 {
    match *sql_type {
        SqlType::Integer(integer) => integer.range().1.ilog10() as i32 + 1,
        SqlType::Decimal { precision, scale } => i32::from(precision) - i32::from(scale),
        _ => 1,
    }
}

/// The digits that an integer or a decimal can have in all.
pub(in crate::compute) fn precision(sql_type: &SqlType) -> i32 {
    whole_digits(sql_type) + scale(sql_type)
}

/// The lowest and the highest unscaled value of an integer, a decimal or a boolean.
pub(in crate::compute) fn range<T: Unscaled>(sql_type: &SqlType) -> (T, T) {
    match *sql_type {
        SqlType::Integer(integer) => {
            let (min, max) = integer.range();
            (T::from_i128(min), T::from_i128(max))
        }
        SqlType::Decimal { precision, .. } => {
            let limit = T::power_of_ten(precision.into());
            let max = limit.map_or(T::MAX_TOTAL_ORDER, |limit| limit.sub_wrapping(T::ONE));
            (max.neg_wrapping(), max)
        }
        _ => (T::ZERO, T::ONE),
    }
}
