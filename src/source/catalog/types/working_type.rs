//! The types in which the engine holds values, which no batch can outgrow.
//!
//! A column has a *declared* type, which users see. An array of the declared type `Utf8` holds 2
//! GiB, and a dictionary with `Int8` keys holds 128 values, but a file or a folder can have more.
//! So values are read, sorted and grouped in a wider *working* type, and only a result goes back to
//! the declared one.
//!
//! | Declared | Working |
//! |---|---|
//! | `Utf8`, `Binary` | `LargeUtf8`, `LargeBinary` |
//! | A dictionary of strings or binaries | The same, with `Int32` keys and large values |
//! | Any other dictionary | The type of its values |
//! | A list view | A list |

use super::leaves::{map_children, retyped};
use crate::key::array::value_type;
use arrow::datatypes::{DataType, Field};
use std::sync::Arc;

/// The working type for a declared type. A nested type is converted at every depth.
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

/// A dictionary type with room for any batch of these values. It is `None` unless they are strings
/// or binaries of variable length.
pub(crate) fn wide_dictionary(data_type: &DataType) -> Option<DataType> {
    use DataType as T;
    let values = match value_type(data_type) {
        T::Utf8 | T::LargeUtf8 | T::Utf8View => T::LargeUtf8,
        T::Binary | T::LargeBinary | T::BinaryView => T::LargeBinary,
        _ => return None,
    };
    Some(T::Dictionary(Box::new(T::Int32), Box::new(values)))
}
