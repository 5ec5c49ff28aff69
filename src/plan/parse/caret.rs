//! Errors that show the faulty line of a statement, with a caret under the fault:
//!
//! ```text
//! expected an expression, found `>`
//!   line 1: n > 1 AND > 3
//!                     ^
//! ```
//!
//! The line is cut short and its control characters are replaced, so the error is safe to print.

use crate::error::{Error, Result};
use std::fmt::Display;

/// At most this many characters are shown on each side of the caret.
const MARGIN: usize = 50;

/// The message for a feature of SQL that graybit lacks.
pub(crate) fn unsupported(what: impl Display) -> String {
    format!("{what} is not supported")
}

/// The message for a feature that is left to a full SQL engine, with the ways to run it.
pub(super) fn left_to_others(what: &str) -> String {
    format!(
        "{}; run the statement through graybit's DataFusion table, or select the rows with \
         graybit and hand the result to DuckDB",
        unsupported(what)
    )
}

/// An error for an unsupported feature whose place in the text is not known.
pub(super) fn refusal(what: &str) -> Error {
    Error::Sql { message: unsupported(what) }
}

/// Refuses the first clause that is present.
pub(super) fn refuse(clauses: &[(bool, &str)]) -> Result<()> {
    clauses.iter().find(|(present, _)| *present).map_or(Ok(()), |(_, what)| Err(refusal(what)))
}

/// An error for an unsupported feature that starts at a byte offset.
pub(crate) fn unsupported_at(sql: &str, offset: usize, what: impl Display) -> Error {
    error_at(sql, offset, unsupported(what))
}

/// An error with the message, the line of `sql` that holds the byte offset, and a caret under it.
pub(crate) fn error_at(sql: &str, offset: usize, message: impl Display) -> Error {
    let (before, after) = sql.split_at(sql.floor_char_boundary(offset));
    let line = before.matches('\n').count() + 1;
    let lead: String = margin(before.chars().rev()).chars().rev().collect();
    let lead = format!("  line {line}: {lead}");
    let indent = " ".repeat(lead.chars().map(width).sum());
    let message: String = message.to_string().chars().map(visible).collect();
    Error::Sql { message: format!("{message}\n{lead}{}\n{indent}^", margin(after.chars())) }
}

/// As [`error_at`] if the offset is known, and otherwise an error with the message alone.
pub(crate) fn error_near(sql: &str, offset: Option<usize>, message: impl Display) -> Error {
    match offset {
        Some(offset) => error_at(sql, offset, message),
        None => Error::Sql { message: message.to_string() },
    }
}

/// The characters from the caret outwards, up to the line's end or the margin.
fn margin(chars: impl Iterator<Item = char>) -> String {
    let mut line = chars.take_while(|&c| c != '\n' && c != '\r').map(visible);
    let mut margin: String = line.by_ref().take(MARGIN).collect();
    margin.extend(line.next().map(|_| '…'));
    margin
}

fn visible(c: char) -> char {
    match c {
        '\t' | '\n' | '\r' | '\u{feff}' => ' ',
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

/// How many cells of a terminal a character takes, closely enough to align a caret: none for a
/// combining accent, and two for East Asian text and emoji.
fn width(c: char) -> usize {
    match u32::from(c) {
        0x300..=0x36f => 0,
        0x2e80..=0xd7a3 | 0xff01..=0xff60 | 0x1f300.. => 2,
        _ => 1,
    }
}
