//! Trees are built directly here, without SQL, and their values are compared with those of simple
//! models that work on one row at a time.

mod comparisons;
mod logic;
mod terms;

use super::evaluate::BLOCK_ROWS;
use super::{evaluate_predicate, typing};
use crate::error::Result;
use crate::expr::{CastKind, Computed, Expr, Predicate, SqlType, Truth, TruthSet};
use arrow::array::{ArrayRef, AsArray};

/// Enough rows for two whole blocks and a third that ends inside a word of bits.
const MANY_ROWS: usize = 2 * BLOCK_ROWS + 77;

/// An expression's value in the last of `rows` rows, as text. `ColumnId(i)` is `columns[i]`.
pub(super) fn shown(expr: Expr, columns: &[ArrayRef], rows: usize) -> Result<String> {
    let text = typing::cast(expr, &SqlType::Text, CastKind::Explicit).unwrap();
    let texts = super::evaluate(&text, &|id| columns[id.0].clone(), rows)?;
    Ok(texts.as_string::<i64>().iter().next_back().unwrap().unwrap_or("NULL").to_owned())
}

/// Whether a predicate keeps each row. `ColumnId(i)` is `columns[i]`.
fn kept(predicate: &Predicate, columns: &[ArrayRef]) -> Vec<bool> {
    let bits = evaluate_predicate(predicate, &|id| columns[id.0].clone(), columns[0].len());
    bits.unwrap().into_kept().unwrap().iter().collect()
}

/// The value of a condition in each row, with `None` for unknown.
#[track_caller]
fn truths(condition: &Expr, columns: &[ArrayRef]) -> Vec<Option<bool>> {
    let [is_false, is_unknown, is_true] = Truth::ALL.map(|truth| {
        kept(&Predicate::Computed(Computed::new(condition.clone(), TruthSet::only(truth))), columns)
    });
    let truth = |row| match [is_false[row], is_unknown[row], is_true[row]] {
        [true, false, false] => Some(false),
        [false, true, false] => None,
        [false, false, true] => Some(true),
        bits => panic!("row {row} does not have exactly one truth value: {bits:?}"),
    };
    (0..columns[0].len()).map(truth).collect()
}
