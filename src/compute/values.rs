//! Converts arrays of any type to the few forms that are computed with: floats, integers and bytes.
//!
//! The values that these functions give for null rows are arbitrary.

use crate::error::{Error, Result};
use crate::key::array::append_numbers;
use crate::key::number::to_signed;
use arrow::array::{Array, ArrayRef, AsArray};
use arrow::buffer::ScalarBuffer;
use arrow::compute::{cast, take};
use arrow::datatypes::{DataType, Decimal128Type, Decimal256Type, Float64Type, i256};

/// Decodes a dictionary array to its values. Any other array is returned as it is.
pub(super) fn without_dictionary(array: ArrayRef) -> Result<ArrayRef> {
    match array.as_any_dictionary_opt() {
        Some(dictionary) => {
            take(dictionary.values(), dictionary.keys(), None).map_err(Error::compute)
        }
        None => Ok(array),
    }
}

/// The values of a numeric array of any type, each as the nearest `f64`.
pub(super) fn floats(array: &dyn Array) -> Result<ScalarBuffer<f64>> {
    let floats = match array.data_type() {
        DataType::Duration(_) => {
            cast(array, &DataType::Int64).and_then(|ticks| cast(&ticks, &DataType::Float64))
        }
        _ => cast(array, &DataType::Float64),
    };
    Ok(floats.map_err(Error::compute)?.as_primitive::<Float64Type>().values().clone())
}

fn keys(array: &dyn Array) -> Result<Vec<u64>> {
    let mut keys = Vec::with_capacity(array.len());
    append_numbers(array, &mut keys).map(|()| keys)
}

/// The exact values of booleans, integers, decimals (without their scale) and times (in ticks).
pub(super) fn integers(array: &dyn Array) -> Result<Vec<i256>> {
    Ok(match array.data_type() {
        DataType::Decimal256(..) => array.as_primitive::<Decimal256Type>().values().to_vec(),
        DataType::Decimal128(..) => {
            let values = array.as_primitive::<Decimal128Type>().values();
            values.iter().copied().map(i256::from_i128).collect()
        }
        DataType::Boolean | DataType::UInt64 => {
            keys(array)?.into_iter().map(|key| i256::from_i128(key.into())).collect()
        }
        _ => keys(array)?.into_iter().map(|key| to_signed(key).into()).collect(),
    })
}

/// The bytes of each string or binary value.
pub(super) fn bytes(array: &dyn Array) -> Result<Vec<&[u8]>> {
    fn collect<'a, T>(values: impl IntoIterator<Item = Option<&'a T>>) -> Vec<&'a [u8]>
    where
        T: AsRef<[u8]> + ?Sized + 'a,
    {
        values.into_iter().map(|value| value.map_or(&[][..], T::as_ref)).collect()
    }

    Ok(match array.data_type() {
        DataType::Utf8 => collect(array.as_string::<i32>()),
        DataType::LargeUtf8 => collect(array.as_string::<i64>()),
        DataType::Utf8View => collect(array.as_string_view()),
        DataType::Binary => collect(array.as_binary::<i32>()),
        DataType::LargeBinary => collect(array.as_binary::<i64>()),
        DataType::BinaryView => collect(array.as_binary_view()),
        DataType::FixedSizeBinary(_) => collect(array.as_fixed_size_binary()),
        _ => return Err(unexpected(array)),
    })
}

/// The error for a type that the binder should have refused.
pub(super) fn unexpected(array: &dyn Array) -> Error {
    Error::compute(format!("values of type {} cannot be compared in this way", array.data_type()))
}
