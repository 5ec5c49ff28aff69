//! The accumulators that SQL's aggregates are made of.
//!
//! Each can be computed for a part of the rows, and then merged with those of the other parts.
//! `avg` cannot, which is why it is a sum and a count until the very end.

use super::argument::{Argument, keys_of, plain_type};
use super::states::{extremes, moments, quantiles, sums};
use crate::error::Result;
use crate::exec::column_keys::key_type_of;
use crate::exec::grouping::Grouping;
use crate::exec::reader::{Extreme, PartitionReader, Selection};
use crate::expr::Expr;
use crate::plan::{Aggregate, AggregateFunction};
use arrow::array::{ArrayRef, AsArray, Int64Array};
use arrow::datatypes::DataType;
use std::sync::Arc;

/// What is kept for each group. It does not hold its arguments, so its methods are given them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Accumulator {
    /// The number of rows.
    Rows,
    /// The number of values that are not null.
    Count,
    Sum,
    /// The lowest or the highest value.
    Extreme(Extreme),
    /// Both arguments, in the row in which the second is lowest or highest.
    BestRow(Extreme),
    /// What variances and covariances follow from.
    Moments,
    /// All values that are not null.
    Values,
}

/// The accumulators that an aggregate function is computed from.
pub(super) fn accumulators_of(function: AggregateFunction) -> &'static [Accumulator] {
    use {Accumulator as A, AggregateFunction as F};
    match function {
        F::CountRows => &[A::Rows],
        F::Count => &[A::Count],
        F::Sum | F::Avg => &[A::Sum, A::Count],
        F::Min => &[A::Extreme(Extreme::Min)],
        F::Max => &[A::Extreme(Extreme::Max)],
        F::ArgMin => &[A::BestRow(Extreme::Min)],
        F::ArgMax => &[A::BestRow(Extreme::Max)],
        F::Variance(_) | F::Stddev(_) | F::Covariance(_) | F::Correlation => &[A::Moments],
        F::ContinuousQuantile(_) | F::DiscreteQuantile(_) => &[A::Values],
    }
}

/// An aggregate's value for each group, from the merged states of [`accumulators_of`] its function.
/// A result that is one of the argument's values has their Arrow type, and any other the standard
/// one.
pub(super) fn finish(aggregate: &Aggregate, states: &[&ArrayRef]) -> Result<ArrayRef> {
    use AggregateFunction as F;
    let Aggregate { function, arguments, sql_type, .. } = aggregate;
    let state = states[0];
    Ok(match *function {
        F::CountRows | F::Count | F::Min | F::Max => state.clone(),
        F::Sum => sums::sum(state, states[1].as_primitive(), sql_type)?,
        F::Avg => sums::average(state, states[1].as_primitive(), &arguments[0], sql_type)?,
        F::ArgMin | F::ArgMax => extremes::best_values(state).clone(),
        F::Variance(divisor) => Arc::new(moments::variance(state, &arguments[0], divisor)),
        F::Stddev(divisor) => Arc::new(moments::deviation(state, &arguments[0], divisor)),
        F::Covariance(divisor) => Arc::new(moments::covariance(state, arguments, divisor)),
        F::Correlation => Arc::new(moments::correlation(state)),
        F::ContinuousQuantile(at) => quantiles::continuous(state, &arguments[0], at, sql_type)?,
        F::DiscreteQuantile(at) => quantiles::discrete(state, &arguments[0], at)?,
    })
}

impl Accumulator {
    /// Whether its state is rounded, so that the order of the merges can change it.
    pub(super) fn rounds(self, arguments: &[Expr]) -> bool {
        self == Self::Moments
            || self == Self::Sum && sums::sum_type(&arguments[0]) == DataType::Float64
    }

    /// Whether [`Self::of_bins`] gives its state in this partition. It is then cheap to ask for
    /// many small selections, one for each group.
    pub(super) fn suits_bins(self, arguments: &[Expr], reader: &PartitionReader) -> Result<bool> {
        let Some(expr) = arguments.first() else { return Ok(true) };
        Ok(match self {
            Self::Rows | Self::Count => reader.bounds(expr)?.is_some(),
            Self::Sum => sums::sums_keys(expr) && reader.has_random_access(expr)?,
            Self::Extreme(_) => reader.has_random_access(expr)?,
            Self::Values => !key_type_of(expr)?.is_bytes() && reader.has_random_access(expr)?,
            Self::BestRow(_) | Self::Moments => false,
        })
    }

    /// Its state for all selected positions as one group, straight from the bins. The order of the
    /// values does not matter then, which lets the reader skip most of its work.
    pub(super) fn of_bins(
        self,
        arguments: &[Expr],
        reader: &PartitionReader,
        selection: &Selection,
    ) -> Result<Option<ArrayRef>> {
        if selection.count() == 0 || !self.suits_bins(arguments, reader)? {
            return Ok(None);
        }
        let rows = selection.count() as u64;
        let count = |count: u64| Arc::new(Int64Array::from(vec![count.cast_signed()])) as ArrayRef;
        Ok(Some(match self {
            Self::Rows => count(rows),
            Self::Count => count(rows - reader.null_count(selection, &arguments[0])?),
            Self::Sum => sums::of_selection(reader, selection, &arguments[0])?,
            Self::Extreme(end) => {
                let best = reader.extreme(selection, &arguments[0], end)?;
                best.to_array(0, 1, plain_type(&arguments[0]))?
            }
            Self::Values => quantiles::of_selection(reader, selection, &arguments[0])?,
            Self::BestRow(_) | Self::Moments => return Ok(None),
        }))
    }

    /// Its state for each group. `grouping` has the group of each of the arguments' rows.
    pub(super) fn of_groups(self, arguments: &[Argument], grouping: &Grouping) -> Result<ArrayRef> {
        match self {
            Self::Rows => Ok(sums::count(None, grouping)),
            Self::Count => Ok(sums::count(arguments[0].nulls()?, grouping)),
            Self::Sum => sums::of_groups(&arguments[0], grouping),
            Self::Extreme(end) => {
                extremes::of_groups(end, arguments[0].expr, arguments[0].keys()?, grouping)
            }
            Self::BestRow(end) => extremes::best_rows(end, &arguments[0], &arguments[1], grouping),
            Self::Moments => moments::of_groups(arguments, grouping),
            Self::Values => quantiles::of_groups(arguments[0].expr, arguments[0].keys()?, grouping),
        }
    }

    /// Merges partial states, which are in the order of the table. `grouping` has the group of each
    /// of their elements, taken end to end.
    pub(super) fn merge(
        self,
        arguments: &[Expr],
        states: &[ArrayRef],
        grouping: &Grouping,
    ) -> Result<ArrayRef> {
        match self {
            Self::Rows | Self::Count => sums::merge(states, grouping, DataType::Int64),
            Self::Sum => sums::merge(states, grouping, sums::sum_type(&arguments[0])),
            Self::Extreme(end) => {
                extremes::of_groups(end, &arguments[0], &keys_of(&arguments[0], states)?, grouping)
            }
            Self::BestRow(end) => extremes::merge_best_rows(end, arguments, states, grouping),
            Self::Moments => Ok(moments::merge(states, grouping)),
            Self::Values => quantiles::merge(&arguments[0], states, grouping),
        }
    }
}
