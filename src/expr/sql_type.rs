//! The types of expressions.
//!
//! Arrow has several types for what SQL holds to be one: four for text, three for a decimal of nine
//! digits. It also has one type for what SQL holds to be two, since a HUGEINT is stored as a
//! decimal of 38 digits, and yet `//` divides it as an integer. So expressions are typed in SQL's
//! terms, and each [`SqlType`] has one *standard* Arrow type, which is the only one that kernels
//! meet.

use arrow::datatypes::{DECIMAL128_MAX_PRECISION, DataType, IntervalUnit, TimeUnit};
use std::fmt::{self, Display};
use std::sync::Arc;

/// The type of an expression. It displays as DuckDB's name for the type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SqlType {
    /// The type of `NULL`, and of a column that holds nothing else.
    Null,
    Boolean,
    Integer(IntegerType),
    /// Up to 76 digits, of which `scale` come after the point.
    Decimal {
        precision: u8,
        scale: i8,
    },
    /// A 32-bit float. A column of 16-bit floats has this type too.
    Float,
    Double,
    Text,
    Binary,
    Date,
    /// A time of day, in microseconds or in nanoseconds.
    Time(TimeUnit),
    /// An instant. The zone is only passed on to results, and all arithmetic is in UTC.
    Timestamp {
        unit: TimeUnit,
        zone: Option<Arc<str>>,
    },
    /// Months, days and nanoseconds.
    Interval,
    /// A list, a map or a struct, which no function takes.
    Nested(DataType),
}

/// The width and the sign of an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum IntegerType {
    Int8,
    Int16,
    Int32,
    Int64,
    UInt8,
    UInt16,
    UInt32,
    UInt64,
    /// An integer of up to 38 digits, which is what a sum of integers is.
    Huge,
}

impl IntegerType {
    /// The lowest and the highest value.
    pub(crate) fn range(self) -> (i128, i128) {
        const MAX_HUGE: i128 = 10_i128.pow(DECIMAL128_MAX_PRECISION as u32) - 1;
        match self {
            Self::Int8 => (i8::MIN.into(), i8::MAX.into()),
            Self::Int16 => (i16::MIN.into(), i16::MAX.into()),
            Self::Int32 => (i32::MIN.into(), i32::MAX.into()),
            Self::Int64 => (i64::MIN.into(), i64::MAX.into()),
            Self::UInt8 => (0, u8::MAX.into()),
            Self::UInt16 => (0, u16::MAX.into()),
            Self::UInt32 => (0, u32::MAX.into()),
            Self::UInt64 => (0, u64::MAX.into()),
            Self::Huge => (-MAX_HUGE, MAX_HUGE),
        }
    }

    /// Whether the value lies in the type's range.
    pub(crate) fn holds(self, value: i128) -> bool {
        let (min, max) = self.range();
        (min..=max).contains(&value)
    }
}

impl SqlType {
    pub(crate) const INTEGER: Self = Self::Integer(IntegerType::Int32);
    pub(crate) const BIGINT: Self = Self::Integer(IntegerType::Int64);
    pub(crate) const HUGEINT: Self = Self::Integer(IntegerType::Huge);
    pub(crate) const TIMESTAMP: Self = Self::Timestamp { unit: TimeUnit::Microsecond, zone: None };

    /// The type of a column. A duration counts as the integer that Parquet stores.
    pub(crate) fn of(data_type: &DataType) -> Self {
        use {DataType as T, IntegerType as I};
        match data_type {
            T::Null => Self::Null,
            T::Boolean => Self::Boolean,
            T::Int8 => Self::Integer(I::Int8),
            T::Int16 => Self::Integer(I::Int16),
            T::Int32 => Self::Integer(I::Int32),
            T::Int64 | T::Duration(_) => Self::Integer(I::Int64),
            T::UInt8 => Self::Integer(I::UInt8),
            T::UInt16 => Self::Integer(I::UInt16),
            T::UInt32 => Self::Integer(I::UInt32),
            T::UInt64 => Self::Integer(I::UInt64),
            &(T::Decimal32(precision, scale)
            | T::Decimal64(precision, scale)
            | T::Decimal128(precision, scale)
            | T::Decimal256(precision, scale)) => Self::Decimal { precision, scale },
            T::Float16 | T::Float32 => Self::Float,
            T::Float64 => Self::Double,
            T::Utf8 | T::LargeUtf8 | T::Utf8View => Self::Text,
            T::Binary | T::LargeBinary | T::BinaryView | T::FixedSizeBinary(_) => Self::Binary,
            T::Date32 | T::Date64 => Self::Date,
            T::Time64(TimeUnit::Nanosecond) => Self::Time(TimeUnit::Nanosecond),
            T::Time32(_) | T::Time64(_) => Self::Time(TimeUnit::Microsecond),
            T::Timestamp(unit, zone) => Self::Timestamp { unit: *unit, zone: zone.clone() },
            T::Interval(_) => Self::Interval,
            T::Dictionary(_, values) => Self::of(values),
            nested => Self::Nested(nested.clone()),
        }
    }

