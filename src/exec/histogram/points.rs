//! The numbers that a histogram is filled with. A *point* is one matching row as `f64`s: its value on
//! each axis, and then its weight if there is one.

use crate::error::Result;
use crate::exec::column_keys::exact_value;
use crate::exec::dataset::Dataset;
use crate::exec::reader::{PartitionReader, Selection, read_partitions};
use crate::expr::{ColumnId, Predicate};
use crate::key::KeyType;
use crate::key::array::{cast, value_type};
use crate::key::number::to_signed;
use crate::source::Column;
use arrow::array::{Array, AsArray, Float64Array};
use arrow::datatypes::DataType;
use rayon::prelude::*;

/// The most numbers in a point: two axes and a weight.
const MAX_COORDINATES: usize = 3;

/// The points of all rows of a table that pass a filter.
pub(super) struct Points<'a> {
    pub(super) dataset: &'a Dataset,
    pub(super) filter: &'a Predicate,
    /// The columns of the axes, and then that of the weight.
    pub(super) columns: Vec<ColumnId>,
}

/// How many rows gave no point.
#[derive(Default)]
pub(super) struct Unplottable {
    /// The rows with a null in some column.
    pub(super) nulls: u64,
    /// The rows with no null, but a NaN.
    pub(super) nans: u64,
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
        // A single column's values need not be paired with another's, so any order will do.
        if let [id] = self.columns[..]
            && let Some(key_type) = convertible_key_type(&reader.columns()[id])
        {
            let mut nans = 0;
            let nulls = reader.for_each_key(selection, id, |keys, times| {
                for value in keys.iter().map(|&key| float_of(key_type, key)) {
                    if value.is_nan() { nans += times } else { visit(&[value], times) }
                }
            })?;
            return Ok(Unplottable { nulls, nans });
        }
        let columns = self.columns.iter().map(|&id| floats(reader, selection, id));
        let columns = columns.collect::<Result<Vec<_>>>()?;
        let (mut left_out, mut point) = (Unplottable::default(), [0.0; MAX_COORDINATES]);
        for at in 0..selection.count() {
            point.iter_mut().zip(&columns).for_each(|(value, column)| *value = column.value(at));
            if columns.iter().any(|column| column.is_null(at)) {
                left_out.nulls += 1;
            } else if point.iter().any(|value| value.is_nan()) {
                left_out.nans += 1;
            } else {
                visit(&point, 1);
            }
        }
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

/// The type of a column's keys, if [`float_of`] can convert them. Decimals are left to Arrow.
fn convertible_key_type(column: &Column) -> Option<KeyType> {
    let is_decimal =
        |keys: &_| matches!(keys, KeyType::Decimal { .. } | KeyType::WideDecimal { .. });
    column.key_type.filter(|keys| !is_decimal(keys))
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
fn floats(reader: &PartitionReader, selection: &Selection, id: ColumnId) -> Result<Float64Array> {
    let (column, keys) = (&reader.columns()[id], reader.keys(selection, id)?);
    let Some(key_type) = convertible_key_type(column) else {
        let decimals = keys.to_array(0, keys.len(), value_type(column.data_type()))?;
        return Ok(cast(&decimals, &DataType::Float64)?.as_primitive().clone());
    };
    let values: Vec<f64> = keys.codes.into_iter().map(|key| float_of(key_type, key)).collect();
    Ok(Float64Array::new(values.into(), keys.nulls))
}
