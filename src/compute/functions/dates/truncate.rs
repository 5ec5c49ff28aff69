//! Finds the start of the year, the week or another period that holds a date, and the end of its
//! month.

use super::parameters::{instant, named_part, timestamp_like};
use crate::compute::elementwise::{index_of, try_each_row};
use crate::compute::functions::overload::{Mismatch, Overload, Resolution};
use crate::compute::times::{Moment, Moments, timestamps};
use crate::expr::{Expr, Kernel, Monotonicity, SqlType};
use crate::key::calendar::{days_since_monday, first_day_of};
use crate::key::date_part::DatePart;
use crate::key::interval::{Interval, Unit};
use crate::key::time::SECOND;
use arrow::array::AsArray;
use arrow::datatypes::{DataType, IntervalMonthDayNanoType};
use std::sync::Arc;

pub(super) fn date_trunc(arguments: &[Expr]) -> Resolution {
    let [_, value] = arguments else { return Err(Mismatch::Types) };
    let part = named_part(arguments)?;
    if *value.sql_type() == SqlType::Interval {
        return Ok(of_interval(period(part)));
    }
    let parameter = instant(value)?;
    let result = timestamp_like(&parameter);
    let (data_type, period) = (result.data_type(), period(part));
    let kernel: Kernel = Arc::new(move |arguments| {
        let moments = Moments::of(&arguments.arrays[1]);
        Ok(timestamps(arguments, &data_type, &|row| {
            Ok(match moments.at(row) {
                moment if !moment.is_finite() => moment,
                moment if part == DatePart::IsoYear => start_of_iso_year(moment),
                moment => start_of(period, moment),
            })
        }))
    });
    Ok(Overload::new([SqlType::Text, parameter], result, kernel).with(Monotonicity::Exact))
}

pub(super) fn last_day(arguments: &[Expr]) -> Resolution {
    let [value] = arguments else { return Err(Mismatch::Types) };
    let kernel: Kernel = Arc::new(|arguments| {
        let moments = Moments::of(&arguments.arrays[0]);
        let days = timestamps(arguments, &DataType::Date32, &|row| {
            let moment = Some(moments.at(row)).filter(|each| each.is_finite()).unwrap_or_default();
            Ok(Moment::midnight(first_day_of(moment.date().months() + 1) - 1))
        });
        moments.null_where_infinite(days)
    });
    Ok(Overload::new([instant(value)?], SqlType::Date, kernel).with(Monotonicity::Exact))
}

/// The period for which a part stays the same.
pub(super) fn period(part: DatePart) -> Unit {
    Unit::of(part).unwrap_or(match part {
        DatePart::IsoYear => Unit::Months(12),
        DatePart::YearWeek => Unit::Days(7),
        DatePart::Epoch => Unit::Nanos(SECOND),
        _ => Unit::Days(1),
    })
}

#[inline]
fn start_of(period: Unit, moment: Moment) -> Moment {
    let day = match period {
        Unit::Nanos(nanos) => return Moment { nanos: moment.nanos / nanos * nanos, ..moment },
        Unit::Days(1) => moment.day,
        Unit::Days(_) => moment.day - days_since_monday(moment.day),
        Unit::Months(months @ ..=12) => {
            first_day_of(moment.date().months().div_euclid(months) * months)
        }
        // DuckDB rounds the year towards 0, so before that year it finds the next period's start.
        Unit::Months(months) => first_day_of(moment.date().year() * 12 / months * months),
    };
    Moment::midnight(day)
}

fn start_of_iso_year(moment: Moment) -> Moment {
    let weeks_before = moment.date().iso_week() - 1;
    Moment::midnight(moment.day - days_since_monday(moment.day) - 7 * weeks_before)
}

/// Drops from an interval all that is less than a whole `period`, in the count that holds it.
fn of_interval(period: Unit) -> Overload {
    let truncate = move |Interval { months, days, nanoseconds }| match period {
        Unit::Months(each) => Interval::new(months - months % each as i32, 0, 0),
        Unit::Days(each) => Interval::new(months, days - days % each as i32, 0),
        Unit::Nanos(each) => Interval::new(months, days, nanoseconds - nanoseconds % each),
    };
    let kernel: Kernel = Arc::new(move |arguments| {
        let intervals = arguments.arrays[1].as_primitive::<IntervalMonthDayNanoType>();
        let result = SqlType::Interval.data_type();
        Ok(try_each_row::<IntervalMonthDayNanoType>(arguments, &result, |row| {
            Ok(truncate(intervals.value(index_of(intervals, row))))
        }))
    });
    Overload::new([SqlType::Text, SqlType::Interval], SqlType::Interval, kernel)
}
