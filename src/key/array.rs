//! Converting whole Arrow arrays to keys, and keys back to arrays.
//!
//! This is the one file that knows how each Arrow type lays out its values. Integer keys and byte
//! keys each have a function for either direction.

use super::KeyType;
use super::interval::{self, Interval};
use super::number::{Float, from_signed, to_signed};
use super::time::MILLISECOND;
use crate::error::{Error, Result};
use arrow::array::{
    Array, ArrayData, ArrayRef, AsArray, BooleanArray, IntervalMonthDayNanoArray, LargeBinaryArray,
    make_array, new_empty_array, new_null_array,
};
use arrow::buffer::{Buffer, NullBuffer, ScalarBuffer};
use arrow::compute::{CastOptions, cast_with_options};
use arrow::datatypes::{
    ArrowNativeType, DataType, IntervalDayTime, IntervalDayTimeType, IntervalMonthDayNanoType,
    IntervalUnit, IntervalYearMonthType,
};
use arrow::error::ArrowError;
use std::sync::Arc;

/// The type of a dictionary's values. Any other type is returned as it is.
pub(crate) fn value_type(data_type: &DataType) -> &DataType {
    match data_type {
        DataType::Dictionary(_, values) => value_type(values),
        other => other,
    }
}

/// The number of nanoseconds in one tick of a date, a timestamp or a duration. It is `None` for
/// other types.
pub(crate) fn tick_nanos(data_type: &DataType) -> Option<i64> {
    let data_type = match *data_type {
        DataType::Duration(unit) => &DataType::Timestamp(unit, None),
        _ => data_type,
    };
    match KeyType::of(data_type)? {
        KeyType::Instant { tick_nanos } => Some(tick_nanos),
        _ => None,
    }
}

/// Whether every value has the same key in both types. Durations of all units share one
/// [`KeyType`], so their units are compared as well.
pub(crate) fn have_same_keys(a: &DataType, b: &DataType) -> bool {
    match (KeyType::of(a), KeyType::of(b)) {
        (Some(KeyType::Text | KeyType::Binary), Some(KeyType::Text | KeyType::Binary)) => true,
        (ours, theirs) => ours == theirs && tick_nanos(value_type(a)) == tick_nanos(value_type(b)),
    }
}

/// Casts an array. A value that does not fit the new type is an error, where Arrow's default is to
/// make it null.
pub(crate) fn cast(array: &dyn Array, to: &DataType) -> Result<ArrayRef> {
    arrow_cast(array, to).map_err(Error::compute)
}

/// Casts as [`cast`] does, but returns Arrow's own error for the caller to word.
pub(crate) fn arrow_cast(array: &dyn Array, to: &DataType) -> Result<ArrayRef, ArrowError> {
    cast_with_options(array, to, &CastOptions { safe: false, ..CastOptions::default() })
}

/// Any number of arrays of this type, end to end.
pub(crate) fn concatenate(arrays: &[ArrayRef], data_type: &DataType) -> Result<ArrayRef> {
    if arrays.is_empty() {
        return Ok(new_empty_array(data_type));
    }
    let arrays: Vec<&dyn Array> = arrays.iter().map(AsRef::as_ref).collect();
    arrow::compute::concat(&arrays).map_err(Error::compute)
}

fn unexpected(data_type: &DataType) -> Error {
    Error::compute(format!("a column of type {data_type} has no such keys"))
}

