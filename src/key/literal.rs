//! The constants of a query, and where they fall among a column's keys.
//!
//! A literal need not equal exactly one key. It may lie between two keys, or equal several. So it
//! becomes a range of keys, from which every comparison follows: `<` is all keys below `start`,
//! `<=` all below `end`, and `=` those from `start` up to `end`.
//!
//! ```text
//! column    literal   start          end
//! integer   2         key of 2       key of 3
//! integer   2.5       key of 3       key of 3              no key is equal
//! integer   1e30      None           None                  above every key
//! float     0         key of -0.0    key of 0.0, plus 1    both zeros are equal
//! float     'nan'     first NaN      None                  all NaNs are equal
//! text      'ab'      "ab"           "ab\0"
//! ```

use super::interval::{self, Interval};
use super::number::Float;
use super::numeral::Numeral;
use super::{KeyType, time};
use arrow::datatypes::i256;
use std::cmp::Ordering;

/// A constant that is not null. Quoted text takes its meaning from what it is compared with.
#[derive(Clone, Debug)]
pub(crate) enum Literal {
    Bool(bool),
    /// A number as it was written, which is rounded only once the column's type is known.
    Number(Numeral),
    /// A value that is already a float of this format, and is not rounded again: NaN, an infinity,
    /// or the result of a cast or of arithmetic.
    Float(f64, Float),
    Text(String),
    Binary(Vec<u8>),
    /// Nanoseconds since 1970 in UTC, or ±[`time::INFINITY`].
    Instant(i128),
    /// Nanoseconds since midnight.
    Time(i64),
    Interval(Interval),
}

/// The error for a literal of the wrong type. It says what the literal should have been, in words
/// that can follow "expected".
pub(crate) type Expected = &'static str;

/// The range of keys that equal a literal. If no key does, `start` and `end` are the same. `None`
/// stands for a bound beyond the highest key.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct EqualRange<K> {
    /// The lowest key that is not less than the literal.
    pub(crate) start: Option<K>,
    /// The lowest key that is greater than the literal.
    pub(crate) end: Option<K>,
}

/// An [`EqualRange`] of integer keys or of byte keys, as the column's type requires.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum EqualKeys {
    Keys(EqualRange<u64>),
    Bytes(EqualRange<Vec<u8>>),
}

const NUMBER: Expected = "a number";
const BOOLEAN: Expected = "TRUE or FALSE";

impl Literal {
    /// The keys of this type that equal the literal.
    pub(crate) fn equal_keys(&self, key_type: KeyType) -> Result<EqualKeys, Expected> {
        // Most types count in whole units. For those, find the last whole unit that is not above
        // the literal, and whether the literal is exactly that.
        let (floor, exact) = match key_type {
            KeyType::Null => (i256::ZERO, false),
            KeyType::Float(format) => return Ok(equal_floats(self.to_float(format)?, format)),
            KeyType::Text => return Ok(equal_bytes(self.to_text()?)),
            KeyType::Binary => return Ok(equal_bytes(self.to_binary()?)),
            KeyType::Interval => return Ok(equal_intervals(self.to_interval()?)),
            KeyType::Bool => match self {
                Self::Text(_) => (i256::from_i128(self.to_bool()?.into()), true),
                _ => self.to_numeral().map_err(|_| BOOLEAN)?.floor(0),
            },
            KeyType::Int | KeyType::UInt64 => self.to_numeral()?.floor(0),
            KeyType::Decimal { scale } | KeyType::WideDecimal { scale, .. } => {
                self.to_numeral()?.floor(scale.into())
            }
            KeyType::Instant { tick_nanos } => ticks(self.to_instant()?, tick_nanos),
            KeyType::Time { tick_nanos } => ticks(self.to_time()?.into(), tick_nanos),
        };
        let end = floor + i256::ONE;
        let start = if exact { floor } else { end };
        Ok(match key_type {
            KeyType::WideDecimal { width, .. } => EqualKeys::Bytes(EqualRange {
                start: wide_key(start, width),
                end: wide_key(end, width),
            }),
            _ => EqualKeys::Keys(EqualRange {
                start: integer_key(start, key_type),
                end: integer_key(end, key_type),
            }),
        })
    }

    /// Compares two literals. If only one of them is text, it is read as the other's type.
    pub(crate) fn compare(&self, other: &Self) -> Result<Ordering, Expected> {
        Ok(match (self, other) {
            (Self::Text(a), Self::Text(b)) => a.cmp(b),
            (Self::Text(_), _) | (Self::Bool(_) | Self::Number(_), Self::Float(..)) => {
                other.compare(self)?.reverse()
            }
            (Self::Bool(a), Self::Text(_)) => a.cmp(&other.to_bool()?),
            (Self::Bool(_) | Self::Number(_), _) => {
                self.to_numeral()?.compare(&other.to_numeral()?)
            }
            (&Self::Float(a, format), _) => compare_floats(a, other.to_float(format)?),
            (Self::Binary(a), _) => a.cmp(&other.to_binary()?),
            (Self::Instant(a), _) => a.cmp(&other.to_instant()?),
            (Self::Time(a), _) => a.cmp(&other.to_time()?),
            (&Self::Interval(a), _) => {
                interval::length(a).cmp(&interval::length(other.to_interval()?))
            }
        })
    }

