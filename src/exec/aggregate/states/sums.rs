//! Counts and sums, and the averages that follow from them.
//!
//! Only a sum of floats is rounded. Any other is kept in an integer that is wider than its values:
//! 128 bits for values of 64, and 256 bits for the rest. A group without values has the sum zero,
//! which becomes null only in the result.

use super::interval;
use crate::error::{Error, Result};
use crate::exec::aggregate::argument::Argument;
use crate::exec::column_keys::{exact_value, key_type_of};
use crate::exec::grouping::Grouping;
use crate::exec::reader::{PartitionReader, Selection};
use crate::expr::{Expr, SqlType};
use crate::key::KeyType;
use crate::key::array::{cast, from_numbers};
use crate::key::number::from_signed;
use arrow::array::{
    Array, ArrayRef, ArrowNativeTypeOp, AsArray, BooleanArray, Float64Array, Int64Array,
    IntervalMonthDayNanoArray, PrimitiveArray,
};
use arrow::buffer::NullBuffer;
use arrow::datatypes::{
    ArrowPrimitiveType, DataType, Decimal128Type, Decimal256Type, Float64Type, Int64Type,
    IntervalMonthDayNanoType, i256,
};
use std::sync::Arc;

/// How many rows of each group are not null.
pub(in crate::exec) fn count(nulls: Option<NullBuffer>, grouping: &Grouping) -> ArrayRef {
    let mut counts: Vec<i64> = grouping.sizes().iter().copied().map(i64::from).collect();
    match (nulls, &mut counts[..]) {
        (None, _) => {}
        (Some(nulls), [only]) => *only -= nulls.null_count() as i64,
        (Some(nulls), counts) => {
            (!nulls.inner()).set_indices().for_each(|row| counts[grouping.ids[row] as usize] -= 1);
        }
    }
    Arc::new(Int64Array::from(counts))
}

/// The type in which an expression's values are added up.
pub(in crate::exec) fn sum_type(expr: &Expr) -> DataType {
    match KeyType::of(expr.data_type()) {
        _ if *expr.sql_type() == SqlType::Interval => DataType::Decimal256(76, 0),
        Some(KeyType::Float(_)) => DataType::Float64,
        Some(KeyType::WideDecimal { scale, .. }) => DataType::Decimal256(76, scale),
        Some(KeyType::Decimal { scale }) => DataType::Decimal128(38, scale),
        _ => DataType::Decimal128(38, 0),
    }
}

/// Whether an expression has integer keys that its sum is computed from.
pub(in crate::exec) fn sums_keys(expr: &Expr) -> bool {
    !matches!(sum_type(expr), DataType::Decimal256(..))
}

/// The sum of all selected positions, taken in any order. [`sums_keys`] must hold.
pub(in crate::exec) fn of_selection(
    reader: &PartitionReader,
    selection: &Selection,
    expr: &Expr,
) -> Result<ArrayRef> {
    match key_type_of(expr)? {
        KeyType::Float(format) => {
            let add = |sum: &mut f64, keys: &[u64], times| {
                // `Float::sum` sets up a vectorised loop, which does not pay for one key.
                let once = if let [key] = *keys { format.value(key) } else { format.sum(keys) };
                *sum += once * times as f64;
            };
            let sums = reader.fold_keys(selection, expr, || 0.0, add)?;
            Ok(array::<Float64Type>(vec![sums.iter().sum()], sum_type(expr)))
        }
        exact => {
            let add = |sum: &mut i128, keys: &[u64], times| {
                let once: i128 = keys.iter().map(|&key| exact_value(exact, key)).sum();
                *sum += once * i128::from(times);
            };
            let sums = reader.fold_keys(selection, expr, || 0, add)?;
            Ok(array::<Decimal128Type>(vec![sums.iter().sum()], sum_type(expr)))
        }
    }
}

/// The sum of each group. A grouping has fewer than 2^32 rows, so only a sum of 256-bit values can
/// overflow here.
pub(in crate::exec) fn of_groups(argument: &Argument, grouping: &Grouping) -> Result<ArrayRef> {
    let data_type = sum_type(argument.expr);
    if sums_keys(argument.expr) {
        let keys = argument.keys()?;
        let (codes, nulls) = (&keys.codes[..], keys.nulls.as_ref());
        return Ok(match key_type_of(argument.expr)? {
            KeyType::Float(format) => {
                let add = |sum, key| sum + format.value(key);
                array::<Float64Type>(grouping.fold(codes, nulls, 0.0, add), data_type)
            }
            exact => {
                let add = |sum, key| sum + exact_value(exact, key);
                array::<Decimal128Type>(grouping.fold(codes, nulls, 0, add), data_type)
            }
        });
    }
    let values = argument.array()?;
    let sums = match values.data_type() {
        DataType::Decimal128(..) => {
            let add = |sum: i256, value| sum.wrapping_add(i256::from_i128(value));
            let decimals = values.as_primitive::<Decimal128Type>();
            grouping.fold(decimals.values(), decimals.nulls(), i256::ZERO, add)
        }
        // Each value counts as the sum of one row.
        DataType::Decimal256(..) => {
            return merge(std::slice::from_ref(values), grouping, data_type);
        }
        _ => {
            let add = |sum: i256, value| sum.wrapping_add(interval::pack(value));
            let intervals = cast(values, &SqlType::Interval.data_type())?;
            let intervals = intervals.as_primitive::<IntervalMonthDayNanoType>();
            grouping.fold(intervals.values(), intervals.nulls(), i256::ZERO, add)
        }
    };
    Ok(array::<Decimal256Type>(sums, data_type))
}

