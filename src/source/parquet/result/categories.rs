//! The categories of a dictionary column of strings, in the order that their writer gave them.
//!
//! Parquet has nowhere to store categories but each row group's dictionary page. pandas and R put
//! all of them there, used or not, and take the page's order for the order of `small < medium <
//! large`. So a result must have the same dictionary as its source, whichever rows it holds.

use crate::key::array::{cast, for_each_bytes, from_bytes};
use crate::source::parquet::format::catch_panic::catch_panic;
use crate::source::parquet::format::pages::{RowGroupPages, is_dictionary_encoding};
use crate::source::parquet::read::DataFile;
use arrow::array::{Array, ArrayRef, AsArray, LargeBinaryArray, UInt32Array};
use arrow::datatypes::DataType;
use bytes::Bytes;
use parquet::basic::Type as Physical;
use parquet::errors::ParquetError;
use rayon::prelude::*;
use std::collections::HashMap;
use std::sync::Arc;

/// For each leaf of a column, its categories if they are known. The list may be empty if no leaf
/// has any.
pub(crate) type LeafCategories = Vec<Option<Arc<Categories>>>;

/// The categories of one leaf column. A category's *number* is its index in `names`.
pub(crate) struct Categories {
    pub(in crate::source) names: Vec<Bytes>,
    /// The names as an Arrow array, to serve as the values of a dictionary.
    pub(super) values: ArrayRef,
    numbers: HashMap<Bytes, u32>,
}

impl Categories {
    /// Reads the dictionary pages of a leaf column, which `leaves` gives for each file.
    ///
    /// The categories are the longest of those dictionaries. They are unknown (`None`) if another
    /// has a value that it lacks or has a different order, if some value is stored outside a
    /// dictionary, or if there are more than `max`.
    pub(in crate::source) fn read(
        leaves: &[(&DataFile, usize)],
        value_type: &DataType,
        max: u64,
    ) -> Option<Self> {
        let of_file = |&(file, leaf): &(&DataFile, usize)| {
            let handle = file.handle().ok()?;
            file.groups_of(0..file.rows()).try_fold(Vec::new(), |so_far, (number, _)| {
                let group = RowGroupPages { handle: &handle, metadata: file.metadata(), number };
                let own = catch_panic(|| dictionary(&group, leaf)).ok()??;
                longer(so_far, own).filter(|names| names.len() as u64 <= max)
            })
        };
        // The first file alone often shows that there are too many.
        let (first, others) = leaves.split_first()?;
        let first = of_file(first)?;
        let others: Vec<_> = others.par_iter().map(of_file).collect::<Option<_>>()?;
        let names = others.into_iter().try_fold(first, longer)?;

        let numbers: HashMap<Bytes, u32> = names.iter().cloned().zip(0..).collect();
        let values = from_bytes(&LargeBinaryArray::from_iter_values(&names), value_type).ok()?;
        (numbers.len() == names.len() && !names.is_empty()).then_some(Self {
            names,
            values,
            numbers,
        })
    }

    pub(in crate::source) fn number(&self, name: &[u8]) -> Option<u32> {
        self.numbers.get(name).copied()
    }

    /// The number of each element's category. It is `None` if an element is in no category, which
    /// can happen only if a footer is wrong about its pages' encodings.
    pub(in crate::source) fn numbers_of(&self, array: &dyn Array) -> Option<UInt32Array> {
        let numbers = match array.as_any_dictionary_opt() {
            Some(encoded) if encoded.values().len() <= array.len() => {
                let of_values = self.look_up(encoded.values())?;
                arrow::compute::take(&of_values, encoded.keys(), None).ok()?.as_primitive().clone()
            }
            Some(encoded) => self.look_up(&cast(array, encoded.values().data_type()).ok()?)?,
            None => self.look_up(array)?,
        };
        (numbers.null_count() == array.logical_null_count()).then_some(numbers)
    }

    /// The number of each element of a plain array. It is null for a null, and for a value that is
    /// in no category.
    fn look_up(&self, array: &dyn Array) -> Option<UInt32Array> {
        let mut numbers = Vec::with_capacity(array.len());
        let push =
            |name: &[u8]| numbers.push(self.number(name).filter(|_| array.is_valid(numbers.len())));
        for_each_bytes(array, push).ok()?;
        Some(numbers.into())
    }
}

/// The longer of two lists, provided that it has all the names of the shorter in the same order.
fn longer(a: Vec<Bytes>, b: Vec<Bytes>) -> Option<Vec<Bytes>> {
    let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    let mut rest = long.iter();
    short.iter().all(|name| rest.any(|other| other == name)).then_some(long)
}

/// The values in a column chunk's dictionary page. It is `None` if the chunk has no dictionary of
/// byte strings, or if some of its data pages do not use it.
fn dictionary(group: &RowGroupPages, leaf: usize) -> Result<Option<Vec<Bytes>>, ParquetError> {
    let chunk = group.metadata.row_group(group.number).column(leaf);
    let mut pages = group.pages(leaf)?;
    let first = pages.get_next_page()?.filter(|_| chunk.column_type() == Physical::BYTE_ARRAY);
    let Some(page) = first.filter(|page| page.is_dictionary_page()) else { return Ok(None) };
    let has_only_keys = match chunk.page_encoding_stats_mask() {
        Some(of_data_pages) => of_data_pages.encodings().all(is_dictionary_encoding),
        None => pages.all(|page| page.is_ok_and(|page| is_dictionary_encoding(page.encoding()))),
    };
    // Each value follows its length, which takes four bytes.
    let mut rest = page.buffer().clone();
    let next = |_| {
        let end = 4 + u32::from_le_bytes(*rest.first_chunk()?) as usize;
        (end <= rest.len()).then(|| rest.split_to(end).slice(4..))
    };
    Ok((0..page.num_values()).map(next).collect::<Option<_>>().filter(|_| has_only_keys))
}