    /// The literal as a [`Self::Number`] or a [`Self::Float`].
    pub(crate) fn to_number(&self) -> Result<Self, Expected> {
        match self {
            Self::Number(_) | Self::Float(..) => Ok(self.clone()),
            &Self::Bool(value) => Ok(Self::Number(Numeral::from_scaled(value.into(), 0))),
            Self::Text(text) => match Numeral::parse(text.trim()) {
                Some(numeral) => Ok(Self::Number(numeral)),
                // Only the spellings of NaN and the infinities are left.
                None => text.trim().parse().map(|x| Self::Float(x, Float::Double)).or(Err(NUMBER)),
            },
            _ => Err(NUMBER),
        }
    }

    /// The literal as an exact decimal number.
    pub(crate) fn to_numeral(&self) -> Result<Numeral, Expected> {
        match self.to_number()? {
            Self::Number(numeral) => Ok(numeral),
            Self::Float(value, format) => Ok(Numeral::from_float(value, format)),
            _ => Err(NUMBER),
        }
    }

    /// The value that the literal has when it is compared with floats of this format.
    ///
    /// A numeral is rounded to the format's precision, so that `0.1` equals an `f32` that was
    /// written as 0.1. It is not rounded to the format's range: `1e39` stays less than an `f32`
    /// infinity.
    pub(crate) fn to_float(&self, format: Float) -> Result<f64, Expected> {
        match self {
            &Self::Float(value, _) => Ok(value),
            Self::Number(numeral) => Ok(Some(numeral.round(format))
                .filter(|value| value.is_finite())
                .unwrap_or_else(|| numeral.round(Float::Double))),
            _ => self.to_number()?.to_float(format),
        }
    }

    pub(crate) fn to_bool(&self) -> Result<bool, Expected> {
        match self {
            &Self::Bool(value) => Ok(value),
            Self::Text(text) => parse_bool(text).ok_or(BOOLEAN),
            _ => Ok(self.to_numeral().map_err(|_| BOOLEAN)?.digit_count() > 0),
        }
    }

    fn to_text(&self) -> Result<Vec<u8>, Expected> {
        match self {
            Self::Text(text) => Ok(text.clone().into_bytes()),
            Self::Binary(bytes) => Ok(bytes.clone()),
            _ => Err("text in single quotes"),
        }
    }

    /// The literal as bytes. In text, an escape such as `\xFF` stands for one byte.
    pub(crate) fn to_binary(&self) -> Result<Vec<u8>, Expected> {
        const BYTES: Expected = r"bytes as x'00FF', or as 'ab\x00\xFF' with \x5C for a backslash";
        let text = match self {
            Self::Binary(bytes) => return Ok(bytes.clone()),
            Self::Text(text) => text,
            _ => return Err(BYTES),
        };
        let mut parts = text.split('\\');
        let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
        for part in parts {
            let escape = part.strip_prefix('x').and_then(|part| part.split_at_checked(2));
            let (digits, rest) = escape.ok_or(BYTES)?;
            bytes.extend(parse_hex(digits).ok_or(BYTES)?);
            bytes.extend(rest.bytes());
        }
        Ok(bytes)
    }

    /// The literal as nanoseconds since 1970 in UTC.
    pub(crate) fn to_instant(&self) -> Result<i128, Expected> {
        match self {
            &Self::Instant(nanos) => Ok(nanos),
            Self::Text(text) => time::parse_instant(text),
            _ => Err("a date or a timestamp in quotes, such as '2024-03-04 12:00:00'"),
        }
    }

    /// The literal as nanoseconds since midnight.
    pub(crate) fn to_time(&self) -> Result<i64, Expected> {
        match self {
            &Self::Time(nanos) => Ok(nanos),
            Self::Text(text) => time::parse_time(text),
            _ => Err("a time in quotes, such as '12:00:00'"),
        }
    }

    fn to_interval(&self) -> Result<Interval, Expected> {
        match self {
            &Self::Interval(interval) => Ok(interval),
            Self::Text(text) => interval::parse(text),
            _ => Err("an interval, such as INTERVAL 3 DAY or '90 minutes'"),
        }
    }
}

/// The keys of all intervals that are as long as this one.
fn equal_intervals(value: Interval) -> EqualKeys {
    let bound = |length| Some(interval::lowest_key(length).to_vec());
    let length = interval::length(value);
    EqualKeys::Bytes(EqualRange { start: bound(length), end: bound(length + 1) })
}

/// Compares floats as SQL does: the two zeros are equal, and NaN equals itself and is greater than
/// every other value.
#[inline]
pub(crate) fn compare_floats(a: f64, b: f64) -> Ordering {
    a.partial_cmp(&b).unwrap_or_else(|| a.is_nan().cmp(&b.is_nan()))
}

