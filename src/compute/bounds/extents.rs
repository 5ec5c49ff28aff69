//! What is known of the values that one node has in each range.

use crate::error::{Error, Result};
use crate::expr::Truth;
use arrow::array::{
    Array, ArrayRef, AsArray, BooleanArray, DynComparator, make_comparator, new_null_array,
};
use arrow::compute::SortOptions;
use arrow::datatypes::DataType;
use std::sync::Arc;

/// The values of one node in one range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Extent {
    /// No value is null or fails, and all lie between two ends, in the order of their keys. The
    /// ends are indexes into [`Extents::ends`]. If they are the same index, there is only that one
    /// value.
    Between(usize, usize),
    /// Every value is null, and none fails.
    Null,
    /// A value may be anything, or fail.
    Open,
}

impl Extent {
    /// Whether it has two ends that differ.
    pub(super) fn varies(self) -> bool {
        matches!(self, Self::Between(low, high) if low != high)
    }
}

/// The values of one node in all ranges.
pub(super) struct Extents {
    /// The values that the extents point to. It is not a dictionary array.
    pub(super) ends: ArrayRef,
    pub(super) of_ranges: Vec<Extent>,
}

impl Extents {
    /// From an array of one value, which all `ranges` ranges have.
    pub(super) fn constant(value: ArrayRef, ranges: usize) -> Self {
        let is_null = value.logical_null_count() > 0;
        let extent = if is_null { Extent::Null } else { Extent::Between(0, 0) };
        Self { ends: value, of_ranges: vec![extent; ranges] }
    }

    /// For a node of which nothing is known in any of `ranges` ranges.
    pub(super) fn open(data_type: &DataType, ranges: usize) -> Self {
        Self { ends: new_null_array(data_type, 1), of_ranges: vec![Extent::Open; ranges] }
    }

    /// From the lowest and the highest value of each range in turn.
    pub(super) fn of_pairs(ends: ArrayRef) -> Result<Self> {
        let (nulls, order) = (ends.logical_nulls(), order_of(&ends)?);
        let extent = |low: usize| match &nulls {
            Some(nulls) if nulls.is_null(low) => Extent::Null,
            _ => Extent::Between(low, low + usize::from(order(low, low + 1).is_ne())),
        };
        Ok(Self { of_ranges: (0..ends.len()).step_by(2).map(extent).collect(), ends })
    }

    /// From the value that a condition has throughout each range, where it has one.
    pub(super) fn of_truths(truths: impl IntoIterator<Item = Option<Truth>>) -> Self {
        let extent = |truth| match truth {
            Some(Truth::False) => Extent::Between(0, 0),
            Some(Truth::True) => Extent::Between(1, 1),
            Some(Truth::Unknown) => Extent::Null,
            None => Extent::Open,
        };
        let ends = Arc::new(BooleanArray::from(vec![false, true]));
        Self { ends, of_ranges: truths.into_iter().map(extent).collect() }
    }

    /// The value that a boolean node has throughout each range, where it has one.
    pub(super) fn truths(&self) -> Vec<Option<Truth>> {
        let ends = self.ends.as_boolean_opt();
        let truth = |extent: &Extent| match *extent {
            Extent::Between(low, high) if low == high => Some(ends?.value(low).into()),
            Extent::Null => Some(Truth::Unknown),
            _ => None,
        };
        self.of_ranges.iter().map(truth).collect()
    }
}

/// Compares two elements of an array. Floats are equal only if they have the same bits, and NaNs
/// are not in the order of their keys.
pub(super) fn order_of(array: &ArrayRef) -> Result<DynComparator> {
    make_comparator(array, array, SortOptions::default()).map_err(Error::compute)
}
