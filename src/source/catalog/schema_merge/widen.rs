//! The common type of two types that are not nested.
//!
//! | One file | Another | The table |
//! |---|---|---|
//! | `Int16` | `Int32` | `Int32` |
//! | `UInt8` | `Int8` | `Int64` |
//! | `UInt64` | `Int8` | `Decimal128(21, 0)` |
//! | `Int64` | `Float32` | `Float64` |
//! | `Date32` | `Timestamp(ms)` | `Timestamp(ms)` |
//! | `Utf8` | `Binary` | `LargeBinary` |
//! | `Utf8` | `Int32` | none |

use crate::key::KeyType;
use crate::key::array::value_type;
use arrow::datatypes::{DataType, IntervalUnit};

/// A type that holds the values of both, or `None` if there is none. Times get the finer unit. An
/// integer or a decimal beside a float becomes `Float64`, which is the one case that may round.
///
/// Three types are widened two at a time, so their order can change how many spare digits a decimal
/// gets: `Int8` and `UInt8` count as `Int64` once they have met.
pub(super) fn widen(left: &DataType, right: &DataType) -> Option<DataType> {
    use DataType as T;
    if left == right {
        return Some(left.clone());
    }
    let (left, right) = (value_type(left), value_type(right));
    let wider =
        || if left.primitive_width() >= right.primitive_width() { left } else { right }.clone();
    Some(match (left, right) {
        _ if left == right => left.clone(),
        (T::Timestamp(a, zone), T::Timestamp(b, other)) => {
            T::Timestamp(*a.max(b), zone.clone().or(other.clone()))
        }
        (T::Date32 | T::Date64, T::Timestamp(..)) => right.clone(),
        (T::Timestamp(..), T::Date32 | T::Date64) => left.clone(),
        (T::Date32 | T::Date64, T::Date32 | T::Date64) => T::Date64,
        (T::Time32(a) | T::Time64(a), T::Time32(b) | T::Time64(b)) => {
            if a > b { left } else { right }.clone()
        }
        (T::Duration(a), T::Duration(b)) => T::Duration(*a.max(b)),
        (T::Interval(_), T::Interval(_)) => T::Interval(IntervalUnit::MonthDayNano),
        _ if left.is_floating() && right.is_floating() => wider(),
        _ if left.is_numeric()
            && right.is_numeric()
            && (left.is_floating() || right.is_floating()) =>
        {
            T::Float64
        }
        _ if left.is_integer()
            && right.is_integer()
            && left.is_signed_integer() == right.is_signed_integer() =>
        {
            wider()
        }
        _ if left.is_integer()
            && right.is_integer()
            && *left != T::UInt64
            && *right != T::UInt64 =>
        {
            T::Int64
        }
        _ if left.is_numeric() && right.is_numeric() => {
            let ((whole, scale), (other_whole, other_scale)) = (digits(left)?, digits(right)?);
            let scale = scale.max(other_scale);
            match u8::try_from(whole.max(other_whole) + i16::from(scale)).ok()? {
                precision @ ..=38 => T::Decimal128(precision, scale),
                precision @ ..=76 => T::Decimal256(precision, scale),
                _ => return None,
            }
        }
        _ => match (KeyType::of(left)?, KeyType::of(right)?) {
            (KeyType::Text, KeyType::Text) => T::LargeUtf8,
            (KeyType::Text | KeyType::Binary, KeyType::Text | KeyType::Binary) => T::LargeBinary,
            _ => return None,
        },
    })
}

/// How many digits an integer or a decimal type has before the point and after it. A byte of an
/// integer is worth less than 2.5 digits.
fn digits(data_type: &DataType) -> Option<(i16, i8)> {
    use DataType as T;
    match *data_type {
        T::Decimal32(precision, scale)
        | T::Decimal64(precision, scale)
        | T::Decimal128(precision, scale)
        | T::Decimal256(precision, scale) => Some((i16::from(precision) - i16::from(scale), scale)),
        _ => Some((data_type.primitive_width()? as i16 * 5 / 2 + 1, 0)),
    }
}
