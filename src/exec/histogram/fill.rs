//! Filling a histogram: one for each partition, which are then added up in order.

use super::arguments::checked_points;
use super::axis::{Axis, bin_of, edges};
use crate::error::Result;
use crate::exec::dataset::Dataset;
use crate::exec::reader::{PartitionReader, Selection};
use crate::expr::Predicate;
use crate::plan::Scope;

/// Which rows a histogram counts, and how much each counts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct HistogramOptions {
    /// What would follow `WHERE`; by default every row counts.
    pub predicate: Option<String>,
    /// Each row's weight: a column's name or an expression, as in [`Axis::column`].
    pub weight: Option<String>,
}

/// The result of [`Table::histogram`](crate::Table::histogram).
///
/// Each matching row is in `counts` or else in the first of `nulls`, `nans` and `outside` that fits it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Histogram {
    /// For each axis, one edge more than it has bins.
    pub edges: Vec<Vec<f64>>,
    /// The rows in each cell. With two axes, cell `(i, j)` is at `i * bins_of_the_second + j`.
    pub counts: Vec<u64>,
    /// The sum of the weights in each cell, if there is a weight.
    pub weights: Option<Vec<f64>>,
    /// The rows left out for a null value or weight.
    pub nulls: u64,
    /// The rows left out for a NaN value or weight.
    pub nans: u64,
    /// The rows left out for a value beyond an axis.
    pub outside: u64,
}

/// The lowest and the highest finite value on each axis. An axis without a range gets these as its range.
pub(crate) fn extents(
    dataset: &Dataset,
    scope: &Scope,
    axes: &[Axis],
    weight: Option<&str>,
    filter: &Predicate,
) -> Result<Vec<(f64, f64)>> {
    let (points, _) = checked_points(dataset, scope, axes, weight, filter)?;
    Ok(points.extents()?[..axes.len()].to_vec())
}

/// The histogram of the rows that pass `filter`. The axes and `weight` are planned in `scope`.
pub(crate) fn histogram(
    dataset: &Dataset,
    scope: &Scope,
    axes: &[Axis],
    weight: Option<&str>,
    filter: &Predicate,
) -> Result<Histogram> {
    let (points, cells) = checked_points(dataset, scope, axes, weight, filter)?;
    let extents =
        if axes.iter().any(|axis| axis.range.is_none()) { points.extents()? } else { Vec::new() };
    let edges = axes.iter().enumerate().map(|(at, axis)| edges(axis, || extents[at]));
    let edges = edges.collect::<Result<Vec<_>>>()?;

    let empty = || Histogram {
        counts: vec![0; cells],
        weights: weight.map(|_| vec![0.0; cells]),
        ..Histogram::default()
    };
    let of_partition = |reader: &PartitionReader, selection: &Selection| {
        let mut filled = empty();
        let left_out = points.for_each_point(reader, selection, |point, times| {
            let Some(cell) = cell_of(&edges, point) else { return filled.outside += times };
            filled.counts[cell] += times;
            if let Some(weights) = &mut filled.weights {
                weights[cell] += point[axes.len()] * times as f64;
            }
        })?;
        Ok(Histogram { nulls: left_out.nulls, nans: left_out.nans, ..filled })
    };
    let mut total = empty();
    points.for_each_partition(of_partition, |filled| add(&mut total, filled))?;
    Ok(Histogram { edges, ..total })
}

/// The cell that a point falls in, or `None` if it is outside some axis.
#[inline(always)]
fn cell_of(edges: &[Vec<f64>], point: &[f64]) -> Option<usize> {
    let add_axis = |cell, (edges, &value): (&Vec<f64>, &f64)| {
        Some(cell * (edges.len() - 1) + bin_of(edges, value)?)
    };
    edges.iter().zip(point).try_fold(0, add_axis)
}

fn add(total: &mut Histogram, other: Histogram) {
    total.counts.iter_mut().zip(other.counts).for_each(|(sum, count)| *sum += count);
    let weights = total.weights.iter_mut().flatten().zip(other.weights.into_iter().flatten());
    weights.for_each(|(sum, weight)| *sum += weight);
    total.nulls += other.nulls;
    total.nans += other.nans;
    total.outside += other.outside;
}
