//! One axis of a histogram: its edges, and the bin that a value falls in.

use crate::error::{Error, Result};

/// One dimension of a histogram: bins of equal width, each closed below, and the last above too.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Axis {
    /// The unquoted name of a column, or else a SQL expression such as `pt * cosh(eta)`. Its values
    /// must be numbers or booleans.
    pub column: String,
    /// The number of bins.
    pub bins: usize,
    /// The first and the last edge. By default, the least and the greatest finite value.
    pub range: Option<(f64, f64)>,
}

impl Axis {
    /// 50 bins over the range of a column or an expression.
    pub fn new(column: impl Into<String>) -> Self {
        Self { column: column.into(), bins: 50, range: None }
    }
}

/// An axis's edges, the same to the last bit as `numpy.linspace` gives. `extent` is asked for the
/// lowest and the highest finite value of the data if the axis has no range of its own.
pub(super) fn edges(axis: &Axis, extent: impl FnOnce() -> (f64, f64)) -> Result<Vec<f64>> {
    let found = || Some(extent()).filter(|(low, high)| low <= high).unwrap_or((0.0, 1.0));
    let (low, high) = axis.range.unwrap_or_else(found);
    let (low, high) = if low == high { (low - 0.5, high + 0.5) } else { (low, high) };
    // If `high - low` overflows, the edges are computed at half their size, which loses no bits.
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

/// The bin that a value falls in, or `None` if it is outside the edges. The value is not a NaN.
#[inline]
pub(super) fn bin_of(edges: &[f64], value: f64) -> Option<usize> {
    let (bins, low) = (edges.len() - 1, edges[0]);
    if value < low || value > edges[bins] {
        return None;
    }
    // A division estimates the bin. Rounding may miss by one, so the estimate is checked on the edges.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_falls_in_the_last_bin_that_starts_at_or_below_it() {
        for (bins, range) in
            [(1, (0.0, 1.0)), (7, (-0.3, 0.4)), (49, (1e9, 1e9 + 1.0)), (10, (f64::MIN, f64::MAX))]
        {
            let axis = Axis { bins, range: Some(range), ..Axis::new("x") };
            let edges = edges(&axis, || unreachable!("the axis has a range")).unwrap();
            assert_eq!((edges.len(), edges[0], edges[bins]), (bins + 1, range.0, range.1));
            for value in edges.iter().flat_map(|&edge| [edge.next_down(), edge, edge.next_up()]) {
                let is_inside = (range.0..=range.1).contains(&value);
                let wanted =
                    edges[..bins].iter().rposition(|&edge| edge <= value).filter(|_| is_inside);
                assert_eq!(bin_of(&edges, value), wanted, "{value} in {edges:?}");
            }
        }
    }

    #[test]
    fn an_axis_without_a_range_takes_numpys() {
        let of_extent = |extent| edges(&Axis { bins: 2, ..Axis::new("x") }, || extent).unwrap();
        assert_eq!(of_extent((2.0, 6.0)), [2.0, 4.0, 6.0]);
        assert_eq!(of_extent((3.0, 3.0)), [2.5, 3.0, 3.5]);
        assert_eq!(of_extent((f64::INFINITY, f64::NEG_INFINITY)), [0.0, 0.5, 1.0]);
    }
}
