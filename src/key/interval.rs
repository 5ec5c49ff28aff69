//! Intervals: their units, how their text is read, and their keys.
//!
//! An interval has three counts, of months, days and nanoseconds, since a month has no fixed number
//! of days. Yet intervals are compared by their [`length`], in which a month counts as 30 days. So
//! a key is the length followed by the counts that make it up, and equal intervals have adjacent
//! keys:
//!
//! ```text
//! interval    length    months  days
//! 23 hours    23 h      0       0
//! 24 hours    24 h      0       0       these two are equal
//! 1 day       24 h      0       1
//! 1 month     720 h     1       0
//! ```

use super::date_part::DatePart;
use super::time::{DAY, HOUR, MICROSECOND, MILLISECOND, MINUTE, SECOND};

pub(crate) use arrow::datatypes::IntervalMonthDayNano as Interval;

/// The number of days that a month counts as.
pub(crate) const DAYS_IN_MONTH: i64 = 30;

/// The bytes at the start of a key that hold the length, and so decide comparisons.
pub(super) const LENGTH_BYTES: usize = 16;
const KEY_BYTES: usize = LENGTH_BYTES + 8;

const FORM: &str = "an interval such as '90 minutes', '1 year 2 months' or '3 days 04:05:06'";

/// A unit of time, as a multiple of one of an interval's three counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Months(i64),
    Days(i64),
    Nanos(i64),
}

impl Unit {
    /// The unit with the same name as a part, if there is one.
    pub(crate) fn of(part: DatePart) -> Option<Self> {
        Some(match part {
            DatePart::Millennium => Self::Months(12_000),
            DatePart::Century => Self::Months(1200),
            DatePart::Decade => Self::Months(120),
            DatePart::Year => Self::Months(12),
            DatePart::Quarter => Self::Months(3),
            DatePart::Month => Self::Months(1),
            DatePart::Week => Self::Days(7),
            DatePart::Day => Self::Days(1),
            DatePart::Hour => Self::Nanos(HOUR),
            DatePart::Minute => Self::Nanos(MINUTE),
            DatePart::Second => Self::Nanos(SECOND),
            DatePart::Millisecond => Self::Nanos(MILLISECOND),
            DatePart::Microsecond => Self::Nanos(MICROSECOND),
            _ => return None,
        })
    }

    /// The interval of `count` units, if it fits.
    #[inline]
    pub(crate) fn times(self, count: i64) -> Option<Interval> {
        Some(match self {
            Self::Months(each) => Interval::new(count.checked_mul(each)?.try_into().ok()?, 0, 0),
            Self::Days(each) => Interval::new(0, count.checked_mul(each)?.try_into().ok()?, 0),
            Self::Nanos(each) => Interval::new(0, 0, count.checked_mul(each)?),
        })
    }

    /// The interval of less than one unit. As in DuckDB, a fraction of a year is rounded to months,
    /// one of a quarter to days, and one of a microsecond is dropped.
    fn fraction(self, fraction: f64) -> Interval {
        let rounded_nanos = |nanos: f64| (nanos / MICROSECOND as f64).round() as i64 * MICROSECOND;
        let of_days =
            |days: f64| Interval::new(0, days as i32, rounded_nanos(days.fract() * DAY as f64));
        match self {
            Self::Months(1) => of_days(fraction * DAYS_IN_MONTH as f64),
            Self::Months(3) => {
                let months = fraction * 3.0;
                let days = (months.fract() * DAYS_IN_MONTH as f64).round();
                Interval::new(months as i32, days as i32, 0)
            }
            Self::Months(each) => Interval::new((fraction * each as f64).round() as i32, 0, 0),
            Self::Days(each) => of_days(fraction * each as f64),
            Self::Nanos(MICROSECOND) => Interval::ZERO,
            Self::Nanos(each) => Interval::new(0, 0, rounded_nanos(fraction * each as f64)),
        }
    }
}

/// The nanoseconds by which an interval is compared.
#[inline]
pub(crate) fn length(interval: Interval) -> i128 {
    let days = i64::from(interval.months) * DAYS_IN_MONTH + i64::from(interval.days);
    i128::from(days) * i128::from(DAY) + i128::from(interval.nanoseconds)
}

