//! From a statement's aggregates to aggregations, and from their merged states to the result.

use super::accumulator::{Accumulator, check_digits, count_by_group};
use super::aggregation::{Aggregation, PartialGroups};
use crate::error::{Error, Result};
use crate::exec::dataset::Dataset;
use crate::exec::filter;
use crate::exec::reader::read_partitions;
use crate::expr::{ColumnId, Predicate};
use crate::key::array::cast;
use crate::plan::{Aggregate, is_plain_count};
use crate::source::Columns;
use arrow::array::{Array, ArrayRef, AsArray, BooleanArray, Float64Array, Int64Array};
use arrow::datatypes::{DataType, Float64Type};
use rayon::prelude::*;
use std::sync::Arc;

/// How many partitions are aggregated before a merge is considered. It is fixed, so that floats are
/// added in the same order whatever the number of threads.
const PARTITIONS_PER_ROUND: usize = 64;

/// A statement's aggregates, and the aggregations that compute them.
pub(in crate::exec) struct AggregateQuery<'a> {
    aggregates: &'a [Aggregate],
    /// The first groups by the statement's keys, and has all accumulators. Each `count(DISTINCT x)`
    /// adds one that groups by those keys and by `x`. The groups of that one are counted at the end.
    pub(in crate::exec) aggregations: Vec<Aggregation>,
}

/// The accumulators that an aggregate is computed from.
fn accumulators_of(aggregate: Aggregate) -> Vec<Accumulator> {
    match aggregate {
        Aggregate::CountRows => vec![Accumulator::Rows],
        Aggregate::Count(id) => vec![Accumulator::Count(id)],
        Aggregate::CountDistinct(_) => Vec::new(),
        Aggregate::Sum(id) | Aggregate::Avg(id) => {
            vec![Accumulator::Sum(id), Accumulator::Count(id)]
        }
        Aggregate::Min(id) => vec![Accumulator::Min(id)],
        Aggregate::Max(id) => vec![Accumulator::Max(id)],
    }
}

impl<'a> AggregateQuery<'a> {
    /// Aggregates share their accumulators, so `sum(x), avg(x), count(x)` needs only two.
    pub(in crate::exec) fn new(keys: &[ColumnId], aggregates: &'a [Aggregate]) -> Self {
        let group_by = |keys| Aggregation { keys, accumulators: Vec::new() };
        let mut aggregations = vec![group_by(keys.to_vec())];
        for &aggregate in aggregates {
            if let Aggregate::CountDistinct(id) = aggregate {
                aggregations.push(group_by([keys, &[id]].concat()));
            }
            for accumulator in accumulators_of(aggregate) {
                if !aggregations[0].accumulators.contains(&accumulator) {
                    aggregations[0].accumulators.push(accumulator);
                }
            }
        }
        Self { aggregates, aggregations }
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
        self.finish(&dataset.columns, self.partials(dataset, filter, 0)?)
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
                    *partials = vec![aggregation.merge(partials, &dataset.columns)?];
                }
            }
            let round = start..partitions.min(start + PARTITIONS_PER_ROUND);
            let results = read_partitions(dataset, round).map(|reader| {
                let selection = reader.select(filter)?;
                let aggregations = self.aggregations.iter().filter(|_| selection.count() > 0);
                aggregations.map(|each| each.of_partition(&reader, &selection)).collect()
            });
            for partials in results.collect::<Result<Vec<Vec<PartialGroups>>>>()? {
                pending.iter_mut().zip(partials).for_each(|(all, partial)| all.push(partial));
            }
        }
        Ok(pending)
    }

    /// Merges what [`Self::partials`] gave, and computes the result as [`Self::run`] returns it.
    pub(in crate::exec) fn finish(
        &self,
        columns: &Columns,
        partials: Vec<Vec<PartialGroups>>,
    ) -> Result<Vec<ArrayRef>> {
        let merged = self.aggregations.iter().zip(partials);
        let merged = merged.map(|(aggregation, partials)| aggregation.merge(&partials, columns));
        let mut merged = merged.collect::<Result<Vec<_>>>()?.into_iter();
        let Some(PartialGroups { keys: mut arrays, states, .. }) = merged.next() else {
            return Ok(Vec::new());
        };
        let main = &self.aggregations[0];
        let state_of = |wanted| {
            main.accumulators.iter().position(|&kept| kept == wanted).map(|at| &states[at])
        };
        for &aggregate in self.aggregates {
            let inputs: Vec<&ArrayRef> =
                accumulators_of(aggregate).into_iter().filter_map(state_of).collect();
            arrays.push(match aggregate {
                Aggregate::CountDistinct(_) => {
                    let missing = || Error::compute("a distinct count is missing");
                    count_distinct(main, merged.next().ok_or_else(missing)?, columns)?
                }
                Aggregate::Avg(_) => average(inputs[0], inputs[1].as_primitive())?,
                Aggregate::Sum(_) => sum(inputs[0], inputs[1].as_primitive())?,
                Aggregate::CountRows
                | Aggregate::Count(_)
                | Aggregate::Min(_)
                | Aggregate::Max(_) => inputs[0].clone(),
            });
        }
        Ok(arrays)
    }
}

/// `count(*)` needs no selection, so it has a quicker way than the other aggregates.
fn count_rows(dataset: &Dataset, filter: &Predicate) -> Result<ArrayRef> {
    Ok(Arc::new(Int64Array::from(vec![filter::count(dataset, filter)?.cast_signed()])))
}

/// The first partial result is that of the last merge. Merging again only when the others have
/// outgrown it keeps the total work at n log n.
fn is_time_to_merge(partials: &[PartialGroups], keep_unmerged: usize) -> bool {
    partials.split_first().is_some_and(|(merged, later)| {
        later.iter().map(|partial| partial.len).sum::<usize>() > merged.len.max(keep_unmerged)
    })
}

/// For each group of `main`, how many distinct values it has. `pairs` has a row for each combination
/// of the group's keys and a value, and the value is its last key. The null is not counted.
fn count_distinct(main: &Aggregation, pairs: PartialGroups, columns: &Columns) -> Result<ArrayRef> {
    let (_, grouping) = main.regroup(std::slice::from_ref(&pairs), columns)?;
    let nulls = pairs.keys[main.keys.len()].logical_nulls();
    let is_valid = |&row: &usize| nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row));
    Ok(count_by_group(&grouping, (0..pairs.len).filter(is_valid)))
}

/// SQL's `sum`, which is null for a group without values.
fn sum(sums: &dyn Array, counts: &Int64Array) -> Result<ArrayRef> {
    check_digits(sums)?;
    let is_empty = BooleanArray::from_unary(counts, |count| count == 0);
    arrow::compute::nullif(sums, &is_empty).map_err(Error::compute)
}

/// SQL's `avg`, which is null for a group without values.
fn average(sums: &dyn Array, counts: &Int64Array) -> Result<ArrayRef> {
    let sums = cast(sums, &DataType::Float64)?;
    let sums = sums.as_primitive::<Float64Type>().values();
    let mean = |(sum, &count): (&f64, &i64)| (count > 0).then(|| sum / count as f64);
    Ok(Arc::new(sums.iter().zip(counts.values()).map(mean).collect::<Float64Array>()))
}
