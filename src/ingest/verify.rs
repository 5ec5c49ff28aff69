//! Checking an index against its data, row by row.
//!
//! The check decodes what the index says about each row, and compares that with the row in the data
//! file. It does not build a second index to compare with. So it cannot repeat a mistake of the
//! builder, and it works for an index from any release and with any options.

use crate::bitmap::BLOCK_WORDS;
use crate::error::{Error, Result};
use crate::expr::ColumnId;
use crate::io::Handle;
use crate::kernel::words::{self, for_each_one};
use crate::key::KeyColumn;
use crate::source::{ArrayForm, ColumnReader, DataFile, RowSpan};
use crate::store::{
    Bin, ColumnEntry, Dictionary, Index, Partition, Position, Rank, Row, StoredColumn,
};
use rayon::prelude::*;

/// Fails unless `index` is right about every row of `file`.
///
/// `progress` is called with a partition's number of rows whenever one of its columns is done.
pub(crate) fn verify(
    file: &DataFile,
    index: &Index,
    progress: &(dyn Fn(u64) + Sync),
) -> Result<()> {
    let mismatch = |what: &str| index.damaged(&format!("{what}, which only `--force` mends"));
    if index.directory.wide_int96 != file.has_wide_int96() {
        return Err(mismatch("it has the wrong unit for INT96 timestamps"));
    }
    let find = |entry: &ColumnEntry| {
        entry.column_in(file).ok_or_else(|| mismatch("it has a column that the data lacks"))
    };
    let ids: Vec<ColumnId> = index.directory.columns.iter().map(find).collect::<Result<_>>()?;
    let handle = file.handle()?;
    for partition in &index.partitions {
        let order =
            order_of(partition)?.ok_or_else(|| mismatch("its row map names a row twice"))?;
        ids.par_iter().enumerate().with_max_len(1).try_for_each(|(number, &id)| {
            let check = ColumnCheck {
                file,
                handle: &handle,
                id,
                partition,
                stored: partition.column(number)?,
            };
            check.run(&order).map_err(|failure| match failure {
                CheckFailure::Unreadable(error) => error,
                CheckFailure::Mismatch(what) => {
                    mismatch(&format!("column \"{}\" {what}", file.columns[id].name()))
                }
            })?;
            progress(order.len() as u64);
            Ok(())
        })?;
    }
    Ok(())
}

/// Decodes the row at each position. Returns `None` if the row map is not a permutation.
fn order_of(partition: &Partition) -> Result<Option<Vec<Row>>> {
    let positions = words::ones(partition.len());
    let (mut order, mut is_seen) = (Vec::new(), vec![false; partition.len()]);
    partition.row_map()?.for_each_row(&positions, |row| {
        is_seen[row.index()] = true;
        order.push(row);
    });
    Ok((!is_seen.contains(&false)).then_some(order))
}

/// Why the check of one column failed.
enum CheckFailure {
    /// The data or the index could not be read.
    Unreadable(Error),
    /// The index is wrong. The text continues a sentence that starts with the column's name.
    Mismatch(String),
}

impl From<Error> for CheckFailure {
    fn from(error: Error) -> Self {
        Self::Unreadable(error)
    }
}

fn ensure(agrees: bool, otherwise: &str) -> Result<(), CheckFailure> {
    if agrees { Ok(()) } else { Err(CheckFailure::Mismatch(otherwise.to_owned())) }
}

/// What the index says of one row.
#[derive(Clone, Copy)]
struct IndexedRow {
    slot: usize,
    /// The row's code, unless the row is null or the index keeps no values for the column.
    code: Option<u64>,
}

/// The check of one column in one partition.
struct ColumnCheck<'a> {
    file: &'a DataFile,
    handle: &'a Handle,
    id: ColumnId,
    partition: &'a Partition,
    stored: &'a StoredColumn,
}

