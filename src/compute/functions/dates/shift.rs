//! Moves a date or a timestamp by an interval.
//!
//! Adding months keeps the day of the month, or takes the last day if the new month lacks it. So
//! the order of the steps matters. It is months, days and then the time, except that DuckDB takes
//! the time first if the timestamp has a zone and any step goes backwards:
//!
//! ```text
//! 1 March 2023 00:00 - 1 month 1 hour     without a zone: 1 February, then 31 January 23:00
//!                                         with a zone:    28 February 23:00, then 28 January 23:00
//! ```

use crate::compute::times::Moment;
use crate::key::calendar::first_day_of;
use crate::key::interval::Interval;

/// The steps by which an interval moves a moment.
#[derive(Clone, Copy)]
pub(super) struct Shift {
    nanos_before: i64,
    months: i64,
    days: i64,
    nanos_after: i64,
}

impl Shift {
    /// The shift by `interval` times `sign`, which is 1 or -1.
    #[inline]
    pub(super) fn new(interval: Interval, sign: i64, has_zone: bool) -> Self {
        let counts = [interval.months.into(), interval.days.into(), interval.nanoseconds];
        let [months, days, nanos] = counts.map(|count| count.saturating_mul(sign));
        if has_zone && months.min(days).min(nanos) < 0 {
            Self { nanos_before: nanos, months, days, nanos_after: 0 }
        } else {
            Self { nanos_before: 0, months, days, nanos_after: nanos }
        }
    }

    /// The moved moment. An infinity stays as it is.
    #[inline]
    pub(super) fn apply(self, moment: Moment) -> Moment {
        if !moment.is_finite() {
            return moment;
        }
        let Moment { day, nanos } = self.add_months(moment.plus_nanos(self.nanos_before));
        Moment { day: day + self.days, nanos }.plus_nanos(self.nanos_after)
    }

    /// The number of a range of finite moments that the shift keeps in order.
    ///
    /// A month after 30 January at 23:00 is later than a month after 31 January at 01:00, since
    /// both fall on the last day of February. So each day after the 28th is a range of its own.
    pub(super) fn piece(self, moment: Moment) -> i64 {
        let date = moment.plus_nanos(self.nanos_before).date();
        date.months() * 4 + (date.day_of_month() - 28).max(0)
    }

    #[inline]
    fn add_months(self, moment: Moment) -> Moment {
        if self.months == 0 {
            return moment;
        }
        let date = moment.date();
        let months = date.months() + self.months;
        let day = (first_day_of(months) + date.day_of_month()).min(first_day_of(months + 1)) - 1;
        Moment { day, ..moment }
    }
}
