//! The counts, sums and extremes that SQL's aggregates are made of.
//!
//! Each can be computed for a part of the rows, and then merged with those of the other parts.
//! `avg` cannot, which is why it is a sum and a count until the very end.

use crate::error::{Error, Result};
use crate::exec::column_keys::{exact_value, key_type_of};
use crate::exec::grouping::Grouping;
use crate::exec::reader::{Extreme, PartitionReader, Selection};
use crate::expr::ColumnId;
use crate::key::array::{cast, value_type};
use crate::key::{KeyColumn, KeyType};
use crate::source::Columns;
use arrow::array::{
    Array, ArrayRef, ArrowNativeTypeOp, AsArray, Decimal128Array, Float64Array, Int64Array,
    PrimitiveArray,
};
use arrow::buffer::NullBuffer;
use arrow::datatypes::{
    ArrowPrimitiveType, DataType, Decimal128Type, Decimal256Type, Float64Type, Int64Type,
};
use std::sync::Arc;

/// One value that is kept for each group. Its state is an Arrow array with an element for each group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Accumulator {
    /// The number of rows.
    Rows,
    /// The number of values that are not null.
    Count(ColumnId),
    /// The sum of the values. It is zero, and not yet null, for a group without any.
    Sum(ColumnId),
    Min(ColumnId),
    Max(ColumnId),
}

impl Accumulator {
    /// The type of its state. Integers and decimals are summed exactly, as wide decimals.
    pub(super) fn data_type(self, columns: &Columns) -> DataType {
        match self {
            Self::Rows | Self::Count(_) => DataType::Int64,
            Self::Min(id) | Self::Max(id) => value_type(&columns[id].working_type).clone(),
            Self::Sum(id) => match columns[id].key_type {
                Some(KeyType::Float(_)) => DataType::Float64,
                Some(KeyType::WideDecimal { scale, .. }) => DataType::Decimal256(76, scale),
                Some(KeyType::Decimal { scale }) => DataType::Decimal128(38, scale),
                _ => DataType::Decimal128(38, 0),
            },
        }
    }

    /// Its state for all selected positions as one group. The order of the values does not matter
    /// then, which lets the reader skip most of its work.
    pub(super) fn of_selection(
        self,
        reader: &PartitionReader,
        selection: &Selection,
    ) -> Result<ArrayRef> {
        let (rows, data_type) = (selection.count() as u64, self.data_type(reader.columns()));
        let count = |count: u64| Arc::new(Int64Array::from(vec![count.cast_signed()])) as ArrayRef;
        let extreme = |id, end| reader.extreme(selection, id, end)?.to_array(0, 1, &data_type);
        match self {
            Self::Rows => Ok(count(rows)),
            Self::Count(id) => Ok(count(rows - reader.null_count(selection, id)?)),
            Self::Min(id) => extreme(id, Extreme::Min),
            Self::Max(id) => extreme(id, Extreme::Max),
            Self::Sum(id) => match key_type_of(&reader.columns()[id])? {
                KeyType::WideDecimal { .. } => {
                    self.of_groups(reader, selection, &Grouping::new([], selection.count()))
                }
                KeyType::Float(format) => {
                    let add = |sum: &mut f64, keys: &[u64], times| {
                        // `Float::sum` sets up a vectorised loop, which does not pay for one key.
                        let once =
                            if let [key] = *keys { format.value(key) } else { format.sum(keys) };
                        *sum += once * times as f64;
                    };
                    let sums = reader.fold_keys(selection, id, || 0.0, add)?;
                    Ok(Arc::new(Float64Array::from(vec![sums.iter().sum::<f64>()])))
                }
                // A partition's values of 64 bits cannot overflow 128.
                exact => {
                    let add = |sum: &mut i128, keys: &[u64], times| {
                        let once: i128 = keys.iter().map(|&key| exact_value(exact, key)).sum();
                        *sum += once * i128::from(times);
                    };
                    let sum: i128 = reader.fold_keys(selection, id, || 0, add)?.iter().sum();
                    Ok(Arc::new(Decimal128Array::from(vec![sum]).with_data_type(data_type)))
                }
            },
        }
    }

    /// Whether it is cheap to call [`Self::of_selection`] many times, once for each group.
    pub(super) fn suits_small_selections(self, reader: &PartitionReader) -> Result<bool> {
        let is_wide =
            |id| matches!(reader.columns()[id].key_type, Some(KeyType::WideDecimal { .. }));
        match self {
            Self::Rows => Ok(true),
            Self::Count(id) => Ok(reader.bounds(id)?.is_some()),
            Self::Sum(id) if is_wide(id) => Ok(false),
            Self::Sum(id) | Self::Min(id) | Self::Max(id) => reader.has_random_access(id),
        }
    }

