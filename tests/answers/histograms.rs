//! Tests of histograms, whose bins must be those of `numpy.histogram`.

use crate::tables::Tables;
use arrow::array::{ArrayRef, Float64Array, Int32Array};
use graybit::{Axis, Histogram, HistogramOptions};
use std::sync::Arc;

fn tables() -> Tables {
    let x = [0.0, 0.3, 0.1 + 0.2, 1.0, 1.5, f64::NAN, f64::INFINITY].map(Some);
    Tables::new([
        ("x", Arc::new(Float64Array::from_iter(x.into_iter().chain([None]))) as ArrayRef),
        ("n", Arc::new(Int32Array::from_iter_values(1..=8))),
    ])
}

fn axis(column: &str, bins: usize, range: Option<(f64, f64)>) -> Axis {
    let mut axis = Axis::new(column);
    (axis.bins, axis.range) = (bins, range);
    axis
}

fn fill(axes: &[Axis], filter: Option<&str>, weight: Option<&str>) -> Histogram {
    let mut options = HistogramOptions::default();
    (options.predicate, options.weight) = (filter.map(Into::into), weight.map(Into::into));
    tables().ask(|table| table.histogram(axes, &options).unwrap())
}

#[test]
fn the_edges_decide_and_the_last_bin_is_closed() {
    let found = fill(&[axis("x", 10, Some((0.0, 1.0)))], None, None);
    // The fourth edge is 3 × 0.1, which is 0.1 + 0.2 and lies above 0.3.
    assert_eq!(found.counts, [1, 0, 1, 1, 0, 0, 0, 0, 0, 1]);
    assert_eq!((found.nulls, found.nans, found.outside), (1, 1, 2));
}

#[test]
fn the_default_range_is_that_of_the_finite_matching_values() {
    let found = fill(&[axis("x", 2, None)], Some("n >= 4"), None);
    assert_eq!((found.edges, found.counts), (vec![vec![1.0, 1.25, 1.5]], vec![1, 1]));
    assert_eq!(fill(&[axis("n", 1, None)], Some("n = 2"), None).edges, [[1.5, 2.5]]);
}

#[test]
fn two_axes_sum_weights_with_the_second_axis_running_fastest() {
    let axes = [axis("x", 2, Some((0.0, 2.0))), axis("n", 3, Some((0.0, 6.0)))];
    let found = fill(&axes, None, Some("n"));
    assert_eq!(found.counts, [1, 2, 0, 0, 0, 2]);
    assert_eq!(found.weights.unwrap(), [1.0, 5.0, 0.0, 0.0, 0.0, 9.0]);
}
