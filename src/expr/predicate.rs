//! Predicates: which rows to keep, in the form that is run.
//!
//! A predicate has no NOT and no unknown, so its AND and OR are those of bit vectors. It is
//! simplified as it is built. Above all, the terms on one column are merged into one set of keys,
//! so that the column's index is consulted once:
//!
//! ```text
//! n >= 2 AND pt > 20 AND n < 9 AND n <> 5      (n in [2, 5) ∪ [6, 9)) AND pt > 20
//! n = 1 OR n = 2 OR n IS NULL                  n in [1, 3), and nulls are kept
//! n > 5 AND n < 3                              Const(false)
//! ```

use super::column_id::ColumnId;
use super::condition::Condition;
use super::term::Term;
use super::text::abbreviate;
use super::truth::TruthSet;
use super::value_set::Test;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Keeps or drops each row.
///
/// An `And` or an `Or` is built by [`Predicate::all`] or [`Predicate::any`], which ensure that:
///
/// - it has two children or more;
/// - no child is a `Const`, and no child is of the same kind as its parent;
/// - no two children are terms on the same column, apart from LIKE patterns.
#[derive(Clone, Debug)]
pub(crate) enum Predicate {
    Const(bool),
    Term(Term),
    Computed(Computed),
    And(Vec<Predicate>),
    Or(Vec<Predicate>),
}

/// A condition that no index answers, such as `pt > met`. It is computed from the columns' values.
#[derive(Clone, Debug)]
pub(crate) struct Computed {
    pub(crate) condition: Arc<Condition>,
    /// A row is kept if the condition has one of these values.
    pub(crate) wanted: TruthSet,
    columns: Vec<ColumnId>,
    text: String,
}

impl Computed {
    pub(crate) fn new(condition: Condition, wanted: TruthSet) -> Self {
        let (columns, text) = (condition.columns(), abbreviate(wanted.describe(&condition)));
        Self { condition: Arc::new(condition), wanted, columns, text }
    }

    /// The columns that the condition reads, in ascending order and without repeats.
    pub(crate) fn columns(&self) -> Vec<ColumnId> {
        self.columns.clone()
    }

    /// Short SQL for `explain`.
    pub(crate) fn text(&self) -> &str {
        &self.text
    }
}

impl Predicate {
    /// The AND of the parts, simplified. Without parts it keeps every row.
    pub(crate) fn all(parts: Vec<Self>) -> Self {
        Self::join(parts, true)
    }

    /// The OR of the parts, simplified. Without parts it keeps no row.
    pub(crate) fn any(parts: Vec<Self>) -> Self {
        Self::join(parts, false)
    }

    /// The predicate for one term: a constant if the term treats all rows alike.
    pub(crate) fn term(term: Term) -> Self {
        match term.test {
            Test::Always(value) if value == term.nulls && !term.must_read => Self::Const(value),
            _ => Self::Term(term),
        }
    }

    /// The columns that the predicate reads, in ascending order and without repeats.
    pub(crate) fn columns(&self) -> Vec<ColumnId> {
        let (mut pending, mut columns) = (vec![self], Vec::new());
        while let Some(predicate) = pending.pop() {
            match predicate {
                Self::Const(_) => {}
                Self::Term(term) => columns.push(term.column),
                Self::Computed(computed) => columns.extend(&computed.columns),
                Self::And(parts) | Self::Or(parts) => pending.extend(parts),
            }
        }
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    /// Builds an AND if `all` is set, and otherwise an OR. The parts keep their order, and a merged
    /// term stands where the first of its terms stood.
    fn join(parts: Vec<Self>, all: bool) -> Self {
        let mut flat = Vec::with_capacity(parts.len());
        for part in parts {
            match (part, all) {
                (Self::And(inner), true) | (Self::Or(inner), false) => flat.extend(inner),
                (part, _) => flat.push(part),
            }
        }
        // For each column: the index in `joined` that is reserved for it, and its terms.
        let mut by_column = BTreeMap::<ColumnId, (usize, Vec<Term>)>::new();
        let mut joined = Vec::with_capacity(flat.len());
        for part in flat {
            match part {
                Self::Term(term) if term.test.is_set() => {
                    let reserve = || {
                        joined.push(Self::Const(all));
                        (joined.len() - 1, Vec::new())
                    };
                    by_column.entry(term.column).or_insert_with(reserve).1.push(term);
                }
                part => joined.push(part),
            }
        }
        for (column, (index, terms)) in by_column {
            joined[index] = Self::term(Term::merge(column, terms, all));
        }
        // TRUE changes nothing in an AND, and FALSE decides it. In an OR it is the other way round.
        joined.retain(|part| !matches!(*part, Self::Const(value) if value == all));
        if joined.iter().any(|part| matches!(part, Self::Const(_))) {
            return Self::Const(!all);
        }
        match joined.len() {
            0 | 1 => joined.pop().unwrap_or(Self::Const(all)),
            _ if all => Self::And(joined),
            _ => Self::Or(joined),
        }
    }
}
