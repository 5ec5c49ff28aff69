//! Exact quantiles. The state of a group is the list of all its values, in any order.
//!
//! Nothing is sorted: quickselect finds the value of a given rank in linear time. For the values
//! 10, 20, 30 and 40, and the fraction 0.4:
//!
//! ```text
//! discrete      the first value with 0.4 of them at or below it: number ceil(4 * 0.4) = 2     20
//! continuous    (4 - 1) * 0.4 = 1.2 steps after the lowest, so 0.2 of the way from 20 to 30    22
//! ```

use super::interval;
use crate::error::{Error, Result};
use crate::exec::aggregate::argument::{is_wide_decimal, keys_of, plain_type};
use crate::exec::column_keys::{exact_value, key_type_of};
use crate::exec::grouping::Grouping;
use crate::exec::reader::{PartitionReader, Selection};
use crate::expr::{CastKind, Expr, Operator, SqlType};
use crate::key::array::{cast, from_numbers};
use crate::key::{KeyColumn, KeyType};
use crate::plan::aggregate::Fraction;
use arrow::array::{
    Array, ArrayRef, AsArray, Float64Array, LargeListArray, MutableArrayData, PrimitiveArray,
    make_array, new_empty_array,
};
use arrow::buffer::OffsetBuffer;
use arrow::datatypes::{
    ArrowPrimitiveType, DataType, Decimal256Type, Field, Float64Type, IntervalMonthDayNanoType,
    i256,
};
use std::sync::Arc;

fn lists(values: ArrayRef, lengths: impl IntoIterator<Item = usize>) -> ArrayRef {
    let field = Arc::new(Field::new_list_field(values.data_type().clone(), true));
    Arc::new(LargeListArray::new(field, OffsetBuffer::from_lengths(lengths), values, None))
}

/// The values of all selected positions as one group, for an expression whose keys are integers.
pub(in crate::exec) fn of_selection(
    reader: &PartitionReader,
    selection: &Selection,
    expr: &Expr,
) -> Result<ArrayRef> {
    let mut all = Vec::with_capacity(selection.count());
    reader.for_each_key(selection, expr, |keys, times| match *keys {
        [key] => all.extend(std::iter::repeat_n(key, times as usize)),
        _ => (0..times).for_each(|_| all.extend_from_slice(keys)),
    })?;
    Ok(lists(from_numbers(&all, None, plain_type(expr))?, [all.len()]))
}

/// The values of each group, which a counting sort brings together.
pub(in crate::exec) fn of_groups(
    expr: &Expr,
    keys: &KeyColumn,
    grouping: &Grouping,
) -> Result<ArrayRef> {
    if grouping.groups == 1 && keys.nulls.is_none() {
        return Ok(lists(keys.to_array(0, keys.len(), plain_type(expr))?, [keys.len()]));
    }
    let lengths = grouping.fold(&keys.codes, keys.nulls.as_ref(), 0, |length, _| length + 1);
    let mut next = lengths.clone();
    let len = next.iter_mut().fold(0, |before, entry| before + std::mem::replace(entry, before));
    let mut codes = vec![0; len];
    keys.for_each_valid(|row, code| {
        let next = &mut next[grouping.ids[row] as usize];
        codes[*next] = code;
        *next += 1;
    });
    let by_group = KeyColumn { codes, nulls: None, dictionary: keys.dictionary.clone() };
    Ok(lists(by_group.to_array(0, len, plain_type(expr))?, lengths))
}

/// Joins the partial lists of each group.
pub(in crate::exec) fn merge(
    expr: &Expr,
    states: &[ArrayRef],
    grouping: &Grouping,
) -> Result<ArrayRef> {
    let mut lengths = vec![0; grouping.groups];
    if states.is_empty() {
        return Ok(lists(new_empty_array(plain_type(expr)), lengths));
    }
    let states: Vec<&LargeListArray> = states.iter().map(AsArray::as_list).collect();
    let spans = states.iter().enumerate().flat_map(|(state, lists)| {
        lists.offsets().windows(2).map(move |ends| (state, ends[0] as usize, ends[1] as usize))
    });
    let spans: Vec<_> = spans.collect();
    let values: Vec<_> = states.iter().map(|lists| lists.values().to_data()).collect();
    let len = values.iter().map(|values| values.len()).sum();
    let mut joined = MutableArrayData::new(values.iter().collect(), false, len);
    for row in grouping.sorted_rows() {
        let (state, start, end) = spans[row as usize];
        joined.try_extend(state, start, end).map_err(Error::compute)?;
        lengths[grouping.ids[row as usize] as usize] += end - start;
    }
    Ok(lists(make_array(joined.freeze()), lengths))
}