/// The boolean that a word such as `true`, `No` or `1` stands for.
pub(crate) fn parse_bool(text: &str) -> Option<bool> {
    let is_among = |words: [&str; 5]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    let is_true = is_among(["true", "t", "yes", "y", "1"]);
    (is_true || is_among(["false", "f", "no", "n", "0"])).then_some(is_true)
}

/// The bytes that pairs of hexadecimal digits stand for.
pub(crate) fn parse_hex(digits: &str) -> Option<Vec<u8>> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    let byte = |pair: &[u8]| Some((digit(pair.first()?)? * 16 + digit(pair.get(1)?)?) as u8);
    digits.as_bytes().chunks(2).map(byte).collect()
}

/// The 16 bytes of a UUID that is written like `a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11`.
pub(crate) fn parse_uuid(text: &str) -> Option<Vec<u8>> {
    let is_uuid = text.split('-').map(str::len).eq([8, 4, 4, 4, 12]);
    is_uuid.then(|| parse_hex(&text.replace('-', "")))?
}

/// The key of `value` if the format can hold it exactly, and otherwise the key of an adjacent
/// float.
fn float_key(value: f64, format: Float) -> u64 {
    format.key(match format {
        Float::Half => half::f16::from_f64(value).to_bits().into(),
        Float::Single => (value as f32).to_bits().into(),
        Float::Double => value.to_bits(),
    })
}

/// The lowest key whose value is at least `value`, which is an integer, an unscaled decimal or a
/// number of ticks. It is `None` if all of the type's values are less.
fn integer_key(value: i256, key_type: KeyType) -> Option<u64> {
    let (least, greatest) = match key_type {
        KeyType::Bool => (0, 1),
        KeyType::UInt64 => (0, u64::MAX.into()),
        _ => (i64::MIN.into(), i64::MAX.into()),
    };
    let [least, greatest] = [least, greatest].map(i256::from_i128);
    (value <= greatest).then(|| (value.max(least) - least).as_i128() as u64)
}

/// Does for a wide decimal of `width` bytes what [`integer_key`] does for integers.
fn wide_key(value: i256, width: usize) -> Option<Vec<u8>> {
    if width < 32 && value.to_i128().is_none() {
        return value.is_negative().then(Vec::new);
    }
    let mut key = value.to_be_bytes()[32 - width..].to_vec();
    key[0] ^= 0x80;
    Some(key)
}

/// Rounds nanoseconds down to whole ticks, and says whether that was exact.
fn ticks(nanos: i128, tick_nanos: i64) -> (i256, bool) {
    let tick = i128::from(tick_nanos);
    if nanos.abs() == time::INFINITY {
        let infinite = nanos.signum() * i128::from(time::infinite_tick(tick_nanos));
        return (i256::from_i128(infinite), true);
    }
    (i256::from_i128(nanos.div_euclid(tick)), nanos % tick == 0)
}

/// The range that holds only this byte key. The next key after it is the same with a zero byte
/// added.
fn equal_bytes(bytes: Vec<u8>) -> EqualKeys {
    let next = [&bytes[..], &[0]].concat();
    EqualKeys::Bytes(EqualRange { start: Some(bytes), end: Some(next) })
}

fn equal_floats(value: f64, format: Float) -> EqualKeys {
    if value.is_nan() {
        return EqualKeys::Keys(EqualRange { start: Some(format.first_nan()), end: None });
    }
    // The nearest key may be one too high, if the value was rounded up or if it is 0.0 and so also
    // equals -0.0. The search therefore starts one key lower.
    let mut keys = float_key(value, format).saturating_sub(1)..format.first_nan();
    let start = keys.clone().find(|&key| format.value(key) >= value).unwrap_or(keys.end);
    let end = keys.find(|&key| format.value(key) > value).unwrap_or(keys.end);
    EqualKeys::Keys(EqualRange { start: Some(start), end: Some(end) })
}

#[cfg(test)]
mod tests {
    use super::*;

    use crate::key::number::from_signed;

    #[test]
    fn the_examples_have_the_ranges_that_are_shown() {
        let keys = |text: &str, key_type| Literal::Text(text.to_owned()).equal_keys(key_type);
        let range = |start, end| Ok(EqualKeys::Keys(EqualRange { start, end }));
        let (int, half) = (|value| Some(from_signed(value)), KeyType::Float(Float::Half));
        assert_eq!(keys("2", KeyType::Int), range(int(2), int(3)));
        assert_eq!(keys("2.5", KeyType::Int), range(int(3), int(3)));
        assert_eq!(keys("1e30", KeyType::Int), range(None, None));
        assert_eq!(keys("0", half), range(Some(0x7c00), Some(0x7c02)));
        assert_eq!(keys("nan", half), range(Some(0xf802), None));
        let (start, end) = (Some(b"ab".to_vec()), Some(b"ab\0".to_vec()));
        assert_eq!(keys("ab", KeyType::Text), Ok(EqualKeys::Bytes(EqualRange { start, end })));
    }
}
