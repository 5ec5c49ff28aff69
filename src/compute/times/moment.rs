//! One form for dates, times and timestamps of every unit: a day, and the time within it.
//!
//! ```text
//! value                                   day        nanos
//! DATE '1970-01-03'                       2          0
//! TIMESTAMP '1969-12-31 23:00:00'         -1         23 hours
//! TIME '24:00:00'                         0          24 hours
//! TIMESTAMP '-infinity'                   -i64::MAX  0
//! ```
//!
//! Every value of every such type has an exact moment, and all of them are in UTC.

use crate::compute::elementwise::try_each_row;
use crate::error::{Error, Result};
use crate::expr::{Arguments, Failure, Kernel, Monotonicity};
use crate::key::calendar::Date;
use crate::key::time::{DAY, MICROSECOND, MILLISECOND, SECOND, infinite_tick, unit_nanos};
use arrow::array::{ArrayRef, AsArray, BooleanArray, Int64Array};
use arrow::buffer::BooleanBuffer;
use arrow::compute::nullif;
use arrow::datatypes::{
    DataType, Date32Type, TimeUnit, TimestampMicrosecondType, TimestampMillisecondType,
    TimestampNanosecondType, TimestampSecondType,
};
use std::sync::Arc;

/// A date, a time of day or a timestamp.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::compute) struct Moment {
    /// Days since 1970. It is far from the ends of `i64`, unless the moment is infinite.
    pub(in crate::compute) day: i64,
    /// Nanoseconds since midnight.
    pub(in crate::compute) nanos: i64,
}

impl Moment {
    pub(in crate::compute) fn midnight(day: i64) -> Self {
        Self { day, nanos: 0 }
    }

    /// Infinity, with the sign of `sign`.
    pub(in crate::compute) fn infinity(sign: i64) -> Self {
        Self::midnight(sign.signum() * i64::MAX)
    }

    #[inline]
    pub(in crate::compute) fn is_finite(self) -> bool {
        self.day.abs() != i64::MAX
    }

    /// The moment that is so many ticks of `TICK` nanoseconds after the start of 1970.
    #[inline]
    fn from_ticks<const TICK: i64>(ticks: i64) -> Self {
        if ticks.unsigned_abs() == infinite_tick(TICK).unsigned_abs() {
            return Self::infinity(ticks);
        }
        Self { day: ticks.div_euclid(DAY / TICK), nanos: ticks.rem_euclid(DAY / TICK) * TICK }
    }

    #[inline]
    pub(in crate::compute) fn date(self) -> Date {
        Date::of(self.day)
    }

    /// The number of whole ticks of `tick` nanoseconds since 1970, for a finite moment.
    #[inline]
    pub(in crate::compute) fn ticks(self, tick: i64) -> i128 {
        i128::from(self.day) * i128::from(DAY / tick) + i128::from(self.nanos / tick)
    }

    /// The value of a timestamp with ticks of `tick` nanoseconds. Anything finer is dropped.
    #[inline]
    pub(in crate::compute) fn to_ticks(self, tick: i64) -> Result<i64, Failure> {
        let infinity = infinite_tick(tick);
        if !self.is_finite() {
            return Ok(self.day.signum() * infinity);
        }
        let ticks = self.ticks(tick);
        if ticks.abs() < infinity.into() { Ok(ticks as i64) } else { Err(Failure::Overflow) }
    }

    /// The value of a DATE.
    #[inline]
    pub(in crate::compute) fn to_date(self) -> Result<i32, Failure> {
        self.to_ticks(DAY).map(|day| day as i32)
    }

    /// The moment that is `nanos` later. An infinity stays as it is.
    #[inline]
    pub(in crate::compute) fn plus_nanos(self, nanos: i64) -> Self {
        if !self.is_finite() {
            return self;
        }
        let time = self.nanos + nanos % DAY;
        Self { day: self.day + nanos / DAY + time.div_euclid(DAY), nanos: time.rem_euclid(DAY) }
    }

    /// The nearest multiple of `tick` nanoseconds. A tie goes away from 1970.
    #[inline]
    pub(in crate::compute) fn rounded(self, tick: i64) -> Self {
        let later = self.plus_nanos((tick - i64::from(self.day < 0)) / 2);
        Self { day: later.day, nanos: later.nanos - later.nanos % tick }
    }
}

/// The moments of a kernel's argument.
pub(in crate::compute) struct Moments(Vec<Moment>);

