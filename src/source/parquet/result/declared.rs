//! Converting a result's arrays from their working types to their declared types.
//!
//! A batch that does not fit the declared types is halved until its parts do. For example, 300
//! distinct strings that are declared as a dictionary with `Int8` keys come as four batches of 75.
//! The schema thus stays what the files say it is, whatever the data.

use super::categories::{Categories, LeafCategories};
use crate::error::{Error, Result};
use crate::key::array::arrow_cast;
use crate::source::catalog::types::dictionary_keys::capacity;
use crate::source::catalog::types::leaves::{children, leaf_fields, map_leaf_arrays};
use arrow::array::{Array, ArrayRef, AsArray, UInt32Array, make_array};
use arrow::compute::take;
use arrow::datatypes::{DataType, Field, Fields};
use arrow::error::ArrowError;
use arrow::row::{RowConverter, SortField};
use std::collections::HashMap;
use std::ops::Range;

/// The most bytes of text that an array with 32-bit offsets can hold.
const MAX_BYTES: i64 = i32::MAX as i64;

/// Why an array could not be converted.
enum ConversionFailure {
    /// It has too many bytes or too many distinct values, so fewer rows may fit.
    TooLarge,
    Other(ArrowError),
}

impl From<ArrowError> for ConversionFailure {
    fn from(error: ArrowError) -> Self {
        Self::Other(error)
    }
}

/// Converts a batch, which has an array for each of `fields`, to one or more batches with the same
/// rows. A leaf with known `categories` gets exactly those as its dictionary.
pub(crate) fn to_declared(
    arrays: Vec<ArrayRef>,
    fields: &Fields,
    categories: &[LeafCategories],
) -> Result<Vec<Vec<ArrayRef>>> {
    let mut batches = Vec::with_capacity(1);
    DeclaredConverter { fields, categories, max_bytes: MAX_BYTES }.convert(arrays, &mut batches)?;
    Ok(batches)
}

struct DeclaredConverter<'a> {
    fields: &'a Fields,
    categories: &'a [LeafCategories],
    /// [`MAX_BYTES`], except in tests.
    max_bytes: i64,
}