/// Appends the key of each element to `keys`, for an array whose keys are integers. The key of a
/// null is arbitrary.
pub(crate) fn append_numbers(array: &dyn Array, keys: &mut Vec<u64>) -> Result<()> {
    fn append<T: ArrowNativeType>(data: &ArrayData, keys: &mut Vec<u64>, key: impl Fn(T) -> u64) {
        keys.extend(data.buffer::<T>(0)[..data.len()].iter().map(|&value| key(value)));
    }
    fn signed<T: ArrowNativeType + Into<i64>>(data: &ArrayData, keys: &mut Vec<u64>) {
        append(data, keys, |value: T| from_signed(value.into()));
    }
    use DataType as T;
    let data = &array.to_data();
    match array.data_type() {
        T::Null => keys.resize(keys.len() + array.len(), 0),
        T::Boolean => keys.extend(array.as_boolean().values().iter().map(u64::from)),
        T::Int8 => signed::<i8>(data, keys),
        T::Int16 => signed::<i16>(data, keys),
        T::Int32 | T::Date32 | T::Time32(_) | T::Decimal32(..) => signed::<i32>(data, keys),
        T::Int64
        | T::Date64
        | T::Time64(_)
        | T::Timestamp(..)
        | T::Duration(_)
        | T::Decimal64(..) => {
            signed::<i64>(data, keys);
        }
        T::UInt8 => signed::<u8>(data, keys),
        T::UInt16 => signed::<u16>(data, keys),
        T::UInt32 => signed::<u32>(data, keys),
        T::UInt64 => append(data, keys, |value: u64| value),
        T::Float16 => append(data, keys, |bits: u16| Float::Half.key(bits.into())),
        T::Float32 => append(data, keys, |bits: u32| Float::Single.key(bits.into())),
        T::Float64 => append(data, keys, |bits: u64| Float::Double.key(bits)),
        T::Decimal128(..) => {
            let mut values = data.buffer::<i128>(0)[..data.len()].iter().enumerate();
            if values.any(|(at, &value)| i64::try_from(value).is_err() && data.is_valid(at)) {
                return Err(Error::compute(format!(
                    "a value has more digits than its type, {}",
                    array.data_type()
                )));
            }
            append(data, keys, |value: i128| from_signed(value as i64));
        }
        T::Dictionary(_, values) => return append_numbers(&cast(array, values)?, keys),
        other => return Err(unexpected(other)),
    }
    Ok(())
}

/// Calls `visit` with the key of each element, for an array whose keys are bytes. The array must
/// not be dictionary-encoded. The key of a null is arbitrary.
pub(crate) fn for_each_bytes(array: &dyn Array, mut visit: impl FnMut(&[u8])) -> Result<()> {
    fn each<'a, V: AsRef<[u8]> + ?Sized + 'a>(
        values: impl Iterator<Item = Option<&'a V>>,
        mut visit: impl FnMut(&[u8]),
    ) {
        values.for_each(|value| visit(value.map_or(&[], AsRef::as_ref)));
    }
    use DataType as T;
    match array.data_type() {
        T::Utf8 => each(array.as_string::<i32>().iter(), visit),
        T::LargeUtf8 => each(array.as_string::<i64>().iter(), visit),
        T::Utf8View => each(array.as_string_view().iter(), visit),
        T::Binary => each(array.as_binary::<i32>().iter(), visit),
        T::LargeBinary => each(array.as_binary::<i64>().iter(), visit),
        T::BinaryView => each(array.as_binary_view().iter(), visit),
        T::FixedSizeBinary(_) => each(array.as_fixed_size_binary().iter(), visit),
        T::Interval(_) => intervals(array)?.iter().for_each(|&each| visit(&interval::key(each))),
        decimal @ (T::Decimal128(..) | T::Decimal256(..)) => {
            let (data, width) = (array.to_data(), decimal_width(decimal));
            let mut buffer = [0; 32];
            let key = &mut buffer[..width];
            for value in data.buffers()[0].chunks_exact(width).skip(data.offset()).take(data.len())
            {
                key.copy_from_slice(value);
                key.reverse();
                key[0] ^= 0x80;
                visit(key);
            }
        }
        other => return Err(unexpected(other)),
    }
    Ok(())
}

/// The values of an array of intervals in any of Arrow's three units.
pub(crate) fn intervals(array: &dyn Array) -> Result<ScalarBuffer<Interval>> {
    let intervals = cast(array, &DataType::Interval(IntervalUnit::MonthDayNano))?;
    Ok(intervals.as_primitive::<IntervalMonthDayNanoType>().values().clone())
}