/// The key of an interval.
pub(super) fn key(interval: Interval) -> [u8; KEY_BYTES] {
    let mut key = [0; KEY_BYTES];
    key[..LENGTH_BYTES].copy_from_slice(&lowest_key(length(interval)));
    key[LENGTH_BYTES..][..4].copy_from_slice(&interval.months.to_be_bytes());
    key[LENGTH_BYTES + 4..].copy_from_slice(&interval.days.to_be_bytes());
    key
}

/// A bound that lies above the keys of all shorter intervals, and below all others.
pub(super) fn lowest_key(length: i128) -> [u8; LENGTH_BYTES] {
    (length ^ i128::MIN).to_be_bytes()
}

/// The interval with this key.
pub(super) fn from_key(key: &[u8]) -> Option<Interval> {
    let (whole, counts) = key.split_first_chunk()?;
    let (months, days) = (counts.first_chunk()?, counts.last_chunk()?);
    let (months, days) = (i32::from_be_bytes(*months), i32::from_be_bytes(*days));
    let whole = i128::from_be_bytes(*whole) ^ i128::MIN;
    let nanos = whole.checked_sub(length(Interval::new(months, days, 0)))?;
    Some(Interval::new(months, days, nanos.try_into().ok()?))
}

/// Reads an interval: any number of terms such as `-1.5 days` and `04:05:06`, which are added up. A
/// final `ago` negates the sum, and a number alone counts seconds. The error describes that form.
pub(crate) fn parse(text: &str) -> Result<Interval, &'static str> {
    sum_of_terms(text.trim_ascii()).ok_or(FORM)
}

fn sum_of_terms(text: &str) -> Option<Interval> {
    let mut rest = text.strip_prefix('@').unwrap_or(text).trim_ascii_start();
    let mut sum = term(&mut rest, Some(Unit::Nanos(SECOND)))?;
    loop {
        rest = rest.trim_ascii_start();
        if rest.is_empty() {
            return Some(sum);
        } else if rest.eq_ignore_ascii_case("ago") {
            return sum.checked_neg();
        }
        sum = sum.checked_add(term(&mut rest, None)?)?;
    }
}

/// Takes one term off the front of `rest`. A number at the very end is in the `default` unit.
fn term(rest: &mut &str, default: Option<Unit>) -> Option<Interval> {
    let is_negative = skip(rest, '-');
    let count = take_while(rest, u8::is_ascii_digit).parse().ok()?;
    let term = if skip(rest, ':') {
        Unit::Nanos(HOUR).times(count)?.checked_add(minutes_and_seconds(rest)?)?
    } else {
        let has_fraction = rest.starts_with('.');
        let fraction = take_while(rest, |byte| *byte == b'.' || byte.is_ascii_digit());
        let fraction = if has_fraction && fraction != "." { fraction.parse().ok()? } else { 0.0 };
        *rest = rest.trim_ascii_start();
        let unit = match rest.is_empty() {
            true => default?,
            false => Unit::of(DatePart::named(take_while(rest, u8::is_ascii_alphabetic))?)?,
        };
        unit.times(count)?.checked_add(unit.fraction(fraction))?
    };
    if is_negative { term.checked_neg() } else { Some(term) }
}

/// Takes `MM[:SS[.ffffff]]` off the front of `rest`. Any further decimals are dropped.
fn minutes_and_seconds(rest: &mut &str) -> Option<Interval> {
    let sixtieths = |rest: &mut &str| {
        take_while(rest, u8::is_ascii_digit).parse::<i64>().ok().filter(|&count| count < 60)
    };
    let mut nanos = sixtieths(rest)? * MINUTE;
    if skip(rest, ':') {
        nanos += sixtieths(rest)? * SECOND;
        if skip(rest, '.') {
            let digits = take_while(rest, u8::is_ascii_digit).bytes().zip((3..9).rev());
            let values = digits.map(|(digit, place)| i64::from(digit - b'0') * 10_i64.pow(place));
            nanos += values.sum::<i64>();
        }
    }
    Some(Interval::new(0, 0, nanos))
}

/// Consumes `sign` if it comes next, and returns whether it did.
fn skip(rest: &mut &str, sign: char) -> bool {
    rest.strip_prefix(sign).map(|after| *rest = after).is_some()
}

/// Consumes the ASCII characters that pass `test`, and returns them.
fn take_while<'a>(rest: &mut &'a str, test: impl Fn(&u8) -> bool) -> &'a str {
    let (taken, after) = rest.split_at(rest.bytes().take_while(test).count());
    *rest = after;
    taken
}
