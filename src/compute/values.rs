//! Converts arrays of any type to the few forms that are computed with: floats, integers and bytes.
//!
//! The values that these functions give for null rows are arbitrary.

use crate::error::{Error, Result};
use crate::expr::SqlType;
use crate::key::array::append_numbers;
use crate::key::number::to_signed;
use arrow::array::{Array, ArrayRef, AsArray};
use arrow::buffer::{BooleanBuffer, ScalarBuffer};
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

/// A column's array in the standard Arrow type of its SQL type, which is what kernels take.
pub(super) fn to_standard(array: ArrayRef, sql_type: &SqlType) -> Result<ArrayRef> {
    let (array, standard) = (without_dictionary(array)?, sql_type.data_type());
    if *array.data_type() == standard {
        return Ok(array);
    }
    crate::key::array::cast(&array, &standard)
}

/// The values of a numeric array of any type, each as the nearest `f64`.
pub(crate) fn floats(array: &dyn Array) -> Result<ScalarBuffer<f64>> {
    let floats = match array.data_type() {
        DataType::Duration(_) => {
            cast(array, &DataType::Int64).and_then(|ticks| cast(&ticks, &DataType::Float64))
        }
        _ => cast(array, &DataType::Float64),
    };
    Ok(floats.map_err(Error::compute)?.as_primitive::<Float64Type>().values().clone())
}

/// The same numbers, with null in place of each zero.
pub(super) fn without_zeros(array: &ArrayRef) -> Result<ArrayRef> {
    let values = floats(array)?;
    let is_zero = BooleanBuffer::collect_bool(values.len(), |row| values[row] == 0.0);
    if is_zero.count_set_bits() == 0 {
        return Ok(array.clone());
    }
    arrow::compute::nullif(array, &is_zero.into()).map_err(Error::compute)
}

fn keys(array: &dyn Array) -> Result<Vec<u64>> {
    let mut keys = Vec::with_capacity(array.len());
    append_numbers(array, &mut keys).map(|()| keys)
}

/// The exact values of booleans, integers, decimals (without their scale) and times (in ticks).
pub(super) fn integers(array: &dyn Array) -> Result<Vec<i256>> {
    Ok(match narrow_integers(array)? {
        Some(values) => values.into_iter().map(i256::from_i128).collect(),
        None => array.as_primitive::<Decimal256Type>().values().to_vec(),
    })
}

/// As [`integers`], in 128 bits. It is `None` for decimals of 256.
pub(super) fn narrow_integers(array: &dyn Array) -> Result<Option<Vec<i128>>> {
    Ok(Some(match array.data_type() {
        DataType::Decimal256(..) => return Ok(None),
        DataType::Decimal128(..) => array.as_primitive::<Decimal128Type>().values().to_vec(),
        DataType::Boolean | DataType::UInt64 => keys(array)?.into_iter().map(i128::from).collect(),
        _ => keys(array)?.into_iter().map(|key| to_signed(key).into()).collect(),
    }))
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
