//! The types that the engine works in, which no batch of values can outgrow.
//!
//! A column that is declared as `Utf8` holds 2 GiB in a batch, and a dictionary with `Int8` keys
//! holds 128 values, but a file or a folder can have more. So values are read, sorted and grouped in
//! wider types, and only a result goes back to the declared ones.

use super::leaves::{map_children, retyped};
use crate::key::array::value_type;
use arrow::array::ArrayRef;
use arrow::datatypes::{DataType, Field};
use arrow::error::ArrowError;
use arrow::row::{OwnedRow, RowConverter, SortField};
use std::collections::HashSet;
use std::sync::Arc;

pub(super) fn working_type(declared: &DataType) -> DataType {
    use DataType as T;
    let working = |field: &Field| retyped(field, working_type(field.data_type()));
    match declared {
        T::Utf8 => T::LargeUtf8,
        T::Binary => T::LargeBinary,
        T::Dictionary(..) => {
            wide_dictionary(declared).unwrap_or_else(|| value_type(declared).clone())
        }
        T::ListView(item) => T::List(Arc::new(working(item))),
        T::LargeListView(item) => T::LargeList(Arc::new(working(item))),
        other => map_children(other, working),
    }
}

/// The dictionary type for any number of these values, if they are strings or binaries of any length.
pub(super) fn wide_dictionary(data_type: &DataType) -> Option<DataType> {
    use DataType as T;
    let values = match value_type(data_type) {
        T::Utf8 | T::LargeUtf8 | T::Utf8View => T::LargeUtf8,
        T::Binary | T::LargeBinary | T::BinaryView => T::LargeBinary,
        _ => return None,
    };
    Some(T::Dictionary(Box::new(T::Int32), Box::new(values)))
}

/// How many values a dictionary with this type of key can have.
pub(crate) fn capacity(key_type: &DataType) -> u64 {
    let bits = 8 * key_type.primitive_width().unwrap_or(0) as u32;
    1_u64.checked_shl(bits - u32::from(key_type.is_signed_integer())).unwrap_or(u64::MAX)
}

/// The field of a dictionary, with keys that hold this many values.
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

/// The capacity of a dictionary whose keys have 8 or 16 bits. Wider ones are not outgrown.
pub(super) fn narrow_capacity(data_type: &DataType) -> Option<u64> {
    let DataType::Dictionary(keys, _) = data_type else { return None };
    Some(capacity(keys)).filter(|&room| room < capacity(&DataType::Int32))
}

/// Counts the different values in arrays of one type, to see whether they outgrow a dictionary.
#[derive(Clone, Default)]
pub(super) struct DistinctValues(HashSet<OwnedRow>);

impl DistinctValues {
    pub(super) fn add(&mut self, values: &ArrayRef) -> Result<(), ArrowError> {
        let converter = RowConverter::new(vec![SortField::new(values.data_type().clone())])?;
        let rows = converter.convert_columns(std::slice::from_ref(values))?;
        let valid = rows.iter().enumerate().filter(|&(at, _)| values.is_valid(at));
        self.0.extend(valid.map(|(_, row)| row.owned()));
        Ok(())
    }

    pub(super) fn count(&self) -> u64 {
        self.0.len() as u64
    }
}