/// For each group, the two neighbouring values between which its quantile lies. They are counted
/// from the lowest value, or from the highest if the fraction is negative.
struct Neighbours {
    first: KeyColumn,
    second: KeyColumn,
    /// How far the quantile is from `first` to `second`. It is at least 0 and less than 1.
    weights: Vec<f64>,
}

impl Neighbours {
    /// `locate(count, size)` says how many steps the quantile of `count` values lies from the
    /// start, where `size` is the fraction without its sign.
    fn find(
        expr: &Expr,
        state: &dyn Array,
        fraction: Fraction,
        locate: fn(f64, f64) -> f64,
    ) -> Result<Self> {
        let lists = state.as_list::<i64>();
        let KeyColumn { mut codes, dictionary, .. } =
            keys_of(expr, std::slice::from_ref(lists.values()))?;
        // Flipping all bits reverses the order of the codes.
        let flip = if fraction.value() < 0.0 { !0 } else { 0 };
        if flip != 0 {
            codes.iter_mut().for_each(|code| *code ^= flip);
        }
        let (mut firsts, mut seconds, mut weights) = (Vec::new(), Vec::new(), Vec::new());
        for ends in lists.offsets().windows(2) {
            let (first, second, weight) = match &mut codes[ends[0] as usize..ends[1] as usize] {
                [] => (0, 0, 0.0),
                group => {
                    let steps = locate(group.len() as f64, fraction.value().abs());
                    let (_, &mut first, later) = group.select_nth_unstable(steps as usize);
                    let second = if steps.fract() > 0.0 { later.iter().min() } else { None };
                    (first ^ flip, second.unwrap_or(&first) ^ flip, steps.fract())
                }
            };
            firsts.push(first);
            seconds.push(second);
            weights.push(weight);
        }
        let nulls = Some(lists.offsets().lengths().map(|length| length > 0).collect());
        let first = KeyColumn { codes: firsts, nulls, dictionary };
        Ok(Self { second: KeyColumn { codes: seconds, ..first.clone() }, first, weights })
    }

    /// Interpolates between the integer keys of each group. Null groups get arbitrary values.
    fn of_keys<T>(&self, interpolate: impl Fn(u64, u64, f64) -> T) -> Vec<T> {
        let each = self.first.codes.iter().zip(&self.second.codes).zip(&self.weights);
        each.map(|((&from, &to), &weight)| interpolate(from, to, weight)).collect()
    }

    /// Interpolates between the values of each group, which are first cast to `data_type`.
    fn of_values<T: ArrowPrimitiveType>(
        &self,
        expr: &Expr,
        data_type: DataType,
        interpolate: impl Fn(T::Native, T::Native, f64) -> Option<T::Native>,
    ) -> Result<ArrayRef> {
        let values =
            |keys: &KeyColumn| cast(&keys.to_array(0, keys.len(), plain_type(expr))?, &data_type);
        let (first, second) = (values(&self.first)?, values(&self.second)?);
        let too_large = || Error::compute(format!("a quantile does not fit {}", expr.sql_type()));
        let pairs = first.as_primitive::<T>().iter().zip(second.as_primitive::<T>());
        let results = pairs.zip(&self.weights).map(|((from, to), &weight)| match from.zip(to) {
            Some((from, to)) if weight > 0.0 => {
                interpolate(from, to, weight).map(Some).ok_or_else(too_large)
            }
            _ => Ok(from),
        });
        Ok(Arc::new(results.collect::<Result<PrimitiveArray<T>>>()?.with_data_type(data_type)))
    }
}

