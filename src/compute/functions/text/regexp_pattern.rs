//! The pattern and the options of a regular expression, and when the pattern is compiled.
//!
//! Matching takes time in proportion to the text, whatever the pattern. It works on bytes, because
//! RE2's `\B` also holds between the bytes of one character.

use super::re2_syntax::translate;
use crate::compute::functions::overload::Mismatch;
use crate::expr::{Expr, Failure};
use regex::bytes::{CaptureLocations, Regex, RegexBuilder};
use std::collections::HashMap;
use std::ops::Range;

/// Every function has its pattern as the argument with this index.
pub(super) const PATTERN: usize = 1;

/// Bounds on the memory that a pattern takes while it is compiled, and afterwards.
const MAX_PATTERN_BYTES: usize = 64 << 10;
const MAX_COMPILED_BYTES: usize = 4 << 20;

/// The crate tells a pattern's size only by refusing it. So a constant is first tried under this
/// bound, which most patterns keep, and then counts as no larger.
const SMALL_COMPILED_BYTES: usize = 64 << 10;

/// A search keeps a place for each group in each state, so its memory grows with their product.
const MAX_GROUPS: usize = 100;

/// How many patterns of a column are kept compiled at once.
const MAX_CACHED: usize = 16;

/// What the letters of a function's last argument ask for.
#[derive(Clone, Copy, Default)]
pub(super) struct Options {
    ignores_case: bool,
    is_literal: bool,
    dot_matches_newline: bool,
    /// Whether `regexp_replace` replaces every match.
    pub(super) is_global: bool,
    /// Whether `regexp_extract` gives the whole text if there is no match.
    pub(super) keeps_text: bool,
}

impl Options {
    /// Reads the argument at `index`, if there is one. `own` is a letter that only this function
    /// has.
    pub(super) fn of(given: &[Expr], index: usize, own: Option<char>) -> Result<Self, Mismatch> {
        let wrong = |found: &str| {
            let own = own.map_or(String::new(), |own| format!("{own}, "));
            let message = format!("expected options among {own}c, i, l, m, n, p and s{found}");
            Mismatch::Argument(index, message)
        };
        let letters = given.get(index).map_or(Some(""), Expr::as_text);
        let mut options = Self::default();
        for letter in letters.ok_or_else(|| wrong(", as a constant such as 'i'"))?.chars() {
            match letter {
                'c' | 'i' => options.ignores_case = letter == 'i',
                'l' => options.is_literal = true,
                'm' | 'n' | 'p' | 's' => options.dot_matches_newline = letter == 's',
                'g' if own == Some('g') => options.is_global = true,
                'k' if own == Some('k') => options.keeps_text = true,
                ' ' | '\t' | '\n' => {}
                _ => return Err(wrong(&format!(", found {letter:?}"))),
            }
        }
        Ok(options)
    }

    fn compile(self, pattern: &str, max_bytes: usize) -> Result<Regex, String> {
        if pattern.len() > MAX_PATTERN_BYTES {
            return Err(format!("it is longer than {MAX_PATTERN_BYTES} bytes"));
        }
        let translated = if self.is_literal { regex::escape(pattern) } else { translate(pattern)? };
        let built = RegexBuilder::new(&translated)
            .case_insensitive(self.ignores_case)
            .dot_matches_new_line(self.dot_matches_newline)
            .size_limit(max_bytes)
            .build();
        match built {
            Ok(regex) if regex.captures_len() - 1 > MAX_GROUPS => {
                Err(format!("it has more than {MAX_GROUPS} groups; `(?:…)` does not count as one"))
            }
            Ok(regex) => Ok(regex),
            // The lines before the last show the translated pattern, which the user never wrote.
            Err(regex::Error::Syntax(report)) => {
                Err(report.rsplit("error: ").next().unwrap_or_default().to_owned())
            }
            Err(_) => Err(format!("compiled, it is larger than {max_bytes} bytes")),
        }
    }
}

/// The pattern of a call. A constant is compiled once, before any row is read.
pub(super) struct Pattern {
    options: Options,
    pub(super) constant: Option<Regex>,
    /// The bound on its size that the constant was compiled under, or else 0.
    pub(super) bytes: usize,
}

impl Pattern {
    pub(super) fn new(given: &[Expr], options: Options) -> Result<Self, Mismatch> {
        let Some(text) = given[PATTERN].as_text() else {
            return Ok(Self { options, constant: None, bytes: 0 });
        };
        let under = |bytes| {
            options.compile(text, bytes).map(|regex| Self { options, constant: Some(regex), bytes })
        };
        under(SMALL_COMPILED_BYTES).or_else(|_| under(MAX_COMPILED_BYTES)).map_err(|problem| {
            Mismatch::Argument(PATTERN, format!("invalid regular expression: {problem}"))
        })
    }

    /// Starts one run of a kernel.
    pub(super) fn matchers(&self) -> Matchers<'_> {
        let constant = self.constant.clone().map(Matcher::new);
        Matchers { options: self.options, constant, cache: HashMap::new() }
    }
}

/// A compiled pattern with scratch space of its own, so that threads do not wait for each other.
pub(super) struct Matcher {
    pub(super) regex: Regex,
    /// Where the latest match and its groups lie.
    found: Range<usize>,
    groups: CaptureLocations,
}

impl Matcher {
    fn new(regex: Regex) -> Self {
        Self { groups: regex.capture_locations(), found: 0..0, regex }
    }

    /// Finds the first match from `start` on. It is faster if `highest_group` is 0, since only the
    /// groups up to that one need to be found.
    pub(super) fn search(
        &mut self,
        text: &[u8],
        start: usize,
        highest_group: usize,
    ) -> Option<Range<usize>> {
        let found = match highest_group {
            0 => self.regex.find_at(text, start),
            _ => self.regex.captures_read_at(&mut self.groups, text, start),
        };
        self.found = found?.range();
        Some(self.found.clone())
    }

    /// Where a group of the latest match lies. It is empty if the group took no part in the match.
    pub(super) fn range(&self, group: usize) -> Range<usize> {
        match group {
            0 => self.found.clone(),
            _ => self.groups.get(group).map_or(0..0, |(start, end)| start..end),
        }
    }
}

/// The compiled patterns of some rows.
pub(super) struct Matchers<'a> {
    options: Options,
    constant: Option<Matcher>,
    /// A pattern that is wrong has `None`.
    cache: HashMap<&'a str, Option<Matcher>>,
}

impl<'a> Matchers<'a> {
    /// The matcher for a row that has this pattern.
    pub(super) fn get(&mut self, pattern: &'a str) -> Result<&mut Matcher, Failure> {
        if let Some(constant) = &mut self.constant {
            return Ok(constant);
        }
        if self.cache.len() == MAX_CACHED && !self.cache.contains_key(pattern) {
            self.cache.clear();
        }
        let compile = || self.options.compile(pattern, MAX_COMPILED_BYTES).ok().map(Matcher::new);
        let matcher = self.cache.entry(pattern).or_insert_with(compile);
        matcher.as_mut().ok_or(Failure::Invalid("a valid regular expression"))
    }
}
