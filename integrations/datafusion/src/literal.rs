//! Writes a DataFusion value as a literal in graybit's SQL, without losing any precision.

use datafusion::arrow::temporal_conversions as time;
use datafusion::common::ScalarValue;
use std::fmt::Display;

/// Returns the literal, or `None` for a value that graybit cannot compare or compares differently
/// from DataFusion.
pub(crate) fn sql(value: &ScalarValue) -> Option<String> {
    use ScalarValue as S;
    Some(match value {
        _ if value.is_null() => "NULL".to_owned(),
        S::Dictionary(_, value) => sql(value)?,
        S::Boolean(Some(value)) => value.to_string().to_uppercase(),
        _ if value.data_type().is_integer() => value.to_string(),
        // The cast to DOUBLE keeps graybit from rounding the literal to the column's precision. A
        // NaN is not translated, because DataFusion tells NaNs apart by their bits and SQL cannot.
        S::Float16(_) | S::Float32(_) | S::Float64(_) => {
            format!("'{:?}'::DOUBLE", float(value).filter(|value| !value.is_nan())?)
        }
        S::Decimal32(Some(digits), _, scale) => decimal(digits, *scale),
        S::Decimal64(Some(digits), _, scale) => decimal(digits, *scale),
        S::Decimal128(Some(digits), _, scale) => decimal(digits, *scale),
        S::Decimal256(Some(digits), _, scale) => decimal(digits, *scale),
        S::Utf8(Some(value)) | S::LargeUtf8(Some(value)) | S::Utf8View(Some(value)) => text(value),
        S::Binary(Some(bytes))
        | S::LargeBinary(Some(bytes))
        | S::BinaryView(Some(bytes))
        | S::FixedSizeBinary(_, Some(bytes)) => {
            format!("x'{}'", bytes.iter().map(|byte| format!("{byte:02X}")).collect::<String>())
        }
        // With or without a time zone, the ticks count from 1970 in UTC. graybit reads a
        // timestamp's text as UTC too.
        S::TimestampSecond(Some(ticks), _) => text(time::timestamp_s_to_datetime(*ticks)?),
        S::TimestampMillisecond(Some(ticks), _) | S::Date64(Some(ticks)) => {
            text(time::timestamp_ms_to_datetime(*ticks)?)
        }
        S::TimestampMicrosecond(Some(ticks), _) => text(time::timestamp_us_to_datetime(*ticks)?),
        S::TimestampNanosecond(Some(ticks), _) => text(time::timestamp_ns_to_datetime(*ticks)?),
        S::Date32(Some(days)) => text(time::date32_to_datetime(*days)?.date()),
        S::Time32Second(Some(ticks)) => clock((*ticks).into(), time::NANOSECONDS)?,
        S::Time32Millisecond(Some(ticks)) => clock((*ticks).into(), 1_000_000)?,
        S::Time64Microsecond(Some(ticks)) => clock(*ticks, 1_000)?,
        S::Time64Nanosecond(Some(ticks)) => clock(*ticks, 1)?,
        S::DurationSecond(Some(ticks))
        | S::DurationMillisecond(Some(ticks))
        | S::DurationMicrosecond(Some(ticks))
        | S::DurationNanosecond(Some(ticks)) => ticks.to_string(),
        _ => return None,
    })
}

pub(crate) fn float(value: &ScalarValue) -> Option<f64> {
    match value {
        ScalarValue::Float16(value) => value.map(f64::from),
        ScalarValue::Float32(value) => value.map(f64::from),
        ScalarValue::Float64(value) => *value,
        ScalarValue::Dictionary(_, value) => float(value),
        _ => None,
    }
}

pub(crate) fn text(value: impl Display) -> String {
    format!("'{}'", value.to_string().replace('\'', "''"))
}

fn decimal(digits: impl Display, scale: i8) -> String {
    format!("{digits}e{}", -i16::from(scale))
}

fn clock(ticks: i64, tick_nanos: i64) -> Option<String> {
    let within_day = |nanos: &i64| (0..time::NANOSECONDS_IN_DAY).contains(nanos);
    time::time64ns_to_time(ticks.checked_mul(tick_nanos).filter(within_day)?).map(text)
}
