//! The arithmetic of dates, times, timestamps and intervals.
//!
//! | Operands | Result |
//! |---|---|
//! | date ± integer | date |
//! | date − date | integer |
//! | date + time | timestamp |
//! | date or timestamp ± interval | timestamp |
//! | timestamp − timestamp | interval of days and a time |
//! | time ± interval | time, which wraps around midnight |
//! | interval ± interval, −interval, interval × or ÷ number | interval |

use super::parameters::{instant, timestamp_like};
use super::scale::{times_float, times_integer};
use super::shift::Shift;
use crate::compute::elementwise::{binary, index_of, try_binary, try_each_row, try_unary};
use crate::compute::functions::overload::{Mismatch, Overload, Resolution};
use crate::compute::times::{Moment, Moments, pieces, timestamps};
use crate::expr::{Expr, Failure, Kernel, Monotonicity, SqlType};
use crate::key::interval::Interval;
use crate::key::time::{DAY, MICROSECOND};
use arrow::array::AsArray;
use arrow::datatypes::{
    DataType, Date32Type, Float64Type, Int64Type, IntervalMonthDayNanoType as IntervalType,
    Time64MicrosecondType, TimeUnit,
};
use std::sync::Arc;

const TIME: SqlType = SqlType::Time(TimeUnit::Microsecond);

pub(super) fn add(arguments: &[Expr]) -> Resolution {
    either_order(arguments, |left, right| match (left.sql_type(), right.sql_type()) {
        (SqlType::Date, SqlType::Time(_)) => Ok(date_at_time()),
        (SqlType::Time(_) | SqlType::Timestamp { .. }, _) if right.is_text_literal() => {
            Ok(plus_interval(left, right, 1))
        }
        _ => plus_amount(left, right, 1),
    })
}

pub(super) fn subtract(arguments: &[Expr]) -> Resolution {
    use SqlType::{Date, Null, Timestamp};
    match arguments {
        [only] if *only.sql_type() == SqlType::Interval => {
            let kernel = try_unary::<IntervalType, IntervalType>(interval_type(), |interval| {
                interval.checked_neg().ok_or(Failure::Overflow)
            });
            Ok(Overload::new([SqlType::Interval], SqlType::Interval, kernel))
        }
        [left, right] => match (left.sql_type(), right.sql_type()) {
            (Date | Null, Date) => Ok(days_between()),
            (Date | Timestamp { .. } | Null, Timestamp { .. }) | (Timestamp { .. }, Date) => {
                Ok(interval_between(instant(left)?, instant(right)?))
            }
            _ => plus_amount(left, right, -1),
        },
        _ => Err(Mismatch::Types),
    }
}

pub(super) fn multiply(arguments: &[Expr]) -> Resolution {
    either_order(arguments, |left, right| match (left.sql_type(), right.sql_type()) {
        (SqlType::Interval, SqlType::Integer(_) | SqlType::Null) => {
            let kernel =
                try_binary::<IntervalType, Int64Type, IntervalType>(interval_type(), |a, b| {
                    times_integer(a, b).ok_or(Failure::Overflow)
                });
            Ok(Overload::new([SqlType::Interval, SqlType::BIGINT], SqlType::Interval, kernel))
        }
        _ => by_float(left, right, |a, b| times_float(a, b).ok_or(Failure::Overflow)),
    })
}

pub(super) fn divide(arguments: &[Expr]) -> Resolution {
    let [left, right] = arguments else { return Err(Mismatch::Types) };
    by_float(left, right, |a, b| match b {
        0.0 => Err(Failure::Invalid("a divisor other than 0")),
        _ => times_float(a, b.recip()).ok_or(Failure::Overflow),
    })
}

/// Resolves an operator whose two operands may stand in either order.
fn either_order(arguments: &[Expr], resolve: fn(&Expr, &Expr) -> Resolution) -> Resolution {
    fn swapped(kernel: Kernel) -> Kernel {
        Arc::new(move |arguments| {
            let arrays = [arguments.arrays[1].clone(), arguments.arrays[0].clone()];
            arguments.delegate(&kernel, &arrays)
        })
    }
    let [left, right] = arguments else { return Err(Mismatch::Types) };
    resolve(left, right).or_else(|_| {
        let Overload { mut parameters, result, routine } = resolve(right, left)?;
        parameters.reverse();
        let monotonicity = match routine.monotonicity {
            Monotonicity::Piecewise { piece, within } => {
                Monotonicity::Piecewise { piece: swapped(piece), within }
            }
            other => other,
        };
        Ok(Overload::new(parameters, result, swapped(routine.kernel)).with(monotonicity))
    })
}

/// Adds to `left` a number of days or an interval, times `sign`.
fn plus_amount(left: &Expr, right: &Expr, sign: i64) -> Resolution {
    use SqlType::{Date, Integer, Null, Time, Timestamp};
    Ok(match (left.sql_type(), right.sql_type()) {
        (Date, Integer(_) | Null) => plus_days(sign),
        (Date | Time(_) | Timestamp { .. }, SqlType::Interval | Null) => {
            plus_interval(left, right, sign)
        }
        (SqlType::Interval, SqlType::Interval | Null) | (Null, SqlType::Interval) => {
            sum_of_intervals(sign)
        }
        (SqlType::Interval, _) if right.is_text_literal() => sum_of_intervals(sign),
        _ => return Err(Mismatch::Types),
    })
}

