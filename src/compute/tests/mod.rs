//! Trees are built directly here, without SQL, and their values are compared with those of simple
//! models that work on one row at a time.

mod comparisons;
mod formulas;
mod logic;
mod terms;

use super::condition::CHUNK_ROWS;
use super::evaluate_predicate;
use crate::expr::{Computed, Condition, Predicate, Truth, TruthSet};
use arrow::array::ArrayRef;

/// Enough rows for two whole chunks and a third that ends inside a word of bits.
const MANY_ROWS: usize = 2 * CHUNK_ROWS + 77;

/// Whether a predicate keeps each row. `ColumnId(i)` is `columns[i]`.
fn kept(predicate: &Predicate, columns: &[ArrayRef]) -> Vec<bool> {
    let bits = evaluate_predicate(predicate, &|id| columns[id.0].clone(), columns[0].len());
    bits.unwrap().iter().collect()
}

/// The value of a condition in each row, with `None` for unknown.
#[track_caller]
fn truths(condition: &Condition, columns: &[ArrayRef]) -> Vec<Option<bool>> {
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
