//! From a nested Arrow array to Parquet's levels, for the leaves that the Arrow writer cannot write.
//!
//! ```text
//! a list that may be null, of items that may be    [7, null]   []   null
//! definition: how much of the path is there         3   2      1    0
//! repetition: 0 starts a row, 1 goes on in a list   0   1      0    0
//! ```

use super::records::Records;
use crate::source::leaves::{children, leaf_count};
use arrow::array::{Array, ArrayRef, AsArray, make_array};
use arrow::datatypes::{ArrowNativeType, DataType, Field};
use std::ops::Range;

/// One future pair of levels.
#[derive(Clone, Copy)]
struct Slot {
    definition: i16,
    repetition: i16,
    /// Its element of the present array, until it meets a null or an empty list.
    element: Option<usize>,
}

/// One leaf's array, and its records, whose values are places in that array. `leaf` counts within
/// the field.
pub(super) fn shred(
    mut field: &Field,
    array: &ArrayRef,
    mut leaf: usize,
) -> (ArrayRef, Records<usize>) {
    let start = |row| Slot { definition: 0, repetition: 0, element: Some(row) };
    let (mut array, mut depth, mut slots) =
        (array.clone(), 0, (0..array.len()).map(start).collect::<Vec<_>>());
    loop {
        if field.is_nullable() {
            let nulls = array.logical_nulls();
            for slot in &mut slots {
                slot.element = slot
                    .element
                    .filter(|&at| nulls.as_ref().is_none_or(|nulls| nulls.is_valid(at)));
                slot.definition += i16::from(slot.element.is_some());
            }
        }
        let Some(children) = children(field.data_type()) else { break };
        let mut place = 0;
        while leaf >= leaf_count(children[place].data_type()) {
            leaf -= leaf_count(children[place].data_type());
            place += 1;
        }
        if !matches!(field.data_type(), DataType::Struct(_)) {
            depth += 1;
            slots = into_items(&slots, &array, depth);
        }
        (field, array) =
            (&children[place], make_array(array.to_data().child_data()[place].clone()));
    }
    let records = Records {
        definitions: slots.iter().map(|slot| slot.definition).collect(),
        repetitions: slots.iter().map(|slot| slot.repetition).collect(),
        values: slots.iter().filter_map(|slot| slot.element).collect(),
    };
    (array, records)
}

/// Replaces each slot of a list that has items with one for each of them.
fn into_items(slots: &[Slot], lists: &dyn Array, depth: i16) -> Vec<Slot> {
    let mut items = Vec::with_capacity(slots.len());
    for &slot in slots {
        let range = slot.element.map_or(0..0, |at| item_range(lists, at));
        if range.is_empty() {
            items.push(Slot { element: None, ..slot });
        }
        items.extend(range.clone().map(|at| Slot {
            definition: slot.definition + 1,
            repetition: if at == range.start { slot.repetition } else { depth },
            element: Some(at),
        }));
    }
    items
}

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
