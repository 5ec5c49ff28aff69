//! Walking an Arrow type's leaves, which are Parquet's columns in the same order.

use arrow::datatypes::{DataType, Field, FieldRef, Schema};
use std::sync::Arc;

pub(super) fn leaf_count(data_type: &DataType) -> usize {
    let mut count = 0;
    map_type(data_type, &mut count, &mut |_, leaf| leaf.clone());
    count
}

/// The schema with the type of each Parquet leaf column replaced; `map` gets the leaf's number.
pub(super) fn map_leaves(
    schema: &Schema,
    mut map: impl FnMut(usize, &DataType) -> DataType,
) -> Schema {
    let mut next = 0;
    let fields: Vec<_> =
        schema.fields().iter().map(|field| map_field(field, &mut next, &mut map)).collect();
    Schema::new_with_metadata(fields, schema.metadata().clone())
}

fn map_field(
    field: &Field,
    next: &mut usize,
    map: &mut impl FnMut(usize, &DataType) -> DataType,
) -> FieldRef {
    Arc::new(field.clone().with_data_type(map_type(field.data_type(), next, map)))
}

fn map_type(
    data_type: &DataType,
    next: &mut usize,
    map: &mut impl FnMut(usize, &DataType) -> DataType,
) -> DataType {
    use DataType as T;
    match data_type {
        T::Struct(fields) => {
            T::Struct(fields.iter().map(|field| map_field(field, next, map)).collect())
        }
        T::List(item) => T::List(map_field(item, next, map)),
        T::LargeList(item) => T::LargeList(map_field(item, next, map)),
        T::ListView(item) => T::ListView(map_field(item, next, map)),
        T::LargeListView(item) => T::LargeListView(map_field(item, next, map)),
        T::FixedSizeList(item, len) => T::FixedSizeList(map_field(item, next, map), *len),
        T::Map(entry, sorted) => T::Map(map_field(entry, next, map), *sorted),
        leaf => {
            *next += 1;
            map(*next - 1, leaf)
        }
    }
}
