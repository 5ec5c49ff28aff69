//! The limits on computed text. Each call of `replace` can multiply the length of a text, so a short
//! statement could otherwise take all memory.
//!
//! Text may always grow to a multiple of the text that it is computed from. Beyond that:
//!
//! | What | May have |
//! |---|---|
//! | The operands and the result that a block holds at once | [`Arguments::BLOCK_TEXT_BYTES`] |
//! | The results for some rows, which a sort or a GROUP BY may keep | [`RESULT_BYTES`], and [`ROW_BYTES`] for each value |

use crate::compute::values::bytes;
use crate::error::{Error, Result};
use crate::expr::Arguments;
use arrow::array::{Array, ArrayRef, AsArray};
use arrow::datatypes::DataType;
use std::sync::atomic::{AtomicI64, Ordering};

const MAX_GROWTH: usize = 8;
const RESULT_BYTES: usize = 256 << 20;
const ROW_BYTES: usize = 256;

/// How many bytes of computed text a block of these columns may hold at once.
pub(super) fn block_limit<'a>(columns: impl Iterator<Item = &'a ArrayRef>) -> usize {
    Arguments::BLOCK_TEXT_BYTES + MAX_GROWTH * columns.map(text_bytes).sum::<usize>()
}

/// Counts the text in the results for some rows, such as those of a partition, against its limit.
#[derive(Default)]
pub(crate) struct TextBudget {
    /// The bytes so far, less those that the rows and their columns allow.
    excess: AtomicI64,
}

impl TextBudget {
    /// Counts a block's values, which may be one value for all its rows.
    pub(super) fn spend_on_block<'a>(
        &self,
        values: &ArrayRef,
        columns: impl Iterator<Item = &'a ArrayRef>,
        rows: usize,
    ) -> Result<()> {
        match text_bytes(values) {
            0 => Ok(()),
            bytes => self.spend(bytes * (rows / values.len()), columns.map(text_bytes).sum(), rows),
        }
    }

    /// Counts `values` that were computed from `inputs`, before each is copied to its `places`.
    pub(crate) fn spend_on_copies(
        &self,
        values: &ArrayRef,
        inputs: &ArrayRef,
        places: &[u32],
    ) -> Result<()> {
        if text_bytes(values) == 0 {
            return Ok(());
        }
        let [bytes, given] = [values, inputs]
            .map(|array| bytes_at(array, places.iter().map(|&place| place as usize)));
        self.spend(bytes, given, places.len())
    }

    fn spend(&self, bytes: usize, given: usize, rows: usize) -> Result<()> {
        let excess = bytes as i64 - (MAX_GROWTH * given + ROW_BYTES * rows) as i64;
        if self.excess.fetch_add(excess, Ordering::Relaxed) + excess <= RESULT_BYTES as i64 {
            return Ok(());
        }
        let what = "bytes by which computed text may outgrow its columns in a result";
        Err(Error::Limit { what, limit: RESULT_BYTES as u64 })
    }
}

/// The bytes in an array of text or binaries, and 0 for any other.
pub(in crate::compute) fn text_bytes(array: &ArrayRef) -> usize {
    match (offsets(array), array.as_any_dictionary_opt()) {
        (Some(offsets), _) => (offsets[array.len()] - offsets[0]) as usize,
        (_, Some(encoded)) if !encoded.values().is_empty() => {
            bytes_at(encoded.values(), encoded.normalized_keys().into_iter())
        }
        _ => bytes_at(array, 0..array.len()),
    }
}

/// The total length of some values of an array without a dictionary.
pub(in crate::compute) fn bytes_at(
    array: &ArrayRef,
    rows: impl ExactSizeIterator<Item = usize>,
) -> usize {
    match (offsets(array), array.data_type()) {
        (Some(offsets), _) => rows.map(|row| (offsets[row + 1] - offsets[row]) as usize).sum(),
        (_, DataType::FixedSizeBinary(size)) => rows.len() * *size as usize,
        (_, DataType::Utf8 | DataType::Utf8View | DataType::Binary | DataType::BinaryView) => {
            bytes(array).map_or(0, |values| rows.map(|row| values[row].len()).sum())
        }
        _ => 0,
    }
}

fn offsets(array: &ArrayRef) -> Option<&[i64]> {
    let of_text = array.as_string_opt::<i64>().map(|texts| texts.value_offsets());
    of_text.or_else(|| Some(array.as_binary_opt::<i64>()?.value_offsets()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use arrow::array::{DictionaryArray, Int32Array, LargeStringArray, StringViewArray};
    use std::sync::Arc;

    fn text_of(bytes: usize) -> ArrayRef {
        Arc::new(LargeStringArray::from(vec!["a".repeat(bytes)]))
    }

    #[test]
    fn text_counts_the_same_in_every_arrow_type() {
        let texts = vec!["ab", "cde", "ab"];
        let entries = Arc::new(LargeStringArray::from(texts.clone()));
        let arrays: [ArrayRef; 3] = [
            Arc::new(DictionaryArray::new(Int32Array::from(vec![0, 1, 0]), entries.clone())),
            Arc::new(StringViewArray::from(texts)),
            entries,
        ];
        assert_eq!(arrays.map(|array| text_bytes(&array.slice(1, 2))), [5; 3]);
    }

    #[test]
    fn batches_share_a_budget_that_only_growth_uses_up() {
        let (long, short, places) = (text_of(1 << 20), text_of(1), [0; 200]);
        let budget = TextBudget::default();
        budget.spend_on_copies(&long, &short, &places).unwrap();
        assert!(matches!(budget.spend_on_copies(&long, &short, &places), Err(Error::Limit { .. })));
        TextBudget::default().spend_on_copies(&long, &long, &[0; 10_000]).unwrap();
    }
}
