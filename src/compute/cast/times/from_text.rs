//! Casts from text to dates, times, timestamps and intervals.
//!
//! They read the forms that a literal may have, which [`time`] and [`interval`] define.

use crate::compute::elementwise::try_each_row;
use crate::compute::times::{Moment, timestamps};
use crate::expr::{Failure, Kernel, SqlType};
use crate::key::interval;
use crate::key::time::{self, DAY, INFINITY, MICROSECOND, unit_nanos};
use arrow::array::AsArray;
use arrow::datatypes::{
    ArrowPrimitiveType, IntervalMonthDayNanoType, Time64MicrosecondType, Time64NanosecondType,
    TimeUnit,
};
use std::sync::Arc;

type Parser<T> = fn(&str) -> Result<T, &'static str>;

pub(super) fn kernel(to: &SqlType) -> Option<Kernel> {
    Some(match *to {
        SqlType::Date => instants(to, time::parse_date, None),
        SqlType::Timestamp { unit, .. } => {
            // Only seconds and milliseconds are rounded, and only from the first six decimals.
            let tick = (unit < TimeUnit::Microsecond).then(|| unit_nanos(unit));
            instants(to, time::parse_instant, tick)
        }
        SqlType::Time(TimeUnit::Nanosecond) => values::<Time64NanosecondType>(time_of_day),
        SqlType::Time(_) => {
            values::<Time64MicrosecondType>(|text| Ok(time_of_day(text)? / MICROSECOND))
        }
        SqlType::Interval => values::<IntervalMonthDayNanoType>(interval::parse),
        _ => return None,
    })
}

fn values<R: ArrowPrimitiveType>(parse: Parser<R::Native>) -> Kernel {
    Arc::new(move |arguments| {
        let text = arguments.arrays[0].as_string::<i64>();
        Ok(try_each_row::<R>(arguments, &R::DATA_TYPE, |row| {
            parse(text.value(row)).map_err(Failure::Invalid)
        }))
    })
}

/// A cast to a date or a timestamp, which rounds to a multiple of `tick` nanoseconds, if that is
/// given.
fn instants(to: &SqlType, parse: Parser<i128>, tick: Option<i64>) -> Kernel {
    let result = to.data_type();
    Arc::new(move |arguments| {
        let text = arguments.arrays[0].as_string::<i64>();
        Ok(timestamps(arguments, &result, &|row| {
            let moment = moment_of(parse(text.value(row)).map_err(Failure::Invalid)?);
            let cut = Moment { nanos: moment.nanos / MICROSECOND * MICROSECOND, ..moment };
            Ok(tick.map_or(moment, |tick| cut.rounded(tick)))
        }))
    })
}

/// The moment of an instant that was read from text, and so has a year of at most seven digits.
fn moment_of(nanos: i128) -> Moment {
    if nanos.abs() == INFINITY {
        return Moment::infinity(nanos.signum() as i64);
    }
    Moment { day: nanos.div_euclid(DAY.into()) as i64, nanos: nanos.rem_euclid(DAY.into()) as i64 }
}

/// Reads a time, or the time within a timestamp, as nanoseconds since midnight.
fn time_of_day(text: &str) -> Result<i64, &'static str> {
    time::parse_time(text).or_else(|expected| {
        let moment = time::parse_instant(text).map(moment_of).ok().filter(|each| each.is_finite());
        moment.map(|moment| moment.nanos).ok_or(expected)
    })
}
