//! Turns a table into the kind of bitmap that the VLC paper measures: one vector for each bin of
//! each column, with the rows in Gray order.

use super::vector_set::{UncompressedVector, VectorSet};
use crate::cli::generate::SyntheticShape;
use crate::error::{Error, Result};
use crate::exec::{self, Dataset};
use crate::expr::{ColumnId, Predicate};
use crate::ingest::{self, DEFAULT_BINS, RowOrder, RowSorter};
use crate::kernel::compare::match_range;
use crate::key::{KeyColumn, KeyColumnBuilder, KeyType};
use crate::plan::{self, Statement};
use crate::source::Role;
use crate::store::Row;
use arrow::array::{ArrayRef, AsArray, RecordBatch};
use rayon::prelude::*;
use std::sync::Arc;

/// The maximum of rows times columns. All values are held in memory, at about eight bytes each.
const MAX_VALUES: u64 = 100_000_000;

/// Text is binned on its first so many bytes.
const PREFIX_BYTES: usize = 32;

/// One column of the table, reduced to the slot of each row. A slot is a bin or the nulls.
struct SlottedColumn {
    slots: Vec<u16>,
    slot_count: usize,
    /// Whether this is a boolean column with a single vector, that of its true rows in slot 0.
    is_one_bit: bool,
}

/// Makes the vectors of every column whose type has an order, from the table's first `rows` rows.
/// Without `rows`, it takes as many as [`MAX_VALUES`] allows.
pub(crate) fn from_dataset(dataset: &Arc<Dataset>, rows: Option<u64>) -> Result<VectorSet> {
    let data = dataset.columns.iter().filter(|(_, column)| column.role == Role::Data);
    let columns: Vec<_> = data.filter_map(|(id, column)| Some((id, column.key_type?))).collect();
    if columns.is_empty() {
        return Err(Error::compute("the table has no column that can be indexed"));
    }
    let rows = rows.unwrap_or(MAX_VALUES / columns.len() as u64).min(dataset.rows());
    check_size(rows, columns.len())?;
    let read = |(id, key_type): (ColumnId, KeyType)| {
        let first_rows = Statement {
            shape: plan::Shape::Rows { fields: vec![dataset.columns.expr(id)] },
            limit: Some(rows),
            ..Statement::count(Predicate::Const(true))
        };
        let mut keys = KeyColumnBuilder::with_prefix(key_type, rows as usize, PREFIX_BYTES);
        for batch in exec::run(dataset, &first_rows, exec::Detail::Values)? {
            keys.append(batch?.column(0))?;
        }
        Ok(SlottedColumn::binned(keys.finish(), DEFAULT_BINS))
    };
    Ok(vector_set(columns.into_par_iter().map(read).collect::<Result<_>>()?, rows as usize))
}

/// Makes the vectors of a synthetic table. There are as many as in the paper, unless a column has
/// too few distinct values for its bins.
pub(crate) fn from_shape(shape: SyntheticShape, rows: u64, seed: u64) -> Result<VectorSet> {
    let columns = shape.columns();
    check_size(rows, columns.len())?;
    let batches: Vec<RecordBatch> = shape.generate(rows, seed).collect::<Result<_>>()?;
    let slot_column = |number: usize| {
        let arrays = batches.iter().map(|batch| batch.column(number));
        Ok(match KeyType::of(&columns[number].data_type) {
            Some(KeyType::Bool) | None => SlottedColumn::true_rows(arrays),
            Some(keys) => SlottedColumn::binned(KeyColumn::of(keys, arrays)?, columns[number].bins),
        })
    };
    let slotted = (0..columns.len()).into_par_iter().map(slot_column).collect::<Result<_>>()?;
    Ok(vector_set(slotted, rows as usize))
}

fn check_size(rows: u64, columns: usize) -> Result<()> {
    match rows.saturating_mul(columns as u64) {
        0 => Err(Error::compute("there are no rows to measure")),
        1..=MAX_VALUES => Ok(()),
        _ => Err(Error::Limit {
            what: "values (rows times columns) in a benchmark",
            limit: MAX_VALUES,
        }),
    }
}

/// Sorts the rows into Gray order, and makes the vectors in both orders. The columns with the
/// fewest bins lead the sort, as in an index, but here every column takes part in it.
fn vector_set(mut slotted: Vec<SlottedColumn>, rows: usize) -> VectorSet {
    slotted.sort_by_key(|column| column.slot_count);
    let mut sorter = RowSorter::new(RowOrder::Gray, rows);
    for column in &slotted {
        // A column with one vector for its two slots sorts like a range-encoded one.
        sorter.refine(&column.slots, column.slot_count, column.is_one_bit, 2);
    }
    let in_order = |order: Vec<Row>| {
        slotted.par_iter().flat_map_iter(|column| column.vectors(&order)).collect()
    };
    let unsorted = Some(in_order((0..rows as u32).map(Row).collect()));
    VectorSet { vectors: in_order(sorter.into_order()), unsorted }
}

impl SlottedColumn {
    fn binned(keys: KeyColumn, bins: usize) -> Self {
        let (slots, slot_count) = ingest::equal_depth_slots(keys, bins);
        Self { slots, slot_count, is_one_bit: false }
    }

    fn true_rows<'a>(arrays: impl Iterator<Item = &'a ArrayRef>) -> Self {
        let bits = arrays.flat_map(|array| array.as_boolean().values());
        Self { slots: bits.map(|bit| u16::from(!bit)).collect(), slot_count: 2, is_one_bit: true }
    }

    /// Makes a vector for each slot. `order` gives the row at each position.
    fn vectors(&self, order: &[Row]) -> Vec<UncompressedVector> {
        let slots: Vec<u16> = order.iter().map(|&row| self.slots[row.index()]).collect();
        let vector = |slot: u16| {
            let mut words = vec![0; slots.len().div_ceil(64)];
            match_range(&slots, slot, slot, &mut words);
            UncompressedVector { words, len: slots.len() as u64 }
        };
        (0..self.slot_count as u16 - u16::from(self.is_one_bit)).map(vector).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each row's bits in all the vectors.
    fn bit_rows(vectors: &[UncompressedVector]) -> Vec<Vec<bool>> {
        let bit = |bits: &UncompressedVector, row: u64| {
            bits.words[row as usize / 64] >> (row % 64) & 1 == 1
        };
        (0..vectors[0].len).map(|row| vectors.iter().map(|bits| bit(bits, row)).collect()).collect()
    }

    #[test]
    fn the_bit_rows_are_sorted_on_their_rank_in_the_gray_code() {
        for shape in [SyntheticShape::Hep, SyntheticShape::Uni] {
            let set = from_shape(shape, 300, 1).unwrap();
            let mut expected = bit_rows(set.unsorted.as_ref().unwrap());
            expected.sort_by_cached_key(|row| -> Vec<bool> {
                let odd = |end: usize| row[..=end].iter().filter(|&&bit| bit).count() % 2 == 1;
                (0..row.len()).map(odd).collect()
            });
            assert_eq!(bit_rows(&set.vectors), expected);
        }
    }
}
