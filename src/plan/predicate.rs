//! Which rows to keep, in the simplest form.

use super::excerpt::brief;
use super::{Condition, Outcomes, Term, Test};
use crate::source::ColumnId;
use std::collections::BTreeMap;
use std::sync::Arc;

/// True for the rows to keep.
///
/// An `And` or an `Or` has two children or more. None is a `Const` or of its parent's kind, and
/// apart from patterns no two are terms on one column.
#[derive(Clone, Debug)]
pub(crate) enum Predicate {
    Const(bool),
    Term(Term),
    Computed(Computed),
    And(Vec<Predicate>),
    Or(Vec<Predicate>),
}

/// A condition that no index answers, and that is worked out from the columns' values.
#[derive(Clone, Debug)]
pub(crate) struct Computed {
    pub(crate) condition: Arc<Condition>,
    /// A row is kept if the condition has one of these values.
    pub(crate) wanted: Outcomes,
    columns: Vec<ColumnId>,
    text: String,
}

impl Computed {
    pub(super) fn new(condition: Condition, wanted: Outcomes) -> Self {
        let (columns, text) = (condition.columns(), brief(wanted.describe(&condition)));
        Self { condition: Arc::new(condition), wanted, columns, text }
    }

    /// The columns that it reads, sorted and distinct.
    pub(crate) fn columns(&self) -> Vec<ColumnId> {
        self.columns.clone()
    }

    /// Short SQL for `explain`.
    pub(crate) fn text(&self) -> &str {
        &self.text
    }
}

impl Predicate {
    /// The rows that every part keeps.
    pub(crate) fn all(parts: Vec<Self>) -> Self {
        Self::join(parts, true)
    }

    /// The rows that some part keeps.
    pub(crate) fn any(parts: Vec<Self>) -> Self {
        Self::join(parts, false)
    }

    pub(super) fn term(term: Term) -> Self {
        match term.test {
            Test::Always(value) if value == term.nulls && !term.must_read => Self::Const(value),
            _ => Self::Term(term),
        }
    }

    /// The columns that it reads, sorted and distinct.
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

    /// Parts keep their order, and a merged term stands where its first one stood.
    fn join(parts: Vec<Self>, all: bool) -> Self {
        let mut flat = Vec::with_capacity(parts.len());
        for part in parts {
            match (part, all) {
                (Self::And(inner), true) | (Self::Or(inner), false) => flat.extend(inner),
                (part, _) => flat.push(part),
            }
        }
        let mut by_column = BTreeMap::<ColumnId, (usize, Vec<Term>)>::new();
        let mut joined = Vec::with_capacity(flat.len());
        for part in flat {
            match part {
                Self::Term(term) if term.test.is_set() => {
                    let reserve_place = || {
                        joined.push(Self::Const(all));
                        (joined.len() - 1, Vec::new())
                    };
                    by_column.entry(term.column).or_insert_with(reserve_place).1.push(term);
                }
                part => joined.push(part),
            }
        }
        for (column, (place, terms)) in by_column {
            joined[place] = Self::term(Term::merge(column, terms, all));
        }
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
