//! Takes one part out of a date, a time, a timestamp or an interval.
//!
//! A part of an infinity is null.

use super::parameters::{instant, is_of_clock, missing_part, named_part};
use crate::compute::elementwise::{index_of, try_each_row};
use crate::compute::functions::overload::{Mismatch, Overload, Resolution};
use crate::compute::times::{Moment, Moments, pieces};
use crate::expr::{Expr, Kernel, Monotonicity, SqlType};
use crate::key::calendar::{days_since_monday, days_since_sunday};
use crate::key::date_part::DatePart;
use crate::key::interval::{DAYS_IN_MONTH, Interval};
use crate::key::time::{DAY, HOUR, MICROSECOND, MILLISECOND, MINUTE, SECOND};
use arrow::array::AsArray;
use arrow::datatypes::{ArrowPrimitiveType, Float64Type, Int64Type, IntervalMonthDayNanoType};
use std::sync::Arc;

pub(super) fn date_part(arguments: &[Expr]) -> Resolution {
    let [_, value] = arguments else { return Err(Mismatch::Types) };
    let part = named_part(arguments)?;
    let overload = extract(part, parameter(value, false)?, 1);
    let mut overload = overload.ok_or_else(|| missing_part(arguments))?;
    overload.parameters.insert(0, SqlType::Text);
    Ok(overload)
}

/// A function such as `year`, which is named after its part.
pub(super) fn part_of(part: DatePart, arguments: &[Expr]) -> Resolution {
    let [value] = arguments else { return Err(Mismatch::Types) };
    extract(part, parameter(value, !is_of_clock(part))?, 0).ok_or(Mismatch::Types)
}

/// The type in which a value is taken. In DuckDB, `day(x)` rounds nanoseconds as [`instant`] says,
/// while `hour(x)` and `date_part('day', x)` do not.
fn parameter(value: &Expr, rounds: bool) -> Result<SqlType, Mismatch> {
    match value.sql_type() {
        own @ (SqlType::Interval | SqlType::Time(_)) => Ok(own.clone()),
        own @ SqlType::Timestamp { .. } if !rounds => Ok(own.clone()),
        _ => instant(value),
    }
}

/// The overload that reads the argument with this index. It is `None` if its type lacks the part.
fn extract(part: DatePart, parameter: SqlType, index: usize) -> Option<Overload> {
    match parameter {
        SqlType::Interval => return of_interval(part, index),
        SqlType::Time(_) if !is_of_clock(part) => return None,
        _ => {}
    }
    let Some(field) = field(part) else { return Some(epoch(parameter, index)) };
    let overload =
        Overload::new([parameter], SqlType::BIGINT, of_finite::<Int64Type>(index, field));
    Some(overload.with(piece(part).map_or(Monotonicity::Exact, |piece| pieces(index, piece))))
}

/// The value of a part that is an integer.
fn field(part: DatePart) -> Option<fn(Moment) -> i64> {
    Some(match part {
        DatePart::Millennium => |x| ordinal(x.date().year(), 1000),
        DatePart::Century => |x| ordinal(x.date().year(), 100),
        DatePart::Decade => |x| x.date().year() / 10,
        DatePart::Year => |x| x.date().year(),
        DatePart::IsoYear => |x| x.date().iso_year(),
        DatePart::Quarter => |x| (x.date().month() + 2) / 3,
        DatePart::Month => |x| x.date().month(),
        DatePart::Week => |x| x.date().iso_week(),
        DatePart::YearWeek => |x| {
            let (year, week) = (x.date().iso_year(), x.date().iso_week());
            year * 100 + if year > 0 { week } else { -week }
        },
        DatePart::Day => |x| x.date().day_of_month(),
        DatePart::DayOfWeek => |x| days_since_sunday(x.day),
        DatePart::IsoDayOfWeek => |x| days_since_monday(x.day) + 1,
        DatePart::DayOfYear => |x| x.date().day_of_year(),
        DatePart::Hour => |x| x.nanos / HOUR,
        DatePart::Minute => |x| x.nanos % HOUR / MINUTE,
        DatePart::Second => |x| x.nanos % MINUTE / SECOND,
        DatePart::Millisecond => |x| x.nanos % MINUTE / MILLISECOND,
        DatePart::Microsecond => |x| x.nanos % MINUTE / MICROSECOND,
        DatePart::Epoch => return None,
    })
}

