//! The functions and operators of dates, times, timestamps and intervals. All are in UTC.
//!
//! | File | Has |
//! |---|---|
//! | [`extract`] | `date_part`, `year` and the like |
//! | [`truncate`] | `date_trunc` and `last_day` |
//! | [`difference`] | `date_diff` |
//! | [`construct`] | `make_date`, `to_days` and others that make a value from numbers |
//! | [`operators`] | `+`, `-`, `*` and `/` |
//! | [`scale`] | An interval times a number |
//! | [`shift`] | A date or a timestamp plus an interval |
//! | [`strftime`] | `strftime`, `dayname` and `monthname` |
//! | [`parameters`] | How these take their arguments |

mod construct;
mod difference;
mod extract;
mod operators;
mod parameters;
mod scale;
mod shift;
mod strftime;
#[cfg(test)]
mod tests;
mod truncate;

use super::overload::{Function, function};
use crate::key::date_part::DatePart as Part;
use construct::interval_of;
use extract::part_of;

const DATE: &str = "date, timestamp or interval";
const TIME: &str = "timestamp, time or interval";
const INSTANT: &str = "date or timestamp";

pub(super) const FUNCTIONS: &[Function] = &[
    function(
        "+",
        "date + integer, date + time, or date, time or interval + interval",
        operators::add,
    ),
    function(
        "-",
        "date - integer, date - date, or date, time or interval - interval",
        operators::subtract,
    ),
    function("*", "interval * number", operators::multiply),
    function("/", "interval / number", operators::divide),
    function("date_part", "'part', date or time", extract::date_part),
    function("datepart", "'part', date or time", extract::date_part),
    function("millennium", DATE, |x| part_of(Part::Millennium, x)),
    function("century", DATE, |x| part_of(Part::Century, x)),
    function("decade", DATE, |x| part_of(Part::Decade, x)),
    function("year", DATE, |x| part_of(Part::Year, x)),
    function("quarter", DATE, |x| part_of(Part::Quarter, x)),
    function("month", DATE, |x| part_of(Part::Month, x)),
    function("day", DATE, |x| part_of(Part::Day, x)),
    function("dayofmonth", DATE, |x| part_of(Part::Day, x)),
    function("isoyear", INSTANT, |x| part_of(Part::IsoYear, x)),
    function("week", INSTANT, |x| part_of(Part::Week, x)),
    function("weekofyear", INSTANT, |x| part_of(Part::Week, x)),
    function("yearweek", INSTANT, |x| part_of(Part::YearWeek, x)),
    function("dayofweek", INSTANT, |x| part_of(Part::DayOfWeek, x)),
    function("weekday", INSTANT, |x| part_of(Part::DayOfWeek, x)),
    function("isodow", INSTANT, |x| part_of(Part::IsoDayOfWeek, x)),
    function("dayofyear", INSTANT, |x| part_of(Part::DayOfYear, x)),
    function("hour", TIME, |x| part_of(Part::Hour, x)),
    function("minute", TIME, |x| part_of(Part::Minute, x)),
    function("second", TIME, |x| part_of(Part::Second, x)),
    function("millisecond", TIME, |x| part_of(Part::Millisecond, x)),
    function("microsecond", TIME, |x| part_of(Part::Microsecond, x)),
    function("epoch", TIME, |x| part_of(Part::Epoch, x)),
    function("date_trunc", "'part', date, timestamp or interval", truncate::date_trunc),
    function("datetrunc", "'part', date, timestamp or interval", truncate::date_trunc),
    function("last_day", INSTANT, truncate::last_day),
    function("date_diff", "'part', start, end", difference::date_diff),
    function("datediff", "'part', start, end", difference::date_diff),
    function("strftime", "date or timestamp, 'format'", strftime::strftime),
    function("dayname", INSTANT, strftime::dayname),
    function("monthname", INSTANT, strftime::monthname),
    function("make_date", "year, month, day", construct::make_date),
    function("to_timestamp", "seconds since 1970", construct::to_timestamp),
    function("to_millennia", "number", |n| interval_of(Part::Millennium, n)),
    function("to_centuries", "number", |n| interval_of(Part::Century, n)),
    function("to_decades", "number", |n| interval_of(Part::Decade, n)),
    function("to_years", "number", |n| interval_of(Part::Year, n)),
    function("to_quarters", "number", |n| interval_of(Part::Quarter, n)),
    function("to_months", "number", |n| interval_of(Part::Month, n)),
    function("to_weeks", "number", |n| interval_of(Part::Week, n)),
    function("to_days", "number", |n| interval_of(Part::Day, n)),
    function("to_hours", "number", |n| interval_of(Part::Hour, n)),
    function("to_minutes", "number", |n| interval_of(Part::Minute, n)),
    function("to_seconds", "number", |n| interval_of(Part::Second, n)),
    function("to_milliseconds", "number", |n| interval_of(Part::Millisecond, n)),
    function("to_microseconds", "number", |n| interval_of(Part::Microsecond, n)),
];
