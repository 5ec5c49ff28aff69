//! Deciding a predicate from the values of its columns.

use crate::error::Result;
use crate::kernel::compare::match_each;
use crate::key::array::{append_numbers, for_each_bytes};
use crate::plan::{Predicate, Term, Test};
use crate::source::ColumnId;
use arrow::array::{Array, ArrayRef, AsArray, BooleanBufferBuilder};
use arrow::buffer::{BooleanBuffer, Buffer};

fn constant(keep: bool, rows: usize) -> BooleanBuffer {
    if keep { BooleanBuffer::new_set(rows) } else { BooleanBuffer::new_unset(rows) }
}

/// The rows that a predicate keeps. `column` gives `rows` values of each column that it reads.
pub(crate) fn evaluate_predicate(
    predicate: &Predicate,
    column: &dyn Fn(ColumnId) -> ArrayRef,
    rows: usize,
) -> Result<BooleanBuffer> {
    match predicate {
        Predicate::Const(keep) => Ok(constant(*keep, rows)),
        Predicate::Term(term) => evaluate_term(term, &column(term.column)),
        Predicate::Computed(computed) => super::evaluate(computed, column, rows),
        Predicate::And(children) => children.iter().try_fold(constant(true, rows), |all, child| {
            Ok(&all & &evaluate_predicate(child, column, rows)?)
        }),
        Predicate::Or(children) => children.iter().try_fold(constant(false, rows), |any, child| {
            Ok(&any | &evaluate_predicate(child, column, rows)?)
        }),
    }
}

/// The elements that a term keeps.
pub(crate) fn evaluate_term(term: &Term, array: &dyn Array) -> Result<BooleanBuffer> {
    let passing = match &term.test {
        Test::Always(keep) => constant(*keep, array.len()),
        Test::Keys(set) => {
            let (mut keys, mut words) =
                (Vec::with_capacity(array.len()), vec![0; array.len().div_ceil(64)]);
            append_numbers(array, &mut keys)?;
            match *set.bounds() {
                [start] => match_each(&keys, &mut words, |key| key >= start),
                [start, end] => {
                    match_each(&keys, &mut words, |key| key.wrapping_sub(start) < end - start)
                }
                _ => match_each(&keys, &mut words, |key| set.contains(&key)),
            }
            BooleanBuffer::new(Buffer::from_vec(words), 0, array.len())
        }
        Test::Bytes(set) => test_bytes(array, &|key| set.contains(key))?,
        Test::Like { pattern, negated } => {
            test_bytes(array, &|key| pattern.matches(key) != *negated)?
        }
    };
    Ok(match array.logical_nulls() {
        Some(nulls) if term.nulls => &passing | &!nulls.inner(),
        Some(nulls) => &passing & nulls.inner(),
        None => passing,
    })
}

fn test_bytes(array: &dyn Array, passes: &dyn Fn(&[u8]) -> bool) -> Result<BooleanBuffer> {
    match array.as_any_dictionary_opt() {
        Some(encoded) if encoded.values().is_empty() => Ok(constant(false, array.len())),
        Some(encoded) if encoded.values().len() <= array.len() => {
            let of_values = test_bytes(encoded.values(), passes)?;
            Ok(encoded.normalized_keys().into_iter().map(|index| of_values.value(index)).collect())
        }
        Some(encoded) => {
            test_bytes(&crate::key::array::cast(array, encoded.values().data_type())?, passes)
        }
        None => {
            let mut verdicts = BooleanBufferBuilder::new(array.len());
            for_each_bytes(array, |key| verdicts.append(passes(key)))?;
            Ok(verdicts.finish())
        }
    }
}
