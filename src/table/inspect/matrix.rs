//! A sample of one partition's bit matrix, in the file's order and in the index's.
//!
//! The bit matrix has a line for each row, and one bit for each slot of each column. Drawn in both
//! orders, it shows how sorting turns scattered bits into runs. A row is in exactly one slot of a
//! column, so the sample holds that slot's number in place of the bits.

use crate::bitmap::{BLOCK_BITS, BLOCK_WORDS};
use crate::error::{Error, Result};
use crate::exec::Dataset;
use crate::kernel::words;
use crate::store::{Block, Partition, StoredColumn};

/// The slots of some rows of one partition, for some of its columns.
pub(crate) struct Matrix {
    /// The number of rows in the partition.
    pub(crate) rows: usize,
    /// The number of rows that are sampled in each order.
    pub(crate) shown_rows: usize,
    /// The index's `--order`, or `none` if it left these rows as they were.
    pub(crate) order: String,
    /// One for each column that is shown. Those that the rows are sorted on come first.
    pub(crate) bands: Vec<Band>,
    /// The number of indexed columns, shown or not.
    pub(crate) columns: usize,
}

/// One column's share of the matrix.
pub(crate) struct Band {
    pub(crate) name: String,
    /// The number of its bins, and one more if it has nulls.
    pub(crate) slots: usize,
    pub(crate) is_sorted_on: bool,
    /// The slots of evenly spaced rows, in the order of the file.
    pub(crate) before: Vec<usize>,
    /// The slots of evenly spaced positions, in the order of the index.
    pub(crate) after: Vec<usize>,
}

/// Samples the table's first indexed partition.
pub(super) fn sample(dataset: &Dataset, max_rows: usize, max_columns: usize) -> Result<Matrix> {
    let mut indexes = dataset.files.iter().filter_map(|file| file.index.as_deref());
    let Some(index) = indexes.find(|index| !index.partitions.is_empty()) else {
        return Err(match dataset.files.iter().find(|file| file.data.rows() > 0) {
            Some(file) => Error::MissingIndex { data: file.data.path.clone() },
            None => Error::compute("the table has no rows to draw"),
        });
    };
    let (directory, partition) = (&index.directory, &index.partitions[0]);
    let (rows, shown_rows) = (partition.len(), partition.len().min(max_rows));
    let spaced: Vec<usize> = (0..shown_rows).map(|at| at * rows / shown_rows).collect();
    let in_file_order = positions_of(&spaced, partition)?;

    let leading: Vec<usize> = directory.partitions[0].leading.iter().map(|&n| n as usize).collect();
    let others = (0..directory.columns.len()).filter(|number| !leading.contains(number));
    let band = |number: usize| {
        let column = partition.column(number)?;
        Ok(Band {
            name: directory.columns[number].path.join("."),
            slots: column.slots(),
            is_sorted_on: leading.contains(&number),
            before: slots_at(&in_file_order, column)?,
            after: slots_at(&spaced, column)?,
        })
    };
    let shown = leading.iter().copied().chain(others).take(max_columns);
    let order = match directory.options.iter().find(|(name, _)| name == "order") {
        _ if leading.is_empty() => "none",
        Some((_, order)) => order,
        None => "gray",
    };
    Ok(Matrix {
        rows,
        shown_rows,
        order: order.to_owned(),
        bands: shown.map(band).collect::<Result<_>>()?,
        columns: directory.columns.len(),
    })
}

/// The position of each of `rows`, which must be in ascending order.
fn positions_of(rows: &[usize], partition: &Partition) -> Result<Vec<usize>> {
    let all = words::ones(partition.len());
    let (mut positions, mut position) = (vec![0; rows.len()], 0);
    partition.row_map()?.for_each_row(&all, |row| {
        if let Ok(at) = rows.binary_search(&row.index()) {
            positions[at] = position;
        }
        position += 1;
    });
    Ok(positions)
}

/// The slot of each of `positions`.
///
/// In either encoding, that is the lowest slot whose vector has the position's bit set. The loop
/// runs from the highest slot down, so the lowest is written last.
fn slots_at(positions: &[usize], column: &StoredColumn) -> Result<Vec<usize>> {
    let (mut slots, mut buffer) = (vec![0; positions.len()], [0; BLOCK_WORDS]);
    for slot in (0..column.slots()).rev() {
        for block in 0..column.rows().div_ceil(BLOCK_BITS) {
            let bits = column.block(slot, block, &mut buffer)?;
            let has = |bit: usize| match bits {
                Block::Words(words) => words[bit / 64] >> (bit % 64) & 1 == 1,
                constant => matches!(constant, Block::Ones),
            };
            for (found, position) in slots.iter_mut().zip(positions) {
                if position / BLOCK_BITS == block && has(position % BLOCK_BITS) {
                    *found = slot;
                }
            }
        }
    }
    Ok(slots)
}
