//! Functions that give a part of a text.

use super::arguments::{BIGINT, Integers, Needles, TEXT, Texts, overload};
use crate::compute::functions::overload::Resolution;
use crate::compute::text_writer::write_texts;
use crate::error::Result;
use crate::expr::{Arguments, Expr};
use arrow::array::ArrayRef;

/// The ends of a text that are trimmed.
#[derive(Clone, Copy)]
pub(super) enum Ends {
    Start,
    End,
    Both,
}

/// Removes any of the given characters, or else spaces.
pub(super) fn trim(given: &[Expr], ends: Ends) -> Resolution {
    overload(given, (&[TEXT], &[TEXT]), TEXT, move |arguments| {
        match Texts::if_given(arguments, 1) {
            Some(sets) => {
                slices(arguments, |row, text| ends.trim(text, |c| sets.at(row).contains(c)))
            }
            None => slices(arguments, |_, text| ends.trim(text, is_space)),
        }
    })
}

impl Ends {
    fn trim(self, text: &str, is_trimmed: impl Fn(char) -> bool) -> &str {
        match self {
            Self::Start => text.trim_start_matches(is_trimmed),
            Self::End => text.trim_end_matches(is_trimmed),
            Self::Both => text.trim_matches(is_trimmed),
        }
    }
}

/// Unicode's space separators. Tabs and line breaks are not among them.
fn is_space(c: char) -> bool {
    c.is_whitespace() && !c.is_control() && !matches!(c, '\u{2028}' | '\u{2029}')
}

/// The first character is at 1, and the last at -1. A negative length takes the characters before
/// the start. Places outside the text count towards the length:
///
/// ```text
/// place     0  1  2  3  4  5  6  7
///              h  e  l  l  o
/// (0, 3)    ·  h  e
/// (7, -3)               l  o  ·
/// ```
pub(super) fn substr(given: &[Expr]) -> Resolution {
    overload(given, (&[TEXT, BIGINT], &[BIGINT]), TEXT, |arguments| {
        let (starts, lengths) = (Integers::of(arguments, 1), Integers::if_given(arguments, 2));
        slices(arguments, |row, text| {
            let start = match starts.at(row) {
                from_end @ ..0 => text.chars().count() as i64 + from_end,
                from_start => from_start - 1,
            };
            let end = lengths.map_or(i64::MAX, |lengths| start.saturating_add(lengths.at(row)));
            let [first, end] = [start.min(end), start.max(end)].map(|at| at.max(0).unsigned_abs());
            split_after(split_after(text, first).1, end - first).0
        })
    })
}

/// The first characters. A negative length says how many to leave off the end.
pub(super) fn left(given: &[Expr]) -> Resolution {
    overload(given, (&[TEXT, BIGINT], &[]), TEXT, |arguments| {
        let lengths = Integers::of(arguments, 1);
        slices(arguments, |row, text| match lengths.at(row) {
            dropped @ ..0 => split_before_last(text, dropped.unsigned_abs()).0,
            kept => split_after(text, kept.unsigned_abs()).0,
        })
    })
}

/// The last characters. A negative length says how many to leave off the start.
pub(super) fn right(given: &[Expr]) -> Resolution {
    overload(given, (&[TEXT, BIGINT], &[]), TEXT, |arguments| {
        let lengths = Integers::of(arguments, 1);
        slices(arguments, |row, text| match lengths.at(row) {
            dropped @ ..0 => split_after(text, dropped.unsigned_abs()).1,
            kept => split_before_last(text, kept.unsigned_abs()).1,
        })
    })
}

/// The first part is at 1, and the last at -1. A part that is not there is empty. An empty
/// separator makes each character a part.
pub(super) fn split_part(given: &[Expr]) -> Resolution {
    overload(given, (&[TEXT, TEXT, BIGINT], &[]), TEXT, |arguments| {
        let (separators, indexes) = (Needles::of(arguments, 1), Integers::of(arguments, 2));
        slices(arguments, |row, text| match separators.at(row) {
            "" => pick(|| text.split_inclusive(|_| true), indexes.at(row)),
            _ => pick(|| separators.split(row, text), indexes.at(row)),
        })
    })
}

/// The parts are always found from the left, since separators may overlap, as `aa` does in `aaa`.
fn pick<'t, I: Iterator<Item = &'t str>>(parts: impl Fn() -> I, index: i64) -> &'t str {
    let skipped = if index < 0 { parts().count() as i64 + index } else { index - 1 };
    usize::try_from(skipped).ok().and_then(|skipped| parts().nth(skipped)).unwrap_or("")
}

/// Takes a part of the first argument in each row.
fn slices(arguments: &mut Arguments, part: impl Fn(usize, &str) -> &str) -> Result<ArrayRef> {
    let texts = Texts::of(arguments, 0);
    write_texts(arguments, |row, out| {
        out.push(part(row, texts.at(row)));
        Ok(())
    })
}

/// Splits a text after its first `count` characters, or at its end if it has fewer.
fn split_after(text: &str, count: u64) -> (&str, &str) {
    let count = count.min(text.len() as u64) as usize;
    if count == text.len() || text.as_bytes()[..count].is_ascii() {
        return text.split_at(count);
    }
    text.split_at(text.char_indices().nth(count).map_or(text.len(), |(at, _)| at))
}

/// Splits a text before its last `count` characters, or at its start if it has fewer.
fn split_before_last(text: &str, count: u64) -> (&str, &str) {
    let last = text.char_indices().rev().take(count.min(text.len() as u64) as usize);
    text.split_at(last.last().map_or(text.len(), |(at, _)| at))
}