/// For a part that repeats, as the month does each year: the number of the period within which it
/// is monotone.
fn piece(part: DatePart) -> Option<fn(Moment) -> i64> {
    use DatePart as P;
    Some(match part {
        P::Quarter | P::Month | P::DayOfYear => |x| x.date().year(),
        P::Week | P::YearWeek => |x| x.date().iso_year(),
        P::Day => |x| x.date().months(),
        P::DayOfWeek => |x| x.day - days_since_sunday(x.day),
        P::IsoDayOfWeek => |x| x.day - days_since_monday(x.day),
        P::Hour => |x| x.day,
        P::Minute => |x| x.ticks(HOUR) as i64,
        P::Second | P::Millisecond | P::Microsecond => |x| x.ticks(MINUTE) as i64,
        P::Millennium | P::Century | P::Decade | P::Year | P::IsoYear | P::Epoch => return None,
    })
}

/// The number of a century or a millennium. The first starts in the year 1, and comes after -1.
fn ordinal(year: i64, years: i64) -> i64 {
    if year > 0 { (year - 1) / years + 1 } else { year / years - 1 }
}

/// The seconds since 1970, or since midnight. The floats are rounded at the same steps as DuckDB's,
/// which adds the microseconds of a timestamp with a zone to its milliseconds.
fn epoch(parameter: SqlType, index: usize) -> Overload {
    let (seconds, monotonicity): (fn(Moment) -> f64, _) = match parameter {
        SqlType::Date => (|x| (x.day * (DAY / SECOND)) as f64, Monotonicity::Exact),
        SqlType::Timestamp { zone: Some(_), .. } => (
            |x| to_float(x.ticks(MILLISECOND)) / 1e3 + (x.nanos / MICROSECOND % 1000) as f64 / 1e6,
            Monotonicity::Approximate,
        ),
        _ => (|x| to_float(x.ticks(MICROSECOND)) / 1e6, Monotonicity::Exact),
    };
    let kernel = of_finite::<Float64Type>(index, seconds);
    Overload::new([parameter], SqlType::Double, kernel).with(monotonicity)
}

/// The nearest float. Processors convert 64 bits in one instruction, and 128 only slowly.
fn to_float(ticks: i128) -> f64 {
    i64::try_from(ticks).map_or_else(|_| ticks as f64, |ticks| ticks as f64)
}

/// A kernel of the argument with this index, whose result is null at the infinities.
fn of_finite<R: ArrowPrimitiveType>(index: usize, value: fn(Moment) -> R::Native) -> Kernel {
    Arc::new(move |arguments| {
        let moments = Moments::of(&arguments.arrays[index]);
        let values = try_each_row::<R>(arguments, &R::DATA_TYPE, |row| {
            let moment = moments.at(row);
            Ok(if moment.is_finite() { value(moment) } else { R::Native::default() })
        });
        moments.null_where_infinite(values)
    })
}

/// The parts of an interval are those of its three counts: 36 hours have the day 0 and the hour 36.
fn of_interval(part: DatePart, index: usize) -> Option<Overload> {
    let field: fn(Interval) -> i64 = match part {
        DatePart::Millennium => |x| (x.months / 12_000).into(),
        DatePart::Century => |x| (x.months / 1200).into(),
        DatePart::Decade => |x| (x.months / 120).into(),
        DatePart::Year => |x| (x.months / 12).into(),
        DatePart::Quarter => |x| (x.months % 12 / 3 + 1).into(),
        DatePart::Month => |x| (x.months % 12).into(),
        DatePart::Day => |x| x.days.into(),
        DatePart::Hour => |x| x.nanoseconds / HOUR,
        DatePart::Minute => |x| x.nanoseconds % HOUR / MINUTE,
        DatePart::Second => |x| x.nanoseconds % MINUTE / SECOND,
        DatePart::Millisecond => |x| x.nanoseconds % MINUTE / MILLISECOND,
        DatePart::Microsecond => |x| x.nanoseconds % MINUTE / MICROSECOND,
        DatePart::Epoch => return Some(on_intervals::<Float64Type>(index, seconds_in)),
        _ => return None,
    };
    Some(on_intervals::<Int64Type>(index, field))
}

/// The seconds in an interval, where a year has 365.25 days and each further month has 30.
fn seconds_in(Interval { months, days, nanoseconds }: Interval) -> f64 {
    const YEAR: i64 = DAY / SECOND * 1461 / 4;
    let days = i64::from(months % 12) * DAYS_IN_MONTH + i64::from(days);
    let seconds = i64::from(months / 12) * YEAR + days * (DAY / SECOND);
    seconds as f64 + (nanoseconds / MICROSECOND) as f64 / 1e6
}

fn on_intervals<R: ArrowPrimitiveType>(index: usize, value: fn(Interval) -> R::Native) -> Overload {
    let kernel: Kernel = Arc::new(move |arguments| {
        let intervals = arguments.arrays[index].as_primitive::<IntervalMonthDayNanoType>();
        Ok(try_each_row::<R>(arguments, &R::DATA_TYPE, |row| {
            Ok(value(intervals.value(index_of(intervals, row))))
        }))
    });
    Overload::new([SqlType::Interval], SqlType::of(&R::DATA_TYPE), kernel)
}