/// The intervals in the unit of the array that they came from, which holds them exactly.
fn in_unit(intervals: IntervalMonthDayNanoArray, unit: IntervalUnit) -> ArrayRef {
    match unit {
        IntervalUnit::MonthDayNano => Arc::new(intervals),
        IntervalUnit::YearMonth => {
            Arc::new(intervals.unary::<_, IntervalYearMonthType>(|x| x.months))
        }
        IntervalUnit::DayTime => Arc::new(intervals.unary::<_, IntervalDayTimeType>(|x| {
            IntervalDayTime::new(x.days, (x.nanoseconds / MILLISECOND) as i32)
        })),
    }
}

fn decimal_width(data_type: &DataType) -> usize {
    if matches!(data_type, DataType::Decimal256(..)) { 32 } else { 16 }
}

/// An array of a fixed-width type, from the bytes of its values.
fn primitive(
    data_type: &DataType,
    len: usize,
    values: Buffer,
    nulls: Option<NullBuffer>,
) -> Result<ArrayRef> {
    let builder = ArrayData::builder(data_type.clone()).len(len).add_buffer(values).nulls(nulls);
    builder.align_buffers(true).build().map(make_array).map_err(Error::compute)
}

/// The array whose elements have these integer keys.
pub(crate) fn from_numbers(
    keys: &[u64],
    nulls: Option<NullBuffer>,
    data_type: &DataType,
) -> Result<ArrayRef> {
    fn buffer<T: ArrowNativeType>(keys: &[u64], value: impl Fn(u64) -> T) -> Buffer {
        Buffer::from_vec(keys.iter().map(|&key| value(key)).collect())
    }
    use DataType as T;
    let values = match data_type {
        T::Null => return Ok(new_null_array(data_type, keys.len())),
        T::Boolean => {
            return Ok(Arc::new(BooleanArray::new(
                keys.iter().map(|&key| key != 0).collect(),
                nulls,
            )));
        }
        T::Dictionary(_, values) => return cast(&from_numbers(keys, nulls, values)?, data_type),
        T::UInt64 => buffer(keys, |key| key),
        T::Float16 => buffer(keys, |key| Float::Half.bits(key) as u16),
        T::Float32 => buffer(keys, |key| Float::Single.bits(key) as u32),
        T::Float64 => buffer(keys, |key| Float::Double.bits(key)),
        // A key differs from its value only in bit 63, so narrower values are its low bits.
        integer => match integer.primitive_width() {
            Some(1) => buffer(keys, |key| key as u8),
            Some(2) => buffer(keys, |key| key as u16),
            Some(4) => buffer(keys, |key| key as u32),
            Some(8) => buffer(keys, to_signed),
            Some(16) => buffer(keys, |key| i128::from(to_signed(key))),
            _ => return Err(unexpected(integer)),
        },
    };
    primitive(data_type, keys.len(), values, nulls)
}

/// The array whose elements have these byte keys.
pub(crate) fn from_bytes(keys: &LargeBinaryArray, data_type: &DataType) -> Result<ArrayRef> {
    use DataType as T;
    match data_type {
        T::Dictionary(_, values) => cast(&from_bytes(keys, values)?, data_type),
        T::Decimal128(..) | T::Decimal256(..) => {
            let width = decimal_width(data_type);
            let mut values = vec![0; width * keys.len()];
            for (value, key) in values.chunks_exact_mut(width).zip(keys) {
                value
                    .iter_mut()
                    .zip(key.unwrap_or_default().iter().rev())
                    .for_each(|(to, from)| *to = *from);
                value[width - 1] ^= 0x80;
            }
            primitive(data_type, keys.len(), Buffer::from_vec(values), keys.nulls().cloned())
        }
        T::Interval(unit) => {
            let intervals = keys.iter().map(|key| interval::from_key(key?));
            Ok(in_unit(intervals.collect(), *unit))
        }
        T::Utf8View => cast(&cast(keys, &T::LargeUtf8)?, data_type),
        _ => cast(keys, data_type),
    }
}
