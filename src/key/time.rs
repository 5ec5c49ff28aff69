//! The units of time, and the parsing of dates, times and timestamps in ISO 8601 and in the forms
//! that DuckDB prints.
//!
//! Results are in nanoseconds. An error is a description of the form that was expected, for the
//! caller to put in its message.

use super::calendar;
use arrow::datatypes::TimeUnit;

// The units of time, in nanoseconds.
pub(crate) const MICROSECOND: i64 = 1000;
pub(crate) const MILLISECOND: i64 = 1000 * MICROSECOND;
pub(crate) const SECOND: i64 = 1000 * MILLISECOND;
pub(crate) const MINUTE: i64 = 60 * SECOND;
pub(crate) const HOUR: i64 = 60 * MINUTE;
pub(crate) const DAY: i64 = 24 * HOUR;

/// The instant `'infinity'`; its negative is `'-infinity'`.
pub(crate) const INFINITY: i128 = i128::MAX;

const INSTANT_FORM: &str = "a date as 'YYYY-MM-DD', or a timestamp as 'YYYY-MM-DD HH:MM:SS' \
                            with up to nine decimals and an optional offset such as +02:00";
const TIME_FORM: &str = "a time as 'HH:MM:SS', with up to nine decimals";

/// The nanoseconds in one tick of this unit.
pub(crate) fn unit_nanos(unit: TimeUnit) -> i64 {
    match unit {
        TimeUnit::Second => SECOND,
        TimeUnit::Millisecond => MILLISECOND,
        TimeUnit::Microsecond => MICROSECOND,
        TimeUnit::Nanosecond => 1,
    }
}

/// The tick that stands for infinity in a column of dates or timestamps, as DuckDB writes it.
pub(crate) fn infinite_tick(tick_nanos: i64) -> i64 {
    if tick_nanos == DAY { i32::MAX.into() } else { i64::MAX }
}

/// Converts ticks to nanoseconds. The infinities of all units map to the same two values.
pub(crate) fn nanos(ticks: i64, tick_nanos: i64) -> i128 {
    if ticks.unsigned_abs() == infinite_tick(tick_nanos).unsigned_abs() {
        i128::from(ticks.signum()) * INFINITY
    } else {
        i128::from(ticks) * i128::from(tick_nanos)
    }
}

/// Reads a date or a timestamp, as nanoseconds since 1970 in UTC. Text without an offset is in UTC.
pub(crate) fn parse_instant(text: &str) -> Result<i128, &'static str> {
    day_and_time(text).map(|(day, time)| day + i128::from(time)).ok_or(INSTANT_FORM)
}

/// Reads a date or a timestamp, and returns the start of the day that is written. Any time and
/// offset after the date are ignored.
pub(crate) fn parse_date(text: &str) -> Result<i128, &'static str> {
    day_and_time(text).map(|(day, _)| day).ok_or(INSTANT_FORM)
}

/// Reads a time of day, as nanoseconds since midnight in UTC.
pub(crate) fn parse_time(text: &str) -> Result<i64, &'static str> {
    let mut parser = TimeParser(text.trim());
    match (parser.clock(), parser.offset(), parser.0) {
        // 24:00:00 is a time of its own, after all others.
        (Some(time), Some(0), "") => Ok(time),
        (Some(time), Some(offset), "") => Ok((time - offset).rem_euclid(DAY)),
        _ => Err(TIME_FORM),
    }
}

/// Reads a timestamp as two parts whose sum is the instant: the start of the written day, and the
/// written time less its offset from UTC.
fn day_and_time(text: &str) -> Option<(i128, i64)> {
    let text = text.trim();
    let named = [("infinity", INFINITY), ("-infinity", -INFINITY), ("epoch", 0)];
    if let Some(&(_, instant)) = named.iter().find(|(name, _)| text.eq_ignore_ascii_case(name)) {
        return Some((instant, 0));
    }
    let mut parser = TimeParser(text);
    let day = i128::from(parser.day()?) * i128::from(DAY);
    let has_time = parser.skip("T") || parser.skip(" ");
    let time = if has_time { parser.clock()? - parser.offset()? } else { 0 };
    parser.0.is_empty().then_some((day, time))
}

/// Takes the parts of a date or a time off the front of the text that it holds.
struct TimeParser<'a>(&'a str);

