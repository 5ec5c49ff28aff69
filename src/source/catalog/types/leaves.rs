//! Walking the leaves of a nested Arrow type or array.
//!
//! A *leaf* is a field that is not nested. Counted depth first, the leaves of a file's Arrow schema
//! are its Parquet columns, so one index serves for both. A dictionary is one leaf, like the values
//! that it stands for.
//!
//! ```text
//! id   muon: {pt, eta}   tags: map<key, value>   hits: list<item>
//! 0           1   2                3    4                   5
//! ```

use arrow::array::{Array, ArrayRef, make_array};
use arrow::datatypes::{DataType, Field, FieldRef, Fields};
use arrow::error::ArrowError;
use std::sync::Arc;

/// A struct's fields, a list's item or a map's entry. `None` for a leaf.
pub(crate) fn children(data_type: &DataType) -> Option<&[FieldRef]> {
    use DataType as T;
    match data_type {
        T::Struct(fields) => Some(fields),
        T::List(child)
        | T::LargeList(child)
        | T::ListView(child)
        | T::LargeListView(child)
        | T::FixedSizeList(child, _)
        | T::Map(child, _) => Some(std::slice::from_ref(child)),
        _ => None,
    }
}

/// The same nested type, with each of its [`children`] replaced. A leaf stays as it is.
pub(crate) fn map_children(data_type: &DataType, mut map: impl FnMut(&Field) -> Field) -> DataType {
    use DataType as T;
    let mut map = |child: &FieldRef| Arc::new(map(child));
    match data_type {
        T::Struct(fields) => T::Struct(fields.iter().map(map).collect()),
        T::List(item) => T::List(map(item)),
        T::LargeList(item) => T::LargeList(map(item)),
        T::ListView(item) => T::ListView(map(item)),
        T::LargeListView(item) => T::LargeListView(map(item)),
        T::FixedSizeList(item, len) => T::FixedSizeList(map(item), *len),
        T::Map(entry, sorted) => T::Map(map(entry), *sorted),
        leaf => leaf.clone(),
    }
}

pub(crate) fn leaf_count(data_type: &DataType) -> usize {
    children(data_type).map_or(1, |all| all.iter().map(|child| leaf_count(child.data_type())).sum())
}

pub(crate) fn leaf_fields(field: &Field) -> Vec<&Field> {
    match children(field.data_type()) {
        Some(children) => children.iter().flat_map(|child| leaf_fields(child)).collect(),
        None => vec![field],
    }
}

/// Replaces each leaf of these fields. `map` gets the leaf's index and its field.
pub(crate) fn map_leaves(fields: &Fields, mut map: impl FnMut(usize, &Field) -> Field) -> Fields {
    let mut numbers = 0..;
    let mut numbered = |leaf: &Field| map(numbers.next().unwrap_or_default(), leaf);
    fields.iter().map(|field| map_leaves_of(field, &mut numbered)).collect()
}

/// Replaces each leaf of one field, in order.
pub(crate) fn map_leaves_of(field: &Field, map: &mut impl FnMut(&Field) -> Field) -> Field {
    match children(field.data_type()) {
        Some(_) => {
            retyped(field, map_children(field.data_type(), |child| map_leaves_of(child, map)))
        }
        None => map(field),
    }
}

/// A copy of the field with another type.
pub(crate) fn retyped(field: &Field, data_type: DataType) -> Field {
    field.clone().with_data_type(data_type)
}

/// The arrays of all leaves, in order. A leaf inside a list has an element for each item, not for
/// each row.
pub(crate) fn leaf_arrays(array: &ArrayRef) -> Vec<ArrayRef> {
    if children(array.data_type()).is_none() {
        return vec![array.clone()];
    }
    let data = array.to_data();
    data.child_data().iter().flat_map(|child| leaf_arrays(&make_array(child.clone()))).collect()
}

/// Replaces each leaf of an array. `map` must keep a leaf's length, and may change its type.
pub(crate) fn map_leaf_arrays<E: From<ArrowError>>(
    array: &ArrayRef,
    map: &mut impl FnMut(&ArrayRef) -> Result<ArrayRef, E>,
) -> Result<ArrayRef, E> {
    if children(array.data_type()).is_none() {
        return map(array);
    }
    let data = array.to_data();
    let mut mapped = Vec::new();
    for child in data.child_data() {
        mapped.push(map_leaf_arrays(&make_array(child.clone()), map)?.to_data());
    }
    let mut types = mapped.iter().map(|child| child.data_type().clone());
    let retype = |child: &Field| retyped(child, types.next().unwrap_or(DataType::Null));
    let data_type = map_children(array.data_type(), retype);
    Ok(make_array(data.into_builder().data_type(data_type).child_data(mapped).build()?))
}
