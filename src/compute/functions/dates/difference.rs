//! `date_diff`, which counts the boundaries of a period that lie between two moments.
//!
//! From 23:59 on 31 December to 00:01 on 1 January there is one of every kind: one year, one month,
//! one day and one hour. Weeks are the exception, and count whole runs of seven days.

use super::parameters::{instant, is_of_clock, missing_part, named_part, timestamp_like};
use super::truncate::period;
use crate::compute::elementwise::try_each_row;
use crate::compute::functions::overload::{Mismatch, Overload, Resolution};
use crate::compute::times::{Moment, Moments};
use crate::expr::{Expr, Failure, Kernel, Monotonicity, SqlType};
use crate::key::date_part::DatePart;
use crate::key::interval::Unit;
use arrow::datatypes::{DataType, Int64Type};
use std::sync::Arc;

pub(super) fn date_diff(arguments: &[Expr]) -> Resolution {
    let [_, start, end] = arguments else { return Err(Mismatch::Types) };
    let part = named_part(arguments)?;
    let (start, end) = (parameter(start, end)?, parameter(end, start)?);
    match (&start, &end) {
        (SqlType::Time(_), SqlType::Time(_)) if is_of_clock(part) => {}
        (SqlType::Time(_), SqlType::Time(_)) => return Err(missing_part(arguments)),
        (SqlType::Time(_), _) | (_, SqlType::Time(_)) => return Err(Mismatch::Types),
        _ => {}
    }
    let period = period(part);
    let kernel: Kernel = Arc::new(move |arguments| {
        let [starts, ends] = [1, 2].map(|index| Moments::of(&arguments.arrays[index]));
        let counts = try_each_row::<Int64Type>(arguments, &DataType::Int64, |row| {
            match (starts.at(row), ends.at(row)) {
                (start, end) if !(start.is_finite() && end.is_finite()) => Ok(0),
                (start, end) if part == DatePart::IsoYear => {
                    Ok(end.date().iso_year() - start.date().iso_year())
                }
                (start, end) => boundaries(period, start, end),
            }
        });
        ends.null_where_infinite(starts.null_where_infinite(counts)?)
    });
    let overload = Overload::new([SqlType::Text, start, end], SqlType::BIGINT, kernel);
    Ok(overload.with(Monotonicity::Exact))
}

/// The type in which one end is taken. Quoted text and `NULL` follow the other end.
fn parameter(own: &Expr, other: &Expr) -> Result<SqlType, Mismatch> {
    let is_untyped = own.is_text_literal() || *own.sql_type() == SqlType::Null;
    let typed = if is_untyped { other } else { own };
    match typed.sql_type() {
        time @ SqlType::Time(_) => Ok(time.clone()),
        timestamp @ SqlType::Timestamp { .. } if is_untyped => Ok(timestamp_like(timestamp)),
        _ => instant(typed),
    }
}

#[inline]
fn boundaries(period: Unit, start: Moment, end: Moment) -> Result<i64, Failure> {
    Ok(match period {
        Unit::Nanos(tick) => {
            return (end.ticks(tick) - start.ticks(tick)).try_into().or(Err(Failure::Overflow));
        }
        Unit::Days(days) => (end.day - start.day) / days,
        Unit::Months(months @ ..12) => {
            end.date().months() / months - start.date().months() / months
        }
        Unit::Months(months) => end.date().year() * 12 / months - start.date().year() * 12 / months,
    })
}