impl TimeParser<'_> {
    /// Consumes `word` if it comes next, in either case, and returns whether it did.
    fn skip(&mut self, word: &str) -> bool {
        let found = self.0.split_at_checked(word.len());
        let found = found.filter(|(head, _)| head.eq_ignore_ascii_case(word));
        found.map(|(_, rest)| self.0 = rest).is_some()
    }

    fn expect(&mut self, word: &str) -> Option<()> {
        self.skip(word).then_some(())
    }

    fn number(&mut self, min_digits: usize, max_digits: usize) -> Option<i64> {
        let length = self.0.bytes().take(max_digits).take_while(u8::is_ascii_digit).count();
        let (digits, rest) = self.0.split_at(length);
        self.0 = rest;
        digits.parse().ok().filter(|_| length >= min_digits)
    }

    /// Reads a date, as days since 1970. The year must come first and have at least four digits, so
    /// the order of day and month is never guessed.
    fn day(&mut self) -> Option<i64> {
        let negative = !self.skip("+") && self.skip("-");
        let year = self.number(4, 7)?;
        let separator = if self.0.starts_with('/') { "/" } else { "-" };
        let month = self.expect(separator).and_then(|()| self.number(1, 2))?;
        let day = self.expect(separator).and_then(|()| self.number(1, 2))?;
        let year = match (negative, self.skip(" (BC)")) {
            (false, false) => year,
            (true, false) => -year,
            (false, true) if year > 0 => 1 - year,
            (_, true) => return None,
        };
        calendar::day_of(year, month, day)
    }

    /// Reads `HH:MM`, with optional seconds and decimals, as nanoseconds since midnight.
    fn clock(&mut self) -> Option<i64> {
        let hour = self.number(1, 2)?;
        let minute = self.expect(":").and_then(|()| self.number(1, 2))?;
        let (mut second, mut nanos) = (0, 0);
        if self.skip(":") {
            second = self.number(1, 2)?;
            if self.skip(".") {
                let before = self.0.len();
                nanos = self.number(1, 9)? * 10_i64.pow(9 - (before - self.0.len()) as u32);
                self.0 = self.0.trim_start_matches('0');
            }
        }
        let time = ((hour * 60 + minute) * 60 + second) * SECOND + nanos;
        (minute < 60 && second < 60 && time <= DAY).then_some(time)
    }

    /// Reads an offset, as nanoseconds ahead of UTC. It is 0 if the text ends here.
    fn offset(&mut self) -> Option<i64> {
        self.skip(" ");
        if self.0.is_empty() || self.skip("Z") || self.skip("UTC") {
            return Some(0);
        }
        let sign = if self.skip("-") { -1 } else { self.expect("+").map(|()| 1)? };
        let mut seconds = self.number(2, 2).filter(|&hours| hours < 24)? * 3600;
        for unit in [60, 1] {
            if !self.0.is_empty() {
                self.skip(":");
                seconds += self.number(2, 2).filter(|&count| count < 60)? * unit;
            }
        }
        Some(sign * seconds * SECOND)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn instants_agree_with_duckdb() {
        // The microseconds are DuckDB's `epoch_us`.
        for (text, micros) in [
            ("1970-01-01", 0_i128),
            ("epoch", 0),
            ("1969-12-31 23:59:59.999999", -1),
            ("2024-02-29T12:30:00Z", 1_709_209_800_000_000),
            (" 2024/2/29 12:30 ", 1_709_209_800_000_000),
            ("2024-02-29 12:30:00+00", 1_709_209_800_000_000),
            ("2024-02-29 18:00:00+05:30", 1_709_209_800_000_000),
            ("2024-02-29 04:30:00-0800", 1_709_209_800_000_000),
            ("2024-02-28 24:00:00 UTC", 1_709_164_800_000_000),
            ("0001-01-01", -62_135_596_800_000_000),
            ("0001-12-31 (BC) 00:00:00", -62_135_683_200_000_000),
            ("294247-01-10 04:00:54.775806", 9_223_372_036_854_775_806),
        ] {
            assert_eq!(parse_instant(text), Ok(micros * 1000), "{text}");
        }
        assert_eq!(parse_instant("1970-01-01 00:00:00.000000001000"), Ok(1));
    }

    #[test]
    fn doubtful_and_impossible_instants_are_refused() {
        for text in [
            "",
            "03/04/2024",
            "24-01-02",
            "20240102",
            "2024-01",
            "2023-02-29",
            "2024-01-011",
            "2024-01-01 10",
            "2024-01-01 24:00:01",
            "2024-01-01 10:00:60",
            "2024-01-01 10:00:00.0000000001",
            "2024-01-01 10:00:00 Europe/Zurich",
            "2024-01-01é",
        ] {
            assert_eq!(parse_instant(text), Err(INSTANT_FORM), "{text}");
        }
    }

    #[test]
    fn a_time_with_an_offset_wraps_around_midnight() {
        assert_eq!(parse_time("01:00+02"), Ok(23 * 3600 * SECOND));
        assert_eq!(parse_time("24:00:00"), Ok(DAY));
        assert_eq!(parse_time("25:00"), Err(TIME_FORM));
    }
}
