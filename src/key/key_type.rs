//! Which kind of key each Arrow type has.

use super::number;
use super::time::{DAY, MILLISECOND, unit_nanos};
use arrow::datatypes::DataType;

/// The most digits that a decimal can have and still always fit an `i64`.
const MAX_NARROW_DIGITS: u8 = 18;

/// What a column's keys mean. Arrow types with the same `KeyType` give equal values equal keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KeyType {
    /// A column that holds nothing but nulls.
    Null,
    /// False is 0 and true is 1.
    Bool,
    /// Any integer type that fits an `i64`, or a duration. The key is [`number::from_signed`] of
    /// the value.
    Int,
    /// The key is the value itself.
    UInt64,
    /// The key is [`number::Float::key`] of the value's bits.
    Float(number::Float),
    /// A decimal that fits an `i64`. The key is [`number::from_signed`] of the unscaled value.
    Decimal { scale: i8 },
    /// Any other decimal. The key is the unscaled value as `width` big-endian bytes, with the sign
    /// bit flipped.
    WideDecimal { scale: i8, width: usize },
    /// A date or a timestamp. The key is [`number::from_signed`] of the ticks since 1970 in UTC,
    /// where a tick is `tick_nanos` nanoseconds.
    Instant { tick_nanos: i64 },
    /// A time of day. The key is [`number::from_signed`] of the ticks since midnight.
    Time { tick_nanos: i64 },
    /// The key is a string of bytes, which [`interval`](super::interval) lays out. No index holds
    /// such keys.
    Interval,
    /// The key is the text's UTF-8 bytes.
    Text,
    /// The key is the value's bytes.
    Binary,
}

impl KeyType {
    /// The key type of an Arrow type, or `None` for types that have no order, such as lists, maps
    /// and structs.
    pub(crate) fn of(data_type: &DataType) -> Option<Self> {
        use DataType as T;
        Some(match data_type {
            T::Null => Self::Null,
            T::Boolean => Self::Bool,
            T::Int8 | T::Int16 | T::Int32 | T::Int64 | T::Duration(_) => Self::Int,
            T::UInt8 | T::UInt16 | T::UInt32 => Self::Int,
            T::UInt64 => Self::UInt64,
            T::Float16 => Self::Float(number::Float::Half),
            T::Float32 => Self::Float(number::Float::Single),
            T::Float64 => Self::Float(number::Float::Double),
            &(T::Decimal32(_, scale)
            | T::Decimal64(_, scale)
            | T::Decimal128(..=MAX_NARROW_DIGITS, scale)) => Self::Decimal { scale },
            &T::Decimal128(_, scale) => Self::WideDecimal { scale, width: 16 },
            &T::Decimal256(_, scale) => Self::WideDecimal { scale, width: 32 },
            T::Date32 => Self::Instant { tick_nanos: DAY },
            T::Date64 => Self::Instant { tick_nanos: MILLISECOND },
            T::Timestamp(unit, _) => Self::Instant { tick_nanos: unit_nanos(*unit) },
            T::Time32(unit) | T::Time64(unit) => Self::Time { tick_nanos: unit_nanos(*unit) },
            T::Interval(_) => Self::Interval,
            T::Utf8 | T::LargeUtf8 | T::Utf8View => Self::Text,
            T::Binary | T::LargeBinary | T::BinaryView | T::FixedSizeBinary(_) => Self::Binary,
            T::Dictionary(_, values) => return Self::of(values),
            _ => return None,
        })
    }

    /// Whether the keys are strings of bytes rather than integers.
    pub(crate) fn is_bytes(self) -> bool {
        matches!(self, Self::Text | Self::Binary | Self::WideDecimal { .. } | Self::Interval)
    }
}
