//! One pass over the values of some arguments, which feeds all accumulators that use them.
//!
//! `min(x), avg(x), stddev(x)` is a single pass, so `x` is read and computed once. Its values are
//! dropped when the pass ends, so a query of many columns holds only a few at a time.

use super::accumulator::Accumulator;
use super::argument::Argument;
use crate::error::Result;
use crate::exec::grouping::Grouping;
use crate::exec::reader::{PartitionReader, Selection};
use crate::expr::{Expr, Predicate};
use arrow::array::ArrayRef;

/// Some accumulators with the same arguments and the same FILTER.
pub(super) struct Pass {
    pub(super) arguments: Vec<Expr>,
    filter: Option<Predicate>,
    /// A count comes last, when the others have already read which values are null.
    pub(super) accumulators: Vec<Accumulator>,
}

impl Pass {
    pub(super) fn new(arguments: Vec<Expr>, filter: Option<Predicate>) -> Self {
        Self { arguments, filter, accumulators: Vec::new() }
    }

    /// Adds those of the accumulators that it does not have yet.
    pub(super) fn add(&mut self, accumulators: &[Accumulator]) {
        for accumulator in accumulators {
            if !self.accumulators.contains(accumulator) {
                self.accumulators.push(*accumulator);
            }
        }
        self.accumulators.sort_by_key(|&accumulator| accumulator == Accumulator::Count);
    }

    pub(super) fn has_filter(&self) -> bool {
        self.filter.is_some()
    }

    /// The selected positions that pass its FILTER, or `None` if it has no FILTER. The arguments
    /// are computed only there, so no other row can make them fail.
    pub(super) fn narrow(
        &self,
        reader: &PartitionReader,
        selection: &Selection,
    ) -> Result<Option<Selection>> {
        self.filter.as_ref().map(|filter| reader.select_within(selection, filter)).transpose()
    }

    /// Whether it is cheap to call [`Self::of_one_group`] many times, once for each group.
    pub(super) fn suits_bins(&self, reader: &PartitionReader) -> Result<bool> {
        for accumulator in &self.accumulators {
            if !accumulator.suits_bins(&self.arguments, reader)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Each accumulator's state for all positions as one group. They have passed the FILTER
    /// already.
    pub(super) fn of_one_group(
        &self,
        reader: &PartitionReader,
        selection: &Selection,
    ) -> Result<Vec<ArrayRef>> {
        let (arguments, mut grouping) = (self.arguments_in(reader, selection), None);
        let one_group = || Grouping::ascending(&[], selection.count());
        let state = |accumulator: &Accumulator| match accumulator.of_bins(
            &self.arguments,
            reader,
            selection,
        )? {
            Some(state) => Ok(state),
            None => accumulator.of_groups(&arguments, grouping.get_or_insert_with(one_group)),
        };
        self.accumulators.iter().map(state).collect()
    }

    /// Each accumulator's state for each group. `grouping` has the group of each selected position.
    /// A FILTER only drops rows from it, so the groups and their numbers stay the same.
    pub(super) fn of_groups(
        &self,
        reader: &PartitionReader,
        selection: &Selection,
        grouping: &Grouping,
    ) -> Result<Vec<ArrayRef>> {
        let Some(passing) = self.narrow(reader, selection)? else {
            return self.accumulate(&self.arguments_in(reader, selection), grouping);
        };
        let grouping = grouping.filter(&selection.membership(&passing));
        self.accumulate(&self.arguments_in(reader, &passing), &grouping)
    }

    /// Each accumulator's state for each group, from an array for each argument.
    pub(super) fn of_arrays(
        &self,
        arrays: &[ArrayRef],
        grouping: &Grouping,
    ) -> Result<Vec<ArrayRef>> {
        let argument = |(expr, array): (_, &ArrayRef)| Argument::of_array(expr, array.clone());
        let arguments: Vec<_> = self.arguments.iter().zip(arrays).map(argument).collect();
        self.accumulate(&arguments, grouping)
    }

    fn accumulate(&self, arguments: &[Argument], grouping: &Grouping) -> Result<Vec<ArrayRef>> {
        self.accumulators.iter().map(|each| each.of_groups(arguments, grouping)).collect()
    }

    fn arguments_in<'a>(
        &'a self,
        reader: &'a PartitionReader,
        selection: &'a Selection,
    ) -> Vec<Argument<'a>> {
        self.arguments.iter().map(|expr| Argument::in_partition(expr, reader, selection)).collect()
    }
}
