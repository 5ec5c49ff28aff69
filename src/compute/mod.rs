//! For which rows does a condition hold that no index answers?

mod compare;
mod formula;
mod predicate;
mod values;

pub(crate) use predicate::{evaluate_predicate, evaluate_term};

use crate::error::{Error, Result};
use crate::key::array::for_each_bytes;
use crate::plan::{self, Computed, Condition, Outcomes, Subject, Test, Truth};
use crate::source::ColumnId;
use arrow::array::{Array, ArrayRef, BooleanBufferBuilder};
use arrow::buffer::{BooleanBuffer, NullBuffer};
use std::collections::BTreeMap;

/// Rows are taken this many at a time, so that a formula's values stay in the cache.
const CHUNK: usize = 2048;

/// The rows that `computed` keeps. `column` gives `rows` values, of the column's own type.
pub(crate) fn evaluate(
    computed: &Computed,
    column: &dyn Fn(ColumnId) -> ArrayRef,
    rows: usize,
) -> Result<BooleanBuffer> {
    let arrays: Vec<_> = computed.columns().into_iter().map(|id| (id, column(id))).collect();
    if arrays.iter().any(|(_, array)| array.len() != rows) {
        return Err(Error::compute("the columns of a comparison differ in length"));
    }
    let mut kept = BooleanBufferBuilder::new(rows);
    for start in (0..rows).step_by(CHUNK) {
        let rows = CHUNK.min(rows - start);
        let slice =
            |(id, array): &(_, ArrayRef)| Ok((*id, values::plain(array.slice(start, rows))?));
        let chunk = Chunk { arrays: arrays.iter().map(slice).collect::<Result<_>>()?, rows };
        kept.append_buffer(&chunk.truths(&computed.condition)?.rows_with(computed.wanted));
    }
    Ok(kept.finish())
}

/// Some rows of the columns that a condition reads, without dictionaries.
struct Chunk {
    arrays: BTreeMap<ColumnId, ArrayRef>,
    rows: usize,
}

/// A truth value for each row: unknown where neither bit is set.
struct Truths {
    is_true: BooleanBuffer,
    is_false: BooleanBuffer,
}

impl Truths {
    fn constant(truth: Truth, rows: usize) -> Self {
        let fill =
            |set| if set { BooleanBuffer::new_set(rows) } else { BooleanBuffer::new_unset(rows) };
        Self { is_true: fill(truth == Truth::True), is_false: fill(truth == Truth::False) }
    }

    fn new(values: BooleanBuffer, nulls: Option<NullBuffer>) -> Self {
        match nulls.as_ref().map(NullBuffer::inner) {
            Some(valid) => Self { is_true: &values & valid, is_false: &!&values & valid },
            None => Self { is_false: !&values, is_true: values },
        }
    }

    fn rows_with(&self, wanted: Outcomes) -> BooleanBuffer {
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

impl Chunk {
    fn truths(&self, condition: &Condition) -> Result<Truths> {
        let fold = |parts: &[Condition], start, join: fn(&Truths, &Truths) -> Truths| {
            let start = Truths::constant(start, self.rows);
            parts.iter().try_fold(start, |result, part| Ok(join(&result, &self.truths(part)?)))
        };
        plan::descend(|| match condition {
            Condition::Const(truth) => Ok(Truths::constant(*truth, self.rows)),
            Condition::Test { subject, test, .. } => {
                let array = self.array(subject)?;
                Ok(Truths::new(passing(&array, test)?, array.logical_nulls()))
            }
            Condition::Compare { sides: [left, right], comparator, .. } => {
                let (left, right) = (self.array(left)?, self.array(right)?);
                let nulls = [left.logical_nulls(), right.logical_nulls()];
                let nulls = NullBuffer::union(nulls[0].as_ref(), nulls[1].as_ref());
                Ok(Truths::new(compare::compare(&left, *comparator, &right)?, nulls))
            }
            Condition::Same(sides) => {
                let (a, b) = (self.truths(&sides[0])?, self.truths(&sides[1])?);
                Ok(Truths {
                    is_true: &(&a.is_true & &b.is_true) | &(&a.is_false & &b.is_false),
                    is_false: &(&a.is_true & &b.is_false) | &(&a.is_false & &b.is_true),
                })
            }
            Condition::Map(inner, table) => {
                let inner = self.truths(inner)?;
                let giving = |result| {
                    inner.rows_with(Outcomes::matching(|truth| table[truth as usize] == result))
                };
                Ok(Truths { is_true: giving(Truth::True), is_false: giving(Truth::False) })
            }
            Condition::And(parts) => fold(parts, Truth::True, Truths::and),
            Condition::Or(parts) => fold(parts, Truth::False, Truths::or),
        })
    }

    fn array(&self, subject: &Subject) -> Result<ArrayRef> {
        match subject {
            Subject::Column(id) => Ok(self.arrays[id].clone()),
            Subject::Formula(steps) => formula::run(steps, &self.arrays, self.rows),
        }
    }
}

/// The values that pass a test, in an array without a dictionary. Null rows' bits mean nothing.
fn passing(array: &dyn Array, test: &Test) -> Result<BooleanBuffer> {
    let by_bytes = |passes: &dyn Fn(&[u8]) -> bool| {
        let mut bits = BooleanBufferBuilder::new(array.len());
        for_each_bytes(array, |key| bits.append(passes(key))).map(|()| bits.finish())
    };
    match test {
        Test::Always(value) => Ok(BooleanBuffer::collect_bool(array.len(), |_| *value)),
        Test::Keys(set) => {
            let keys = values::keys(array)?;
            Ok(BooleanBuffer::collect_bool(keys.len(), |row| set.contains(&keys[row])))
        }
        Test::Bytes(set) => by_bytes(&|key| set.contains(key)),
        Test::Like { pattern, negated } => by_bytes(&|text| pattern.matches(text) != *negated),
    }
}
