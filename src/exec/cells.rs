//! GROUP BY on columns with one value in each bin. A group is then an AND of bit vectors, and its
//! measures come straight from the bins, so no row's key is read.

use super::measure::Measure;
use super::selection::Selection;
use super::{summary, walk};
use crate::error::{Error, Result};
use crate::key::KeyColumn;
use crate::source::ColumnId;
use crate::store::StoredColumn;
use arrow::array::{Array, ArrayRef};

/// A group costs a pass over the partition's words, which is worth this many rows' keys. With
/// measures on values it costs a pass for each of their bins.
const ROWS_FOR_A_COUNT: usize = 2048;
const ROWS_FOR_A_MEASURE: usize = 8192;

/// Each key holds a bit for each position, and a frame of the stack.
const MOST_KEYS: usize = 8;

/// For each key its value in each group, and likewise for each measure.
type Groups = (Vec<KeyColumn>, Vec<ArrayRef>);

/// The groups of a selection that is not empty; `None` if reading the keys is quicker, or the only way.
pub(super) fn groups(
    selection: &Selection,
    keys: &[ColumnId],
    measures: &[Measure],
) -> Result<Option<Groups>> {
    if keys.len() > MOST_KEYS {
        return Ok(None);
    }
    let mut columns = Vec::new();
    for &key in keys {
        match selection.part.with_values(key)? {
            Some(column) if column.bins.iter().all(|bin| bin.least == bin.greatest) => {
                columns.push(column);
            }
            _ => return Ok(None),
        }
    }
    let only_counts = measures.iter().all(|measure| *measure == Measure::Rows);
    let cost = if only_counts { ROWS_FOR_A_COUNT } else { ROWS_FOR_A_MEASURE };
    let cells = columns.iter().fold(1_usize, |cells, column| cells.saturating_mul(column.slots()));
    // The costs are those of a partition of 2^20 rows.
    if cells.saturating_mul(cost).saturating_mul(selection.part.len) >> 20 > selection.count {
        return Ok(None);
    }

    let mut found = Found { measures, slots: Vec::new(), values: vec![Vec::new(); measures.len()] };
    if !found.split(selection, &columns, &mut Vec::new())? {
        return Ok(None);
    }
    let key = |(at, column): (usize, &&StoredColumn)| {
        let dictionary = column.dictionary()?;
        let bins = found.slots.iter().map(|slots| column.bins.get(slots[at]));
        Ok(KeyColumn {
            codes: bins
                .clone()
                .map(|bin| bin.map_or(0, |bin| dictionary.number(bin.least)))
                .collect(),
            nulls: Some(bins.map(|bin| bin.is_some()).collect()),
            dictionary: dictionary.bytes().cloned(),
        })
    };
    let join = |values: &Vec<ArrayRef>| {
        let values: Vec<&dyn Array> = values.iter().map(AsRef::as_ref).collect();
        arrow::compute::concat(&values).map_err(Error::compute)
    };
    let keys = columns.iter().enumerate().map(key).collect::<Result<_>>()?;
    Ok(Some((keys, found.values.iter().map(join).collect::<Result<_>>()?)))
}

struct Found<'a> {
    measures: &'a [Measure],
    /// For each group, its slot in each column.
    slots: Vec<Vec<usize>>,
    /// For each measure, its value for each group.
    values: Vec<Vec<ArrayRef>>,
}

impl Found<'_> {
    /// Adds the groups within `selection`, which is that of the slots in `path`. Returns whether the
    /// index has every measure.
    fn split(
        &mut self,
        selection: &Selection,
        columns: &[&StoredColumn],
        path: &mut Vec<usize>,
    ) -> Result<bool> {
        let Some(column) = columns.get(path.len()) else {
            for (&measure, values) in self.measures.iter().zip(&mut self.values) {
                let Some(value) = summary::measure(selection, measure)? else { return Ok(false) };
                values.push(value);
            }
            self.slots.push(path.clone());
            return Ok(true);
        };
        for slot in 0..column.slots() {
            let mut live = vec![0; selection.live.len()];
            walk::mark(column, slot, &selection.live, &mut live)?;
            let cell = Selection::new(selection.part, live);
            path.push(slot);
            if cell.count > 0 && !self.split(&cell, columns, path)? {
                return Ok(false);
            }
            path.pop();
        }
        Ok(true)
    }
}
