//! Exact histograms of the matching rows, in one or two dimensions, with the bins of `numpy.histogram`.
//!
//! A histogram's bins have nothing to do with the index's bins: each matching row's value is read, and
//! is put between the histogram's own edges. If an axis has no range, a first pass finds it.

mod arguments;
mod axis;
mod fill;
mod points;

pub use axis::Axis;
pub use fill::{Histogram, HistogramOptions};
pub(crate) use fill::{extents, histogram};