impl DeclaredConverter<'_> {
    fn convert(&self, arrays: Vec<ArrayRef>, batches: &mut Vec<Vec<ArrayRef>>) -> Result<()> {
        let mut converted = Vec::with_capacity(arrays.len());
        for ((array, field), categories) in arrays.iter().zip(self.fields).zip(self.categories) {
            let cause = match self.column(array, field, categories) {
                Ok(array) => {
                    converted.push(array);
                    continue;
                }
                Err(ConversionFailure::TooLarge) if array.len() > 1 => {
                    return self.in_halves(&arrays, batches);
                }
                Err(ConversionFailure::TooLarge) => {
                    format!("one row has more than {} holds", field.data_type())
                }
                Err(ConversionFailure::Other(error)) => error.to_string(),
            };
            return Err(Error::compute(format!("column \"{}\": {cause}", field.name())));
        }
        batches.push(converted);
        Ok(())
    }

    fn in_halves(&self, arrays: &[ArrayRef], batches: &mut Vec<Vec<ArrayRef>>) -> Result<()> {
        let len = arrays[0].len();
        for rows in [0..len / 2, len / 2..len] {
            let half = |array: &ArrayRef| match children(array.data_type()) {
                // A slice of a list would keep the items of all its rows.
                Some(_) => copy(array, rows.clone()),
                None => Ok(array.slice(rows.start, rows.len())),
            };
            self.convert(
                arrays.iter().map(half).collect::<Result<_, _>>().map_err(Error::compute)?,
                batches,
            )?;
        }
        Ok(())
    }

    fn column(
        &self,
        array: &ArrayRef,
        field: &Field,
        categories: &LeafCategories,
    ) -> Result<ArrayRef, ConversionFailure> {
        if array.data_type() == field.data_type() && categories.is_empty() {
            return Ok(array.clone());
        }
        let (mut leaves, mut categories) = (leaf_fields(field).into_iter(), categories.iter());
        let converted = map_leaf_arrays(array, &mut |leaf| {
            let to = leaves.next().map_or(leaf.data_type(), Field::data_type);
            self.leaf(leaf, to, categories.next().and_then(Option::as_deref))
        })?;
        // The leaves have their types now. This cast only turns a list back into a list view, if it
        // was declared as one.
        Ok(arrow_cast(&converted, field.data_type())?)
    }

    fn leaf(
        &self,
        array: &ArrayRef,
        to: &DataType,
        categories: Option<&Categories>,
    ) -> Result<ArrayRef, ConversionFailure> {
        let DataType::Dictionary(key_type, value_type) = to else {
            let offsets = match (array.data_type(), to) {
                (DataType::LargeUtf8, DataType::Utf8) => array.as_string().value_offsets(),
                (DataType::LargeBinary, DataType::Binary) => array.as_binary().value_offsets(),
                _ => &[0_i64],
            };
            return match (offsets[0], offsets[offsets.len() - 1]) {
                (_, end) if end <= self.max_bytes => Ok(arrow_cast(array, to)?),
                // The cast checks the offset at which a slice ends, not the slice's length. A copy
                // starts at offset zero, and so it passes.
                (start, end) if end - start <= self.max_bytes => {
                    Ok(arrow_cast(&copy(array, 0..array.len())?, to)?)
                }
                _ => Err(ConversionFailure::TooLarge),
            };
        };
        let (keys, values) = match (categories, array.as_any_dictionary_opt()) {
            (Some(categories), _) => {
                let stray = || {
                    ArrowError::ComputeError(
                        "a value is in none of its files' dictionaries".to_owned(),
                    )
                };
                (
                    make_array(categories.numbers_of(array).ok_or_else(stray)?.into()),
                    categories.values.clone(),
                )
            }
            (None, Some(encoded))
                if encoded.values().len() as u64 <= capacity(key_type)
                    && let Ok(values) = self.leaf(encoded.values(), value_type, None) =>
            {
                (make_array(encoded.keys().to_data()), values)
            }
            (None, Some(encoded)) => self.encode(
                &arrow_cast(array, encoded.values().data_type())?,
                key_type,
                value_type,
            )?,
            (None, None) => self.encode(array, key_type, value_type)?,
        };
        let builder = arrow_cast(&keys, key_type)?.into_data().into_builder().data_type(to.clone());
        Ok(make_array(builder.child_data(vec![values.to_data()]).build()?))
    }

    /// Dictionary-encodes a plain array. Returns the keys, and the distinct values in the order in
    /// which they first appear.
    fn encode(
        &self,
        array: &ArrayRef,
        key_type: &DataType,
        value_type: &DataType,
    ) -> Result<(ArrayRef, ArrayRef), ConversionFailure> {
        let converter = RowConverter::new(vec![SortField::new(array.data_type().clone())])?;
        let rows = converter.convert_columns(std::slice::from_ref(array))?;
        let (mut numbers, mut firsts, mut keys) = (HashMap::new(), Vec::new(), Vec::new());
        for (row, at) in rows.iter().zip(0_u32..) {
            let number = || {
                firsts.push(at);
                firsts.len() as u32 - 1
            };
            keys.push(
                array.is_valid(at as usize).then(|| *numbers.entry(row).or_insert_with(number)),
            );
            if firsts.len() as u64 > capacity(key_type) {
                return Err(ConversionFailure::TooLarge);
            }
        }
        let values = take(array, &UInt32Array::from(firsts), None)?;
        Ok((make_array(UInt32Array::from(keys).into()), self.leaf(&values, value_type, None)?))
    }
}