impl Moments {
    /// `array` has the standard Arrow type of a date, a time or a timestamp.
    pub(in crate::compute) fn of(array: &ArrayRef) -> Self {
        fn instants<const TICK: i64>(ticks: &[i64]) -> Vec<Moment> {
            ticks.iter().map(|&ticks| Moment::from_ticks::<TICK>(ticks)).collect()
        }
        if let Some(dates) = array.as_primitive_opt::<Date32Type>() {
            let days = dates.values().iter();
            return Self(days.map(|&day| Moment::from_ticks::<DAY>(day.into())).collect());
        }
        let data = array.to_data();
        let ticks = &data.buffer::<i64>(0)[..data.len()];
        Self(match array.data_type() {
            DataType::Time64(unit) => {
                // A file may hold a time that lies outside the day. The bounds leave room for sums.
                let (tick, most) = (unit_nanos(*unit), i64::MAX / 4);
                let nanos = ticks.iter().map(|ticks| ticks.saturating_mul(tick).clamp(-most, most));
                nanos.map(|nanos| Moment { day: 0, nanos }).collect()
            }
            DataType::Timestamp(TimeUnit::Second, _) => instants::<SECOND>(ticks),
            DataType::Timestamp(TimeUnit::Millisecond, _) => instants::<MILLISECOND>(ticks),
            DataType::Timestamp(TimeUnit::Microsecond, _) => instants::<MICROSECOND>(ticks),
            _ => instants::<1>(ticks),
        })
    }

    /// The moment of a row. A constant has one for all rows.
    #[inline]
    pub(in crate::compute) fn at(&self, row: usize) -> Moment {
        self.0[if self.0.len() == 1 { 0 } else { row }]
    }

    /// A kernel's result, with nulls added in the rows whose moment is infinite.
    pub(in crate::compute) fn null_where_infinite(&self, result: ArrayRef) -> Result<ArrayRef> {
        if self.0.iter().all(|moment| moment.is_finite()) {
            return Ok(result);
        }
        let is_infinite =
            BooleanBuffer::collect_bool(result.len(), |row| !self.at(row).is_finite());
        nullif(&result, &BooleanArray::new(is_infinite, None)).map_err(Error::compute)
    }
}

/// Computes a moment for each row, and returns them as an array of `result`, which is the standard
/// Arrow type of a date or a timestamp. The result is null where any argument is.
pub(in crate::compute) fn timestamps(
    arguments: &mut Arguments,
    result: &DataType,
    moment: &dyn Fn(usize) -> Result<Moment, Failure>,
) -> ArrayRef {
    match result {
        DataType::Timestamp(TimeUnit::Second, _) => {
            try_each_row::<TimestampSecondType>(arguments, result, |row| {
                moment(row)?.to_ticks(SECOND)
            })
        }
        DataType::Timestamp(TimeUnit::Millisecond, _) => {
            try_each_row::<TimestampMillisecondType>(arguments, result, |row| {
                moment(row)?.to_ticks(MILLISECOND)
            })
        }
        DataType::Timestamp(TimeUnit::Microsecond, _) => {
            try_each_row::<TimestampMicrosecondType>(arguments, result, |row| {
                moment(row)?.to_ticks(MICROSECOND)
            })
        }
        DataType::Timestamp(TimeUnit::Nanosecond, _) => {
            try_each_row::<TimestampNanosecondType>(arguments, result, |row| {
                moment(row)?.to_ticks(1)
            })
        }
        _ => try_each_row::<Date32Type>(arguments, result, |row| moment(row)?.to_date()),
    }
}

/// Says that a function is monotone between any values of the argument with this index to which
/// `piece` gives the same number. `piece` must never fall as time goes on.
pub(in crate::compute) fn pieces(
    argument: usize,
    piece: impl Fn(Moment) -> i64 + Send + Sync + 'static,
) -> Monotonicity {
    let kernel: Kernel = Arc::new(move |arguments| {
        let moments = Moments::of(&arguments.arrays[argument]);
        let moments = (0..arguments.rows).map(|row| moments.at(row));
        let pieces = moments.map(|each| if each.is_finite() { piece(each) } else { each.day });
        Ok(Arc::new(Int64Array::from_iter_values(pieces)))
    });
    Monotonicity::Piecewise { piece: kernel, within: Box::new(Monotonicity::Exact) }
}
