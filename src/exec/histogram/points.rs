//! The numbers that a histogram is filled with. A *point* is one matching row as `f64`s: its value on
//! each axis, and then its weight if there is one.

use crate::compute;
use crate::error::Result;
use crate::exec::column_keys::exact_value;
use crate::exec::dataset::Dataset;
use crate::exec::reader::{PartitionReader, Selection, read_partitions};
use crate::expr::{Expr, Predicate};
use crate::key::KeyType;
use crate::key::array::value_type;
use crate::key::number::to_signed;
use arrow::array::{Array, Float64Array};
use rayon::prelude::*;

/// The most numbers in a point: two axes and a weight.
const MAX_COORDINATES: usize = 3;

/// The points of all rows of a table that pass a filter.
pub(super) struct Points<'a> {
    pub(super) dataset: &'a Dataset,
    pub(super) filter: &'a Predicate,
    /// The expressions of the axes, and then that of the weight.
    pub(super) coordinates: Vec<Expr>,
}

/// How many rows gave no point.
#[derive(Default)]
pub(super) struct Unplottable {
    /// The rows with a null in some coordinate.
    pub(super) nulls: u64,
    /// The rows with no null, but a NaN.
    pub(super) nans: u64,
}

impl Unplottable {
    /// Visits the point of each row of some arrays, one for each coordinate, or else counts the row
    /// here.
    fn sort_out(&mut self, arrays: &[Float64Array], visit: &mut impl FnMut(&[f64], u64)) {
        let mut point = [0.0; MAX_COORDINATES];
        for at in 0..arrays[0].len() {
            point.iter_mut().zip(arrays).for_each(|(value, array)| *value = array.value(at));
            if arrays.iter().any(|array| array.is_null(at)) {
                self.nulls += 1;
            } else if point.iter().any(|value| value.is_nan()) {
                self.nans += 1;
            } else {
                visit(&point, 1);
            }
        }
    }
}

impl Points<'_> {
    /// Runs `work` on each partition that has a matching row, in parallel, and hands the results to
    /// `merge` in the order of the partitions. Only a few results for each thread are held at once.
    pub(super) fn for_each_partition<T: Send>(
        &self,
        work: impl Fn(&PartitionReader, &Selection) -> Result<T> + Sync,
        mut merge: impl FnMut(T),
    ) -> Result<()> {
        let (partitions, at_once) =
            (self.dataset.partitions.len(), 8 * rayon::current_num_threads());
        for start in (0..partitions).step_by(at_once) {
            let readers = read_partitions(self.dataset, start..partitions.min(start + at_once));
            let results = readers.map(|reader| {
                let selection = reader.select(self.filter)?;
                (selection.count() > 0).then(|| work(&reader, &selection)).transpose()
            });
            results.collect::<Result<Vec<_>>>()?.into_iter().flatten().for_each(&mut merge);
        }
        Ok(())
    }

    /// Calls `visit(point, times)` for the points of one partition, where `times` rows have that point.
    pub(super) fn for_each_point(
        &self,
        reader: &PartitionReader,
        selection: &Selection,
        mut visit: impl FnMut(&[f64], u64),
    ) -> Result<Unplottable> {
        // A single coordinate's values need not be paired with another's, so any order will do.
        if let [only] = &self.coordinates[..]
            && let Some(key_type) = convertible_key_type(only)
        {
            let mut nans = 0;
            let nulls = reader.for_each_key(selection, only, |keys, times| {
                for value in keys.iter().map(|&key| float_of(key_type, key)) {
                    if value.is_nan() { nans += times } else { visit(&[value], times) }
                }
            })?;
            return Ok(Unplottable { nulls, nans });
        }
        let mut left_out = Unplottable::default();
        if self.coordinates.iter().all(|expr| expr.as_column().is_some()) {
            let columns = self.coordinates.iter().map(|column| floats(reader, selection, column));
            left_out.sort_out(&columns.collect::<Result<Vec<_>>>()?, &mut visit);
            return Ok(left_out);
        }
        // Expressions may share their columns, so they are asked for together.
        reader.for_each_batch(selection, &self.coordinates, |batch| {
            let arrays = batch.arrays.iter().map(|array| as_floats(array));
            left_out.sort_out(&arrays.collect::<Result<Vec<_>>>()?, &mut visit);
            Ok(())
        })?;
        Ok(left_out)
    }

    /// The lowest and the highest finite value of each coordinate. Where there is none, the lowest is
    /// infinity and the highest is minus infinity.
    pub(super) fn extents(&self) -> Result<Vec<(f64, f64)>> {
        const EMPTY: [(f64, f64); MAX_COORDINATES] = [(f64::INFINITY, f64::NEG_INFINITY); _];
        let widen = |extent: &mut (f64, f64), (low, high)| {
            *extent = (extent.0.min(low), extent.1.max(high))
        };
        let of_partition = |reader: &PartitionReader, selection: &Selection| {
            let mut extents = EMPTY;
            self.for_each_point(reader, selection, |point, _| {
                let finite = extents.iter_mut().zip(point).filter(|(_, value)| value.is_finite());
                finite.for_each(|(extent, &value)| widen(extent, (value, value)));
            })?;
            Ok(extents)
        };
        let mut extents = EMPTY;
        self.for_each_partition(of_partition, |partition| {
            extents.iter_mut().zip(partition).for_each(|(extent, other)| widen(extent, other))
        })?;
        Ok(extents.to_vec())
    }
}

/// The type of an expression's keys, if [`float_of`] can convert them. Decimals are left to Arrow.
fn convertible_key_type(expr: &Expr) -> Option<KeyType> {
    let is_decimal =
        |keys: &_| matches!(keys, KeyType::Decimal { .. } | KeyType::WideDecimal { .. });
    KeyType::of(expr.data_type()).filter(|keys| !is_decimal(keys))
}

#[inline(always)]
fn float_of(key_type: KeyType, key: u64) -> f64 {
    match key_type {
        KeyType::Float(format) => format.value(key),
        KeyType::Int => to_signed(key) as f64,
        exact => exact_value(exact, key) as f64,
    }
}

/// A numeric column's value at each selected position in turn.
fn floats(reader: &PartitionReader, selection: &Selection, column: &Expr) -> Result<Float64Array> {
    let keys = reader.keys(selection, column)?;
    let Some(key_type) = convertible_key_type(column) else {
        return as_floats(&keys.to_array(0, keys.len(), value_type(column.data_type()))?);
    };
    let values: Vec<f64> = keys.codes.into_iter().map(|key| float_of(key_type, key)).collect();
    Ok(Float64Array::new(values.into(), keys.nulls))
}

/// The nearest `f64` to each value of an array of numbers, booleans or durations.
fn as_floats(array: &dyn Array) -> Result<Float64Array> {
    Ok(Float64Array::new(compute::floats(array)?, array.logical_nulls()))
}
