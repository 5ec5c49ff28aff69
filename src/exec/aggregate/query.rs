//! From a statement's aggregates to aggregations, and from their merged states to the result.

use super::accumulator::{accumulators_of, finish};
use super::aggregation::{Aggregation, PartialGroups};
use super::pass::Pass;
use crate::error::Result;
use crate::exec::dataset::Dataset;
use crate::exec::filter;
use crate::exec::reader::{PartitionReader, read_partitions};
use crate::expr::{Expr, Predicate};
use crate::plan::{Aggregate, is_plain_count};
use arrow::array::{Array, ArrayRef, Int64Array};
use rayon::prelude::*;
use std::collections::HashMap;
use std::sync::Arc;

/// How many partitions are aggregated before a merge is considered. It is fixed, so that floats are
/// added in the same order whatever the number of threads.
const PARTITIONS_PER_ROUND: usize = 64;

/// A statement's aggregates, and the aggregations that compute them.
pub(in crate::exec) struct AggregateQuery<'a> {
    aggregates: &'a [Aggregate],
    /// The first groups by the statement's keys, and has the passes of all aggregates without
    /// DISTINCT. Each later one groups by those keys and by the arguments of a distinct pass.
    pub(in crate::exec) aggregations: Vec<Aggregation>,
    /// The passes of the aggregates with DISTINCT. Each runs at the very end, and takes the groups
    /// of its aggregation as its rows.
    distinct_passes: Vec<Pass>,
    /// The number of each aggregate's pass, among those with or those without DISTINCT.
    pass_numbers: Vec<usize>,
}

impl<'a> AggregateQuery<'a> {
    /// Aggregates share their accumulators, so `sum(x), avg(x), count(x)` needs only two. One with
    /// a FILTER has a pass of its own.
    pub(in crate::exec) fn new(keys: &[Expr], aggregates: &'a [Aggregate]) -> Self {
        let (mut passes, mut distinct_passes) = (Vec::new(), Vec::new());
        let (mut shared, mut pass_numbers) = (HashMap::new(), Vec::new());
        for Aggregate { function, arguments, distinct, filter, .. } in aggregates {
            let passes = if *distinct { &mut distinct_passes } else { &mut passes };
            let number = match filter {
                Some(_) => passes.len(),
                None => *shared.entry((arguments, distinct)).or_insert(passes.len()),
            };
            if number == passes.len() {
                passes.push(Pass::new(arguments.clone(), filter.clone()));
            }
            passes[number].add(accumulators_of(*function));
            pass_numbers.push(number);
        }
        let mut aggregations = vec![Aggregation { keys: keys.to_vec(), passes }];
        aggregations.extend(distinct_passes.iter().map(|pass| Aggregation {
            keys: [keys, &pass.arguments].concat(),
            passes: Vec::new(),
        }));
        Self { aggregates, aggregations, distinct_passes, pass_numbers }
    }

    /// The result: an array for each key and then for each aggregate, in ascending order of the keys.
    pub(in crate::exec) fn run(
        &self,
        dataset: &Dataset,
        filter: &Predicate,
    ) -> Result<Vec<ArrayRef>> {
        if is_plain_count(&self.aggregations[0].keys, self.aggregates) {
            return Ok(vec![count_rows(dataset, filter)?]);
        }
        self.finish(self.partials(dataset, filter, 0)?)
    }

    /// Each aggregation's partial results, in the order of the partitions. To bound the memory they
    /// are merged along the way, but never while they have at most `keep_unmerged` groups.
    pub(in crate::exec) fn partials(
        &self,
        dataset: &Dataset,
        filter: &Predicate,
        keep_unmerged: usize,
    ) -> Result<Vec<Vec<PartialGroups>>> {
        if is_plain_count(&self.aggregations[0].keys, self.aggregates) {
            let states = vec![count_rows(dataset, filter)?];
            return Ok(vec![vec![PartialGroups { len: 1, keys: Vec::new(), states }]]);
        }
        let mut pending: Vec<Vec<_>> = self.aggregations.iter().map(|_| Vec::new()).collect();
        let partitions = dataset.partitions.len();
        for start in (0..partitions).step_by(PARTITIONS_PER_ROUND) {
            for (aggregation, partials) in self.aggregations.iter().zip(&mut pending) {
                if is_time_to_merge(partials, keep_unmerged) {
                    *partials = vec![aggregation.merge(partials)?];
                }
            }
            let round = start..partitions.min(start + PARTITIONS_PER_ROUND);
            let results =
                read_partitions(dataset, round).map(|reader| self.of_partition(&reader, filter));
            // If several partitions fail, the error is that of the first.
            for partials in results.collect::<Vec<_>>() {
                pending.iter_mut().zip(partials?).for_each(|(all, partial)| all.extend(partial));
            }
        }
        Ok(pending)
    }

