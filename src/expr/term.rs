//! Terms: tests of one column, which are what an index answers.

use super::column_id::ColumnId;
use super::text::{abbreviate, joined};
use super::value_set::Test;

/// Keeps the rows whose value in one column passes a test, and perhaps those where it is null.
#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub(crate) column: ColumnId,
    /// Decides the rows that are not null.
    pub(crate) test: Test,
    /// Whether null rows are kept.
    pub(crate) nulls: bool,
    /// Whether the term must be run even if it keeps every row or none.
    ///
    /// This is so when some file has the column in a finer unit of time than the table has. That
    /// file may hold a value between two keys, and reading it is an error. Folding the term into a
    /// constant would hide the error behind a wrong answer.
    pub(crate) must_read: bool,
    /// Short SQL for `explain`.
    pub(crate) text: String,
}

impl Term {
    /// Merges terms on one column into one: their AND if `all` is set, and otherwise their OR.
    /// Every test must be a set of keys.
    pub(super) fn merge(column: ColumnId, terms: Vec<Self>, all: bool) -> Self {
        let terms = match <[Self; 1]>::try_from(terms) {
            Ok([only]) => return only,
            Err(terms) => terms,
        };
        let texts = terms.iter().map(|term| &term.text);
        let (text, nulls) = if all {
            (abbreviate(joined(texts, " AND ")), terms.iter().all(|term| term.nulls))
        } else {
            let text = abbreviate(format_args!("({})", joined(texts, " OR ")));
            (text, terms.iter().any(|term| term.nulls))
        };
        let must_read = terms.iter().any(|term| term.must_read);
        let tests = terms.into_iter().map(|term| term.test);
        let test = if all { Test::intersection(tests) } else { Test::union(tests) };
        Self { column, test, nulls, must_read, text }
    }
}
