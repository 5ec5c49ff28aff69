//! Decides a predicate from the values of its columns.

use super::condition::evaluate_computed;
use super::membership::{constant, passing};
use crate::error::Result;
use crate::expr::{ColumnId, Predicate, Term};
use arrow::array::{Array, ArrayRef};
use arrow::buffer::BooleanBuffer;

/// Sets a bit for each row that a predicate keeps. `column` must give `rows` values of each column
/// that the predicate reads.
pub(crate) fn evaluate_predicate(
    predicate: &Predicate,
    column: &dyn Fn(ColumnId) -> ArrayRef,
    rows: usize,
) -> Result<BooleanBuffer> {
    match predicate {
        Predicate::Const(keep) => Ok(constant(*keep, rows)),
        Predicate::Term(term) => evaluate_term(term, &column(term.column)),
        Predicate::Computed(computed) => evaluate_computed(computed, column, rows),
        Predicate::And(children) => children.iter().try_fold(constant(true, rows), |all, child| {
            Ok(&all & &evaluate_predicate(child, column, rows)?)
        }),
        Predicate::Or(children) => children.iter().try_fold(constant(false, rows), |any, child| {
            Ok(&any | &evaluate_predicate(child, column, rows)?)
        }),
    }
}

/// Sets a bit for each row that a term keeps. `array` holds values of the term's column, and may
/// be a dictionary array.
pub(crate) fn evaluate_term(term: &Term, array: &dyn Array) -> Result<BooleanBuffer> {
    let passing = passing(array, &term.test)?;
    Ok(match array.logical_nulls() {
        Some(nulls) if term.nulls => &passing | &!nulls.inner(),
        Some(nulls) => &passing & nulls.inner(),
        None => passing,
    })
}
