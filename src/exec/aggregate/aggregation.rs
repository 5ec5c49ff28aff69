//! One GROUP BY: computing its groups in a partition, and merging those of many partitions.

use super::accumulator::Accumulator;
use super::bitmap_group_by::bitmap_group_by;
use crate::error::{Error, Result};
use crate::exec::column_keys::key_type_of;
use crate::exec::grouping::Grouping;
use crate::exec::reader::{PartitionReader, Selection};
use crate::expr::ColumnId;
use crate::key::KeyColumn;
use crate::key::array::value_type;
use crate::source::Columns;
use arrow::array::{ArrayRef, Int64Array};
use arrow::datatypes::DataType;
use std::sync::Arc;

/// The columns to group by, and the accumulators to keep for each group. Without group columns, all
/// rows are one group.
pub(in crate::exec) struct Aggregation {
    pub(in crate::exec) keys: Vec<ColumnId>,
    pub(super) accumulators: Vec<Accumulator>,
}

/// The result of an [`Aggregation`] for some of the rows. Each array has an element for each group.
pub(in crate::exec) struct PartialGroups {
    /// The number of groups.
    pub(in crate::exec) len: usize,
    /// An array for each group column.
    pub(in crate::exec) keys: Vec<ArrayRef>,
    /// An array for each accumulator.
    pub(in crate::exec) states: Vec<ArrayRef>,
}

impl Aggregation {
    /// Whether it adds up floats. Only then can the order of its merges change a result.
    pub(in crate::exec) fn sums_floats(&self, columns: &Columns) -> bool {
        self.accumulators.iter().any(|accumulator| {
            matches!(accumulator, Accumulator::Sum(_))
                && accumulator.data_type(columns) == DataType::Float64
        })
    }

    /// The groups of a selection that is not empty, by the cheapest method that applies.
    pub(super) fn of_partition(
        &self,
        reader: &PartitionReader,
        selection: &Selection,
    ) -> Result<PartialGroups> {
        let (columns, accumulators) = (reader.columns(), &self.accumulators[..]);
        // Without keys, there is nothing to group.
        if self.keys.is_empty() {
            let states = accumulators.iter().map(|each| each.of_selection(reader, selection));
            return self.with_keys(&[], 1, states.collect::<Result<_>>()?, columns);
        }
        // One key with few values, and at most a count: the reader counts each value.
        if let ([key], [] | [Accumulator::Rows]) = (&self.keys[..], accumulators)
            && let Some((keys, counts)) = reader.value_counts(selection, *key)?
        {
            let (len, counts) = (keys.len(), Arc::new(Int64Array::from(counts)) as ArrayRef);
            return self.with_keys(&[keys], len, vec![counts; accumulators.len()], columns);
        }
        // Few combinations of keys: each group is an AND of bit vectors.
        if let Some((keys, states)) = bitmap_group_by(reader, selection, &self.keys, accumulators)?
        {
            return self.with_keys(&keys, keys[0].len(), states, columns);
        }
        // Otherwise every selected row's keys are read and grouped.
        let read =
            |&id: &ColumnId| Ok(reader.keys(selection, id)?.canonical(key_type_of(&columns[id])?));
        let keys: Vec<KeyColumn> = self.keys.iter().map(read).collect::<Result<_>>()?;
        let grouping = Grouping::ascending(&keys, selection.count());
        let states = accumulators.iter().map(|each| each.of_groups(reader, selection, &grouping));
        self.with_grouping(&keys, &grouping, states.collect::<Result<_>>()?, columns)
    }

    /// Merges partial results into one, whose groups are in ascending order of their keys.
    pub(in crate::exec) fn merge(
        &self,
        partials: &[PartialGroups],
        columns: &Columns,
    ) -> Result<PartialGroups> {
        let (keys, grouping) = self.regroup(partials, columns)?;
        let merge = |(at, accumulator): (usize, &Accumulator)| {
            let states: Vec<ArrayRef> =
                partials.iter().map(|partial| partial.states[at].clone()).collect();
            accumulator.merge(&states, &grouping, columns)
        };
        let states = self.accumulators.iter().enumerate().map(merge).collect::<Result<_>>()?;
        self.with_grouping(&keys, &grouping, states, columns)
    }

    /// Takes the groups of some partial results as rows, end to end, and groups those by this
    /// aggregation's keys. The partial results may have further keys after those.
    pub(super) fn regroup(
        &self,
        partials: &[PartialGroups],
        columns: &Columns,
    ) -> Result<(Vec<KeyColumn>, Grouping)> {
        let read = |(at, &id): (usize, &ColumnId)| {
            let key_type = key_type_of(&columns[id])?;
            let arrays = partials.iter().map(|partial| &partial.keys[at]);
            Ok(KeyColumn::of(key_type, arrays)?.canonical(key_type))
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
        columns: &Columns,
    ) -> Result<PartialGroups> {
        let rows = grouping.representatives();
        let keys: Vec<KeyColumn> = keys.iter().map(|keys| keys.take(&rows)).collect();
        self.with_keys(&keys, grouping.groups, states, columns)
    }

    /// A partial result from the keys of its `len` groups.
    fn with_keys(
        &self,
        keys: &[KeyColumn],
        len: usize,
        states: Vec<ArrayRef>,
        columns: &Columns,
    ) -> Result<PartialGroups> {
        let array = |(keys, &id): (&KeyColumn, &ColumnId)| {
            keys.to_array(0, len, value_type(&columns[id].working_type))
        };
        let keys = keys.iter().zip(&self.keys).map(array).collect::<Result<_>>()?;
        Ok(PartialGroups { len, keys, states })
    }
}
