//! Evaluates a condition in three-valued logic, with two bits for each row.
//!
//! One bit says that the condition is true, and the other that it is false. A row with neither is
//! unknown. AND and OR then take two operations on bits each, and nulls need no special case:
//!
//! ```text
//!              values     is_true   is_false
//! p            T T F U U  11000     00100
//! q            T U U F U  10000     00010
//! p AND q      T U F F U  10000     00110      both are true; either is false
//! p OR q       T T U U U  11000     00000      either is true; both are false
//! ```

use super::membership::{constant, passing};
use super::{compare, formula, values};
use crate::error::{Error, Result};
use crate::expr::{ColumnId, Computed, Condition, Scalar, Truth, TruthSet, with_enough_stack};
use arrow::array::{Array, ArrayRef, BooleanBufferBuilder};
use arrow::buffer::{BooleanBuffer, NullBuffer};
use std::collections::BTreeMap;

/// Rows are evaluated this many at a time, so that a formula's intermediate values stay in cache.
pub(super) const CHUNK_ROWS: usize = 2048;

/// Sets a bit for each row that `computed` keeps. `column` must give `rows` values of each column
/// that it reads, in the column's own type.
pub(super) fn evaluate_computed(
    computed: &Computed,
    column: &dyn Fn(ColumnId) -> ArrayRef,
    rows: usize,
) -> Result<BooleanBuffer> {
    let arrays: Vec<_> = computed.columns().into_iter().map(|id| (id, column(id))).collect();
    if arrays.iter().any(|(_, array)| array.len() != rows) {
        return Err(Error::compute("the columns of a comparison differ in length"));
    }
    let mut kept = BooleanBufferBuilder::new(rows);
    for start in (0..rows).step_by(CHUNK_ROWS) {
        let rows = CHUNK_ROWS.min(rows - start);
        let slice = |(id, array): &(_, ArrayRef)| {
            Ok((*id, values::without_dictionary(array.slice(start, rows))?))
        };
        let chunk = ColumnSlices { arrays: arrays.iter().map(slice).collect::<Result<_>>()?, rows };
        kept.append_buffer(&chunk.truths(&computed.condition)?.rows_with(computed.wanted));
    }
    Ok(kept.finish())
}

/// Up to [`CHUNK_ROWS`] rows of the columns that a condition reads, with dictionaries decoded.
struct ColumnSlices {
    arrays: BTreeMap<ColumnId, ArrayRef>,
    rows: usize,
}

/// A truth value for each row. No row has both bits set, and a row with neither is unknown.
struct TruthVector {
    is_true: BooleanBuffer,
    is_false: BooleanBuffer,
}

impl TruthVector {
    fn constant(truth: Truth, rows: usize) -> Self {
        Self {
            is_true: constant(truth == Truth::True, rows),
            is_false: constant(truth == Truth::False, rows),
        }
    }

    /// Unknown in the null rows, and as `values` says in the others.
    fn new(values: BooleanBuffer, nulls: Option<NullBuffer>) -> Self {
        match nulls.as_ref().map(NullBuffer::inner) {
            Some(valid) => Self { is_true: &values & valid, is_false: &!&values & valid },
            None => Self { is_false: !&values, is_true: values },
        }
    }

    /// Sets a bit for each row whose value is one of `wanted`.
    fn rows_with(&self, wanted: TruthSet) -> BooleanBuffer {
        // Unknown rows are in neither buffer, so a set that includes them is found as a complement.
        let invert = wanted.contains(Truth::Unknown);
        let rows = match [Truth::False, Truth::True].map(|truth| wanted.contains(truth) != invert) {
            [false, false] => BooleanBuffer::new_unset(self.is_true.len()),
            [false, true] => self.is_true.clone(),
            [true, false] => self.is_false.clone(),
            [true, true] => &self.is_true | &self.is_false,
        };
        if invert { !&rows } else { rows }
    }

    fn and(&self, other: &Self) -> Self {
        Self { is_true: &self.is_true & &other.is_true, is_false: &self.is_false | &other.is_false }
    }

    fn or(&self, other: &Self) -> Self {
        Self { is_true: &self.is_true | &other.is_true, is_false: &self.is_false & &other.is_false }
    }
}

impl ColumnSlices {
    fn truths(&self, condition: &Condition) -> Result<TruthVector> {
        let fold =
            |parts: &[Condition], start, join: fn(&TruthVector, &TruthVector) -> TruthVector| {
                let start = TruthVector::constant(start, self.rows);
                parts.iter().try_fold(start, |result, part| Ok(join(&result, &self.truths(part)?)))
            };
        with_enough_stack(|| match condition {
            Condition::Const(truth) => Ok(TruthVector::constant(*truth, self.rows)),
            Condition::Test { scalar, test, .. } => {
                let array = self.array(scalar)?;
                Ok(TruthVector::new(passing(&array, test)?, array.logical_nulls()))
            }
            Condition::Compare { sides: [left, right], comparator, .. } => {
                let (left, right) = (self.array(left)?, self.array(right)?);
                let nulls = [left.logical_nulls(), right.logical_nulls()];
                let nulls = NullBuffer::union(nulls[0].as_ref(), nulls[1].as_ref());
                Ok(TruthVector::new(compare::compare(&left, *comparator, &right)?, nulls))
            }
            Condition::Same(sides) => {
                let (a, b) = (self.truths(&sides[0])?, self.truths(&sides[1])?);
                Ok(TruthVector {
                    is_true: &(&a.is_true & &b.is_true) | &(&a.is_false & &b.is_false),
                    is_false: &(&a.is_true & &b.is_false) | &(&a.is_false & &b.is_true),
                })
            }
            Condition::Map(inner, table) => {
                let inner = self.truths(inner)?;
                let giving = |result| inner.rows_with(table.inputs_giving(TruthSet::only(result)));
                Ok(TruthVector { is_true: giving(Truth::True), is_false: giving(Truth::False) })
            }
            Condition::And(parts) => fold(parts, Truth::True, TruthVector::and),
            Condition::Or(parts) => fold(parts, Truth::False, TruthVector::or),
        })
    }

    fn array(&self, scalar: &Scalar) -> Result<ArrayRef> {
        match scalar {
            Scalar::Column(id) => Ok(self.arrays[id].clone()),
            Scalar::Formula(instructions) => {
                formula::evaluate(instructions, &self.arrays, self.rows)
            }
        }
    }
}