fn plus_days(sign: i64) -> Overload {
    let kernel: Kernel = Arc::new(move |arguments| {
        let dates = Moments::of(&arguments.arrays[0]);
        let days = arguments.arrays[1].as_primitive::<Int64Type>();
        Ok(timestamps(arguments, &DataType::Date32, &|row| {
            // The bounds are beyond every date, and keep the sum from overflowing.
            let days = days.value(index_of(days, row)).clamp(-1 << 40, 1 << 40);
            let date = dates.at(row);
            Ok(if date.is_finite() { Moment::midnight(date.day + sign * days) } else { date })
        }))
    });
    Overload::new([SqlType::Date, SqlType::BIGINT], SqlType::Date, kernel).with(Monotonicity::Exact)
}

fn plus_interval(left: &Expr, right: &Expr, sign: i64) -> Overload {
    let own = left.sql_type().clone();
    let result = match own {
        SqlType::Time(_) => return time_plus_interval(sign),
        SqlType::Timestamp { unit: TimeUnit::Nanosecond, .. } => own.clone(),
        _ => timestamp_like(&own),
    };
    let data_type = result.data_type();
    let has_zone = matches!(own, SqlType::Timestamp { zone: Some(_), .. });
    let kernel: Kernel = Arc::new(move |arguments| {
        let moments = Moments::of(&arguments.arrays[0]);
        let intervals = arguments.arrays[1].as_primitive::<IntervalType>();
        Ok(timestamps(arguments, &data_type, &|row| {
            let shift = Shift::new(intervals.value(index_of(intervals, row)), sign, has_zone);
            Ok(shift.apply(moments.at(row)))
        }))
    });
    // A longer interval need not give a later result: from 1 February, a month is less than 29
    // days.
    let constant = right.as_constant().and_then(|each| each.as_primitive_opt::<IntervalType>());
    let monotonicity = match constant.map(|constant| constant.value(0)) {
        None => Monotonicity::Unknown,
        Some(interval) if interval.months == 0 || own == SqlType::Date => Monotonicity::Exact,
        Some(interval) => {
            let shift = Shift::new(interval, sign, has_zone);
            pieces(0, move |moment| shift.piece(moment))
        }
    };
    Overload::new([own, SqlType::Interval], result, kernel).with(monotonicity)
}

fn time_plus_interval(sign: i64) -> Overload {
    const MICROS_IN_DAY: i64 = DAY / MICROSECOND;
    type Time = Time64MicrosecondType;
    let kernel = binary::<Time, IntervalType, Time>(TIME.data_type(), move |time, interval| {
        (time % MICROS_IN_DAY + sign * (interval.nanoseconds / MICROSECOND))
            .rem_euclid(MICROS_IN_DAY)
    });
    Overload::new([TIME, SqlType::Interval], TIME, kernel)
}

fn date_at_time() -> Overload {
    let kernel: Kernel = Arc::new(|arguments| {
        let [dates, times] = [0, 1].map(|index| Moments::of(&arguments.arrays[index]));
        Ok(timestamps(arguments, &SqlType::TIMESTAMP.data_type(), &|row| {
            Ok(dates.at(row).plus_nanos(times.at(row).nanos))
        }))
    });
    Overload::new([SqlType::Date, TIME], SqlType::TIMESTAMP, kernel).with(Monotonicity::Exact)
}

/// As in DuckDB, an infinite date counts as the day after the last.
fn days_between() -> Overload {
    let kernel = binary::<Date32Type, Date32Type, Int64Type>(DataType::Int64, |end, start| {
        i64::from(end) - i64::from(start)
    });
    Overload::new([SqlType::Date, SqlType::Date], SqlType::BIGINT, kernel).with(Monotonicity::Exact)
}

/// The difference has whole days and less than a day of time, both with the same sign. So it holds
/// centuries, though the nanoseconds of an interval alone reach only 292 years.
fn interval_between(end: SqlType, start: SqlType) -> Overload {
    let between = |end: Moment, start: Moment| {
        if !(end.is_finite() && start.is_finite()) {
            return Err(Failure::Invalid("finite timestamps"));
        }
        let days = end.day - start.day;
        let nanos = (end.nanos / MICROSECOND - start.nanos / MICROSECOND) * MICROSECOND;
        let borrowed = if days.signum() == -nanos.signum() { days.signum() } else { 0 };
        let days = (days - borrowed).try_into().or(Err(Failure::Overflow))?;
        Ok(Interval::new(0, days, nanos + borrowed * DAY))
    };
    let kernel: Kernel = Arc::new(move |arguments| {
        let [ends, starts] = [0, 1].map(|index| Moments::of(&arguments.arrays[index]));
        Ok(try_each_row::<IntervalType>(arguments, &interval_type(), |row| {
            between(ends.at(row), starts.at(row))
        }))
    });
    Overload::new([end, start], SqlType::Interval, kernel).with(Monotonicity::Exact)
}

fn sum_of_intervals(sign: i64) -> Overload {
    let kernel =
        try_binary::<IntervalType, IntervalType, IntervalType>(interval_type(), move |a, b| {
            if sign < 0 { a.checked_sub(b) } else { a.checked_add(b) }.ok_or(Failure::Overflow)
        });
    Overload::new([SqlType::Interval, SqlType::Interval], SqlType::Interval, kernel)
}

fn by_float(
    left: &Expr,
    right: &Expr,
    operation: fn(Interval, f64) -> Result<Interval, Failure>,
) -> Resolution {
    let is_number = right.sql_type().is_number() || *right.sql_type() == SqlType::Null;
    if *left.sql_type() != SqlType::Interval || !is_number {
        return Err(Mismatch::Types);
    }
    let kernel = try_binary::<IntervalType, Float64Type, IntervalType>(interval_type(), operation);
    Ok(Overload::new([SqlType::Interval, SqlType::Double], SqlType::Interval, kernel))
}

fn interval_type() -> DataType {
    SqlType::Interval.data_type()
}
