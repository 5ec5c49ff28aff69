//! The keys of many rows, held as integer codes whatever the column's type.
//!
//! Byte keys are numbered through a sorted dictionary, so that sorting, grouping and binning need
//! only handle integers:
//!
//! ```text
//! values       pear  fig  NULL  pear  apple
//! dictionary   apple  fig  pear
//! codes        2     1    any   2     0
//! ```

use super::{KeySet, KeyType, array, interval};
use crate::error::{Error, Result};
use arrow::array::{
    Array, ArrayRef, AsArray, LargeBinaryArray, NullBufferBuilder, UInt64Array, new_null_array,
};
use arrow::buffer::NullBuffer;
use arrow::datatypes::DataType;
use hashbrown::{DefaultHashBuilder, HashTable};
use std::hash::BuildHasher;

/// One *code* for each row. A code is the row's key if keys are integers, and otherwise the index
/// of its key in the dictionary. Either way, codes sort as the values do.
#[derive(Clone, Debug, Default)]
pub(crate) struct KeyColumn {
    /// The code of each row. That of a null is arbitrary.
    pub(crate) codes: Vec<u64>,
    /// Which rows are null. `None` means that none is.
    pub(crate) nulls: Option<NullBuffer>,
    /// For byte keys, the distinct keys in ascending order. It may hold keys that no row has.
    pub(crate) dictionary: Option<LargeBinaryArray>,
}

impl KeyColumn {
    /// The keys of several arrays of one type, concatenated.
    pub(crate) fn of<'a>(
        key_type: KeyType,
        arrays: impl IntoIterator<Item = &'a ArrayRef>,
    ) -> Result<Self> {
        let mut builder = KeyColumnBuilder::new(key_type, 0);
        arrays.into_iter().try_for_each(|array| builder.append(array))?;
        Ok(builder.finish())
    }

    pub(crate) fn len(&self) -> usize {
        self.codes.len()
    }

    /// Whether the row is not null.
    #[inline]
    pub(crate) fn is_valid(&self, row: usize) -> bool {
        self.nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row))
    }

    /// Calls `visit` with the number and the code of each row that is not null.
    #[inline]
    pub(crate) fn for_each_valid(&self, mut visit: impl FnMut(usize, u64)) {
        match &self.nulls {
            None => self.codes.iter().enumerate().for_each(|(row, &code)| visit(row, code)),
            Some(nulls) => nulls.valid_indices().for_each(|row| visit(row, self.codes[row])),
        }
    }

    /// A column of the given rows, in the given order, which shares this one's dictionary.
    pub(crate) fn take(&self, rows: &[u32]) -> Self {
        Self {
            codes: rows.iter().map(|&row| self.codes[row as usize]).collect(),
            nulls: self
                .nulls
                .as_ref()
                .map(|nulls| rows.iter().map(|&row| nulls.is_valid(row as usize)).collect()),
            dictionary: self.dictionary.clone(),
        }
    }

    /// Gives the same code to values that SQL holds equal: the two zeros, all NaNs, and intervals
    /// of the same length.
    pub(crate) fn canonical(mut self, key_type: KeyType) -> Self {
        if let KeyType::Float(format) = key_type {
            self.codes.iter_mut().for_each(|code| *code = format.canonical(*code));
        } else if let (KeyType::Interval, Some(dictionary)) = (key_type, &self.dictionary) {
            let length = |code| dictionary.value(code).get(..interval::LENGTH_BYTES);
            let mut lowest_equal: Vec<u64> = (0..dictionary.len() as u64).collect();
            for code in (1..dictionary.len()).filter(|&code| length(code) == length(code - 1)) {
                lowest_equal[code] = lowest_equal[code - 1];
            }
            for code in &mut self.codes {
                *code = lowest_equal.get(*code as usize).copied().unwrap_or(*code);
            }
        }
        self
    }

    /// Turns `len` rows from `start` on back into an Arrow array of the given type.
    pub(crate) fn to_array(
        &self,
        start: usize,
        len: usize,
        data_type: &DataType,
    ) -> Result<ArrayRef> {
        let codes = &self.codes[start..start + len];
        let nulls = self
            .nulls
            .as_ref()
            .map(|nulls| nulls.slice(start, len))
            .filter(|nulls| nulls.null_count() > 0);
        if nulls.as_ref().map_or(0, NullBuffer::null_count) == len {
            return Ok(new_null_array(data_type, len));
        }
        let Some(dictionary) = &self.dictionary else {
            return array::from_numbers(codes, nulls, data_type);
        };
        let indices = UInt64Array::new(codes.to_vec().into(), nulls);
        let checked = arrow::compute::TakeOptions { check_bounds: true };
        let keys =
            arrow::compute::take(dictionary, &indices, Some(checked)).map_err(Error::compute)?;
        array::from_bytes(keys.as_binary(), data_type)
    }
}

