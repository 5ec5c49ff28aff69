//! Histograms of the matching rows, with the bins of `numpy.histogram`.

use super::dataset::Dataset;
use super::points::Points;
use super::selection::Selection;
use crate::error::{Error, Result};
use crate::key::KeyType;
use crate::key::array::value_type;
use crate::plan::Predicate;
use crate::source::{Column, ColumnId};
use arrow::datatypes::DataType;

const MOST_CELLS: usize = 1_000_000;

/// One dimension of a histogram: bins of equal width, each closed below, and the last above too.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Axis {
    /// The name of a numeric column, unquoted.
    pub column: String,
    /// The number of bins.
    pub bins: usize,
    /// The first and the last edge. By default, the least and the greatest finite value.
    pub range: Option<(f64, f64)>,
}

impl Axis {
    /// 50 bins over the column's range.
    pub fn new(column: impl Into<String>) -> Self {
        Self { column: column.into(), bins: 50, range: None }
    }
}

/// Which rows a histogram counts, and how much each counts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct HistogramOptions {
    /// What would follow `WHERE`; by default every row counts.
    pub predicate: Option<String>,
    /// The name of a numeric column of weights.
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

/// Checks the arguments, and also returns the number of cells.
fn points<'a>(
    dataset: &'a Dataset,
    axes: &[Axis],
    weight: Option<&str>,
    filter: &'a Predicate,
) -> Result<(Points<'a>, usize)> {
    if !(1..=2).contains(&axes.len()) {
        return Err(Error::argument(format!(
            "a histogram has one axis or two, not {}",
            axes.len()
        )));
    }
    let cells = axes.iter().fold(1_usize, |cells, axis| cells.saturating_mul(axis.bins));
    if cells == 0 {
        return Err(Error::argument("a histogram needs at least one bin on each axis"));
    }
    if cells > MOST_CELLS {
        return Err(Error::Limit { what: "histogram cells", limit: MOST_CELLS as u64 });
    }
    let columns = axes.iter().map(|axis| numeric_column(dataset, &axis.column, instead_of_axis));
    let weights = weight.map(|name| numeric_column(dataset, name, |_| "weigh by another".into()));
    Ok((Points { dataset, filter, columns: columns.chain(weights).collect::<Result<_>>()? }, cells))
}

/// The least and the greatest finite value on each axis, which are its range unless it has one.
pub(crate) fn extents(
    dataset: &Dataset,
    axes: &[Axis],
    weight: Option<&str>,
    filter: &Predicate,
) -> Result<Vec<(f64, f64)>> {
    Ok(points(dataset, axes, weight, filter)?.0.extents()?[..axes.len()].to_vec())
}

pub(crate) fn histogram(
    dataset: &Dataset,
    axes: &[Axis],
    weight: Option<&str>,
    filter: &Predicate,
) -> Result<Histogram> {
    let (points, cells) = points(dataset, axes, weight, filter)?;
    let extents =
        if axes.iter().any(|axis| axis.range.is_none()) { points.extents()? } else { Vec::new() };
    let edges = axes
        .iter()
        .enumerate()
        .map(|(at, axis)| edges(axis, || extents[at]))
        .collect::<Result<Vec<_>>>()?;

    let empty = || Histogram {
        counts: vec![0; cells],
        weights: weight.map(|_| vec![0.0; cells]),
        ..Histogram::default()
    };
    let fill = |selection: &Selection| {
        let mut filled = empty();
        (filled.nulls, filled.nans) = points.for_each_row(selection, |row, times| {
            let step = |cell, (edges, &value): (&Vec<f64>, &f64)| {
                Some(cell * (edges.len() - 1) + bin_of(edges, value)?)
            };
            let Some(cell) = edges.iter().zip(row).try_fold(0, step) else {
                return filled.outside += times;
            };
            filled.counts[cell] += times;
            if let Some(weights) = &mut filled.weights {
                weights[cell] += row[axes.len()] * times as f64;
            }
        })?;
        Ok(filled)
    };
    let mut total = empty();
    points.for_each_part(fill, |part| {
        total.counts.iter_mut().zip(part.counts).for_each(|(sum, count)| *sum += count);
        total
            .weights
            .iter_mut()
            .flatten()
            .zip(part.weights.into_iter().flatten())
            .for_each(|(sum, weight)| *sum += weight);
        (total.nulls, total.nans) = (total.nulls + part.nulls, total.nans + part.nans);
        total.outside += part.outside;
    })?;
    Ok(Histogram { edges, ..total })
}

