//! Converts arrays of integers and decimals to unscaled values of one width, and back.

use super::widths::Unscaled;
use arrow::array::{Array, ArrayRef, AsArray, PrimitiveArray};
use arrow::buffer::{NullBuffer, ScalarBuffer};
use arrow::datatypes::{
    ArrowPrimitiveType, DataType, Decimal128Type, Int8Type, Int16Type, Int32Type, Int64Type,
    UInt8Type, UInt16Type, UInt32Type, UInt64Type,
};
use std::sync::Arc;

/// The unscaled values of integers, decimals or booleans in their standard Arrow type.
pub(in crate::compute) fn read<T: Unscaled>(array: &dyn Array) -> ScalarBuffer<T> {
    fn widen<A: ArrowPrimitiveType<Native: Into<i128>>, T: Unscaled>(array: &dyn Array) -> Vec<T> {
        array.as_primitive::<A>().values().iter().map(|&x| T::from_i128(x.into())).collect()
    }

    if let Some(same) = array.as_primitive_opt::<T::Arrow>() {
        return same.values().clone();
    }
    ScalarBuffer::from(match array.data_type() {
        DataType::Int8 => widen::<Int8Type, T>(array),
        DataType::Int16 => widen::<Int16Type, T>(array),
        DataType::Int32 => widen::<Int32Type, T>(array),
        DataType::Int64 => widen::<Int64Type, T>(array),
        DataType::UInt8 => widen::<UInt8Type, T>(array),
        DataType::UInt16 => widen::<UInt16Type, T>(array),
        DataType::UInt32 => widen::<UInt32Type, T>(array),
        DataType::UInt64 => widen::<UInt64Type, T>(array),
        DataType::Decimal128(..) => widen::<Decimal128Type, T>(array),
        _ => array.as_boolean().values().iter().map(|bit| T::from_i128(bit.into())).collect(),
    })
}

/// An array of integers or decimals in their standard Arrow type, from unscaled values that fit.
pub(in crate::compute) fn write<T: Unscaled>(
    values: ScalarBuffer<T>,
    nulls: Option<NullBuffer>,
    data_type: &DataType,
) -> ArrayRef {
    fn narrow<R: ArrowPrimitiveType, T: Unscaled>(
        array: &PrimitiveArray<T::Arrow>,
        data_type: &DataType,
        low_bits: impl Fn(i128) -> R::Native,
    ) -> ArrayRef {
        Arc::new(array.unary::<_, R>(|x| low_bits(x.as_i128())).with_data_type(data_type.clone()))
    }

    let array = PrimitiveArray::<T::Arrow>::new(values, nulls);
    match data_type {
        _ if PrimitiveArray::<T::Arrow>::is_compatible(data_type) => {
            Arc::new(array.with_data_type(data_type.clone()))
        }
        DataType::Int8 => narrow::<Int8Type, T>(&array, data_type, |x| x as _),
        DataType::Int16 => narrow::<Int16Type, T>(&array, data_type, |x| x as _),
        DataType::Int32 => narrow::<Int32Type, T>(&array, data_type, |x| x as _),
        DataType::Int64 => narrow::<Int64Type, T>(&array, data_type, |x| x as _),
        DataType::UInt8 => narrow::<UInt8Type, T>(&array, data_type, |x| x as _),
        DataType::UInt16 => narrow::<UInt16Type, T>(&array, data_type, |x| x as _),
        DataType::UInt32 => narrow::<UInt32Type, T>(&array, data_type, |x| x as _),
        DataType::UInt64 => narrow::<UInt64Type, T>(&array, data_type, |x| x as _),
        _ => narrow::<Decimal128Type, T>(&array, data_type, |x| x),
    }
}