    /// The standard Arrow type, which a kernel's arguments and results have.
    pub(crate) fn data_type(&self) -> DataType {
        use {DataType as T, IntegerType as I};
        match self {
            Self::Null => T::Null,
            Self::Boolean => T::Boolean,
            Self::Integer(I::Int8) => T::Int8,
            Self::Integer(I::Int16) => T::Int16,
            Self::Integer(I::Int32) => T::Int32,
            Self::Integer(I::Int64) => T::Int64,
            Self::Integer(I::UInt8) => T::UInt8,
            Self::Integer(I::UInt16) => T::UInt16,
            Self::Integer(I::UInt32) => T::UInt32,
            Self::Integer(I::UInt64) => T::UInt64,
            Self::Integer(I::Huge) => T::Decimal128(DECIMAL128_MAX_PRECISION, 0),
            &Self::Decimal { precision: precision @ ..=DECIMAL128_MAX_PRECISION, scale } => {
                T::Decimal128(precision, scale)
            }
            &Self::Decimal { precision, scale } => T::Decimal256(precision, scale),
            Self::Float => T::Float32,
            Self::Double => T::Float64,
            Self::Text => T::LargeUtf8,
            Self::Binary => T::LargeBinary,
            Self::Date => T::Date32,
            Self::Time(unit) => T::Time64(*unit),
            Self::Timestamp { unit, zone } => T::Timestamp(*unit, zone.clone()),
            Self::Interval => T::Interval(IntervalUnit::MonthDayNano),
            Self::Nested(data_type) => data_type.clone(),
        }
    }

    /// Whether it is an integer or a decimal, whose arithmetic does not round.
    pub(crate) fn is_exact(&self) -> bool {
        matches!(self, Self::Integer(_) | Self::Decimal { .. })
    }

    /// Whether it is an integer, a decimal or a float.
    pub(crate) fn is_number(&self) -> bool {
        self.is_exact() || matches!(self, Self::Float | Self::Double)
    }
}

impl Display for SqlType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use IntegerType as I;
        f.write_str(match self {
            Self::Null => "NULL",
            Self::Boolean => "BOOLEAN",
            Self::Integer(I::Int8) => "TINYINT",
            Self::Integer(I::Int16) => "SMALLINT",
            Self::Integer(I::Int32) => "INTEGER",
            Self::Integer(I::Int64) => "BIGINT",
            Self::Integer(I::UInt8) => "UTINYINT",
            Self::Integer(I::UInt16) => "USMALLINT",
            Self::Integer(I::UInt32) => "UINTEGER",
            Self::Integer(I::UInt64) => "UBIGINT",
            Self::Integer(I::Huge) => "HUGEINT",
            Self::Decimal { precision, scale } => return write!(f, "DECIMAL({precision},{scale})"),
            Self::Float => "FLOAT",
            Self::Double => "DOUBLE",
            Self::Text => "VARCHAR",
            Self::Binary => "BLOB",
            Self::Date => "DATE",
            Self::Time(TimeUnit::Nanosecond) => "TIME_NS",
            Self::Time(_) => "TIME",
            Self::Timestamp { zone: Some(_), .. } => "TIMESTAMP WITH TIME ZONE",
            Self::Timestamp { unit: TimeUnit::Second, .. } => "TIMESTAMP_S",
            Self::Timestamp { unit: TimeUnit::Millisecond, .. } => "TIMESTAMP_MS",
            Self::Timestamp { unit: TimeUnit::Microsecond, .. } => "TIMESTAMP",
            Self::Timestamp { unit: TimeUnit::Nanosecond, .. } => "TIMESTAMP_NS",
            Self::Interval => "INTERVAL",
            Self::Nested(DataType::Struct(_)) => "STRUCT",
            Self::Nested(DataType::Map(..)) => "MAP",
            Self::Nested(_) => "LIST",
        })
    }
}