/// Copies some rows to new buffers, unlike a slice, which shares those of the whole array.
fn copy(array: &ArrayRef, rows: Range<usize>) -> Result<ArrayRef, ArrowError> {
    take(array, &UInt32Array::from_iter_values(rows.map(|row| row as u32)), None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::catalog::types::working_type::working_type;
    use arrow::array::{Int32Array, ListArray};
    use arrow::array::{LargeStringArray, LargeStringBuilder, ListBuilder, StringArray};
    use arrow::buffer::OffsetBuffer;
    use arrow::util::display::array_value_to_string;
    use std::sync::Arc;

    fn convert(array: ArrayRef, to: DataType, max_bytes: i64) -> Result<Vec<ArrayRef>> {
        let (fields, mut batches) = (vec![Field::new("x", to, true)].into(), Vec::new());
        DeclaredConverter { fields: &fields, categories: &[Vec::new()], max_bytes }
            .convert(vec![array], &mut batches)?;
        Ok(batches.concat())
    }

    #[test]
    fn text_that_outgrows_its_offsets_comes_in_several_batches() {
        let words = vec![Some("aaaa"), None, Some("bbbb"), Some("cccc"), Some("dd")];
        let batches =
            convert(Arc::new(LargeStringArray::from(words.clone())), DataType::Utf8, 6).unwrap();
        let parts: Vec<&StringArray> = batches.iter().map(|batch| batch.as_string()).collect();
        assert_eq!(parts.iter().map(|part| part.len()).collect::<Vec<_>>(), [2, 1, 2]);
        assert_eq!(parts.into_iter().flatten().collect::<Vec<_>>(), words);
    }

    #[test]
    fn a_row_that_lies_past_two_gibibytes_fits_a_batch_of_its_own() {
        // Zeros that nobody reads take no memory.
        let offsets = arrow::buffer::OffsetBuffer::new(vec![0, MAX_BYTES, MAX_BYTES + 3].into());
        let bytes = arrow::array::LargeBinaryArray::new(
            offsets,
            vec![0_u8; MAX_BYTES as usize + 3].into(),
            None,
        );
        let batches = convert(Arc::new(bytes), DataType::Binary, MAX_BYTES).unwrap();
        let lengths = batches.iter().flat_map(|batch| batch.as_binary::<i32>().offsets().lengths());
        assert_eq!(lengths.collect::<Vec<_>>(), [MAX_BYTES as usize, 3]);
    }

    #[test]
    fn text_in_lists_is_split_too_and_one_row_that_is_too_long_is_an_error() {
        let mut lists = ListBuilder::new(LargeStringBuilder::new());
        (0..4).for_each(|_| lists.append_value([Some("ab"), Some("cd")]));
        let (lists, to): (ArrayRef, _) =
            (Arc::new(lists.finish()), DataType::new_list(DataType::Utf8, true));
        let batches = convert(lists.clone(), to.clone(), 8).unwrap();
        assert_eq!(
            batches,
            [0, 2].map(|start| arrow::compute::cast(&lists.slice(start, 2), &to).unwrap())
        );
        assert!(convert(lists, to, 3).unwrap_err().to_string().contains("column \"x\": one row"));
    }

    fn dictionary(keys: DataType, values: DataType) -> DataType {
        DataType::Dictionary(keys.into(), values.into())
    }

    fn texts(array: &ArrayRef) -> Vec<String> {
        (0..array.len()).map(|at| array_value_to_string(array, at).unwrap()).collect()
    }

    #[test]
    fn values_come_back_from_their_working_type_as_they_were_declared() {
        use DataType as T;
        let numbers: ArrayRef = Arc::new(Int32Array::from(vec![Some(3), None, Some(10), Some(3)]));
        let words = arrow_cast(&numbers, &T::Utf8).unwrap();
        let mut arrays =
            vec![numbers.clone(), arrow_cast(&numbers, &dictionary(T::Int8, T::Int32)).unwrap()];
        for to in [
            T::Utf8,
            T::Binary,
            T::Utf8View,
            dictionary(T::Int8, T::Utf8),
            dictionary(T::UInt16, T::Binary),
        ] {
            arrays.push(arrow_cast(&words, &to).unwrap());
        }
        for items in arrays.clone() {
            let item = Arc::new(Field::new("item", items.data_type().clone(), true));
            let lists =
                ListArray::new(item.clone(), OffsetBuffer::from_lengths([3, 0, 1]), items, None);
            arrays.extend([arrow_cast(&lists, &T::ListView(item)).unwrap(), Arc::new(lists)]);
        }
        for declared in arrays {
            let to = declared.data_type();
            let working = working_type(to);
            assert_eq!(working_type(&working), working);
            let back =
                convert(arrow_cast(&declared, &working).unwrap(), to.clone(), MAX_BYTES).unwrap();
            let back: Vec<_> = back.iter().map(|batch| (batch.data_type(), texts(batch))).collect();
            assert_eq!(back, [(to, texts(&declared))]);
        }
    }

    #[test]
    fn more_categories_than_the_keys_can_number_come_in_several_batches() {
        let declared = dictionary(DataType::Int8, DataType::Utf8);
        for (count, lens) in [(128, vec![128]), (129, vec![64, 65]), (300, vec![75; 4])] {
            let words: Vec<String> = (0..count).map(|at| format!("word {at}")).collect();
            let working = arrow_cast(&StringArray::from(words.clone()), &working_type(&declared));
            let batches = convert(working.unwrap(), declared.clone(), MAX_BYTES).unwrap();
            assert!(batches.iter().all(|batch| *batch.data_type() == declared));
            assert_eq!(batches.iter().map(|batch| batch.len()).collect::<Vec<_>>(), lens);
            assert_eq!(batches.iter().flat_map(texts).collect::<Vec<_>>(), words);
        }
    }
}
