//! Writes numbers and binaries as DuckDB does when it casts them to text.

use crate::compute::text_writer::TextWriter;
use std::fmt::{Display, Write};
use std::iter::repeat_n;

/// Writes every digit of the scale. A type with no digits before the point has no zero there
/// either, as in `-.50`. `buffer` is space that the rows share.
pub(super) fn decimal(
    unscaled: &dyn Display,
    precision: u8,
    scale: i8,
    buffer: &mut String,
    out: &mut TextWriter,
) {
    buffer.clear();
    let _ = write!(buffer, "{unscaled}");
    let places = usize::from(scale.unsigned_abs());
    if scale <= 0 {
        out.push(&buffer);
        return out.extend(repeat_n(b'0', if buffer == "0" { 0 } else { places }));
    }
    let (sign, digits) = buffer.split_at(usize::from(buffer.starts_with('-')));
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(places));
    out.push(sign);
    out.push(if whole.is_empty() && usize::from(precision) > places { "0" } else { whole });
    out.push(".");
    out.extend(repeat_n(b'0', places - fraction.len()));
    out.push(fraction);
}

/// Writes the fewest digits that read back as the same value.
pub(super) fn double(value: f64, out: &mut TextWriter) {
    out.push(if value.is_sign_negative() { "-" } else { "" });
    match value.abs() {
        0.0 => out.push("0.0"),
        f64::INFINITY => out.push("inf"),
        magnitude if magnitude.is_nan() => out.push("nan"),
        magnitude => Digits::shortest(magnitude).write(out),
    }
}

/// Writes the fewest digits that read back as the same FLOAT, unless it takes a rule for ties to
/// choose them. DuckDB then writes the value as a DOUBLE. There are two such cases:
///
/// ```text
/// 2097152.25   lies midway between its shortest forms, 2097152.2 and 2097152.3
/// 44623648     has the shortest form 44623650, which lies midway between two FLOATs
/// ```
pub(super) fn float(value: f32, out: &mut TextWriter) {
    let magnitude = value.abs();
    if magnitude == 0.0 || !magnitude.is_finite() {
        // Widening need not keep the sign of a NaN.
        let sign = if value.is_sign_negative() { -1.0 } else { 1.0 };
        return double(f64::from(value).copysign(sign), out);
    }
    let wide = f64::from(magnitude);
    let (short, long) = (Digits::shortest(magnitude), Digits::shortest(wide));
    let is_tie = long.count == short.count + 1 && long.digits().ends_with(b"5");
    let is_at_midpoint = |neighbour: f32| {
        neighbour.is_finite() && {
            let midpoint = Digits::shortest(wide.midpoint(neighbour.into()));
            midpoint.count < short.count || midpoint == short
        }
    };
    let is_doubtful =
        is_tie || is_at_midpoint(magnitude.next_down()) || is_at_midpoint(magnitude.next_up());
    out.push(if value < 0.0 { "-" } else { "" });
    if is_doubtful { long } else { short }.write(out);
}

/// Writes printable ASCII as it is, and any other byte, a quote or a backslash as in `\x0A`.
pub(super) fn binary(bytes: &[u8], out: &mut TextWriter) {
    let digit = |nibble: u8| b"0123456789ABCDEF"[usize::from(nibble)];
    for &byte in bytes {
        match byte {
            ..b' ' | b'"' | b'\'' | b'\\' | 0x7f.. => {
                out.push([b'\\', b'x', digit(byte >> 4), digit(byte & 15)]);
            }
            _ => out.push([byte]),
        }
    }
}

/// Writes a UUID like `a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11`.
pub(super) fn uuid(bytes: &[u8; 16], out: &mut TextWriter) {
    for (index, byte) in bytes.iter().enumerate() {
        out.push(if matches!(index, 4 | 6 | 8 | 10) { "-" } else { "" });
        out.push([byte >> 4, byte & 15].map(|nibble| b"0123456789abcdef"[usize::from(nibble)]));
    }
}

/// The positive number 0.`digits` × 10^`point`. Its digits neither start nor end with a zero.
#[derive(PartialEq)]
struct Digits {
    /// The digits, and then the character `0` to the end.
    buffer: [u8; 24],
    count: usize,
    point: i32,
}

impl Digits {
    /// The shortest form of a float that is finite and above zero.
    fn shortest(value: impl zmij::Float) -> Self {
        let mut buffer = zmij::Buffer::new();
        let text = buffer.format_finite(value);
        let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let whole = mantissa.find('.').unwrap_or(mantissa.len());
        let digits = mantissa.bytes().filter(u8::is_ascii_digit);
        let zeros = digits.clone().take_while(|&digit| digit == b'0').count();
        let mut buffer = [b'0'; 24];
        buffer.iter_mut().zip(digits.skip(zeros)).for_each(|(place, digit)| *place = digit);
        let count = buffer.iter().rposition(|&digit| digit != b'0').map_or(1, |last| last + 1);
        Self { buffer, count, point: exponent.parse().unwrap_or(0) + whole as i32 - zeros as i32 }
    }

    fn digits(&self) -> &[u8] {
        &self.buffer[..self.count]
    }

    /// Numbers from 0.0001 to below 10^16 have a point and no exponent. Others are like `1.5e-07`.
    fn write(&self, out: &mut TextWriter) {
        let places = self.point.unsigned_abs() as usize;
        match self.point {
            -3..=0 => {
                out.push(&"0.000"[..2 + places]);
                out.push(self.digits());
            }
            1..=16 => {
                out.push(&self.buffer[..places]);
                out.push(".");
                out.push(&self.buffer[places..self.count.max(places + 1)]);
            }
            _ => {
                let (first, rest) = self.digits().split_at(1);
                out.push(first);
                out.push(if rest.is_empty() { "" } else { "." });
                out.push(rest);
                out.display(format_args!("e{:+03}", self.point - 1));
            }
        }
    }
}