impl ColumnCheck<'_> {
    /// Compares every row, and then each bin's bounds, with the data. `order` holds the row at each
    /// position.
    fn run(&self, order: &[Row]) -> Result<(), CheckFailure> {
        let (bins, dictionary) = (&self.stored.bins, self.stored.dictionary()?);
        ensure(is_ascending(dictionary), "has a dictionary that is out of order")?;
        let indexed_rows = self.indexed_rows(order)?;
        let mut indexed_rows = indexed_rows.iter().zip(self.partition.rows.clone());
        // Aggregates rely on a bin's lowest and highest code each belonging to some row, so the
        // recorded bounds must be exact.
        let mut extremes = vec![(u64::MAX, 0); bins.len()];

        let key_type = self.file.columns[self.id].key_type.unwrap_or(crate::key::KeyType::Null);
        let span = RowSpan::all(self.partition.rows.clone());
        for array in ColumnReader::new(self.file, self.handle, self.id, &span, ArrayForm::Keys)? {
            let keys = KeyColumn::of(key_type, [&array?])?;
            for (at, (&IndexedRow { slot, code }, row)) in (0..keys.len()).zip(&mut indexed_rows) {
                let is_true = match (bins.get(slot), keys.is_valid(at)) {
                    (None, false) => true,
                    (Some(_), true) => {
                        let seen = code.unwrap_or(keys.codes[at]);
                        extremes[slot] = (extremes[slot].0.min(seen), extremes[slot].1.max(seen));
                        agrees(dictionary, slot, code, &keys, at)
                    }
                    _ => false,
                };
                if !is_true {
                    return Err(CheckFailure::Mismatch(format!(
                        "differs from the data in row {row}"
                    )));
                }
            }
        }
        let are_right = bins.iter().zip(extremes).zip(0..).all(|((bin, seen), number)| {
            let Bin { least, greatest, .. } = *bin;
            match dictionary {
                Dictionary::Bounds(_) => (least, greatest) == (2 * number, 2 * number + 1),
                _ => (least, greatest) == seen,
            }
        });
        ensure(are_right, "has a bin with the wrong bounds")
    }

    /// Decodes what the index says about each row, in the order of the file. On the way it checks
    /// that the vectors put each position in exactly one slot.
    fn indexed_rows(&self, order: &[Row]) -> Result<Vec<IndexedRow>, CheckFailure> {
        let stored = self.stored;
        let mut indexed_rows = vec![IndexedRow { slot: 0, code: None }; order.len()];
        let mut earlier = vec![0; order.len().div_ceil(64)];
        for slot in 0..stored.slots() {
            let mut members = self.vector(slot)?;
            // A range vector must hold every position of the earlier slots, and an equality vector
            // must hold none of them.
            let shared = if stored.range_encoded { words::count(&earlier) } else { 0 };
            let is_apart = words::count_and(&members, &earlier) == shared;
            words::combine(words::Op::AndNot, &mut members, &earlier);
            words::combine(words::Op::Or, &mut earlier, &members);
            let is_whole = words::count(&members) == u64::from(stored.rows_in_slot(slot));
            ensure(is_apart && is_whole, "has bit vectors that contradict each other")?;

            let values = match stored.bins.get(slot).filter(|_| stored.has_values) {
                Some(bin) => Some((bin, stored.values(slot)?)),
                None => None,
            };
            let (mut rank, mut fits) = (Rank(0), true);
            for_each_one(&members, |bit| {
                let position = Position(bit as u32);
                let code = values.map(|(bin, values)| {
                    let offset = if bin.width() == 0 { 0 } else { values.offset(rank) };
                    fits &= offset <= bin.greatest_offset();
                    bin.code(offset)
                });
                indexed_rows[order[position.index()].index()] = IndexedRow { slot, code };
                rank.0 += 1;
            });
            ensure(fits, "has a value outside its bin")?;
        }
        Ok(indexed_rows)
    }

    /// Expands a whole bit vector to plain words.
    fn vector(&self, number: usize) -> Result<Vec<u64>> {
        let (mut bits, mut buffer) = (vec![0; self.partition.len().div_ceil(64)], [0; BLOCK_WORDS]);
        for (block, target) in bits.chunks_mut(BLOCK_WORDS).enumerate() {
            self.stored.block(number, block, &mut buffer)?.copy_to(target);
        }
        words::truncate(&mut bits, self.partition.len());
        Ok(bits)
    }
}

/// Whether the index agrees with element `at` of `keys`, which is not null.
///
/// If the index has the row's `code`, that must stand for the row's key. Without one, a byte key
/// must lie within the bounds of its `bin`. An integer key then passes here, and is checked with
/// the bin's extremes.
fn agrees(
    dictionary: &Dictionary,
    bin: usize,
    code: Option<u64>,
    keys: &KeyColumn,
    at: usize,
) -> bool {
    let key = keys.codes[at];
    let bytes = keys.dictionary.as_ref().map(|known| known.value(key as usize));
    match (dictionary, code, bytes) {
        (Dictionary::Bytes(known), Some(code), Some(bytes)) => known.value(code as usize) == bytes,
        (Dictionary::Bounds(ends), _, Some(bytes)) => {
            let (start, end) = (ends.value(2 * bin), ends.value(2 * bin + 1));
            start <= bytes && (end.is_empty() || bytes < end)
        }
        (_, code, None) => code.is_none_or(|code| dictionary.number(code) == key),
        _ => false,
    }
}

/// Whether the dictionary's entries are in order, as every search in it assumes.
fn is_ascending(dictionary: &Dictionary) -> bool {
    match dictionary {
        Dictionary::None => true,
        Dictionary::Numbers(keys) => keys.is_sorted_by(|a, b| a < b),
        Dictionary::Bytes(keys) => keys.iter().is_sorted_by(|a, b| a < b),
        Dictionary::Bounds(ends) => {
            // Only the last bin may lack an upper bound, which is written as an empty entry.
            let ends: Vec<&[u8]> = ends.iter().flatten().collect();
            let open = usize::from(ends.last().is_some_and(|end| end.is_empty()));
            ends[..ends.len() - open].is_sorted()
        }
    }
}
