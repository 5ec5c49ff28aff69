//! How many values the keys of an Arrow dictionary can number, and widening keys that are too
//! narrow.
//!
//! "Key" has Arrow's meaning here: the integer that points into a dictionary's values. pandas gives
//! a column of few categories `Int8` keys, which number 128 values. A file that is written from
//! several such dictionaries may need more.

use super::leaves::retyped;
use arrow::array::ArrayRef;
use arrow::datatypes::{DataType, Field};
use arrow::error::ArrowError;
use arrow::row::{OwnedRow, RowConverter, SortField};
use std::collections::HashSet;

/// How many values a dictionary with this type of key can have.
pub(crate) fn capacity(key_type: &DataType) -> u64 {
    let bits = 8 * key_type.primitive_width().unwrap_or(0) as u32;
    1_u64.checked_shl(bits - u32::from(key_type.is_signed_integer())).unwrap_or(u64::MAX)
}

/// The same field, with wider keys if it is a dictionary whose keys cannot number `values` values.
pub(crate) fn with_room_for(values: u64, field: &Field) -> Field {
    match field.data_type() {
        DataType::Dictionary(keys, value_type) if values > capacity(keys) => {
            let keys =
                if values > capacity(&DataType::Int32) { DataType::Int64 } else { DataType::Int32 };
            retyped(field, DataType::Dictionary(Box::new(keys), value_type.clone()))
        }
        _ => field.clone(),
    }
}

/// The [`capacity`] of a dictionary whose keys have 8 or 16 bits. It is `None` for any other type,
/// since wider keys are not outgrown in practice.
pub(crate) fn narrow_capacity(data_type: &DataType) -> Option<u64> {
    let DataType::Dictionary(keys, _) = data_type else { return None };
    Some(capacity(keys)).filter(|&room| room < capacity(&DataType::Int32))
}

/// Counts the distinct values, other than null, in arrays of one type. That shows whether they
/// outgrow a dictionary's keys.
#[derive(Clone, Default)]
pub(crate) struct DistinctValues(HashSet<OwnedRow>);

impl DistinctValues {
    pub(crate) fn add(&mut self, values: &ArrayRef) -> Result<(), ArrowError> {
        let converter = RowConverter::new(vec![SortField::new(values.data_type().clone())])?;
        let rows = converter.convert_columns(std::slice::from_ref(values))?;
        let valid = rows.iter().enumerate().filter(|&(at, _)| values.is_valid(at));
        self.0.extend(valid.map(|(_, row)| row.owned()));
        Ok(())
    }

    pub(crate) fn count(&self) -> u64 {
        self.0.len() as u64
    }
}
