//! Casts from dates, times, timestamps and intervals to text, in DuckDB's forms.
//!
//! | Type | Text |
//! |---|---|
//! | DATE | `2024-03-04`, `0044-03-15 (BC)`, `infinity` |
//! | TIME | `05:06:07.5` |
//! | TIMESTAMP | `2024-03-04 05:06:07.5`, with `+00` after it if it has a zone |
//! | INTERVAL | `1 year 2 months -3 days 100:05:06.5` |

use crate::compute::text_writer::{TextWriter, write_texts};
use crate::compute::times::{Moment, Moments, push_moment, push_number};
use crate::expr::{Kernel, SqlType};
use crate::key::interval::Interval;
use crate::key::time::SECOND;
use arrow::array::AsArray;
use arrow::datatypes::IntervalMonthDayNanoType;
use std::sync::Arc;

pub(super) fn kernel(from: &SqlType) -> Option<Kernel> {
    let push: fn(&mut TextWriter, Moment) = match from {
        SqlType::Date => push_date,
        SqlType::Time(_) => |out, time| push_clock(out, time.nanos),
        SqlType::Timestamp { zone: None, .. } => push_timestamp,
        SqlType::Timestamp { .. } => |out, moment| {
            push_timestamp(out, moment);
            out.push("+00");
        },
        SqlType::Interval => return Some(intervals()),
        _ => return None,
    };
    Some(Arc::new(move |arguments| {
        let moments = Moments::of(&arguments.arrays[0]);
        write_texts(arguments, |row, out| {
            push_moment(out, moments.at(row), push);
            Ok(())
        })
    }))
}

fn intervals() -> Kernel {
    Arc::new(|arguments| {
        let intervals = arguments.arrays[0].as_primitive::<IntervalMonthDayNanoType>();
        write_texts(arguments, |row, out| {
            push_interval(out, intervals.value(row));
            Ok(())
        })
    })
}

fn push_date(out: &mut TextWriter, moment: Moment) {
    let date = moment.date();
    let year = date.year();
    push_number(out, if year > 0 { year } else { 1 - year }, 4);
    for field in [date.month(), date.day_of_month()] {
        out.push("-");
        push_number(out, field, 2);
    }
    if year <= 0 {
        out.push(" (BC)");
    }
}

fn push_timestamp(out: &mut TextWriter, moment: Moment) {
    push_date(out, moment);
    out.push(" ");
    push_clock(out, moment.nanos);
}

/// Appends hours, minutes and seconds, with as many decimals as they need.
fn push_clock(out: &mut TextWriter, nanos: i64) {
    if nanos < 0 {
        out.push("-");
    }
    let (seconds, fraction) = ((nanos / SECOND).abs(), (nanos % SECOND).abs());
    push_number(out, seconds / 3600, 2);
    for field in [seconds / 60 % 60, seconds % 60] {
        out.push(":");
        push_number(out, field, 2);
    }
    if fraction > 0 {
        let (mut fraction, mut digits) = (fraction, 9);
        while fraction % 10 == 0 {
            (fraction, digits) = (fraction / 10, digits - 1);
        }
        out.push(".");
        push_number(out, fraction, digits);
    }
}

fn push_interval(out: &mut TextWriter, Interval { months, days, nanoseconds }: Interval) {
    let mut separator = "";
    for (count, unit) in [(months / 12, " year"), (months % 12, " month"), (days, " day")] {
        if count != 0 {
            out.push(separator);
            push_number(out, count.into(), 1);
            out.push(unit);
            out.push(if count.unsigned_abs() == 1 { "" } else { "s" });
            separator = " ";
        }
    }
    if nanoseconds != 0 || separator.is_empty() {
        out.push(separator);
        push_clock(out, nanoseconds);
    }
}
