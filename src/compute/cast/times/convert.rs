//! Casts between dates, times and timestamps.
//!
//! A cast to a coarser unit rounds to the nearest tick, but a cast to DATE drops the time.

use crate::compute::elementwise::try_each_row;
use crate::compute::times::{Moment, Moments, pieces, timestamps};
use crate::expr::{Failure, Kernel, Monotonicity, Routine, SqlType};
use crate::key::time::{MICROSECOND, unit_nanos};
use arrow::datatypes::{Time64MicrosecondType, Time64NanosecondType, TimeUnit};
use std::sync::Arc;

pub(super) fn routine(from: &SqlType, to: &SqlType) -> Option<Routine> {
    use SqlType::{Date, Time, Timestamp};
    let (kernel, monotonicity) = match (from, to) {
        (Timestamp { unit: own, .. }, Timestamp { unit, .. }) if unit < own => {
            (to_instant(to, Some(unit_nanos(*unit))), Monotonicity::Exact)
        }
        // DuckDB takes this one through microseconds, so a day's last 500 ns go to the next day.
        (Timestamp { unit: TimeUnit::Nanosecond, zone: None }, Date) => {
            (to_instant(to, Some(MICROSECOND)), Monotonicity::Exact)
        }
        (Date | Timestamp { .. }, Date | Timestamp { .. }) => {
            (to_instant(to, None), Monotonicity::Exact)
        }
        (Timestamp { .. }, &Time(unit)) => {
            let rounded = move |moment: Moment| moment.rounded(unit_nanos(unit));
            let kernel = to_time(unit, move |moment| match moment.is_finite() {
                true => Ok(rounded(moment).nanos),
                false => Err(Failure::Invalid("a finite timestamp")),
            });
            (kernel, pieces(0, move |moment| rounded(moment).day))
        }
        (Time(_), &Time(unit)) => {
            (to_time(unit, move |time| Ok(time.nanos + unit_nanos(unit) / 2)), Monotonicity::Exact)
        }
        _ => return None,
    };
    Some(Routine::new(kernel, monotonicity))
}

/// A cast to a date or a timestamp, which first rounds to a multiple of `tick` nanoseconds, if that
/// is given.
fn to_instant(to: &SqlType, tick: Option<i64>) -> Kernel {
    let result = to.data_type();
    Arc::new(move |arguments| {
        let moments = Moments::of(&arguments.arrays[0]);
        Ok(timestamps(arguments, &result, &|row| {
            Ok(tick.map_or(moments.at(row), |tick| moments.at(row).rounded(tick)))
        }))
    })
}

/// A cast to the time that is `nanos` after midnight. Anything finer than its unit is dropped.
fn to_time(
    unit: TimeUnit,
    nanos: impl Fn(Moment) -> Result<i64, Failure> + Send + Sync + 'static,
) -> Kernel {
    let result = SqlType::Time(unit).data_type();
    Arc::new(move |arguments| {
        let moments = Moments::of(&arguments.arrays[0]);
        let nanos = |row| nanos(moments.at(row));
        Ok(match unit {
            TimeUnit::Nanosecond => try_each_row::<Time64NanosecondType>(arguments, &result, nanos),
            _ => try_each_row::<Time64MicrosecondType>(arguments, &result, |row| {
                Ok(nanos(row)? / MICROSECOND)
            }),
        })
    })
}
