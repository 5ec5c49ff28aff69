//! The functions that take a regular expression.

use super::arguments::{BIGINT, TEXT, Texts, parameters, test_rows};
use super::regexp_pattern::{Matcher, Options, PATTERN, Pattern};
use crate::compute::functions::overload::{Mismatch, Overload, Resolution};
use crate::compute::text_writer::{TextWriter, write_texts};
use crate::expr::{Expr, Failure, Kernel, SqlType};
use arrow::array::AsArray;
use arrow::datatypes::{DataType, Int64Type};
use std::sync::Arc;

/// Whether the pattern matches anywhere in the text.
pub(super) fn matches(given: &[Expr]) -> Resolution {
    let parameters = parameters(given, &[TEXT, TEXT], &[TEXT])?;
    let pattern = Pattern::new(given, Options::of(given, 2, None)?)?;
    let pattern_bytes = pattern.bytes;
    let kernel: Kernel = Arc::new(move |arguments| {
        let (texts, patterns) = (Texts::of(arguments, 0), Texts::of(arguments, PATTERN));
        let mut matchers = pattern.matchers();
        test_rows(arguments, |row| {
            Ok(matchers.get(patterns.at(row))?.regex.is_match(texts.at(row).as_bytes()))
        })
    });
    Ok(Overload::new(parameters, SqlType::Boolean, kernel).with_pattern_bytes(pattern_bytes))
}

/// The first match, or one of its groups. It is empty if there is none.
pub(super) fn extract(given: &[Expr]) -> Resolution {
    let has_group = !matches!(given, [_, _, options] if *options.sql_type() == TEXT);
    let optional: &[SqlType] = if has_group { &[BIGINT, TEXT] } else { &[TEXT] };
    let parameters = parameters(given, &[TEXT, TEXT], optional)?;
    let options = Options::of(given, 2 + usize::from(has_group), Some('k'))?;
    let group = given.get(2).filter(|_| has_group).map_or(Ok(0), group_number)?;
    let pattern = Pattern::new(given, options)?;
    let pattern_bytes = pattern.bytes;
    let kernel: Kernel = Arc::new(move |arguments| {
        let (texts, patterns) = (Texts::of(arguments, 0), Texts::of(arguments, PATTERN));
        let mut matchers = pattern.matchers();
        write_texts(arguments, |row, out| {
            let (matcher, text) = (matchers.get(patterns.at(row))?, texts.at(row).as_bytes());
            if group < matcher.regex.captures_len() && matcher.search(text, 0, group).is_some() {
                out.push(&text[matcher.range(group)]);
            } else if options.keeps_text {
                out.push(text);
            }
            Ok(())
        })
    });
    Ok(Overload::new(parameters, TEXT, kernel).with_pattern_bytes(pattern_bytes))
}

fn group_number(expr: &Expr) -> Result<usize, Mismatch> {
    let value =
        expr.as_constant().and_then(|value| arrow::compute::cast(value, &DataType::Int64).ok());
    match value.and_then(|value| value.as_primitive::<Int64Type>().iter().next()?) {
        Some(group @ 0..=9) => Ok(group as usize),
        _ => Err(Mismatch::Argument(2, "expected a constant from 0 to 9 as the group".to_owned())),
    }
}

/// Replaces the first match, or with the option `g` every match. In the replacement, `\0` stands
/// for the match, `\1` to `\9` for its groups, and `\\` for a backslash.
pub(super) fn replace(given: &[Expr]) -> Resolution {
    let parameters = parameters(given, &[TEXT, TEXT, TEXT], &[TEXT])?;
    let options = Options::of(given, 3, Some('g'))?;
    let pattern = Pattern::new(given, options)?;
    let pattern_bytes = pattern.bytes;
    if let (Some(regex), Some(replacement)) = (&pattern.constant, given[2].as_text()) {
        highest_group(replacement, regex.captures_len())
            .map_err(|expected| Mismatch::Argument(2, format!("expected {expected}")))?;
    }
    let kernel: Kernel = Arc::new(move |arguments| {
        let [texts, patterns, replacements] = [0, PATTERN, 2].map(|at| Texts::of(arguments, at));
        let mut matchers = pattern.matchers();
        write_texts(arguments, |row, out| {
            let matcher = matchers.get(patterns.at(row))?;
            write_replaced(matcher, texts.at(row), replacements.at(row), options.is_global, out)
        })
    });
    Ok(Overload::new(parameters, TEXT, kernel).with_pattern_bytes(pattern_bytes))
}

/// An empty match right after another match does not count. So `a*` matches three times in `baac`:
/// before `b`, as `aa`, and after `c`.
fn write_replaced(
    matcher: &mut Matcher,
    text: &str,
    replacement: &str,
    is_global: bool,
    out: &mut TextWriter,
) -> Result<(), Failure> {
    let highest =
        highest_group(replacement, matcher.regex.captures_len()).map_err(Failure::Invalid)?;
    let (mut start, mut last_end) = (0, None);
    while let Some(found) = matcher.search(text.as_bytes(), start, highest) {
        if last_end == Some(found.end) {
            let Some(skipped) = text[start..].chars().next() else { break };
            start += skipped.len_utf8();
            continue;
        }
        let before = text.get(last_end.unwrap_or(0)..found.start);
        out.push(before.ok_or(Failure::Invalid("a match that does not split a character"))?);
        for part in parts(replacement) {
            match part.map_err(Failure::Invalid)? {
                Part::Text(literal) => out.push(literal),
                Part::Group(group) => out.push(&text.as_bytes()[matcher.range(group)]),
            }
        }
        (start, last_end) = (found.end, Some(found.end));
        if !is_global || out.is_full() {
            break;
        }
    }
    out.push(&text[last_end.unwrap_or(0)..]);
    Ok(())
}

/// A part of a replacement.
enum Part<'a> {
    Text(&'a str),
    Group(usize),
}

/// The parts of a replacement. An error says what was expected.
fn parts(mut rest: &str) -> impl Iterator<Item = Result<Part<'_>, &'static str>> {
    std::iter::from_fn(move || {
        let (part, length) = match *rest.as_bytes() {
            [] => return None,
            [b'\\', digit @ b'0'..=b'9', ..] => (Ok(Part::Group(usize::from(digit - b'0'))), 2),
            [b'\\', b'\\', ..] => (Ok(Part::Text(r"\")), 2),
            [b'\\', ..] => {
                (Err("a digit or a backslash after each backslash of the replacement"), 1)
            }
            _ => {
                let length = rest.find('\\').unwrap_or(rest.len());
                (Ok(Part::Text(&rest[..length])), length)
            }
        };
        rest = &rest[length..];
        Some(part)
    })
}

/// The highest group that a replacement uses. It must be below `groups`, which counts the match
/// too.
fn highest_group(replacement: &str, groups: usize) -> Result<usize, &'static str> {
    parts(replacement).try_fold(0, |highest, part| match part? {
        Part::Text(_) => Ok(highest),
        Part::Group(group) if group < groups => Ok(group.max(highest)),
        Part::Group(_) => Err("a replacement that uses only groups that the pattern has"),
    })
}
