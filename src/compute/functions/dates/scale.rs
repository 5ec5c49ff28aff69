//! Multiplies and divides intervals.
//!
//! Each of an interval's three counts is scaled by itself. What is then left of a month passes on
//! to the days, and what is left of a day to the time:
//!
//! ```text
//! 1 month 1 day / 4  =  0.25 months 0.25 days  =  7.75 days  =  7 days 18:00:00
//! ```

use crate::key::interval::{DAYS_IN_MONTH, Interval};
use crate::key::time::{DAY, MICROSECOND, SECOND};

/// The exact product, if it fits.
pub(super) fn times_integer(interval: Interval, factor: i64) -> Option<Interval> {
    let times = |count: i32| i64::from(count).checked_mul(factor)?.try_into().ok();
    let nanos = interval.nanoseconds.checked_mul(factor)?;
    Some(Interval::new(times(interval.months)?, times(interval.days)?, nanos))
}

/// The product, to the microsecond, if it fits.
///
/// It rounds at the same steps as DuckDB, which is why two of them are fused. What passes on is
/// rounded to six decimals, so that a third of a month is not a hair short of ten days.
pub(super) fn times_float(interval: Interval, factor: f64) -> Option<Interval> {
    const SECONDS_IN_DAY: f64 = (DAY / SECOND) as f64;
    let to_six_decimals = |x: f64| (x * 1e6).round_ties_even() / 1e6;
    let own_days = f64::from(interval.days);
    let (months, days) = (f64::from(interval.months) * factor, own_days * factor);
    let passed_days = to_six_decimals(months.fract() * DAYS_IN_MONTH as f64);
    let part_days = own_days.mul_add(factor, -days.trunc()) + passed_days - passed_days.trunc();
    let passed_seconds = to_six_decimals(part_days * SECONDS_IN_DAY);
    let days = days.trunc() + passed_days.trunc() + (passed_seconds / SECONDS_IN_DAY).trunc();
    let own_micros = (interval.nanoseconds / MICROSECOND) as f64;
    let micros =
        own_micros.mul_add(factor, passed_seconds % SECONDS_IN_DAY * 1e6).round_ties_even();

    // Casts from floats saturate, so an infinity fails the checks that follow them.
    if (months + days + micros).is_nan() {
        return None;
    }
    let count = |count: f64| i32::try_from(count as i64).ok();
    Some(Interval::new(count(months)?, count(days)?, (micros as i64).checked_mul(MICROSECOND)?))
}
