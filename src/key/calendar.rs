//! The proleptic Gregorian calendar, over the whole range of Parquet's dates and timestamps.
//!
//! A *day* is a number of days since 1970-01-01, and the year before 1 is 0. `chrono` stops at the
//! year 262,143, and files hold values far beyond that. But the calendar repeats every 400 years,
//! weekdays included, so each day has a twin that `chrono` can name.

use chrono::{Datelike, NaiveDate};

const YEARS_IN_CYCLE: i64 = 400;
const DAYS_IN_CYCLE: i64 = 146_097;

/// A day as the calendar names it.
#[derive(Clone, Copy)]
pub(crate) struct Date {
    twin: NaiveDate,
    years_after_twin: i64,
}

impl Date {
    #[inline]
    pub(crate) fn of(day: i64) -> Self {
        let twin = NaiveDate::from_epoch_days(day.rem_euclid(DAYS_IN_CYCLE) as i32);
        let years_after_twin = day.div_euclid(DAYS_IN_CYCLE) * YEARS_IN_CYCLE;
        Self { twin: twin.unwrap_or_default(), years_after_twin }
    }

    pub(crate) fn year(self) -> i64 {
        i64::from(self.twin.year()) + self.years_after_twin
    }

    /// From 1 to 12.
    pub(crate) fn month(self) -> i64 {
        self.twin.month().into()
    }

    /// From 1 to 31.
    pub(crate) fn day_of_month(self) -> i64 {
        self.twin.day().into()
    }

    /// From 1 to 366.
    pub(crate) fn day_of_year(self) -> i64 {
        self.twin.ordinal().into()
    }

    /// The number of months since January of the year 0.
    pub(crate) fn months(self) -> i64 {
        self.year() * 12 + self.month() - 1
    }

    /// The year that holds the Thursday of this week.
    pub(crate) fn iso_year(self) -> i64 {
        i64::from(self.twin.iso_week().year()) + self.years_after_twin
    }

    /// The week of the [ISO year](Self::iso_year), from 1 to 53.
    pub(crate) fn iso_week(self) -> i64 {
        self.twin.iso_week().week().into()
    }
}

/// The day with this date, if the calendar has one.
#[inline]
pub(crate) fn day_of(year: i64, month: i64, day_of_month: i64) -> Option<i64> {
    let (month, day_of_month) = (month.try_into().ok()?, day_of_month.try_into().ok()?);
    let twin = NaiveDate::from_ymd_opt(year.rem_euclid(YEARS_IN_CYCLE) as i32, month, day_of_month);
    let days_after_twin = year.div_euclid(YEARS_IN_CYCLE).checked_mul(DAYS_IN_CYCLE)?;
    days_after_twin.checked_add(twin?.to_epoch_days().into())
}

/// The first day of a month, which is given as [`Date::months`] gives it.
#[inline]
pub(crate) fn first_day_of(months: i64) -> i64 {
    day_of(months.div_euclid(12), months.rem_euclid(12) + 1, 1).unwrap_or_default()
}

/// The number of days since the last Monday, from 0 to 6. Day 0 was a Thursday.
pub(crate) fn days_since_monday(day: i64) -> i64 {
    (day + 3).rem_euclid(7)
}

/// The number of days since the last Sunday, from 0 to 6.
pub(crate) fn days_since_sunday(day: i64) -> i64 {
    days_since_monday(day + 1)
}
