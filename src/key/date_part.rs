//! The parts of a date or a time, and their names.
//!
//! One set of names serves `date_part('mins', x)`, `date_trunc`, `date_diff` and the units in the
//! text of an interval.

/// A field of a date, a time or an interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DatePart {
    Millennium,
    Century,
    Decade,
    Year,
    /// The year that holds the Thursday of the week.
    IsoYear,
    Quarter,
    Month,
    /// The week of the ISO year. Weeks start on Monday.
    Week,
    /// The ISO year times 100, and the week.
    YearWeek,
    Day,
    /// Sunday is 0 and Saturday is 6.
    DayOfWeek,
    /// Monday is 1 and Sunday is 7.
    IsoDayOfWeek,
    DayOfYear,
    Hour,
    Minute,
    Second,
    /// The milliseconds since the start of the minute.
    Millisecond,
    /// The microseconds since the start of the minute.
    Microsecond,
    /// The seconds since 1970, with their fraction.
    Epoch,
}

/// The spellings of each part, with the usual one first.
const NAMES: &[(DatePart, &[&str])] = &[
    (DatePart::Year, &["year", "years", "y", "yr", "yrs"]),
    (DatePart::Quarter, &["quarter", "quarters"]),
    (DatePart::Month, &["month", "months", "mon", "mons"]),
    (DatePart::Week, &["week", "weeks", "w", "weekofyear"]),
    (DatePart::Day, &["day", "days", "d", "dayofmonth"]),
    (DatePart::Hour, &["hour", "hours", "h", "hr", "hrs"]),
    (DatePart::Minute, &["minute", "minutes", "m", "min", "mins"]),
    (DatePart::Second, &["second", "seconds", "s", "sec", "secs"]),
    (
        DatePart::Millisecond,
        &["millisecond", "milliseconds", "ms", "msec", "msecs", "msecond", "mseconds"],
    ),
    (
        DatePart::Microsecond,
        &["microsecond", "microseconds", "us", "usec", "usecs", "usecond", "useconds"],
    ),
    (DatePart::DayOfWeek, &["dayofweek", "dow", "weekday"]),
    (DatePart::IsoDayOfWeek, &["isodow"]),
    (DatePart::DayOfYear, &["dayofyear", "doy"]),
    (DatePart::IsoYear, &["isoyear"]),
    (DatePart::YearWeek, &["yearweek"]),
    (DatePart::Decade, &["decade", "decades", "dec", "decs"]),
    (DatePart::Century, &["century", "centuries", "c", "cent"]),
    (DatePart::Millennium, &["millennium", "millennia", "millenniums", "millenium", "mil", "mils"]),
    (DatePart::Epoch, &["epoch"]),
];

impl DatePart {
    /// The part with this name, in either case.
    pub(crate) fn named(name: &str) -> Option<Self> {
        let has_name = |names: &[&str]| names.iter().any(|each| each.eq_ignore_ascii_case(name));
        NAMES.iter().find(|(_, names)| has_name(names)).map(|&(part, _)| part)
    }

    /// The usual name of each part.
    pub(crate) fn names() -> impl Iterator<Item = &'static str> + Clone {
        NAMES.iter().map(|(_, names)| names[0])
    }
}