/// SQL's `quantile_disc`, in the expression's own Arrow type.
pub(in crate::exec) fn discrete(
    state: &dyn Array,
    expr: &Expr,
    fraction: Fraction,
) -> Result<ArrayRef> {
    // 100 * 0.55 is a little over 55 in floats. Shrinking the product keeps the 55th value.
    let locate =
        |count: f64, size: f64| (size * count * (1.0 - 4.0 * f64::EPSILON)).ceil().max(1.0) - 1.0;
    let found = Neighbours::find(expr, state, fraction, locate)?;
    found.first.to_array(0, state.len(), plain_type(expr))
}

/// SQL's `quantile_cont`. Each type is rounded as DuckDB rounds it.
pub(in crate::exec) fn continuous(
    state: &dyn Array,
    expr: &Expr,
    fraction: Fraction,
    result: &SqlType,
) -> Result<ArrayRef> {
    let found = Neighbours::find(expr, state, fraction, |count, size| (count - 1.0) * size)?;
    let (key_type, nulls) = (key_type_of(expr)?, found.first.nulls.clone());
    let values = match *result {
        SqlType::Double if is_wide_decimal(expr) => {
            let interpolate = |from, to, weight| Some(between_floats(from, to, weight));
            found.of_values::<Float64Type>(expr, DataType::Float64, interpolate)?
        }
        SqlType::Float | SqlType::Double => {
            let value = |key| match key_type {
                KeyType::Float(format) => format.value(key),
                exact => exact_value(exact, key) as f64,
            };
            let floats =
                found.of_keys(|from, to, weight| between_floats(value(from), value(to), weight));
            Arc::new(Float64Array::new(floats.into(), nulls))
        }
        SqlType::Decimal { scale, .. } => {
            let is_narrow = has_narrow_inputs(expr);
            let interpolate = |from, to, weight| between_decimals(from, to, weight, is_narrow);
            found.of_values::<Decimal256Type>(expr, DataType::Decimal256(76, scale), interpolate)?
        }
        SqlType::Interval => {
            let data_type = result.data_type();
            found.of_values::<IntervalMonthDayNanoType>(expr, data_type, interval::interpolate)?
        }
        _ => from_numbers(&found.of_keys(between_ticks), nulls, plain_type(expr))?,
    };
    cast(&values, &result.data_type())
}

fn between_floats(from: f64, to: f64, weight: f64) -> f64 {
    if weight == 0.0 { from } else { from.mul_add(1.0 - weight, to * weight) }
}

/// Interpolates between the keys of two times, to the nearest tick.
fn between_ticks(from: u64, to: u64, weight: f64) -> u64 {
    let distance = from.abs_diff(to);
    let step = ((distance as f64 * weight).round() as u64).min(distance);
    if from < to { from + step } else { from - step }
}

/// Whether no column or cast in an expression has more than 18 digits. DuckDB then computes it as a
/// decimal of at most 18, whereas graybit's arithmetic always has 38.
fn has_narrow_inputs(expr: &Expr) -> bool {
    let is_input = |node: &&Expr| {
        matches!(
            node.operator(),
            Operator::Column(_) | Operator::Cast(CastKind::Explicit | CastKind::Try, _)
        )
    };
    expr.nodes().filter(is_input).all(|input| match *input.sql_type() {
        SqlType::Decimal { precision, .. } => precision <= 18,
        SqlType::Integer(integer) => !integer.holds(i64::MAX.into()),
        _ => true,
    })
}

/// A narrow decimal is rounded towards zero, and a wide one towards `from`. Floats are used for the
/// whole value only where they hold all of its digits.
fn between_decimals(from: i256, to: i256, weight: f64, is_narrow: bool) -> Option<i256> {
    let as_float = |value: i256| {
        value.to_i128().filter(|value| value.unsigned_abs() < 1 << 52).map(|value| value as f64)
    };
    if let (true, Some(from), Some(to)) = (is_narrow, as_float(from), as_float(to)) {
        return i256::from_f64((to - from).mul_add(weight, from).trunc());
    }
    let distance = to.checked_sub(from)?.checked_abs()?;
    let (lower_half, upper_half) = distance.to_parts();
    let step = (upper_half as f64 * 2_f64.powi(128) + lower_half as f64) * weight;
    let step = i256::from_f64(step.trunc())?.min(distance);
    if from < to { from.checked_add(step) } else { from.checked_sub(step) }
}
