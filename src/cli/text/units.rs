//! Formats counts, sizes, durations and shares for people to read.

use std::time::Duration;

/// Formats a count as `1,234,567`.
pub(crate) fn with_commas(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", with_commas(count / 1000), count % 1000),
    }
}

/// Formats a count with its noun, as `1 row` or `2,000 rows`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", with_commas(count), if count == 1 { "" } else { "s" })
}

/// Formats a size as `12.3 MB`, in powers of a thousand.
pub(crate) fn bytes(count: u64) -> String {
    match count {
        0..1000 => format!("{count} B"),
        _ => scaled(count as f64 / 1e3, &["kB", "MB", "GB", "TB"]),
    }
}

/// Formats a duration as `412 µs` or `1.20 s`.
pub(crate) fn duration(time: Duration) -> String {
    scaled(time.as_secs_f64() * 1e6, &["µs", "ms", "s"])
}

/// Formats a share of 0.125 as `12.5%`. No share is rounded to `0%` or `100%`, so those two are
/// always exact.
pub(crate) fn percent(share: f64) -> String {
    match share * 100.0 {
        percent if percent == 0.0 || percent == 100.0 => format!("{percent}%"),
        percent if percent < 0.01 => "<0.01%".to_owned(),
        percent if (99.9..100.0).contains(&percent) => ">99.9%".to_owned(),
        percent => format!("{}%", three_digits(percent)),
    }
}

/// Formats a number as `1.23`, `12.3` or `123`.
pub(crate) fn three_digits(value: f64) -> String {
    let decimals = usize::from(value < 99.95) + usize::from(value < 9.995);
    format!("{value:.decimals$}")
}

fn scaled(mut value: f64, units: &[&str]) -> String {
    let mut unit = 0;
    while value >= 999.5 && unit + 1 < units.len() {
        value /= 1000.0;
        unit += 1;
    }
    format!("{} {}", three_digits(value), units[unit])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_have_three_digits_and_the_nearest_unit() {
        assert_eq!(counted(1_002_030, "row"), "1,002,030 rows");
        assert_eq!([999, 12_345, 999_999].map(bytes), ["999 B", "12.3 kB", "1.00 MB"]);
        assert_eq!(duration(Duration::from_micros(412)), "412 µs");
        assert_eq!(duration(Duration::from_secs(4000)), "4000 s");
    }

    #[test]
    fn a_share_is_never_rounded_to_none_or_all() {
        let shares = [0.0, 1e-9, 0.125, 0.999_999, 1.0, 1.5];
        assert_eq!(shares.map(percent), ["0%", "<0.01%", "12.5%", ">99.9%", "100%", "150%"]);
    }
}
