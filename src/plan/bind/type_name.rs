//! The names of types, as a cast spells them.

use crate::expr::{IntegerType, SqlType};
use crate::key::literal::Expected;
use arrow::datatypes::{DECIMAL256_MAX_PRECISION, TimeUnit};
use sqlparser::ast::{DataType, TypeModifier};

/// What a cast can give.
pub(super) enum CastTarget {
    Type(SqlType),
    /// The 16 bytes of a UUID, which only a literal can be cast to.
    Uuid,
}

impl CastTarget {
    /// The type with this name. No type's name reaches sqlparser as a keyword, so it reports them
    /// all as custom types.
    pub(super) fn named(data_type: &DataType) -> Result<Self, Expected> {
        use {IntegerType as I, TypeModifier::Number};
        const A_TYPE: Expected = "a type such as DOUBLE, DATE or TIMESTAMP";
        let DataType::Custom(name, modifiers) = data_type else { return Err(A_TYPE) };
        let name = name.to_string().to_ascii_uppercase();
        let timestamp = |unit| SqlType::Timestamp { unit, zone: None };
        Ok(Self::Type(match (name.as_str(), &modifiers[..]) {
            ("BOOLEAN" | "BOOL", []) => SqlType::Boolean,
            ("TINYINT" | "INT1", []) => SqlType::Integer(I::Int8),
            ("SMALLINT" | "INT2" | "INT16" | "SHORT", []) => SqlType::Integer(I::Int16),
            ("INTEGER" | "INT" | "INT4" | "INT32" | "SIGNED", []) => SqlType::INTEGER,
            ("BIGINT" | "INT8" | "INT64" | "LONG", []) => SqlType::BIGINT,
            ("HUGEINT" | "UHUGEINT" | "INT128", []) => SqlType::HUGEINT,
            ("UTINYINT" | "UINT8", []) => SqlType::Integer(I::UInt8),
            ("USMALLINT" | "UINT16", []) => SqlType::Integer(I::UInt16),
            ("UINTEGER" | "UINT32", []) => SqlType::Integer(I::UInt32),
            ("UBIGINT" | "UINT64", []) => SqlType::Integer(I::UInt64),
            ("DECIMAL" | "NUMERIC", []) => decimal("18", "3")?,
            ("DECIMAL" | "NUMERIC", [Number(precision, _)]) => decimal(precision, "0")?,
            ("DECIMAL" | "NUMERIC", [Number(precision, _), Number(scale, _)]) => {
                decimal(precision, scale)?
            }
            ("FLOAT" | "REAL" | "FLOAT4", []) => SqlType::Float,
            ("DOUBLE" | "FLOAT8", []) => SqlType::Double,
            ("VARCHAR" | "TEXT" | "STRING" | "CHAR", [] | [Number(..)]) => SqlType::Text,
            ("BLOB" | "BYTEA" | "BINARY" | "VARBINARY", []) => SqlType::Binary,
            ("UUID", []) => return Ok(Self::Uuid),
            ("DATE", []) => SqlType::Date,
            ("TIMESTAMP" | "TIMESTAMP_US" | "DATETIME", []) => SqlType::TIMESTAMP,
            ("TIMESTAMPTZ", []) => {
                SqlType::Timestamp { unit: TimeUnit::Microsecond, zone: Some("UTC".into()) }
            }
            ("TIMESTAMP_NS", []) => timestamp(TimeUnit::Nanosecond),
            ("TIMESTAMP_MS", []) => timestamp(TimeUnit::Millisecond),
            ("TIMESTAMP_S", []) => timestamp(TimeUnit::Second),
            ("TIME" | "TIMETZ", []) => SqlType::Time(TimeUnit::Microsecond),
            ("TIME_NS", []) => SqlType::Time(TimeUnit::Nanosecond),
            ("INTERVAL", []) => SqlType::Interval,
            _ => return Err(A_TYPE),
        }))
    }
}

fn decimal(precision: &str, scale: &str) -> Result<SqlType, Expected> {
    match (precision.parse::<u8>(), scale.parse::<u8>()) {
        (Ok(precision @ 1..=DECIMAL256_MAX_PRECISION), Ok(scale)) if scale <= precision => {
            Ok(SqlType::Decimal { precision, scale: scale.cast_signed() })
        }
        _ => Err("a decimal of 1 to 76 digits, with no more than those after the point"),
    }
}
