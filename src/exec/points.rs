//! The numbers that a histogram is filled with.

use super::dataset::Dataset;
use super::filter::Filter;
use super::measure::exact_value;
use super::selection::Selection;
use super::{summary, walk};
use crate::error::Result;
use crate::key::KeyType;
use crate::key::array::{cast, value_type};
use crate::key::number::to_signed;
use crate::plan::Predicate;
use crate::source::ColumnId;
use arrow::array::{Array, AsArray, Float64Array};
use arrow::datatypes::DataType;
use rayon::prelude::*;

/// The matching rows' values: those of the axes, then the weight.
pub(super) struct Points<'a> {
    pub(super) dataset: &'a Dataset,
    pub(super) filter: &'a Predicate,
    pub(super) columns: Vec<ColumnId>,
}

impl Points<'_> {
    /// Partitions are worked on in parallel, and merged in their order.
    pub(super) fn for_each_part<T: Send>(
        &self,
        work: impl Fn(&Selection) -> Result<T> + Sync,
        mut merge: impl FnMut(T),
    ) -> Result<()> {
        let (parts, wave) = (self.dataset.part_count(), 8 * rayon::current_num_threads());
        for start in (0..parts).step_by(wave) {
            let results = self.dataset.parts(start..parts.min(start + wave)).map(|part| {
                let selection = Filter::new(part, self.filter)?.select()?;
                (selection.count > 0).then(|| work(&selection)).transpose()
            });
            results.collect::<Result<Vec<_>>>()?.into_iter().flatten().for_each(&mut merge);
        }
        Ok(())
    }

    /// Visits the rows without a null or a NaN, each with how many rows are like it, and returns how
    /// many have one or the other.
    pub(super) fn for_each_row(
        &self,
        selection: &Selection,
        mut visit: impl FnMut(&[f64], u64),
    ) -> Result<(u64, u64)> {
        // One column's values need not be matched with another's, so they are taken as they lie.
        if let [id] = self.columns[..]
            && let Some(column) = selection.part.with_values(id)?
            && let Some(key_type) = plain_key_type(selection, id)
        {
            let mut nans = 0;
            walk::for_each_key(column, 0..column.bins.len(), 0, &selection.live, |keys, times| {
                for value in keys.iter().map(|&key| float_of(key_type, key)) {
                    if value.is_nan() { nans += times } else { visit(&[value], times) }
                }
            })?;
            return Ok((summary::null_count(column, &selection.live)?, nans));
        }
        let columns =
            self.columns.iter().map(|&id| floats(selection, id)).collect::<Result<Vec<_>>>()?;
        let (mut nulls, mut nans, mut row) = (0, 0, [0.0; 3]);
        for at in 0..selection.count {
            row.iter_mut().zip(&columns).for_each(|(value, column)| *value = column.value(at));
            if columns.iter().any(|column| column.is_null(at)) {
                nulls += 1;
            } else if row.iter().any(|value| value.is_nan()) {
                nans += 1;
            } else {
                visit(&row, 1);
            }
        }
        Ok((nulls, nans))
    }

    /// The least and the greatest finite value of each column.
    pub(super) fn extents(&self) -> Result<Vec<(f64, f64)>> {
        const NONE: [(f64, f64); 3] = [(f64::INFINITY, f64::NEG_INFINITY); 3];
        let widen = |extent: &mut (f64, f64), (low, high)| {
            *extent = (extent.0.min(low), extent.1.max(high))
        };
        let of_part = |selection: &Selection| {
            let mut extents = NONE;
            self.for_each_row(selection, |row, _| {
                let finite = extents.iter_mut().zip(row).filter(|(_, value)| value.is_finite());
                finite.for_each(|(extent, &value)| widen(extent, (value, value)));
            })?;
            Ok(extents)
        };
        let mut extents = NONE;
        self.for_each_part(of_part, |part| {
            extents.iter_mut().zip(part).for_each(|(extent, other)| widen(extent, other))
        })?;
        Ok(extents.to_vec())
    }
}

/// The column's kind of key, unless it is a decimal, which Arrow converts.
fn plain_key_type(selection: &Selection, id: ColumnId) -> Option<KeyType> {
    let key_type = selection.part.columns[id].key_type;
    key_type.filter(|keys| !matches!(keys, KeyType::Decimal { .. } | KeyType::WideDecimal { .. }))
}

#[inline(always)]
fn float_of(key_type: KeyType, key: u64) -> f64 {
    match key_type {
        KeyType::Float(format) => format.value(key),
        KeyType::Int => to_signed(key) as f64,
        exact => exact_value(exact, key) as f64,
    }
}

/// A numeric column's values, in the order of the positions.
fn floats(selection: &Selection, id: ColumnId) -> Result<Float64Array> {
    let keys = selection.keys(id)?;
    let Some(key_type) = plain_key_type(selection, id) else {
        let data_type = value_type(selection.part.columns[id].data_type());
        let decimals = keys.to_array(0, keys.len(), data_type)?;
        return Ok(cast(&decimals, &DataType::Float64)?.as_primitive().clone());
    };
    let values: Vec<f64> = keys.codes.into_iter().map(|key| float_of(key_type, key)).collect();
    Ok(Float64Array::new(values.into(), keys.nulls))
}