/// The number of keys in an ascending dictionary that are less than `key`. This is the code of
/// `key` if it is there, and otherwise the code of the next key above it.
pub(crate) fn lower_bound(dictionary: &LargeBinaryArray, key: &[u8]) -> u64 {
    let (mut low, mut high) = (0, dictionary.len());
    while low < high {
        let middle = low.midpoint(high);
        if dictionary.value(middle) < key {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    low as u64
}

/// The codes of the dictionary's keys that pass `test`.
pub(crate) fn codes_where(
    dictionary: &LargeBinaryArray,
    test: impl Fn(&[u8]) -> bool,
) -> KeySet<u64> {
    let passing =
        (0..dictionary.len() as u64).filter(|&code| test(dictionary.value(code as usize)));
    KeySet::from_ranges(passing.map(|code| (code, Some(code + 1))).collect())
}

/// Collects a [`KeyColumn`] from Arrow arrays, one batch at a time.
pub(crate) struct KeyColumnBuilder {
    /// For byte keys these are the interner's ids, until [`Self::finish`] sorts the dictionary.
    codes: Vec<u64>,
    nulls: NullBufferBuilder,
    interner: Option<Interner>,
    /// The values of the last Arrow dictionary seen, and the id of each. The batches of a row group
    /// share one dictionary, so it is interned only once.
    recent: Option<(ArrayRef, Vec<u64>)>,
}

impl KeyColumnBuilder {
    pub(crate) fn new(key_type: KeyType, capacity: usize) -> Self {
        Self::with_prefix(key_type, capacity, usize::MAX)
    }

    /// A builder that keeps only the first `prefix` bytes of each byte key.
    pub(crate) fn with_prefix(key_type: KeyType, capacity: usize, prefix: usize) -> Self {
        Self {
            codes: Vec::with_capacity(capacity),
            nulls: NullBufferBuilder::new(capacity),
            interner: key_type.is_bytes().then(|| Interner::new(prefix)),
            recent: None,
        }
    }

    /// The total length of the distinct byte keys so far.
    pub(crate) fn dictionary_bytes(&self) -> usize {
        self.interner.as_ref().map_or(0, |interner| interner.bytes.len())
    }

    pub(crate) fn append(&mut self, array: &dyn Array) -> Result<()> {
        match array.logical_nulls() {
            Some(nulls) => self.nulls.append_buffer(&nulls),
            None => self.nulls.append_n_non_nulls(array.len()),
        }
        let Some(interner) = &mut self.interner else {
            return array::append_numbers(array, &mut self.codes);
        };
        let Some(encoded) = array.as_any_dictionary_opt() else {
            return array::for_each_bytes(array, |key| self.codes.push(interner.intern(key)));
        };
        let values = encoded.values();
        if values.is_empty() {
            self.codes.resize(self.codes.len() + array.len(), 0);
            return Ok(());
        }
        let codes = match self.recent.take() {
            Some((seen, codes)) if seen.to_data().ptr_eq(&values.to_data()) => codes,
            _ => {
                let mut codes = Vec::with_capacity(values.len());
                array::for_each_bytes(values, |key| codes.push(interner.intern(key)))?;
                codes
            }
        };
        self.codes.extend(encoded.normalized_keys().into_iter().map(|index| codes[index]));
        self.recent = Some((values.clone(), codes));
        Ok(())
    }

    pub(crate) fn finish(mut self) -> KeyColumn {
        let nulls = self.nulls.finish().filter(|nulls| nulls.null_count() > 0);
        let dictionary = self.interner.map(|interner| {
            let (dictionary, code_of_id) = interner.sorted();
            self.codes.iter_mut().for_each(|code| {
                *code = code_of_id.get(*code as usize).copied().unwrap_or(0).into()
            });
            dictionary
        });
        KeyColumn { codes: self.codes, nulls, dictionary }
    }
}

/// Numbers distinct byte keys in the order in which they first appear.
struct Interner {
    table: HashTable<u32>,
    hasher: DefaultHashBuilder,
    bytes: Vec<u8>,
    offsets: Vec<usize>,
    prefix: usize,
}

impl Interner {
    fn new(prefix: usize) -> Self {
        Self {
            table: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            bytes: Vec::new(),
            offsets: vec![0],
            prefix,
        }
    }

    fn intern(&mut self, key: &[u8]) -> u64 {
        let Self { table, hasher, bytes, offsets, prefix } = self;
        let key = &key[..key.len().min(*prefix)];
        let known = |id: &u32| &bytes[offsets[*id as usize]..offsets[*id as usize + 1]];
        let fresh = table.len() as u32;
        let entry = table.entry(
            hasher.hash_one(key),
            |id| known(id) == key,
            |id| hasher.hash_one(known(id)),
        );
        let id = *entry.or_insert(fresh).get();
        if id == fresh {
            bytes.extend_from_slice(key);
            offsets.push(bytes.len());
        }
        id.into()
    }

    /// Returns the keys in ascending order, and for each id the index of its key among them.
    fn sorted(self) -> (LargeBinaryArray, Vec<u32>) {
        let mut keys: Vec<(&[u8], u32)> = self
            .offsets
            .windows(2)
            .zip(0..)
            .map(|(ends, id)| (&self.bytes[ends[0]..ends[1]], id))
            .collect();
        keys.sort_unstable();
        let mut code_of_id = vec![0; keys.len()];
        for (&(_, id), code) in keys.iter().zip(0..) {
            code_of_id[id as usize] = code;
        }
        (LargeBinaryArray::from_iter_values(keys.iter().map(|(key, _)| key)), code_of_id)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use arrow::array::{Int8Array, StringArray};
    use arrow::datatypes::TimeUnit;
    use std::sync::Arc;

    /// Casts `ascending`, which is a null and then rising values, and checks its round trip through
    /// keys.
    fn check(ascending: &ArrayRef, data_type: &DataType) {
        let array = array::cast(ascending, data_type).unwrap();
        let halves = [array.slice(0, 2), array.slice(2, array.len() - 2)];
        let keys = KeyColumn::of(KeyType::of(data_type).unwrap(), &halves).unwrap();
        assert!(keys.codes[1..].is_sorted_by(|a, b| a < b), "{data_type}");
        assert_eq!(&keys.to_array(0, array.len(), data_type).unwrap(), &array, "{data_type}");
    }

    #[test]
    fn codes_of_every_type_sort_as_its_values_and_give_them_back() {
        use DataType as T;
        let dictionary = |values| T::Dictionary(Box::new(T::Int16), Box::new(values));
        let signed: ArrayRef =
            Arc::new(Int8Array::from(vec![None, Some(-128), Some(-1), Some(0), Some(127)]));
        for data_type in [
            T::Int8,
            T::Int16,
            T::Int32,
            T::Int64,
            T::Float16,
            T::Float32,
            T::Float64,
            T::Decimal32(9, 2),
            T::Decimal64(18, 2),
            T::Decimal128(18, 3),
            T::Decimal128(38, 30),
            T::Decimal256(70, 60),
            T::Timestamp(TimeUnit::Second, None),
            dictionary(T::Int64),
        ] {
            check(&signed, &data_type);
        }
        let unsigned: ArrayRef = Arc::new(Int8Array::from(vec![None, Some(0), Some(127)]));
        for data_type in [T::Boolean, T::UInt8, T::UInt16, T::UInt32, T::UInt64] {
            check(&unsigned, &data_type);
        }
        let text: ArrayRef =
            Arc::new(StringArray::from(vec![None, Some(""), Some("Z"), Some("a"), Some("é")]));
        for data_type in [
            T::Utf8,
            T::LargeUtf8,
            T::Utf8View,
            T::Binary,
            T::LargeBinary,
            T::BinaryView,
            dictionary(T::Utf8),
        ] {
            check(&text, &data_type);
        }
    }
}
