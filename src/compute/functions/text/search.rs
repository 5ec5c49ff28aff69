//! Functions that look at a text and give a number or a boolean.

use super::arguments::{BIGINT, Needles, TEXT, Texts, overload, test_rows};
use crate::compute::elementwise::try_each_row;
use crate::compute::functions::overload::Resolution;
use crate::expr::{Expr, Failure, LikePattern, SqlType};
use arrow::datatypes::{DataType, Int64Type};

/// The number of characters.
pub(super) fn length(given: &[Expr]) -> Resolution {
    measure(given, |text| text.chars().count())
}

/// The number of bytes.
pub(super) fn strlen(given: &[Expr]) -> Resolution {
    measure(given, str::len)
}

fn measure(given: &[Expr], size: impl Fn(&str) -> usize + Send + Sync + 'static) -> Resolution {
    overload(given, (&[TEXT], &[]), BIGINT, move |arguments| {
        let texts = Texts::of(arguments, 0);
        let size = |row| Ok(size(texts.at(row)) as i64);
        Ok(try_each_row::<Int64Type>(arguments, &DataType::Int64, size))
    })
}

pub(super) fn starts_with(given: &[Expr]) -> Resolution {
    overload(given, (&[TEXT, TEXT], &[]), SqlType::Boolean, |arguments| {
        let (texts, prefixes) = (Texts::of(arguments, 0), Texts::of(arguments, 1));
        test_rows(arguments, |row| Ok(texts.at(row).starts_with(prefixes.at(row))))
    })
}

pub(super) fn ends_with(given: &[Expr]) -> Resolution {
    overload(given, (&[TEXT, TEXT], &[]), SqlType::Boolean, |arguments| {
        let (texts, suffixes) = (Texts::of(arguments, 0), Texts::of(arguments, 1));
        test_rows(arguments, |row| Ok(texts.at(row).ends_with(suffixes.at(row))))
    })
}

pub(super) fn contains(given: &[Expr]) -> Resolution {
    overload(given, (&[TEXT, TEXT], &[]), SqlType::Boolean, |arguments| {
        let (texts, parts) = (Texts::of(arguments, 0), Needles::of(arguments, 1));
        test_rows(arguments, |row| Ok(parts.find(row, texts.at(row)).is_some()))
    })
}

/// LIKE or ILIKE, with a pattern that may differ from row to row.
pub(super) fn like(given: &[Expr], ignore_case: bool) -> Resolution {
    overload(given, (&[TEXT, TEXT], &[TEXT]), SqlType::Boolean, move |arguments| {
        let (texts, patterns) = (Texts::of(arguments, 0), Texts::of(arguments, 1));
        let (escapes, mut latest) = (Texts::if_given(arguments, 2), None);
        test_rows(arguments, |row| {
            let source = (patterns.at(row), escapes.map_or("", |escapes| escapes.at(row)));
            let pattern = match latest.take() {
                Some((known, pattern)) if known == source => pattern,
                _ => compile_like(source, ignore_case)?,
            };
            Ok(latest.insert((source, pattern)).1.matches(texts.at(row).as_bytes()))
        })
    })
}

fn compile_like(
    (pattern, escape): (&str, &str),
    ignore_case: bool,
) -> Result<LikePattern, Failure> {
    if escape.chars().nth(1).is_some() {
        return Err(Failure::Invalid("one character after ESCAPE"));
    }
    LikePattern::new(pattern, escape.chars().next(), ignore_case)
        .ok_or(Failure::Invalid("a pattern that does not end with its escape character"))
}
