//! Makes dates, timestamps and intervals from numbers.

use crate::compute::elementwise::{index_of, try_unary};
use crate::compute::functions::overload::{Mismatch, Overload, Resolution};
use crate::compute::times::{Moment, timestamps};
use crate::expr::{Expr, Failure, Kernel, Monotonicity, SqlType};
use crate::key::calendar::day_of;
use crate::key::date_part::DatePart;
use crate::key::interval::Unit;
use crate::key::time::{MICROSECOND, MILLISECOND, SECOND};
use arrow::array::AsArray;
use arrow::datatypes::{
    DataType, Date32Type, Float64Type, Int32Type, Int64Type, IntervalMonthDayNanoType, TimeUnit,
    TimestampMicrosecondType,
};
use std::sync::Arc;

/// `make_date(year, month, day)`, or `make_date(days)` for the days since 1970.
pub(super) fn make_date(arguments: &[Expr]) -> Resolution {
    let is_integer = |argument: &Expr| {
        matches!(argument.sql_type(), SqlType::Integer(_) | SqlType::Null)
            || argument.is_text_literal()
    };
    match arguments {
        _ if !arguments.iter().all(is_integer) => Err(Mismatch::Types),
        [_] => {
            let kernel = try_unary::<Int32Type, Date32Type>(DataType::Date32, Ok);
            Ok(Overload::new([SqlType::INTEGER], SqlType::Date, kernel).with(Monotonicity::Exact))
        }
        // It is not monotone in the year or the month: 29 February exists only in some years.
        [_, _, _] => Ok(Overload::new([SqlType::BIGINT; 3], SqlType::Date, date_from_fields())),
        _ => Err(Mismatch::Types),
    }
}

fn date_from_fields() -> Kernel {
    Arc::new(|arguments| {
        let fields = [0, 1, 2].map(|index| arguments.arrays[index].as_primitive::<Int64Type>());
        Ok(timestamps(arguments, &DataType::Date32, &|row| {
            let [year, month, day] = fields.map(|field| field.value(index_of(field, row)));
            let year = i32::try_from(year).or(Err(Failure::Overflow))?;
            let day = day_of(year.into(), month, day);
            day.map(Moment::midnight).ok_or(Failure::Invalid("a day that the calendar has"))
        }))
    })
}

/// The timestamp that is so many seconds after the start of 1970.
pub(super) fn to_timestamp(arguments: &[Expr]) -> Resolution {
    number(arguments)?;
    let result = SqlType::Timestamp { unit: TimeUnit::Microsecond, zone: Some("UTC".into()) };
    let kernel =
        try_unary::<Float64Type, TimestampMicrosecondType>(result.data_type(), |seconds| {
            whole((seconds * 1e6).round_ties_even()).ok_or(Failure::Overflow)
        });
    Ok(Overload::new([SqlType::Double], result, kernel).with(Monotonicity::Exact))
}

/// A function such as `to_days`, which is also what `INTERVAL (n) DAY` calls.
///
/// Seconds and milliseconds keep their fraction, to the microsecond. Other units drop it.
pub(super) fn interval_of(part: DatePart, arguments: &[Expr]) -> Resolution {
    let (unit, result) = (Unit::of(part).ok_or(Mismatch::Types)?, SqlType::Interval.data_type());
    let of_float = |count: fn(f64) -> f64, unit: Unit, factor: i64| {
        let kernel = try_unary::<Float64Type, IntervalMonthDayNanoType>(result.clone(), move |x| {
            whole(count(x * factor as f64))
                .and_then(|count| unit.times(count))
                .ok_or(Failure::Overflow)
        });
        (SqlType::Double, kernel)
    };
    let (parameter, kernel) = match (number(arguments)?, unit) {
        (SqlType::Integer(_), _) => {
            let kernel = try_unary::<Int64Type, IntervalMonthDayNanoType>(result, move |count| {
                unit.times(count).ok_or(Failure::Overflow)
            });
            (SqlType::BIGINT, kernel)
        }
        (_, Unit::Nanos(nanos @ (SECOND | MILLISECOND))) => {
            of_float(f64::round_ties_even, Unit::Nanos(MICROSECOND), nanos / MICROSECOND)
        }
        _ => of_float(f64::trunc, unit, 1),
    };
    Ok(Overload::new([parameter], SqlType::Interval, kernel).with(Monotonicity::Exact))
}

/// The type of the only argument, which must be a number or stand for one.
fn number(arguments: &[Expr]) -> Result<&SqlType, Mismatch> {
    match arguments {
        [x] if x.sql_type().is_number()
            || *x.sql_type() == SqlType::Null
            || x.is_text_literal() =>
        {
            Ok(x.sql_type())
        }
        _ => Err(Mismatch::Types),
    }
}

/// A float without a fraction as an integer, if it fits one.
fn whole(float: f64) -> Option<i64> {
    (float.abs() < i64::MAX as f64).then_some(float as i64)
}
