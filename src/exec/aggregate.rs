//! Aggregates, GROUP BY and DISTINCT: a partial result for each partition, then their merge.

use super::dataset::Dataset;
use super::filter::{self, Filter};
use super::grouping::{Direction, Grouping};
use super::measure::{self, Measure, key_type_of};
use super::selection::Selection;
use super::{cells, summary};
use crate::error::{Error, Result};
use crate::key::KeyColumn;
use crate::key::array::value_type;
use crate::plan::{Aggregate, Predicate};
use crate::source::{ColumnId, Columns};
use arrow::array::{ArrayRef, AsArray, BooleanArray, Int64Array};
use arrow::datatypes::{DataType, Int64Type};
use rayon::prelude::*;
use std::sync::Arc;

/// The partitions whose partial results may wait for a merge. It is fixed, so that floats are added
/// in the same order whatever the number of threads.
const WAVE: usize = 64;

/// Measures for each group of rows with equal keys.
pub(super) struct Rollup {
    pub(super) keys: Vec<ColumnId>,
    measures: Vec<Measure>,
}

/// A [`Rollup`] of some of the rows: an array for each key and each measure, an element for each group.
pub(super) struct Partial {
    pub(super) groups: usize,
    pub(super) keys: Vec<ArrayRef>,
    pub(super) measures: Vec<ArrayRef>,
}

/// One array for each key and then for each aggregate, with the groups in the order of their keys.
pub(super) fn aggregate(
    dataset: &Dataset,
    filter: &Predicate,
    keys: &[ColumnId],
    aggregates: &[Aggregate],
) -> Result<Vec<ArrayRef>> {
    if is_count(keys, aggregates) {
        return Ok(vec![Arc::new(Int64Array::from(vec![
            filter::count(dataset, filter)?.cast_signed(),
        ]))]);
    }
    let rollups = rollups(keys, aggregates);
    finish(&dataset.columns, aggregates, &rollups, roll_up(dataset, filter, &rollups, 0)?)
}

/// Whether the rows need only be counted.
pub(super) fn is_count(keys: &[ColumnId], aggregates: &[Aggregate]) -> bool {
    keys.is_empty() && aggregates == [Aggregate::CountRows]
}

/// The first has the measures. A distinct count comes from another, with its column as a further key.
pub(super) fn rollups(keys: &[ColumnId], aggregates: &[Aggregate]) -> Vec<Rollup> {
    let mut rollups = vec![Rollup { keys: keys.to_vec(), measures: Vec::new() }];
    for &aggregate in aggregates {
        if let Aggregate::CountDistinct(id) = aggregate {
            rollups.push(Rollup { keys: [keys, &[id]].concat(), measures: Vec::new() });
        }
        for measure in measures_of(aggregate) {
            if !rollups[0].measures.contains(&measure) {
                rollups[0].measures.push(measure);
            }
        }
    }
    rollups
}

/// As [`aggregate`], from each rollup's partial results.
pub(super) fn finish(
    columns: &Columns,
    aggregates: &[Aggregate],
    rollups: &[Rollup],
    pending: Vec<Vec<Partial>>,
) -> Result<Vec<ArrayRef>> {
    let merged = rollups.iter().zip(pending).map(|(rollup, parts)| rollup.merge(&parts, columns));
    let mut results = merged.collect::<Result<Vec<_>>>()?.into_iter();
    let Some(Partial { keys: mut arrays, measures, .. }) = results.next() else {
        return Ok(Vec::new());
    };

    for &aggregate in aggregates {
        let place = |wanted| rollups[0].measures.iter().position(|&measure| measure == wanted);
        let inputs: Vec<&ArrayRef> =
            measures_of(aggregate).into_iter().filter_map(place).map(|at| &measures[at]).collect();
        arrays.push(match aggregate {
            Aggregate::CountDistinct(_) => {
                let distinct =
                    results.next().ok_or_else(|| Error::compute("a distinct count is missing"))?;
                let (_, grouping) = rollups[0].group(std::slice::from_ref(&distinct), columns)?;
                let nulls = distinct.keys[rollups[0].keys.len()].logical_nulls();
                measure::count(
                    &grouping,
                    (0..distinct.groups)
                        .filter(|&row| nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row))),
                )
            }
            Aggregate::Avg(_) => measure::average(inputs[0], inputs[1].as_primitive())?,
            Aggregate::Sum(_) => {
                measure::check_digits(inputs[0])?;
                let is_empty =
                    BooleanArray::from_unary(inputs[1].as_primitive::<Int64Type>(), |count| {
                        count == 0
                    });
                arrow::compute::nullif(inputs[0], &is_empty).map_err(Error::compute)?
            }
            _ => inputs[0].clone(),
        });
    }
    Ok(arrays)
}

fn measures_of(aggregate: Aggregate) -> Vec<Measure> {
    match aggregate {
        Aggregate::CountRows => vec![Measure::Rows],
        Aggregate::Count(id) => vec![Measure::Count(id)],
        Aggregate::CountDistinct(_) => Vec::new(),
        Aggregate::Sum(id) | Aggregate::Avg(id) => vec![Measure::Sum(id), Measure::Count(id)],
        Aggregate::Min(id) => vec![Measure::Min(id)],
        Aggregate::Max(id) => vec![Measure::Max(id)],
    }
}