    /// Its state for each group. `grouping` has the group of each selected position in turn.
    pub(super) fn of_groups(
        self,
        reader: &PartitionReader,
        selection: &Selection,
        grouping: &Grouping,
    ) -> Result<ArrayRef> {
        let columns = reader.columns();
        let data_type = self.data_type(columns);
        match self {
            Self::Rows => Ok(count_by_group(grouping, 0..selection.count())),
            Self::Count(id) => {
                Ok(count_by_group(grouping, reader.validity(selection, id)?.set_indices()))
            }
            Self::Min(id) | Self::Max(id) => {
                self.extreme_by_group(&reader.keys(selection, id)?, grouping, &data_type)
            }
            Self::Sum(id) => {
                let keys = reader.keys(selection, id)?;
                let (codes, nulls) = (keys.codes.iter().copied(), keys.nulls.as_ref());
                match key_type_of(&columns[id])? {
                    KeyType::Float(format) => {
                        let values = codes.map(|key| format.value(key));
                        sum_by_group::<Float64Type>(values, nulls, grouping, data_type)
                    }
                    // Their keys are bytes. Each value counts as the sum of one row, and is merged.
                    KeyType::WideDecimal { .. } => {
                        let values =
                            keys.to_array(0, keys.len(), value_type(&columns[id].working_type))?;
                        self.merge(&[cast(&values, &data_type)?], grouping, columns)
                    }
                    exact => {
                        let values = codes.map(|key| exact_value(exact, key));
                        sum_by_group::<Decimal128Type>(values, nulls, grouping, data_type)
                    }
                }
            }
        }
    }

    /// Merges partial states. `grouping` has the group of each of their elements, taken end to end.
    pub(super) fn merge(
        self,
        states: &[ArrayRef],
        grouping: &Grouping,
        columns: &Columns,
    ) -> Result<ArrayRef> {
        fn add<T: ArrowPrimitiveType>(
            states: &[ArrayRef],
            grouping: &Grouping,
            data_type: DataType,
        ) -> Result<ArrayRef> {
            let values = states.iter().flat_map(|state| state.as_primitive::<T>());
            sum_by_group::<T>(values.map(Option::unwrap_or_default), None, grouping, data_type)
        }
        match (self, self.data_type(columns)) {
            (Self::Min(id) | Self::Max(id), data_type) => {
                let keys = KeyColumn::of(key_type_of(&columns[id])?, states)?;
                self.extreme_by_group(&keys, grouping, &data_type)
            }
            (_, DataType::Int64) => add::<Int64Type>(states, grouping, DataType::Int64),
            (_, DataType::Float64) => add::<Float64Type>(states, grouping, DataType::Float64),
            (_, wide @ DataType::Decimal256(..)) => add::<Decimal256Type>(states, grouping, wide),
            (_, decimal) => add::<Decimal128Type>(states, grouping, decimal),
        }
    }

    /// The minimum or the maximum of each group, which is null for a group without values.
    fn extreme_by_group(
        self,
        keys: &KeyColumn,
        grouping: &Grouping,
        data_type: &DataType,
    ) -> Result<ArrayRef> {
        // Flipping all bits reverses the order of the codes, so one loop finds both.
        let flip = if matches!(self, Self::Min(_)) { !0 } else { 0 };
        let (mut best, mut seen) = (vec![0; grouping.groups], vec![false; grouping.groups]);
        keys.for_each_valid(|row, code| {
            let group = grouping.ids[row] as usize;
            (best[group], seen[group]) = (best[group].max(code ^ flip), true);
        });
        let codes = best.iter().map(|code| code ^ flip).collect();
        let best =
            KeyColumn { codes, nulls: Some(seen.into()), dictionary: keys.dictionary.clone() };
        best.to_array(0, grouping.groups, data_type)
    }
}

/// How many of `rows` are in each group.
pub(super) fn count_by_group(grouping: &Grouping, rows: impl Iterator<Item = usize>) -> ArrayRef {
    let mut counts = vec![0; grouping.groups];
    rows.for_each(|row| counts[grouping.ids[row] as usize] += 1);
    Arc::new(Int64Array::from(counts))
}

/// The sum of each group's values, of which the null ones are left out.
fn sum_by_group<T: ArrowPrimitiveType>(
    values: impl Iterator<Item = T::Native>,
    nulls: Option<&NullBuffer>,
    grouping: &Grouping,
    data_type: DataType,
) -> Result<ArrayRef> {
    let mut sums = vec![T::Native::ZERO; grouping.groups];
    for (row, (value, &id)) in values.zip(&grouping.ids).enumerate() {
        if nulls.is_none_or(|nulls| nulls.is_valid(row)) {
            let sum = &mut sums[id as usize];
            *sum = sum.add_checked(value).map_err(|_| overflow(&data_type))?;
        }
    }
    Ok(Arc::new(PrimitiveArray::<T>::new(sums.into(), None).with_data_type(data_type)))
}

fn overflow(data_type: &DataType) -> Error {
    Error::compute(format!("a sum overflows {data_type}"))
}

/// Fails if a final sum has more digits than its decimal type allows. 256 bits hold some numbers of
/// 77 digits, one more than a decimal may have, and only the partial sums may use that room.
pub(super) fn check_digits(sums: &dyn Array) -> Result<()> {
    let check = |wide: &PrimitiveArray<Decimal256Type>| {
        wide.validate_decimal_precision(wide.precision()).map_err(|_| overflow(sums.data_type()))
    };
    sums.as_primitive_opt().map_or(Ok(()), check)
}
