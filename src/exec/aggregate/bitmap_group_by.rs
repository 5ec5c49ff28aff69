//! GROUP BY without reading any row's values, for columns that have one value in each bin.
//!
//! A group is then the AND of the selection with one slot of each group column:
//!
//! ```text
//! selected            1 1 0 1 1 1 0 1
//! charge = +1         1 1 1 1 0 0 0 0
//! njets = 2           0 1 1 1 1 1 0 0
//! group (+1, 2)       0 1 0 1 0 0 0 0     its count is 2, and its sums read these two values
//! ```
//!
//! Every possible group costs a pass over the partition's words, so this pays only while the groups
//! are few and the selection is large.

use super::pass::Pass;
use crate::error::{Error, Result};
use crate::exec::reader::{Bounds, PartitionReader, Selection};
use crate::expr::Expr;
use crate::key::KeyColumn;
use arrow::array::{Array, ArrayRef};

/// The size of the partition for which the two costs below were measured.
const MEASURED_PARTITION_ROWS: usize = 1 << 20;

/// Counting one group costs about as much as reading the keys of this many rows.
const COUNT_COST: usize = 2048;

/// Any other accumulator also passes over the bins of its column, which costs this many rows' keys.
const ACCUMULATOR_COST: usize = 8192;

/// The most group columns. The search recurses once for each, and holds a selection at each level.
const MAX_KEYS: usize = 8;

/// Each group column's value for each group, and each accumulator's state for each group.
type KeysAndStates = (Vec<KeyColumn>, Vec<ArrayRef>);

/// Groups a selection that is not empty. It is `None` if the group columns do not allow this method,
/// or if reading the keys would be quicker.
pub(super) fn bitmap_group_by(
    reader: &PartitionReader,
    selection: &Selection,
    keys: &[Expr],
    passes: &[Pass],
) -> Result<Option<KeysAndStates>> {
    let Some(keys) = key_bounds(reader, keys)? else { return Ok(None) };
    let only_counts = passes.iter().all(|pass| pass.arguments.is_empty());
    let group_cost = if only_counts { COUNT_COST } else { ACCUMULATOR_COST };
    let cost = keys.iter().map(Bounds::slot_count).fold(group_cost, usize::saturating_mul);
    if cost.saturating_mul(reader.len()) / MEASURED_PARTITION_ROWS > selection.count() {
        return Ok(None);
    }
    for pass in passes {
        if !pass.suits_bins(reader)? {
            return Ok(None);
        }
    }

    let states = vec![Vec::new(); passes.iter().map(|pass| pass.accumulators.len()).sum()];
    let passes = passes.iter().map(|pass| Ok((pass, pass.narrow(reader, selection)?)));
    let passes = passes.collect::<Result<_>>()?;
    let mut search = GroupSearch { reader, keys: &keys, passes, groups: Vec::new(), states };
    search.split(selection, &mut Vec::new())?;

    let key_values =
        |(at, key): (usize, &Bounds)| key.keys_of(search.groups.iter().map(|slots| slots[at]));
    let concatenate = |states: &Vec<ArrayRef>| {
        let states: Vec<&dyn Array> = states.iter().map(AsRef::as_ref).collect();
        arrow::compute::concat(&states).map_err(Error::compute)
    };
    let keys = keys.iter().enumerate().map(key_values).collect::<Result<_>>()?;
    Ok(Some((keys, search.states.iter().map(concatenate).collect::<Result<_>>()?)))
}

/// The slots of each group column, if in all of them a slot stands for one value.
fn key_bounds<'a>(reader: &PartitionReader<'a>, keys: &[Expr]) -> Result<Option<Vec<Bounds<'a>>>> {
    if keys.len() > MAX_KEYS {
        return Ok(None);
    }
    let bounds = |key: &Expr| Ok(reader.bounds(key)?.filter(Bounds::has_one_key_per_bin));
    keys.iter().map(bounds).collect()
}

/// A depth-first search through the combinations of slots, which stops wherever no position is left.
struct GroupSearch<'a> {
    reader: &'a PartitionReader<'a>,
    keys: &'a [Bounds<'a>],
    /// Each pass, and the positions that its FILTER keeps if it has one.
    passes: Vec<(&'a Pass, Option<Selection>)>,
    /// For each group found, its slot in each group column.
    groups: Vec<Vec<usize>>,
    /// For each accumulator, its state for each group found.
    states: Vec<Vec<ArrayRef>>,
}

impl GroupSearch<'_> {
    /// Finds the groups within a selection whose first group columns are in `slots`.
    fn split(&mut self, selection: &Selection, slots: &mut Vec<usize>) -> Result<()> {
        let Some(key) = self.keys.get(slots.len()) else {
            let mut all_states = self.states.iter_mut();
            for (pass, passing) in &self.passes {
                let passing = passing.as_ref().map(|passing| passing.intersection(selection));
                let states =
                    pass.of_one_group(self.reader, passing.as_ref().unwrap_or(selection))?;
                states.into_iter().zip(&mut all_states).for_each(|(state, all)| all.push(state));
            }
            self.groups.push(slots.clone());
            return Ok(());
        };
        for slot in 0..key.slot_count() {
            let mut bits = vec![0; selection.bits().len()];
            key.mark(slot, selection, &mut bits)?;
            let within = Selection::new(bits);
            if within.count() > 0 {
                slots.push(slot);
                self.split(&within, slots)?;
                slots.pop();
            }
        }
        Ok(())
    }
}
