//! One GROUP BY: computing its groups in a partition, and merging those of many partitions.

use super::accumulator::Accumulator;
use super::argument::{Argument, keys_of, plain_type};
use super::bitmap_group_by::bitmap_group_by;
use super::pass::Pass;
use crate::error::{Error, Result};
use crate::exec::column_keys::key_type_of;
use crate::exec::grouping::Grouping;
use crate::exec::reader::{PartitionReader, Selection};
use crate::expr::Expr;
use crate::key::KeyColumn;
use arrow::array::{ArrayRef, Int64Array};
use rayon::prelude::*;
use std::sync::Arc;

/// A partition's passes are shared between threads in runs of at least this many. That matters for
/// a table of many columns and few partitions.
const MIN_PASSES_PER_THREAD: usize = 4;

/// The expressions to group by, and the accumulators to keep for each group. Without keys, all rows
/// are one group.
pub(in crate::exec) struct Aggregation {
    pub(in crate::exec) keys: Vec<Expr>,
    pub(super) passes: Vec<Pass>,
}

/// The result of an [`Aggregation`] for some of the rows. Each array has an element for each group.
pub(in crate::exec) struct PartialGroups {
    /// The number of groups.
    pub(in crate::exec) len: usize,
    /// An array for each key.
    pub(in crate::exec) keys: Vec<ArrayRef>,
    /// An array for each accumulator of each pass.
    pub(in crate::exec) states: Vec<ArrayRef>,
}

impl Aggregation {
    /// Each accumulator with its arguments, in the order of the states.
    fn accumulators(&self) -> impl Iterator<Item = (Accumulator, &[Expr])> {
        self.passes
            .iter()
            .flat_map(|pass| pass.accumulators.iter().map(|&each| (each, &pass.arguments[..])))
    }

    /// Whether it adds up floats. Only then does it matter which partial results are merged first.
    pub(in crate::exec) fn sums_floats(&self) -> bool {
        self.accumulators().any(|(accumulator, arguments)| accumulator.rounds(arguments))
    }

    /// The groups of a selection that is not empty, by the cheapest method that applies.
    pub(super) fn of_partition(
        &self,
        reader: &PartitionReader,
        selection: &Selection,
    ) -> Result<PartialGroups> {
        // Without keys, there is nothing to group.
        if self.keys.is_empty() {
            let states = self.run_passes(&|pass| {
                let passing = pass.narrow(reader, selection)?;
                pass.of_one_group(reader, passing.as_ref().unwrap_or(selection))
            })?;
            return self.with_keys(&[], 1, states);
        }
        // One key with few values, and at most a count: the reader counts each value.
        if let [key] = &self.keys[..]
            && self.passes.iter().all(|pass| pass.arguments.is_empty() && !pass.has_filter())
            && let Some((keys, counts)) = reader.value_counts(selection, key)?
        {
            let (len, counts) = (keys.len(), Arc::new(Int64Array::from(counts)) as ArrayRef);
            return self.with_keys(&[keys], len, vec![counts; self.passes.len()]);
        }
        // Few combinations of keys: each group is an AND of bit vectors.
        if let Some((keys, states)) = bitmap_group_by(reader, selection, &self.keys, &self.passes)?
        {
            return self.with_keys(&keys, keys[0].len(), states);
        }
        // Otherwise every selected row's keys are read and grouped.
        let read = |key| Argument::in_partition(key, reader, selection).canonical_keys();
        let keys: Vec<KeyColumn> = self.keys.iter().map(read).collect::<Result<_>>()?;
        let grouping = Grouping::ascending(&keys, selection.count());
        let states = self.run_passes(&|pass| pass.of_groups(reader, selection, &grouping))?;
        self.with_grouping(&keys, &grouping, states)
    }

    /// The states of all passes, end to end.
    fn run_passes(
        &self,
        run: &(dyn Fn(&Pass) -> Result<Vec<ArrayRef>> + Sync),
    ) -> Result<Vec<ArrayRef>> {
        let passes = self.passes.par_iter().with_min_len(MIN_PASSES_PER_THREAD);
        let states: Vec<_> =
            passes.map(|pass| crate::interrupt::check().and_then(|()| run(pass))).collect();
        Ok(states.into_iter().collect::<Result<Vec<_>>>()?.concat())
    }

    /// Merges partial results, which are in the order of the table, into one. Its groups are in
    /// ascending order of their keys.
    pub(in crate::exec) fn merge(&self, partials: &[PartialGroups]) -> Result<PartialGroups> {
        let (keys, grouping) = self.regroup(&partials.iter().collect::<Vec<_>>())?;
        let merge = |(at, (accumulator, arguments)): (usize, (Accumulator, _))| {
            let states: Vec<ArrayRef> =
                partials.iter().map(|partial| partial.states[at].clone()).collect();
            accumulator.merge(arguments, &states, &grouping)
        };
        let states = self.accumulators().enumerate().map(merge).collect::<Result<_>>()?;
        self.with_grouping(&keys, &grouping, states)
    }

    /// Takes the groups of some partial results as rows, end to end, and groups those by this
    /// aggregation's keys. The partial results may have further keys after those.
    pub(super) fn regroup(
        &self,
        partials: &[&PartialGroups],
    ) -> Result<(Vec<KeyColumn>, Grouping)> {
        let read = |(at, key): (usize, &Expr)| {
            let arrays: Vec<_> = partials.iter().map(|partial| partial.keys[at].clone()).collect();
            Ok(keys_of(key, &arrays)?.canonical(key_type_of(key)?))
        };
        let keys: Vec<KeyColumn> = self.keys.iter().enumerate().map(read).collect::<Result<_>>()?;
        let rows = partials.iter().map(|partial| partial.len).sum();
        if u32::try_from(rows).is_err() {
            return Err(Error::Limit { what: "groups", limit: u32::MAX.into() });
        }
        let grouping = Grouping::ascending(&keys, rows);
        Ok((keys, grouping))
    }

    /// A partial result from the keys of all rows, of which one row for each group is kept.
    fn with_grouping(
        &self,
        keys: &[KeyColumn],
        grouping: &Grouping,
        states: Vec<ArrayRef>,
    ) -> Result<PartialGroups> {
        let rows = grouping.representatives();
        let keys: Vec<KeyColumn> = keys.iter().map(|keys| keys.take(&rows)).collect();
        self.with_keys(&keys, grouping.groups, states)
    }

    /// A partial result from the keys of its `len` groups.
    fn with_keys(
        &self,
        keys: &[KeyColumn],
        len: usize,
        states: Vec<ArrayRef>,
    ) -> Result<PartialGroups> {
        let array = |(keys, key): (&KeyColumn, &Expr)| keys.to_array(0, len, plain_type(key));
        let keys = keys.iter().zip(&self.keys).map(array).collect::<Result<_>>()?;
        Ok(PartialGroups { len, keys, states })
    }
}
