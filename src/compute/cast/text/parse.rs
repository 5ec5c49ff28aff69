//! Reads numbers, booleans and binaries from text, by the rules of DuckDB's casts.
//!
//! A number may have spaces around it, a sign, a fraction, an exponent, and single underscores
//! between its digits. It is rounded once, to the type that it is cast to.

use crate::compute::text_writer::TextWriter;
use crate::expr::{Failure, IntegerType};
use crate::key::literal::parse_bool;
use arrow::array::ArrowNativeTypeOp;
use arrow::datatypes::DecimalType;
use std::str::FromStr;

const NOT_A_NUMBER: Failure = Failure::Invalid("a number");

/// Reads an integer, which may also be written like `0xff` or `0b101`. A fraction is rounded, with
/// halves away from zero.
pub(super) fn integer(text: &str, integer: IntegerType) -> Result<i128, Failure> {
    let text = text.trim_start_matches(is_space);
    let value = match (text.parse::<i64>(), text.as_bytes()) {
        (Ok(plain), _) => plain.into(),
        (_, [b'0', b'x' | b'X', ..]) => in_radix(&text[2..], 16)?,
        (_, [b'0', b'b' | b'B', ..]) => in_radix(&text[2..], 2)?,
        _ => {
            let number = Number::split(text).ok_or(NOT_A_NUMBER)?;
            // An unsigned type does not take -0.4, although that rounds to zero.
            if number.is_negative && !integer.holds(-1) {
                return Err(Failure::Overflow);
            }
            number.scaled(0)?
        }
    };
    if integer.holds(value) { Ok(value) } else { Err(Failure::Overflow) }
}

/// Reads a decimal's unscaled value. Further digits are rounded, with halves away from zero.
pub(super) fn decimal<T: DecimalType>(
    text: &str,
    precision: u8,
    scale: i8,
) -> Result<T::Native, Failure> {
    let value = Number::split(text).ok_or(NOT_A_NUMBER)?.scaled(scale)?;
    if T::is_valid_decimal_precision(value, precision) { Ok(value) } else { Err(Failure::Overflow) }
}

/// Reads a float, which may also be `inf`, `infinity` or `nan`. One that is too large is infinite.
pub(super) fn float<F: FromStr>(text: &str) -> Result<F, Failure> {
    let text = text.trim_matches(is_space);
    let text = if text.starts_with("+-") { &text[1..] } else { text };
    text.parse().or_else(|_| {
        let plain = match text.strip_suffix(')').and_then(|text| text.split_once('(')) {
            // C writes some NaNs like `-nan(ind)`.
            Some((nan, note))
                if nan.ends_with(['n', 'N'])
                    && note.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') =>
            {
                nan.parse().ok()
            }
            _ => Number::split(text).and_then(|_| text.replace('_', "").parse().ok()),
        };
        plain.ok_or(NOT_A_NUMBER)
    })
}

pub(super) fn boolean(text: &str) -> Result<bool, Failure> {
    parse_bool(text).ok_or(Failure::Invalid("true, false, t, f, yes, no, y, n, 1 or 0"))
}

/// Reads ASCII in which `\x0A` stands for one byte.
pub(super) fn binary(text: &str, out: &mut TextWriter) -> Result<(), Failure> {
    const NOT_BYTES: Failure = Failure::Invalid(r"ASCII, with any other byte written like \xFF");
    let digit = |byte: u8| char::from(byte).to_digit(16).ok_or(NOT_BYTES);
    let mut rest = text.as_bytes();
    loop {
        let (byte, length) = match *rest {
            [] => return Ok(()),
            [b'\\', b'x', high, low, ..] => ((digit(high)? * 16 + digit(low)?) as u8, 4),
            [b'\\' | 0x80.., ..] => return Err(NOT_BYTES),
            [byte, ..] => (byte, 1),
        };
        out.push([byte]);
        rest = &rest[length..];
    }
}

fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t'..='\r')
}

/// Whether the text is one or more digits, with at most single underscores between them.
fn is_digits(text: &str, radix: u32) -> bool {
    text.split('_').all(|group| !group.is_empty() && group.chars().all(|c| c.is_digit(radix)))
}

fn in_radix(digits: &str, radix: u32) -> Result<i128, Failure> {
    if !is_digits(digits, radix) {
        return Err(NOT_A_NUMBER);
    }
    let append =
        |value: i128, digit| value.checked_mul(radix.into())?.checked_add(i128::from(digit));
    digits.chars().filter_map(|c| c.to_digit(radix)).try_fold(0, append).ok_or(Failure::Overflow)
}

/// The parts of a number such as `-1_000.5e-3`, still with their underscores.
struct Number<'a> {
    is_negative: bool,
    whole: &'a str,
    fraction: &'a str,
    exponent: &'a str,
}

impl<'a> Number<'a> {
    fn split(text: &'a str) -> Option<Self> {
        let unsigned = |text: &'a str| text.strip_prefix(['+', '-']).unwrap_or(text);
        let text = text.trim_matches(is_space);
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        // DuckDB reads `1e3.` as an integer or a decimal.
        let (mantissa, exponent) =
            (unsigned(mantissa), exponent.strip_suffix('.').unwrap_or(exponent));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let is_valid = whole.len() + fraction.len() > 0
            && [whole, fraction].iter().all(|part| part.is_empty() || is_digits(part, 10))
            && is_digits(unsigned(exponent), 10);
        is_valid.then_some(Self { is_negative: text.starts_with('-'), whole, fraction, exponent })
    }

    fn digits(&self) -> impl Iterator<Item = u8> {
        digits_of(self.whole).chain(digits_of(self.fraction))
    }

    /// The number times 10^`scale`, rounded to an integer.
    fn scaled<N: ArrowNativeTypeOp>(&self, scale: i8) -> Result<N, Failure> {
        let append = |value: i16, digit| value.checked_mul(10)?.checked_add(i16::from(digit));
        let exponent = digits_of(self.exponent).try_fold(0, append);
        let exponent = exponent.ok_or(Failure::Invalid("an exponent of at most 32767"))?;
        let exponent = if self.exponent.starts_with('-') { -exponent } else { exponent };
        let kept = digits_of(self.whole).count() as i64 + i64::from(exponent) + i64::from(scale);
        let Ok(kept) = usize::try_from(kept) else { return Ok(N::ZERO) };
        if self.digits().all(|digit| digit == 0) {
            return Ok(N::ZERO);
        }
        let mut digits = self.digits().chain(std::iter::repeat(0)).map(usize::from);
        let append =
            |value: N, digit| value.mul_checked(N::usize_as(10))?.add_checked(N::usize_as(digit));
        let magnitude = digits.by_ref().take(kept).try_fold(N::ZERO, append).and_then(|value| {
            value.add_checked(if digits.next() >= Some(5) { N::ONE } else { N::ZERO })
        });
        let magnitude = magnitude.map_err(|_| Failure::Overflow)?;
        Ok(if self.is_negative { magnitude.neg_wrapping() } else { magnitude })
    }
}

fn digits_of(text: &str) -> impl Iterator<Item = u8> {
    text.bytes().filter(u8::is_ascii_digit).map(|digit| digit - b'0')
}