fn numeric_column(
    dataset: &Dataset,
    name: &str,
    advice: fn(&Column) -> String,
) -> Result<ColumnId> {
    let id = dataset.columns.find_readable(name)?;
    let data_type = value_type(dataset.columns[id].data_type());
    if data_type.is_numeric()
        || matches!(data_type, DataType::Boolean | DataType::Null | DataType::Duration(_))
    {
        return Ok(id);
    }
    Err(Error::argument(format!(
        "a histogram needs numbers, but column \"{name}\" is {data_type}; {}",
        advice(&dataset.columns[id])
    )))
}

/// How else to see a column's distribution. Nearly every timestamp would be a group of its own.
fn instead_of_axis(column: &Column) -> String {
    let name = column.quoted();
    let period = |from, to| format!("count a period with `{name} >= '{from}' AND {name} < '{to}'`");
    match (value_type(column.data_type()), column.key_type) {
        (DataType::Timestamp(..), _) => period("2024-01-01", "2024-02-01"),
        (_, Some(KeyType::Time { .. })) => period("09:00:00", "10:00:00"),
        (DataType::Struct(_), _) => "name one of its fields".to_owned(),
        (_, None) => "choose another".to_owned(),
        (_, Some(_)) => format!(
            "count its values with `SELECT {name}, count(*) FROM t GROUP BY {name} ORDER BY {name}`"
        ),
    }
}

/// As `numpy.linspace` gives them. `extent` is the least and the greatest finite value.
fn edges(axis: &Axis, extent: impl FnOnce() -> (f64, f64)) -> Result<Vec<f64>> {
    let found = || Some(extent()).filter(|(low, high)| low <= high).unwrap_or((0.0, 1.0));
    let (low, high) = axis.range.unwrap_or_else(found);
    let (low, high) = if low == high { (low - 0.5, high + 0.5) } else { (low, high) };
    // A width that overflows is worked out in halves, which at that size are exact.
    let scale = if (high - low).is_finite() { 1.0 } else { 0.5 };
    let step = (high * scale - low * scale) / axis.bins as f64;
    let edge = |bin: usize| (bin as f64 * step + low * scale) / scale;
    let edges: Vec<f64> = (0..axis.bins).map(edge).chain([high]).collect();
    if step.is_finite() && edges.is_sorted_by(|a, b| a < b) {
        return Ok(edges);
    }
    let problem = match () {
        () if !step.is_finite() => "is not finite",
        () if low > high => "ends before it starts",
        () => "is too narrow for that many bins",
    };
    Err(Error::argument(format!(
        "the range {low:?}:{high:?} of \"{}\" {problem}; give another",
        axis.column
    )))
}

#[inline]
fn bin_of(edges: &[f64], value: f64) -> Option<usize> {
    let (bins, low) = (edges.len() - 1, edges[0]);
    if value < low || value > edges[bins] {
        return None;
    }
    // Rounding can put the estimate in a neighbouring bin, and the edges have the last word.
    let share = (value / 2.0 - low / 2.0) / (edges[bins] / 2.0 - low / 2.0);
    let mut bin = ((share * bins as f64) as usize).min(bins - 1);
    while value < edges[bin] {
        bin -= 1;
    }
    while bin + 1 < bins && value >= edges[bin + 1] {
        bin += 1;
    }
    Some(bin)
}
