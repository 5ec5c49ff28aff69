//! The arithmetic of intervals that sums, averages and quantiles need.

use crate::key::interval::{DAYS_IN_MONTH, Interval, length};
use crate::key::time::{DAY, MICROSECOND};
use arrow::datatypes::i256;

const NANOS_PER_DAY: i128 = DAY as i128;
const NANOS_PER_MICRO: i128 = MICROSECOND as i128;

/// An interval as the one number `months + days * 2^64 + nanoseconds * 2^128`. Adding such numbers
/// adds up each of the three parts, with room to spare.
pub(super) fn pack(interval: Interval) -> i256 {
    let calendar = i128::from(interval.months) + (i128::from(interval.days) << 64);
    i256::from_i128(calendar).wrapping_add(i256::from_parts(0, interval.nanoseconds.into()))
}

/// A sum of packed intervals, divided by a positive count. What is left of the months becomes days,
/// and what is left of the days becomes time. It is `None` if a part does not fit.
pub(super) fn divide(sum: i256, count: i64) -> Option<Interval> {
    let calendar = sum.as_i128();
    let (_, nanos) = sum.wrapping_sub(i256::from_i128(calendar)).to_parts();
    let (months, count) = (i128::from(calendar as i64), i128::from(count));
    let days = (calendar - months) >> 64;
    let from_months = months % count * i128::from(DAYS_IN_MONTH);
    let nanos = (nanos + (days % count + from_months % count) * NANOS_PER_DAY) / count;
    of_parts(months / count, days / count + from_months / count, nanos)
}

/// The interval that is `weight` of the way from `from` to `to`, in days and time.
pub(super) fn interpolate(from: Interval, to: Interval, weight: f64) -> Option<Interval> {
    let micros = |interval| length(interval) / NANOS_PER_MICRO;
    let step = ((micros(to) - micros(from)) as f64 * weight).round() as i128;
    let nanos = (micros(from) + step) * NANOS_PER_MICRO;
    of_parts(0, nanos / NANOS_PER_DAY, nanos % NANOS_PER_DAY)
}

/// SQL's intervals are whole microseconds.
fn of_parts(months: i128, days: i128, nanos: i128) -> Option<Interval> {
    let nanos = (nanos - nanos % NANOS_PER_MICRO).try_into().ok()?;
    Some(Interval::new(months.try_into().ok()?, days.try_into().ok()?, nanos))
}
