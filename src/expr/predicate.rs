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
//!
//! The computed conditions of one column are merged too, as the two of
//! `year(d) BETWEEN 1993 AND 1995`.

use super::column_id::ColumnId;
use super::condition::ConditionText;
use super::sql_type::SqlType;
use super::stack::with_enough_stack;
use super::term::Term;
use super::text::{abbreviate, joined};
use super::tree::{Expr, Operator};
use super::truth::{Truth, TruthSet, TruthTable};
use super::value_set::Test;
use std::collections::BTreeMap;

/// Keeps or drops each row.
///
/// An `And` or an `Or` is built by [`Predicate::all`] or [`Predicate::any`], which ensure that:
///
/// - it has two children or more;
/// - no child is a `Const`, and no child is of the same kind as its parent;
/// - no two children are terms on the same column, apart from LIKE patterns;
/// - no two children are computed from the same single column.
#[derive(Clone, Debug)]
pub(crate) enum Predicate {
    Const(bool),
    Term(Term),
    Computed(Computed),
    And(Vec<Predicate>),
    Or(Vec<Predicate>),
}

/// A condition that is not a test of a plain column. If it reads one column, as `year(d) = 1995`
/// does, an index computes it on that column's keys. Otherwise it is computed from the values of
/// each row.
#[derive(Clone, Debug)]
pub(crate) struct Computed {
    pub(crate) condition: Expr,
    /// A row is kept if the condition has one of these values.
    pub(crate) wanted: TruthSet,
    /// The columns that the condition reads, in ascending order and without repeats.
    columns: Vec<ColumnId>,
    text: String,
}

impl Computed {
    pub(crate) fn new(condition: Expr, wanted: TruthSet) -> Self {
        let (columns, text) =
            (condition.columns(), abbreviate(wanted.describe(ConditionText(&condition))));
        Self { condition, wanted, columns, text }
    }

    /// The column that the condition reads, if it reads exactly one.
    pub(crate) fn only_column(&self) -> Option<ColumnId> {
        if let [only] = self.columns[..] { Some(only) } else { None }
    }

    /// Merges conditions on one column into one: their AND if `all` is set, and otherwise their OR.
    fn merge(column: ColumnId, parts: Vec<Self>, all: bool) -> Self {
        let parts = match <[Self; 1]>::try_from(parts) {
            Ok([only]) => return only,
            Err(parts) => parts,
        };
        let texts = parts.iter().map(Self::text);
        let (operator, text) = match all {
            true => (Operator::And, abbreviate(joined(texts, " AND "))),
            false => (Operator::Or, abbreviate(format_args!("({})", joined(texts, " OR ")))),
        };
        let is_kept = |Self { condition, wanted, .. }| {
            let table = TruthTable(Truth::ALL.map(|truth| wanted.contains(truth).into()));
            Expr::new(Operator::Logic(table), vec![condition], SqlType::Boolean)
        };
        let condition =
            Expr::new(operator, parts.into_iter().map(is_kept).collect(), SqlType::Boolean);
        Self { condition, wanted: TruthSet::only(Truth::True), columns: vec![column], text }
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

    /// Whether any leaf is a [`Computed`] condition.
    pub(crate) fn has_computed_part(&self) -> bool {
        match self {
            Self::And(parts) | Self::Or(parts) => {
                with_enough_stack(|| parts.iter().any(Self::has_computed_part))
            }
            leaf => matches!(leaf, Self::Computed(_)),
        }
    }

    /// Builds an AND if `all` is set, and otherwise an OR. The parts keep their order, and a merged
    /// part stands where the first of its parts stood.
    fn join(parts: Vec<Self>, all: bool) -> Self {
        let mut flat = Vec::with_capacity(parts.len());
        for part in parts {
            match (part, all) {
                (Self::And(inner), true) | (Self::Or(inner), false) => flat.extend(inner),
                (part, _) => flat.push(part),
            }
        }
        // For each column: the index in `joined` that is reserved for it, and its parts.
        let mut terms = BTreeMap::<ColumnId, (usize, Vec<Term>)>::new();
        let mut conditions = BTreeMap::<ColumnId, (usize, Vec<Computed>)>::new();
        let mut joined = Vec::with_capacity(flat.len());
        for part in flat {
            let mut reserve = || {
                joined.push(Self::Const(all));
                joined.len() - 1
            };
            match part {
                Self::Term(term) if term.test.is_set() => {
                    terms
                        .entry(term.column)
                        .or_insert_with(|| (reserve(), Vec::new()))
                        .1
                        .push(term);
                }
                Self::Computed(computed) if computed.columns.len() == 1 => {
                    let entry = conditions.entry(computed.columns[0]);
                    entry.or_insert_with(|| (reserve(), Vec::new())).1.push(computed);
                }
                part => joined.push(part),
            }
        }
        for (column, (index, terms)) in terms {
            joined[index] = Self::term(Term::merge(column, terms, all));
        }
        for (column, (index, conditions)) in conditions {
            joined[index] = Self::Computed(Computed::merge(column, conditions, all));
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
