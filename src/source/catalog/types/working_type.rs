//! The types that the engine works in, which no batch of values can outgrow.
//!
//! A column that is declared as `Utf8` holds 2 GiB in a batch, and a dictionary with `Int8` keys
//! holds 128 values, but a file or a folder can have more. So values are read, sorted and grouped in
//! wider types, and only a result goes back to the declared ones.

use super::leaves::{map_children, retyped};
use crate::key::array::value_type;
use arrow::datatypes::{DataType, Field};
use std::sync::Arc;

pub(crate) fn working_type(declared: &DataType) -> DataType {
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
pub(crate) fn wide_dictionary(data_type: &DataType) -> Option<DataType> {
    use DataType as T;
    let values = match value_type(data_type) {
        T::Utf8 | T::LargeUtf8 | T::Utf8View => T::LargeUtf8,
        T::Binary | T::LargeBinary | T::BinaryView => T::LargeBinary,
        _ => return None,
    };
    Some(T::Dictionary(Box::new(T::Int32), Box::new(values)))
}
