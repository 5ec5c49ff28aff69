//! Shredding: turning a nested Arrow array into Parquet's levels, for the leaves that the crate's
//! Arrow writer cannot write.
//!
//! For a list that may be null, of items that may be null:
//!
//! ```text
//! rows                                                 [7, null]   []   null
//! definition: how much of the path to the leaf exists   3   2      1    0
//! repetition: 0 starts a row, 1 continues a list        0   1      0    0
//! ```

use super::records::LeafRecords;
use crate::source::catalog::types::leaves::{children, leaf_count};
use arrow::array::{Array, ArrayRef, AsArray, make_array};
use arrow::datatypes::{ArrowNativeType, DataType, Field};
use std::ops::Range;

/// One pair of levels, while it is computed from the top-level field down to the leaf.
#[derive(Clone, Copy)]
struct LevelEntry {
    definition: i16,
    repetition: i16,
    /// The entry's index in the array at the current depth, or `None` once it has met a null or an
    /// empty list.
    element: Option<usize>,
}

/// Shreds the leaf with the index `leaf` within `field`. Returns the leaf's array, and records
/// whose values are indices into that array.
pub(super) fn shred(
    mut field: &Field,
    array: &ArrayRef,
    mut leaf: usize,
) -> (ArrayRef, LeafRecords<usize>) {
    let start = |row| LevelEntry { definition: 0, repetition: 0, element: Some(row) };
    let (mut array, mut depth, mut entries) =
        (array.clone(), 0, (0..array.len()).map(start).collect::<Vec<_>>());
    loop {
        if field.is_nullable() {
            let nulls = array.logical_nulls();
            for entry in &mut entries {
                entry.element = entry
                    .element
                    .filter(|&at| nulls.as_ref().is_none_or(|nulls| nulls.is_valid(at)));
                entry.definition += i16::from(entry.element.is_some());
            }
        }
        let Some(children) = children(field.data_type()) else { break };
        let mut child = 0;
        while leaf >= leaf_count(children[child].data_type()) {
            leaf -= leaf_count(children[child].data_type());
            child += 1;
        }
        if !matches!(field.data_type(), DataType::Struct(_)) {
            depth += 1;
            entries = into_items(&entries, &array, depth);
        }
        (field, array) =
            (&children[child], make_array(array.to_data().child_data()[child].clone()));
    }
    let records = LeafRecords {
        definitions: entries.iter().map(|entry| entry.definition).collect(),
        repetitions: entries.iter().map(|entry| entry.repetition).collect(),
        values: entries.iter().filter_map(|entry| entry.element).collect(),
    };
    (array, records)
}

/// Descends into lists: the entry of a list that has items becomes one entry for each item. `depth`
/// is the repetition level of these lists.
fn into_items(entries: &[LevelEntry], lists: &dyn Array, depth: i16) -> Vec<LevelEntry> {
    let mut items = Vec::with_capacity(entries.len());
    for &entry in entries {
        let range = entry.element.map_or(0..0, |at| item_range(lists, at));
        if range.is_empty() {
            items.push(LevelEntry { element: None, ..entry });
        }
        items.extend(range.clone().map(|at| LevelEntry {
            definition: entry.definition + 1,
            repetition: if at == range.start { entry.repetition } else { depth },
            element: Some(at),
        }));
    }
    items
}

/// The indices, in the child array, of the items of one list or map.
fn item_range(lists: &dyn Array, at: usize) -> Range<usize> {
    fn between<O: ArrowNativeType>(offsets: &[O], at: usize) -> Range<usize> {
        offsets[at].as_usize()..offsets[at + 1].as_usize()
    }
    fn from<O: ArrowNativeType>(offset: O, len: O) -> Range<usize> {
        offset.as_usize()..offset.as_usize() + len.as_usize()
    }
    match *lists.data_type() {
        DataType::List(_) => between(lists.as_list::<i32>().value_offsets(), at),
        DataType::LargeList(_) => between(lists.as_list::<i64>().value_offsets(), at),
        DataType::Map(..) => between(lists.as_map().value_offsets(), at),
        DataType::FixedSizeList(_, len) => at * len as usize..(at + 1) * len as usize,
        DataType::ListView(_) => {
            let views = lists.as_list_view::<i32>();
            from(views.value_offset(at), views.value_size(at))
        }
        _ => {
            let views = lists.as_list_view::<i64>();
            from(views.value_offset(at), views.value_size(at))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use arrow::array::ListArray;
    use arrow::datatypes::Int32Type;
    use std::sync::Arc;

    #[test]
    fn levels_tell_a_null_item_an_empty_list_and_a_null_list_apart() {
        let lists = [Some(vec![Some(7), None]), Some(vec![]), None, Some(vec![Some(8)])];
        let array: ArrayRef = Arc::new(ListArray::from_iter_primitive::<Int32Type, _, _>(lists));
        let (items, records) = shred(&Field::new("x", array.data_type().clone(), true), &array, 0);
        assert_eq!(records.definitions, [3, 2, 1, 0, 3]);
        assert_eq!(records.repetitions, [0, 1, 0, 0, 0]);
        let values = records.values.iter().map(|&at| items.as_primitive::<Int32Type>().value(at));
        assert_eq!(values.collect::<Vec<_>>(), [7, 8]);
        assert_eq!(records.starts(3), [(0, 0), (2, 1), (3, 1), (4, 1), (5, 2)]);
    }
}
