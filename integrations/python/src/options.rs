//! Turns the options of a build or a histogram into the engine's types. They arrive as the named
//! tuples of `_options.py`, whose types Python has already checked.

use crate::errors::of_class;
use graybit::binding::GivenOptions;
use graybit::{Axis, HistogramOptions, IndexOptions};
use pyo3::prelude::*;
use std::fmt::Display;
use std::str::FromStr;

/// The options of a build. `None` stands for an option's default.
#[derive(FromPyObject)]
pub(crate) struct Tuning {
    columns: Option<Vec<String>>,
    exclude: Vec<String>,
    bins: Option<usize>,
    column_bins: Vec<(String, usize)>,
    edges: Vec<(String, Vec<String>)>,
    order: Option<String>,
    order_by: Vec<String>,
    encoding: Option<String>,
    codec: Option<String>,
    segment_length: Option<String>,
    optimize: Option<String>,
    workload: Option<String>,
    values: Option<bool>,
}

impl Tuning {
    pub(crate) fn into_options(self, py: Python<'_>) -> PyResult<IndexOptions> {
        self.parse().map_err(|message| of_class(py, "ArgumentError", message))
    }

    fn parse(self) -> Result<IndexOptions, String> {
        let (has_segment_length, has_optimize) =
            (self.segment_length.is_some(), self.optimize.is_some());
        let mut options = IndexOptions::default();
        (options.columns, options.exclude) = (self.columns, self.exclude);
        (options.bins, options.column_bins) = (self.bins, self.column_bins);
        (options.edges, options.order_by) = (self.edges, self.order_by);
        options.workload = self.workload;
        options.values = self.values.unwrap_or(options.values);
        set(&mut options.order, "order", self.order)?;
        set(&mut options.encoding, "encoding", self.encoding)?;
        set(&mut options.chooser.codec, "codec", self.codec)?;
        set(&mut options.chooser.segment_length, "segment_length", self.segment_length)?;
        set(&mut options.chooser.optimize, "optimize", self.optimize)?;
        let given = GivenOptions {
            codec: options.chooser.codec,
            order: options.order,
            has_segment_length,
            has_optimize,
            has_workload: options.workload.is_some(),
            has_order_by: !options.order_by.is_empty(),
        };
        given.check(str::to_owned).map_err(|fault| fault.to_string())?;
        Ok(options)
    }
}

/// Parses `text` into `option`, if there is any text. An error starts with the option's `name`.
fn set<T>(option: &mut T, name: &str, text: Option<String>) -> Result<(), String>
where
    T: FromStr<Err: Display>,
{
    if let Some(text) = text {
        *option = text.parse().map_err(|cause| format!("{name}: {cause}"))?;
    }
    Ok(())
}

/// The options of a histogram.
#[derive(FromPyObject)]
pub(crate) struct Binning {
    axes: Vec<Dimension>,
    filter: Option<String>,
    weight: Option<String>,
}

#[derive(FromPyObject)]
struct Dimension {
    column: String,
    bins: usize,
    range: Option<(f64, f64)>,
}

impl Binning {
    pub(crate) fn into_parts(self) -> (Vec<Axis>, HistogramOptions) {
        let axis = |Dimension { column, bins, range }| {
            let mut axis = Axis::new(column);
            (axis.bins, axis.range) = (bins, range);
            axis
        };
        let mut options = HistogramOptions::default();
        (options.predicate, options.weight) = (self.filter, self.weight);
        (self.axes.into_iter().map(axis).collect(), options)
    }
}
