//! Formats dates, times and durations in ISO 8601, over the whole range of their integers.

use crate::key::calendar::Date;
use crate::key::time::{SECOND, unit_nanos};
use arrow::datatypes::TimeUnit;
use std::io::{self, Write};

const SECONDS_IN_DAY: i64 = 86_400;

fn ticks_in_second(unit: TimeUnit) -> u32 {
    (SECOND / unit_nanos(unit)) as u32
}

/// Writes a date, given as days since 1970, in the proleptic Gregorian calendar. A year outside 0
/// to 9999 has a sign.
pub(super) fn write_date(days: i64, out: &mut Vec<u8>) -> io::Result<()> {
    let date = Date::of(days);
    let year = date.year();
    match year {
        0..=9999 => write!(out, "{year:04}")?,
        _ => write!(out, "{year:+05}")?,
    }
    write!(out, "-{:02}-{:02}", date.month(), date.day_of_month())
}

/// Writes a `Date64`. Arrow specifies whole days for this type but does not enforce it, so any
/// other value is written as a timestamp.
pub(super) fn write_date64(milliseconds: i64, out: &mut Vec<u8>) -> io::Result<()> {
    const DAY: i64 = SECONDS_IN_DAY * 1000;
    match milliseconds % DAY {
        0 => write_date(milliseconds / DAY, out),
        _ => write_timestamp(milliseconds, TimeUnit::Millisecond, out),
    }
}

/// Writes a time of day. A value outside the day is written as it is, such as `25:00:00`.
pub(super) fn write_time(ticks: i64, unit: TimeUnit, out: &mut Vec<u8>) -> io::Result<()> {
    let (sign, seconds, nanoseconds) = split(ticks, unit);
    write!(out, "{sign}{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)?;
    write_fraction(nanoseconds, out)
}

pub(super) fn write_timestamp(ticks: i64, unit: TimeUnit, out: &mut Vec<u8>) -> io::Result<()> {
    let ticks_in_day = SECONDS_IN_DAY * i64::from(ticks_in_second(unit));
    write_date(ticks.div_euclid(ticks_in_day), out)?;
    out.push(b'T');
    write_time(ticks.rem_euclid(ticks_in_day), unit, out)
}

/// Writes a timestamp that has a time zone. It is always given in UTC.
pub(super) fn write_instant(ticks: i64, unit: TimeUnit, out: &mut Vec<u8>) -> io::Result<()> {
    write_timestamp(ticks, unit, out)?;
    write!(out, "Z")
}

pub(super) fn write_duration(ticks: i64, unit: TimeUnit, out: &mut Vec<u8>) -> io::Result<()> {
    let (sign, seconds, nanoseconds) = split(ticks, unit);
    write!(out, "{sign}PT{seconds}")?;
    write_fraction(nanoseconds, out)?;
    write!(out, "S")
}

/// Writes an interval. Its months, days and seconds each have their own sign, as in Arrow.
pub(super) fn write_interval(
    months: i32,
    days: i32,
    nanoseconds: i64,
    out: &mut Vec<u8>,
) -> io::Result<()> {
    let (sign, seconds, nanoseconds) = split(nanoseconds, TimeUnit::Nanosecond);
    write!(out, "P{months}M{days}DT{sign}{seconds}")?;
    write_fraction(nanoseconds, out)?;
    write!(out, "S")
}

/// Splits a count of ticks into its sign, its whole seconds and the remaining nanoseconds.
fn split(ticks: i64, unit: TimeUnit) -> (&'static str, u64, u64) {
    let (length, second) = (ticks.unsigned_abs(), u64::from(ticks_in_second(unit)));
    (if ticks < 0 { "-" } else { "" }, length / second, length % second * (1_000_000_000 / second))
}

fn write_fraction(nanoseconds: u64, out: &mut Vec<u8>) -> io::Result<()> {
    match nanoseconds {
        0 => Ok(()),
        n if n.is_multiple_of(1_000_000) => write!(out, ".{:03}", n / 1_000_000),
        n if n.is_multiple_of(1_000) => write!(out, ".{:06}", n / 1_000),
        n => write!(out, ".{n:09}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use TimeUnit::*;

    #[test]
    fn timestamps_of_any_size_are_those_of_numpy() {
        for (ticks, unit, expected) in [
            (951_782_400, Second, "2000-02-29T00:00:00"),
            (-1, Nanosecond, "1969-12-31T23:59:59.999999999"),
            (1_500, Millisecond, "1970-01-01T00:00:01.500"),
            (-62_167_219_201, Second, "-0001-12-31T23:59:59"),
            (i64::MAX, Microsecond, "+294247-01-10T04:00:54.775807"),
            (i64::MAX, Second, "+292277026596-12-04T15:30:07"),
            (i64::MIN, Second, "-292277022657-01-27T08:29:52"),
        ] {
            let mut out = Vec::new();
            write_timestamp(ticks, unit, &mut out).unwrap();
            assert_eq!(String::from_utf8(out).unwrap(), expected);
        }
    }
}
