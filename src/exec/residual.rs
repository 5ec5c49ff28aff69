//! Deciding rows from their values: all of them in a scan, and otherwise those that the index leaves.

use super::fetch::Fetch;
use super::selection::Selection;
use crate::compute;
use crate::error::Result;
use crate::kernel::compare::match_each;
use crate::key::array::{append_numbers, for_each_bytes};
use crate::plan::{Predicate, Term, Test};
use crate::source::{ColumnId, Form};
use arrow::array::{Array, ArrayRef, AsArray, BooleanBufferBuilder};
use arrow::buffer::{BooleanBuffer, Buffer};

/// The positions of the selection for which the predicate is true.
pub(super) fn check(mut selection: Selection, predicate: &Predicate) -> Result<Vec<u64>> {
    let columns = predicate.columns();
    let form = if is_computed(predicate) { Form::Native } else { Form::Keys };
    // The verdicts will need the places, and then one walk of the row map serves the fetch too.
    selection.places()?;
    let mut verdicts = BooleanBufferBuilder::new(selection.count);
    for batch in Fetch::new(&selection, &columns, form)? {
        let (rows, arrays) = batch?;
        let column = |id: ColumnId| arrays[columns.partition_point(|&other| other < id)].clone();
        verdicts.append_buffer(&evaluate(predicate, &column, rows)?);
    }
    selection.retain_in_file_order(&verdicts.finish())?;
    Ok(selection.live)
}

fn is_computed(predicate: &Predicate) -> bool {
    match predicate {
        Predicate::And(children) | Predicate::Or(children) => children.iter().any(is_computed),
        leaf => matches!(leaf, Predicate::Computed(_)),
    }
}

fn constant(keep: bool, rows: usize) -> BooleanBuffer {
    if keep { BooleanBuffer::new_set(rows) } else { BooleanBuffer::new_unset(rows) }
}

fn evaluate(
    predicate: &Predicate,
    column: &dyn Fn(ColumnId) -> ArrayRef,
    rows: usize,
) -> Result<BooleanBuffer> {
    match predicate {
        Predicate::Const(keep) => Ok(constant(*keep, rows)),
        Predicate::Term(term) => test(term, &column(term.column)),
        Predicate::Computed(computed) => compute::evaluate(computed, column, rows),
        Predicate::And(children) => children.iter().try_fold(constant(true, rows), |all, child| {
            Ok(&all & &evaluate(child, column, rows)?)
        }),
        Predicate::Or(children) => children.iter().try_fold(constant(false, rows), |any, child| {
            Ok(&any | &evaluate(child, column, rows)?)
        }),
    }
}

/// The elements that a term keeps.
pub(super) fn test(term: &Term, array: &dyn Array) -> Result<BooleanBuffer> {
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