/// Each rollup's partial results, in order. None are merged while they have at most `unmerged` groups.
pub(super) fn roll_up(
    dataset: &Dataset,
    filter: &Predicate,
    rollups: &[Rollup],
    unmerged: usize,
) -> Result<Vec<Vec<Partial>>> {
    let mut pending: Vec<Vec<Partial>> = rollups.iter().map(|_| Vec::new()).collect();
    for start in (0..dataset.part_count()).step_by(WAVE) {
        for (rollup, partials) in rollups.iter().zip(&mut pending) {
            // Merging only when the rest has outgrown the last merge keeps the total work n log n.
            if partials.iter().skip(1).map(|partial| partial.groups).sum::<usize>()
                > partials.first().map_or(0, |first| first.groups).max(unmerged)
            {
                *partials = vec![rollup.merge(partials, &dataset.columns)?];
            }
        }
        let wave = dataset.parts(start..dataset.part_count().min(start + WAVE)).map(|part| {
            let selection = Filter::new(part, filter)?.select()?;
            rollups
                .iter()
                .filter(|_| selection.count > 0)
                .map(|rollup| rollup.take(&selection))
                .collect()
        });
        for partials in wave.collect::<Result<Vec<Vec<Partial>>>>()? {
            pending.iter_mut().zip(partials).for_each(|(pending, partial)| pending.push(partial));
        }
    }
    Ok(pending)
}

impl Rollup {
    /// Whether the order of its merges can change a result.
    pub(super) fn sums_floats(&self, columns: &Columns) -> bool {
        let is_float = |sum: &Measure| sum.data_type(columns) == DataType::Float64;
        self.measures.iter().filter(|measure| matches!(measure, Measure::Sum(_))).any(is_float)
    }

    fn take(&self, selection: &Selection) -> Result<Partial> {
        let columns = selection.part.columns;
        if let ([key], [] | [Measure::Rows]) = (&self.keys[..], &self.measures[..])
            && let Some(column) = selection.part.with_values(*key)?
            && let Some((keys, counts)) = summary::tally(column, &selection.live)?
        {
            let array = keys.to_array(0, keys.len(), key_data_type(columns, *key))?;
            return Ok(Partial {
                groups: keys.len(),
                keys: vec![array],
                measures: vec![counts; self.measures.len()],
            });
        }
        if self.keys.is_empty() {
            let take = |&measure: &Measure| match summary::measure(selection, measure)? {
                Some(value) => Ok(value),
                None => measure.take(selection, &Grouping::new([], selection.count)),
            };
            return Ok(Partial {
                groups: 1,
                keys: Vec::new(),
                measures: self.measures.iter().map(take).collect::<Result<_>>()?,
            });
        }
        if let Some((keys, measures)) = cells::groups(selection, &self.keys, &self.measures)? {
            let array = |(keys, &id): (&KeyColumn, &ColumnId)| {
                keys.to_array(0, keys.len(), key_data_type(columns, id))
            };
            let arrays = keys.iter().zip(&self.keys).map(array).collect::<Result<_>>()?;
            return Ok(Partial { groups: keys[0].len(), keys: arrays, measures });
        }
        let read = |&id: &ColumnId| Ok(selection.keys(id)?.canonical(key_type_of(&columns[id])?));
        let keys: Vec<KeyColumn> = self.keys.iter().map(read).collect::<Result<_>>()?;
        let grouping =
            Grouping::new(keys.iter().map(|keys| (keys, Direction::default())), selection.count);
        let measures = self
            .measures
            .iter()
            .map(|measure| measure.take(selection, &grouping))
            .collect::<Result<_>>()?;
        self.partial(&keys, &grouping, measures, columns)
    }

    pub(super) fn merge(&self, partials: &[Partial], columns: &Columns) -> Result<Partial> {
        let (keys, grouping) = self.group(partials, columns)?;
        let merge = |(at, measure): (usize, &Measure)| {
            let parts: Vec<ArrayRef> =
                partials.iter().map(|partial| partial.measures[at].clone()).collect();
            measure.merge(&parts, &grouping, columns)
        };
        let measures = self.measures.iter().enumerate().map(merge).collect::<Result<_>>()?;
        self.partial(&keys, &grouping, measures, columns)
    }

    /// Groups the groups of partial results whose first keys are this rollup's.
    fn group(&self, partials: &[Partial], columns: &Columns) -> Result<(Vec<KeyColumn>, Grouping)> {
        let read = |(at, &id): (usize, &ColumnId)| {
            let key_type = key_type_of(&columns[id])?;
            Ok(KeyColumn::of(key_type, partials.iter().map(|partial| &partial.keys[at]))?
                .canonical(key_type))
        };
        let keys: Vec<KeyColumn> = self.keys.iter().enumerate().map(read).collect::<Result<_>>()?;
        let rows = partials.iter().map(|partial| partial.groups).sum();
        if u32::try_from(rows).is_err() {
            return Err(Error::Limit { what: "groups", limit: u32::MAX.into() });
        }
        let grouping = Grouping::new(keys.iter().map(|keys| (keys, Direction::default())), rows);
        Ok((keys, grouping))
    }

    fn partial(
        &self,
        keys: &[KeyColumn],
        grouping: &Grouping,
        measures: Vec<ArrayRef>,
        columns: &Columns,
    ) -> Result<Partial> {
        let rows = grouping.representatives();
        let array = |(keys, &id): (&KeyColumn, &ColumnId)| {
            keys.take(&rows).to_array(0, rows.len(), key_data_type(columns, id))
        };
        let keys = keys.iter().zip(&self.keys).map(array).collect::<Result<_>>()?;
        Ok(Partial { groups: grouping.groups, keys, measures })
    }
}

fn key_data_type(columns: &Columns, id: ColumnId) -> &DataType {
    value_type(&columns[id].working_type)
}