/// Adds up partial counts or sums of this type.
pub(in crate::exec) fn merge(
    states: &[ArrayRef],
    grouping: &Grouping,
    data_type: DataType,
) -> Result<ArrayRef> {
    fn add<T: ArrowPrimitiveType>(
        states: &[ArrayRef],
        grouping: &Grouping,
        data_type: DataType,
    ) -> Result<ArrayRef> {
        let mut sums = vec![T::Native::ZERO; grouping.groups];
        let values = states.iter().flat_map(|state| state.as_primitive::<T>());
        for (value, &id) in values.zip(&grouping.ids) {
            let sum = &mut sums[id as usize];
            *sum = sum.add_checked(value.unwrap_or_default()).map_err(|_| overflow(&data_type))?;
        }
        Ok(array::<T>(sums, data_type))
    }
    match data_type {
        DataType::Int64 => add::<Int64Type>(states, grouping, data_type),
        DataType::Float64 => add::<Float64Type>(states, grouping, data_type),
        DataType::Decimal256(..) => add::<Decimal256Type>(states, grouping, data_type),
        _ => add::<Decimal128Type>(states, grouping, data_type),
    }
}

/// SQL's `sum`, which is null for a group without values.
pub(in crate::exec) fn sum(
    sums: &dyn Array,
    counts: &Int64Array,
    result: &SqlType,
) -> Result<ArrayRef> {
    let data_type = result.data_type();
    let is_empty = BooleanArray::from_unary(counts, |count| count == 0);
    let sums = arrow::compute::nullif(sums, &is_empty).map_err(Error::compute)?;
    let Some(wide) = sums.as_primitive_opt::<Decimal256Type>() else { return Ok(sums) };
    if *result == SqlType::Interval {
        return divide_intervals(wide, |_| 1);
    }
    // 256 bits hold some numbers of 77 digits, and only the partial sums may use that room.
    wide.validate_decimal_precision(wide.precision()).map_err(|_| overflow(&data_type))?;
    cast(wide, &data_type).map_err(|_| overflow(&data_type))
}

/// SQL's `avg` of an expression, which is null for a group without values.
pub(in crate::exec) fn average(
    sums: &dyn Array,
    counts: &Int64Array,
    expr: &Expr,
    result: &SqlType,
) -> Result<ArrayRef> {
    let counts = counts.values();
    let nulls = Some(counts.iter().map(|&count| count > 0).collect::<NullBuffer>());
    match result {
        SqlType::Double => {
            let sums = cast(sums, &DataType::Float64)?;
            let sums = sums.as_primitive::<Float64Type>().values().iter();
            let means = sums.zip(counts).map(|(sum, &count)| sum / count as f64);
            Ok(Arc::new(Float64Array::new(means.collect(), nulls)))
        }
        SqlType::Interval => {
            let sums = sums.as_primitive::<Decimal256Type>().values().clone();
            divide_intervals(&PrimitiveArray::new(sums, nulls), |group| counts[group])
        }
        // The result's ticks are never longer than those of the argument.
        _ => {
            let data_type = result.data_type();
            let ticks = i128::from(nanos_per_tick(expr.data_type()) / nanos_per_tick(&data_type));
            let mean = |(sum, &count): (&i128, &i64)| {
                let (sum, count) = (sum.checked_mul(ticks)?, i128::from(count.max(1)));
                let rounded = sum / count + i128::from(sum % count > count / 2);
                Some(from_signed(rounded.try_into().ok()?))
            };
            let sums = sums.as_primitive::<Decimal128Type>().values().iter();
            let keys: Option<Vec<u64>> = sums.zip(counts).map(mean).collect();
            let too_far = || Error::compute(format!("an average does not fit {result}"));
            from_numbers(&keys.ok_or_else(too_far)?, nulls, &data_type)
        }
    }
}

/// The length of one tick of a date, a timestamp or a time.
fn nanos_per_tick(data_type: &DataType) -> i64 {
    match KeyType::of(data_type) {
        Some(KeyType::Instant { tick_nanos } | KeyType::Time { tick_nanos }) => tick_nanos,
        _ => 1,
    }
}

fn divide_intervals(
    sums: &PrimitiveArray<Decimal256Type>,
    count: impl Fn(usize) -> i64,
) -> Result<ArrayRef> {
    let divide = |(group, sum): (usize, Option<i256>)| {
        let quotient = sum.map(|sum| interval::divide(sum, count(group)));
        quotient.map(|fits| fits.ok_or_else(|| overflow(&SqlType::Interval))).transpose()
    };
    Ok(Arc::new(
        sums.iter().enumerate().map(divide).collect::<Result<IntervalMonthDayNanoArray>>()?,
    ))
}

fn array<T: ArrowPrimitiveType>(sums: Vec<T::Native>, data_type: DataType) -> ArrayRef {
    Arc::new(PrimitiveArray::<T>::new(sums.into(), None).with_data_type(data_type))
}

fn overflow(limit: &dyn std::fmt::Display) -> Error {
    Error::compute(format!("a sum overflows {limit}"))
}
