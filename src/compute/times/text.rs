//! Writes the fields of dates and times as text, without the cost of `format!` for each.

use super::moment::Moment;
use crate::compute::text_writer::TextWriter;

/// Appends a number with zeros before it, so that it has at least `digits` digits. A negative
/// number gets its sign and no zeros.
#[inline]
pub(in crate::compute) fn push_number(out: &mut TextWriter, number: i64, digits: usize) {
    let mut buffer = [b'0'; 20];
    let (mut rest, mut start) = (number.unsigned_abs(), buffer.len());
    while rest > 0 {
        start -= 1;
        buffer[start] += (rest % 10) as u8;
        rest /= 10;
    }
    if number < 0 {
        out.push("-");
    } else {
        start = start.min(buffer.len() - digits);
    }
    out.push(&buffer[start..]);
}

/// Appends a moment as `push_finite` does, or else the name of its infinity.
#[inline]
pub(in crate::compute) fn push_moment(
    out: &mut TextWriter,
    moment: Moment,
    push_finite: impl FnOnce(&mut TextWriter, Moment),
) {
    if moment.is_finite() {
        push_finite(out, moment);
    } else {
        out.push(if moment.day < 0 { "-infinity" } else { "infinity" });
    }
}
