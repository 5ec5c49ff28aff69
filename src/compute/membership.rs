//! Finds the values of an array that pass a [`Test`].

use crate::error::Result;
use crate::expr::Test;
use crate::kernel::compare::match_each;
use crate::key::KeySet;
use crate::key::array::{append_numbers, for_each_bytes};
use arrow::array::{Array, AsArray, BooleanBufferBuilder};
use arrow::buffer::{BooleanBuffer, Buffer};
use arrow::datatypes::Decimal128Type;

/// A decimal is compared with each of a set's bounds if there are at most this many.
const MAX_DECIMAL_BOUNDS: usize = 16;

/// The same bit for every row.
pub(super) fn constant(keep: bool, rows: usize) -> BooleanBuffer {
    if keep { BooleanBuffer::new_set(rows) } else { BooleanBuffer::new_unset(rows) }
}

/// Sets a bit for each value that passes the test. The bits of null rows are arbitrary.
pub(super) fn passing(array: &dyn Array, test: &Test) -> Result<BooleanBuffer> {
    Ok(match test {
        Test::Always(keep) => constant(*keep, array.len()),
        Test::Keys(set) if let Some(booleans) = array.as_boolean_opt() => {
            match [0, 1].map(|key| set.contains(&key)) {
                [false, true] => booleans.values().clone(),
                [true, false] => !booleans.values(),
                [both, _] => constant(both, array.len()),
            }
        }
        Test::Keys(set) => {
            let (mut keys, mut words) =
                (Vec::with_capacity(array.len()), vec![0; array.len().div_ceil(64)]);
            append_numbers(array, &mut keys)?;
            // A single range, which is the usual case, needs no search and is vectorized.
            match *set.bounds() {
                [start] => match_each(&keys, &mut words, |key| key >= start),
                [start, end] => {
                    match_each(&keys, &mut words, |key| key.wrapping_sub(start) < end - start)
                }
                _ => match_each(&keys, &mut words, |key| set.contains(&key)),
            }
            BooleanBuffer::new(Buffer::from_vec(words), 0, array.len())
        }
        Test::Bytes(set)
            if set.bounds().len() <= MAX_DECIMAL_BOUNDS
                && let Some(decimals) = array.as_primitive_opt::<Decimal128Type>() =>
        {
            test_decimals(decimals.values(), set)
        }
        Test::Bytes(set) => test_bytes(array, &|key| set.contains(key))?,
        Test::Like { pattern, negated } => {
            test_bytes(array, &|key| pattern.matches(key) != *negated)?
        }
    })
}

/// Tests decimals of up to 38 digits as integers, which is much quicker than making their keys.
fn test_decimals(values: &[i128], set: &KeySet<Vec<u8>>) -> BooleanBuffer {
    // A bound is a key, or else it is empty, and then lies below all keys.
    let value_of = |bound: &Vec<u8>| match <[u8; 16]>::try_from(&bound[..]) {
        Ok(key) => i128::from_be_bytes(key) ^ i128::MIN,
        Err(_) => i128::MIN,
    };
    let bounds: Vec<i128> = set.bounds().iter().map(value_of).collect();
    let passes = |value| bounds.iter().fold(false, |passes, &bound| passes ^ (value >= bound));
    BooleanBuffer::collect_bool(values.len(), |row| passes(values[row]))
}

/// Tests keys that are bytes. A dictionary's entries are each tested once, unless they outnumber
/// the rows.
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
