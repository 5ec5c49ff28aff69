//! The categories of a dictionary column of strings, in the order that their writer gave them.
//!
//! Parquet has no place for them but each row group's dictionary page. pandas and R put all of
//! them there, used or not, and take the page's order for that of `small < medium < large`.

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

/// For each leaf of a column, its categories if they are known.
pub(crate) type LeafCategories = Vec<Option<Arc<Categories>>>;

pub(crate) struct Categories {
    pub(in crate::source) names: Vec<Bytes>,
    /// The same, as the values of a dictionary.
    pub(super) values: ArrayRef,
    numbers: HashMap<Bytes, u32>,
}

impl Categories {
    /// From a leaf column of each file. `None` unless one of their dictionaries has every value, in
    /// an order that no other contradicts, and no more than `max`.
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

    /// The number of each element's category. `None` if one has none, as only a false footer can cause.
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

    /// Null for a null, and for what is no category.
    fn look_up(&self, array: &dyn Array) -> Option<UInt32Array> {
        let mut numbers = Vec::with_capacity(array.len());
        let push =
            |name: &[u8]| numbers.push(self.number(name).filter(|_| array.is_valid(numbers.len())));
        for_each_bytes(array, push).ok()?;
        Some(numbers.into())
    }
}

/// The longer list, if it has all of the other in the same order.
fn longer(a: Vec<Bytes>, b: Vec<Bytes>) -> Option<Vec<Bytes>> {
    let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    let mut rest = long.iter();
    short.iter().all(|name| rest.any(|other| other == name)).then_some(long)
}

/// The values in a column chunk's dictionary page, unless the chunk has others too.
fn dictionary(group: &RowGroupPages, leaf: usize) -> Result<Option<Vec<Bytes>>, ParquetError> {
    let chunk = group.metadata.row_group(group.number).column(leaf);
    let mut pages = group.pages(leaf)?;
    let first = pages.get_next_page()?.filter(|_| chunk.column_type() == Physical::BYTE_ARRAY);
    let Some(page) = first.filter(|page| page.is_dictionary_page()) else { return Ok(None) };
    let has_only_keys = match chunk.page_encoding_stats_mask() {
        Some(of_data_pages) => of_data_pages.encodings().all(is_dictionary_encoding),
        None => pages.all(|page| page.is_ok_and(|page| is_dictionary_encoding(page.encoding()))),
    };
    // Each value follows its length.
    let mut rest = page.buffer().clone();
    let next = |_| {
        let end = 4 + u32::from_le_bytes(*rest.first_chunk()?) as usize;
        (end <= rest.len()).then(|| rest.split_to(end).slice(4..))
    };
    Ok((0..page.num_values()).map(next).collect::<Option<_>>().filter(|_| has_only_keys))
}
