//! A sample of one partition's bit matrix, in the file's order and in the index's.

use crate::bitmap::{BLOCK_BITS, BLOCK_WORDS};
use crate::error::{Error, Result};
use crate::exec::Dataset;
use crate::kernel::words;
use crate::store::{Block, Partition, StoredColumn};

pub(crate) struct Matrix {
    /// The partition's rows, and how many of them each order shows.
    pub(crate) rows: usize,
    pub(crate) shown_rows: usize,
    /// The index's `--order`, or `none` if it left these rows as they were.
    pub(crate) order: String,
    /// The columns that the rows are sorted on come first.
    pub(crate) bands: Vec<Band>,
    /// The indexed columns, shown or not.
    pub(crate) columns: usize,
}

/// One column's share of the matrix.
pub(crate) struct Band {
    pub(crate) name: String,
    /// Its bins, and one more if it has nulls.
    pub(crate) slots: usize,
    pub(crate) is_sorted_on: bool,
    /// The slots of evenly spaced rows of the file, and of evenly spaced positions of the index.
    pub(crate) before: Vec<usize>,
    pub(crate) after: Vec<usize>,
}

/// From the table's first indexed partition.
pub(crate) fn matrix(dataset: &Dataset, most_rows: usize, most_columns: usize) -> Result<Matrix> {
    let mut indexes = dataset.members.iter().filter_map(|member| member.index.as_deref());
    let Some(index) = indexes.find(|index| !index.partitions.is_empty()) else {
        return Err(match dataset.members.iter().find(|member| member.data.rows() > 0) {
            Some(member) => Error::MissingIndex { data: member.data.path.clone() },
            None => Error::compute("the table has no rows to draw"),
        });
    };
    let (directory, partition) = (&index.directory, &index.partitions[0]);
    let (rows, shown_rows) = (partition.len(), partition.len().min(most_rows));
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
    let shown = leading.iter().copied().chain(others).take(most_columns);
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

/// `rows` is ascending.
fn positions_of(rows: &[usize], partition: &Partition) -> Result<Vec<usize>> {
    let mut all = vec![!0; partition.len().div_ceil(64)];
    words::truncate(&mut all, partition.len());
    let (mut positions, mut position) = (vec![0; rows.len()], 0);
    partition.row_map()?.for_each_row(&all, |row| {
        if let Ok(at) = rows.binary_search(&row.index()) {
            positions[at] = position;
        }
        position += 1;
    });
    Ok(positions)
}

/// In either encoding, a position's slot is the first whose vector has it.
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
