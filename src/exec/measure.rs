//! The values that aggregates are made of. Each can be taken for every partition, and then merged.

use super::grouping::Grouping;
use super::selection::Selection;
use crate::error::{Error, Result};
use crate::key::array::{cast, value_type};
use crate::key::number::to_signed;
use crate::key::{KeyColumn, KeyType};
use crate::source::{Column, ColumnId, Columns};
use arrow::array::{Array, ArrayRef, ArrowNativeTypeOp, AsArray, Int64Array, PrimitiveArray};
use arrow::buffer::NullBuffer;
use arrow::datatypes::{
    ArrowPrimitiveType, DataType, Decimal128Type, Decimal256Type, Float64Type, Int64Type,
};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Measure {
    Rows,
    Count(ColumnId),
    /// Zero, not null, where there is no value.
    Sum(ColumnId),
    Min(ColumnId),
    Max(ColumnId),
}

pub(super) fn key_type_of(column: &Column) -> Result<KeyType> {
    column.key_type.ok_or_else(|| Error::compute(format!("\"{}\" has no order", column.name())))
}

/// The integer, or the unscaled decimal, that a key stands for.
#[inline(always)]
pub(super) fn exact_value(key_type: KeyType, key: u64) -> i128 {
    if matches!(key_type, KeyType::Int | KeyType::Decimal { .. }) {
        to_signed(key).into()
    } else {
        key.into()
    }
}

impl Measure {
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

    /// Its value for each group of the selected positions.
    pub(super) fn take(self, selection: &Selection, grouping: &Grouping) -> Result<ArrayRef> {
        let columns = selection.part.columns;
        let data_type = self.data_type(columns);
        match self {
            Self::Rows => Ok(count(grouping, 0..selection.count)),
            Self::Count(id) => Ok(count(grouping, selection.validity(id)?.set_indices())),
            Self::Min(id) | Self::Max(id) => {
                self.extreme(&selection.keys(id)?, grouping, &data_type)
            }
            Self::Sum(id) => {
                let keys = selection.keys(id)?;
                let (codes, nulls) = (keys.codes.iter().copied(), keys.nulls.as_ref());
                match key_type_of(&columns[id])? {
                    KeyType::Float(format) => add_up::<Float64Type>(
                        codes.map(|key| format.value(key)),
                        nulls,
                        grouping,
                        data_type,
                    ),
                    KeyType::WideDecimal { .. } => {
                        let values =
                            keys.to_array(0, keys.len(), value_type(&columns[id].working_type))?;
                        self.merge(&[cast(&values, &data_type)?], grouping, columns)
                    }
                    exact => add_up::<Decimal128Type>(
                        codes.map(|key| exact_value(exact, key)),
                        nulls,
                        grouping,
                        data_type,
                    ),
                }
            }
        }
    }

    /// Its value for each group, from its values for parts of the groups.
    pub(super) fn merge(
        self,
        parts: &[ArrayRef],
        grouping: &Grouping,
        columns: &Columns,
    ) -> Result<ArrayRef> {
        fn add_all<T: ArrowPrimitiveType>(
            parts: &[ArrayRef],
            grouping: &Grouping,
            data_type: DataType,
        ) -> Result<ArrayRef> {
            let values = parts
                .iter()
                .flat_map(|part| part.as_primitive::<T>())
                .map(Option::unwrap_or_default);
            add_up::<T>(values, None, grouping, data_type)
        }
        match (self, self.data_type(columns)) {
            (Self::Min(id) | Self::Max(id), data_type) => self.extreme(
                &KeyColumn::of(key_type_of(&columns[id])?, parts)?,
                grouping,
                &data_type,
            ),
            (_, DataType::Int64) => add_all::<Int64Type>(parts, grouping, DataType::Int64),
            (_, DataType::Float64) => add_all::<Float64Type>(parts, grouping, DataType::Float64),
            (_, wide @ DataType::Decimal256(..)) => {
                add_all::<Decimal256Type>(parts, grouping, wide)
            }
            (_, decimal) => add_all::<Decimal128Type>(parts, grouping, decimal),
        }
    }

    fn extreme(
        self,
        keys: &KeyColumn,
        grouping: &Grouping,
        data_type: &DataType,
    ) -> Result<ArrayRef> {
        let flip = if matches!(self, Self::Min(_)) { !0 } else { 0 };
        let (mut best, mut seen) = (vec![0; grouping.groups], vec![false; grouping.groups]);
        keys.for_each_valid(|row, code| {
            let group = grouping.ids[row] as usize;
            (best[group], seen[group]) = (best[group].max(code ^ flip), true);
        });
        let codes = best.iter().map(|code| code ^ flip).collect();
        KeyColumn { codes, nulls: Some(seen.into()), dictionary: keys.dictionary.clone() }.to_array(
            0,
            grouping.groups,
            data_type,
        )
    }
}

/// How many of `rows` are in each group.
pub(super) fn count(grouping: &Grouping, rows: impl Iterator<Item = usize>) -> ArrayRef {
    let mut counts = vec![0; grouping.groups];
    rows.for_each(|row| counts[grouping.ids[row] as usize] += 1);
    Arc::new(Int64Array::from(counts))
}

fn add_up<T: ArrowPrimitiveType>(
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

/// 256 bits hold some numbers of one digit more than a decimal may have. Only the final sums must fit.
pub(super) fn check_digits(sums: &dyn Array) -> Result<()> {
    let check = |wide: &PrimitiveArray<Decimal256Type>| {
        wide.validate_decimal_precision(wide.precision()).map_err(|_| overflow(sums.data_type()))
    };
    sums.as_primitive_opt().map_or(Ok(()), check)
}

/// The means, which are null where the count is zero.
pub(super) fn average(sums: &dyn Array, counts: &Int64Array) -> Result<ArrayRef> {
    let sums = cast(sums, &DataType::Float64)?;
    let mean = |(sum, &count): (&f64, &i64)| (count > 0).then(|| sum / count as f64);
    let means: PrimitiveArray<Float64Type> =
        sums.as_primitive::<Float64Type>().values().iter().zip(counts.values()).map(mean).collect();
    Ok(Arc::new(means))
}
