//! Numbers as they are written in a query: decimal, of any size, and not yet rounded.
//!
//! The same text may be compared with integers, decimals or floats of any width. Reading it as an
//! `f64` first would lose the digits of a large integer, and would round twice for an `f32`. So the
//! digits are kept until the column's type is known.

use super::number::Float;
use arrow::datatypes::i256;
use half::f16;
use std::cmp::Ordering;

/// No decimal column holds more digits than this.
const MAX_DECIMAL_DIGITS: i64 = 76;

/// The number of digits that can affect rounding to a float. The midpoint between two `f64`s has at
/// most 767 significant digits, so all that matters about later digits is whether there are any.
const DECISIVE_DIGITS: usize = 800;

/// The number ±0.`digits` × 10^`point`. For example, 12.5 has the digits `125` and the point 2.
///
/// An exponent is never expanded into zeros, so even `1e999999999` takes little memory.
#[derive(Clone, Debug, Default)]
pub(crate) struct Numeral {
    /// Whether the number is below zero. Zero itself is never negative.
    negative: bool,
    /// The significant digits, without leading or trailing zeros. Zero has none.
    digits: String,
    point: i64,
    notation: Notation,
}

/// How a number was written, which decides its type in arithmetic.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Notation {
    #[default]
    Integer,
    /// With a point. Both counts include zeros.
    Decimal { digits: usize, scale: usize },
    /// With an exponent.
    Scientific,
}

impl Numeral {
    /// Reads a number such as `-1_000.5e-3`, in which the sign, underscores, fraction and exponent
    /// are optional.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (negative, text) = split_sign(text);
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, Some(parse_exponent(exponent)?)),
            None => (text, None),
        };
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        if !is_digits(whole) || !is_digits(fraction) || whole.len() + fraction.len() == 0 {
            return None;
        }
        let mut digits: String = whole.chars().filter(|&c| c != '_').collect();
        let point = digits.len() as i64 + exponent.unwrap_or(0);
        let whole_digits = digits.len();
        digits.extend(fraction.chars().filter(|&c| c != '_'));
        let notation = match exponent {
            Some(_) => Notation::Scientific,
            None if mantissa.contains('.') => {
                Notation::Decimal { digits: digits.len(), scale: digits.len() - whole_digits }
            }
            None => Notation::Integer,
        };
        Some(Self { notation, ..Self::new(negative, digits, point) })
    }

    fn new(negative: bool, mut digits: String, point: i64) -> Self {
        digits.truncate(digits.trim_end_matches('0').len());
        if digits.is_empty() {
            return Self::default();
        }
        let zeros = digits.len() - digits.trim_start_matches('0').len();
        digits.drain(..zeros);
        Self { negative, digits, point: point - zeros as i64, notation: Notation::default() }
    }

    /// The number `unscaled` × 10^-`scale`.
    pub(crate) fn from_scaled(unscaled: i128, scale: u32) -> Self {
        let digits = unscaled.unsigned_abs().to_string();
        let point = digits.len() as i64 - i64::from(scale);
        Self::new(unscaled < 0, digits, point)
    }

    /// The number that a float stands for when it is compared with integers or decimals.
    ///
    /// A whole float stands for exactly its value. Any other stands for the shortest decimal that
    /// rounds to it, so that `1/10` equals the decimal 0.10. NaN and the infinities become numbers
    /// beyond the values of any column.
    pub(crate) fn from_float(value: f64, format: Float) -> Self {
        let text = match format {
            _ if value.fract() == 0.0 => format!("{value:.0}"),
            Float::Double => format!("{value:e}"),
            Float::Single | Float::Half => format!("{:e}", value as f32),
        };
        Self::parse(&text).unwrap_or_else(|| Self::new(value < 0.0, "1".to_owned(), 1 << 60))
    }

    pub(crate) fn negated(mut self) -> Self {
        self.negative = !self.negative && !self.digits.is_empty();
        self
    }

    pub(crate) fn abs(self) -> Self {
        Self { negative: false, ..self }
    }

    /// The number of significant digits, which is 0 only for zero.
    pub(crate) fn digit_count(&self) -> usize {
        self.digits.len()
    }

    pub(crate) fn notation(&self) -> Notation {
        self.notation
    }

    /// Multiplies the number by 10^`scale` and rounds it down. Returns the result, and whether it
    /// is exact. Magnitudes are capped at 10^76, which is beyond the values of any column.
    pub(crate) fn floor(&self, scale: i64) -> (i256, bool) {
        let ten = i256::from_i128(10);
        let whole = if self.digits.is_empty() { 0 } else { self.point + scale };
        let padded = self.digits.bytes().chain(std::iter::repeat(b'0'));
        let digits = padded.take(whole.max(0) as usize).map(|digit| i64::from(digit - b'0'));
        let magnitude = match whole {
            ..=18 => digits.fold(0, |sum, digit| sum * 10 + digit).into(),
            19..=MAX_DECIMAL_DIGITS => {
                digits.fold(i256::ZERO, |sum, digit| sum * ten + i256::from(digit))
            }
            _ => ten.wrapping_pow(MAX_DECIMAL_DIGITS as u32),
        };
        let exact = whole >= self.digits.len() as i64;
        match (self.negative, exact) {
            (false, _) => (magnitude, exact),
            (true, true) => (-magnitude, true),
            (true, false) => (-magnitude - i256::ONE, false),
        }
    }

    /// The nearest float of the format. The number is rounded once, since going by way of a wider
    /// format could give a different result.
    pub(crate) fn round(&self, format: Float) -> f64 {
        let (kept, dropped) = self.digits.split_at(self.digits.len().min(DECISIVE_DIGITS));
        let more = if dropped.is_empty() { "0" } else { "1" };
        let text = format!("0.{kept}{more}e{}", self.point.clamp(-999, 999));
        let magnitude = match format {
            Float::Double => text.parse().unwrap_or(f64::NAN),
            Float::Single => text.parse::<f32>().map_or(f64::NAN, f64::from),
            Float::Half => self.round_to_half(text.parse().unwrap_or(f64::NAN)),
        };
        if self.negative { -magnitude } else { magnitude }
    }

    /// Rounds the number's magnitude to half precision, given the `f64` that is nearest to it. If
    /// that `f64` lies midway between two half-precision values, the original digits decide.
    fn round_to_half(&self, magnitude: f64) -> f64 {
        let value = |bits: u16| f16::from_bits(bits).to_f64();
        let near = f16::from_f64(magnitude).to_bits();
        let below = near - u16::from(value(near) > magnitude);
        // For rounding, infinity counts as 2^16, the value that would follow the largest finite
        // one.
        let tie = (value(below) + value(below + 1).min(65536.0)) / 2.0;
        let side = magnitude.total_cmp(&tie).then_with(|| {
            let tie = Self::parse(&format!("{tie:.25}")).unwrap_or_default();
            self.compare_magnitude(&tie)
        });
        match side {
            _ if magnitude.is_infinite() => magnitude,
            Ordering::Less => value(below),
            Ordering::Equal => value(below + below % 2),
            Ordering::Greater => value(below + 1),
        }
    }

    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        match (self.negative, other.negative) {
            (false, false) => self.compare_magnitude(other),
            (true, true) => other.compare_magnitude(self),
            (ours, theirs) => theirs.cmp(&ours),
        }
    }

    fn compare_magnitude(&self, other: &Self) -> Ordering {
        let size = |number: &Self| (!number.digits.is_empty(), number.point);
        size(self).cmp(&size(other)).then_with(|| self.digits.cmp(&other.digits))
    }
}

fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

/// Whether the text is empty, or is digits with single underscores between them.
fn is_digits(text: &str) -> bool {
    let is_group = |group: &str| !group.is_empty() && group.bytes().all(|b| b.is_ascii_digit());
    text.is_empty() || text.split('_').all(is_group)
}

/// Reads an exponent. Its size is capped at 2^56, so that arithmetic on it cannot overflow.
fn parse_exponent(text: &str) -> Option<i64> {
    let (negative, digits) = split_sign(text);
    if digits.is_empty() || !is_digits(digits) {
        return None;
    }
    let digits = digits.bytes().filter(u8::is_ascii_digit);
    let size = digits.fold(0, |sum, digit| (sum * 10 + i64::from(digit - b'0')).min(1 << 56));
    Some(if negative { -size } else { size })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numeral(text: &str) -> Numeral {
        Numeral::parse(text).unwrap()
    }

    #[test]
    fn only_whole_numerals_parse() {
        for text in ["", ".", "-", "e5", "1e", "1e+", "1.2.3", "1_", "_1", "1__0", "0x1", "--1"] {
            assert!(Numeral::parse(text).is_none(), "{text}");
        }
    }

    #[test]
    fn the_floor_is_below_a_negative_fraction() {
        for (text, scale, floor, exact) in [
            ("-0.0", 2, 0, true),
            ("1_2.50", 1, 125, true),
            ("-12.55", 1, -126, false),
            ("1250", -2, 12, false),
            ("-1e-999999999999999999999", 38, -1, false),
            ("0e999999999", 0, 0, true),
        ] {
            assert_eq!(numeral(text).floor(scale), (i256::from_i128(floor), exact), "{text}");
        }
    }

    #[test]
    fn numerals_compare_by_value() {
        let rising = ["-1e400", "-10", "-9.99", "-1e-400", "0", ".001", "0.01", "1", "1.5", "1e9"];
        for (i, a) in rising.iter().enumerate() {
            for (j, b) in rising.iter().enumerate() {
                assert_eq!(numeral(a).compare(&numeral(b)), i.cmp(&j), "{a} and {b}");
            }
        }
    }

    #[test]
    fn the_last_of_many_digits_breaks_a_tie() {
        let zeros = "0".repeat(2000);
        for (format, tie, down, up) in [
            (Float::Half, "2049", 2048.0, 2050.0),
            (Float::Single, "16777217", 16777216.0, 16777218.0),
            (Float::Double, "9007199254740993", 9007199254740992.0, 9007199254740994.0),
        ] {
            assert_eq!(numeral(&format!("{tie}.{zeros}")).round(format), down);
            assert_eq!(numeral(&format!("-{tie}.{zeros}1")).round(format), -up);
        }
    }

    #[test]
    fn every_half_is_its_own_nearest_and_ties_go_to_even() {
        let round = |value: f64| numeral(&format!("{value:.25}")).round(Float::Half);
        for bits in (0..0x7bff).step_by(7) {
            let [low, high] = [bits, bits + 1].map(|bits| f16::from_bits(bits).to_f64());
            assert_eq!(round(low), low);
            assert_eq!(round((low + high) / 2.0), if bits % 2 == 0 { low } else { high });
        }
        assert_eq!([round(65519.9), round(65520.0)], [65504.0, f64::INFINITY]);
        assert_eq!(numeral("1e400").round(Float::Half), f64::INFINITY);
    }
}
