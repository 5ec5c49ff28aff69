//! Checking an index against its data, row by row.
//!
//! It decodes what the index says of each row and compares that with the row. It builds nothing, so
//! it shares no mistake with the builder, and agrees for an index from any release or options.

use crate::bitmap::BLOCK_WORDS;
use crate::error::{Error, Result};
use crate::io::Handle;
use crate::kernel::words::{self, for_each_one};
use crate::key::KeyColumn;
use crate::source::{ColumnId, ColumnReader, DataFile, Form, RowSpan};
use crate::store::{
    Bin, ColumnEntry, Dictionary, Index, Partition, Position, Rank, Row, StoredColumn,
};
use rayon::prelude::*;

/// Fails unless `index` tells the truth about every row of `file`. `progress` is told of every
/// column of a partition that is done, as its number of rows.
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

/// The row at each position, if every row has one position.
fn order_of(partition: &Partition) -> Result<Option<Vec<Row>>> {
    let mut positions = vec![!0; partition.len().div_ceil(64)];
    words::truncate(&mut positions, partition.len());
    let (mut order, mut is_seen) = (Vec::new(), vec![false; partition.len()]);
    partition.row_map()?.for_each_row(&positions, |row| {
        is_seen[row.index()] = true;
        order.push(row);
    });
    Ok((!is_seen.contains(&false)).then_some(order))
}

enum CheckFailure {
    Unreadable(Error),
    /// What the column has or does.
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
    /// If the column has values.
    code: Option<u64>,
}

/// One column of one partition.
struct ColumnCheck<'a> {
    file: &'a DataFile,
    handle: &'a Handle,
    id: ColumnId,
    partition: &'a Partition,
    stored: &'a StoredColumn,
}

impl ColumnCheck<'_> {
    fn run(&self, order: &[Row]) -> Result<(), CheckFailure> {
        let (bins, dictionary) = (&self.stored.bins, self.stored.dictionary()?);
        ensure(is_ascending(dictionary), "has a dictionary that is out of order")?;
        let indexed_rows = self.indexed_rows(order)?;
        let mut indexed_rows = indexed_rows.iter().zip(self.partition.rows.clone());
        // Aggregates take a bin's least and greatest code for those of some row.
        let mut extremes = vec![(u64::MAX, 0); bins.len()];

        let key_type = self.file.columns[self.id].key_type.unwrap_or(crate::key::KeyType::Null);
        let span = RowSpan::all(self.partition.rows.clone());
        for array in ColumnReader::new(self.file, self.handle, self.id, &span, Form::Keys)? {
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

    /// For each row, in file order.
    fn indexed_rows(&self, order: &[Row]) -> Result<Vec<IndexedRow>, CheckFailure> {
        let stored = self.stored;
        let mut indexed_rows = vec![IndexedRow { slot: 0, code: None }; order.len()];
        let mut earlier = vec![0; order.len().div_ceil(64)];
        for slot in 0..stored.slots() {
            let mut members = self.vector(slot)?;
            // A range's vector agrees the slots before it; an equality's agrees none of their rows.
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

    fn vector(&self, number: usize) -> Result<Vec<u64>> {
        let (mut bits, mut buffer) = (vec![0; self.partition.len().div_ceil(64)], [0; BLOCK_WORDS]);
        for (block, target) in bits.chunks_mut(BLOCK_WORDS).enumerate() {
            self.stored.block(number, block, &mut buffer)?.copy_to(target);
        }
        words::truncate(&mut bits, self.partition.len());
        Ok(bits)
    }
}

/// Whether a row that is not null has the value that the index gives it, or else fits its bin's bounds.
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

fn is_ascending(dictionary: &Dictionary) -> bool {
    match dictionary {
        Dictionary::None => true,
        Dictionary::Numbers(keys) => keys.is_sorted_by(|a, b| a < b),
        Dictionary::Bytes(keys) => keys.iter().is_sorted_by(|a, b| a < b),
        Dictionary::Bounds(ends) => {
            // Only the last bin can be without an end.
            let ends: Vec<&[u8]> = ends.iter().flatten().collect();
            let open = usize::from(ends.last().is_some_and(|end| end.is_empty()));
            ends[..ends.len() - open].is_sorted()
        }
    }
}