    /// Each aggregation's groups in one partition, where it has any.
    fn of_partition(
        &self,
        reader: &PartitionReader,
        filter: &Predicate,
    ) -> Result<Vec<Option<PartialGroups>>> {
        let selection = reader.select(filter)?;
        if selection.count() == 0 {
            return Ok(Vec::new());
        }
        let mut partials = vec![Some(self.aggregations[0].of_partition(reader, &selection)?)];
        for (aggregation, pass) in self.aggregations[1..].iter().zip(&self.distinct_passes) {
            let passing = pass.narrow(reader, &selection)?;
            let passing = Some(passing.as_ref().unwrap_or(&selection)).filter(|it| it.count() > 0);
            partials.push(passing.map(|it| aggregation.of_partition(reader, it)).transpose()?);
        }
        Ok(partials)
    }

    /// Merges what [`Self::partials`] gave, and computes the result as [`Self::run`] returns it.
    pub(in crate::exec) fn finish(
        &self,
        partials: Vec<Vec<PartialGroups>>,
    ) -> Result<Vec<ArrayRef>> {
        let merged = self.aggregations.iter().zip(partials);
        let merged = merged.map(|(aggregation, partials)| aggregation.merge(&partials));
        let merged = merged.collect::<Result<Vec<_>>>()?;
        let (passes, groups) = (&self.aggregations[0].passes, &merged[0]);

        let mut rest = groups.states.iter().cloned();
        let states: Vec<Vec<_>> = passes
            .iter()
            .map(|pass| rest.by_ref().take(pass.accumulators.len()).collect())
            .collect();
        let distinct_states = self.distinct_passes.iter().zip(&merged[1..]);
        let distinct_states =
            distinct_states.map(|(pass, rows)| self.run_distinct(pass, rows, groups));
        let distinct_states = distinct_states.collect::<Result<Vec<_>>>()?;

        let result = |(aggregate, &number): (&Aggregate, &usize)| {
            let (pass, states) = match aggregate.distinct {
                true => (&self.distinct_passes[number], &distinct_states[number]),
                false => (&passes[number], &states[number]),
            };
            let state_of = |wanted| pass.accumulators.iter().position(|kept| kept == wanted);
            let wanted = accumulators_of(aggregate.function).iter().filter_map(state_of);
            finish(aggregate, &wanted.map(|at| &states[at]).collect::<Vec<_>>())
        };
        let results = self.aggregates.iter().zip(&self.pass_numbers).map(result);
        groups.keys.iter().cloned().map(Ok).chain(results).collect()
    }

    /// The states of a distinct pass for each of the statement's `groups`. `rows` has each
    /// combination of a group's keys and the pass's arguments once.
    fn run_distinct(
        &self,
        pass: &Pass,
        rows: &PartialGroups,
        groups: &PartialGroups,
    ) -> Result<Vec<ArrayRef>> {
        let main = &self.aggregations[0];
        // A FILTER may leave a group without rows. It keeps its number if all groups take part.
        let taking_part = if pass.has_filter() { &[rows, groups][..] } else { &[rows] };
        let (_, grouping) = main.regroup(taking_part)?;
        pass.of_arrays(&rows.keys[main.keys.len()..], &grouping.truncate(rows.len))
    }
}

/// `count(*)` needs no selection, so it has a quicker way than the other aggregates.
fn count_rows(dataset: &Dataset, filter: &Predicate) -> Result<ArrayRef> {
    Ok(Arc::new(Int64Array::from(vec![filter::count(dataset, filter)?.cast_signed()])))
}

/// The first partial result is that of the last merge. Merging again only when the others have
/// outgrown it keeps the total work at n log n. Bytes count as well as groups, since the state of a
/// quantile grows with the rows.
fn is_time_to_merge(partials: &[PartialGroups], keep_unmerged: usize) -> bool {
    let bytes = |partial: &PartialGroups| -> usize {
        partial.keys.iter().chain(&partial.states).map(|array| array.get_array_memory_size()).sum()
    };
    partials.split_first().is_some_and(|(merged, later)| {
        later.iter().map(|partial| partial.len).sum::<usize>() > merged.len.max(keep_unmerged)
            && later.iter().map(bytes).sum::<usize>() >= bytes(merged)
    })
}
