//! The description of a histogram to draw, which the drawings for a terminal and for SVG share.

use super::scale::Scale;
use std::ops::Range;

/// One axis of a histogram.
pub(crate) struct PlotAxis<'a> {
    pub(crate) name: &'a str,
    /// The bins' edges. They are evenly spaced, and there is one more edge than there are bins.
    pub(crate) edges: &'a [f64],
}

impl PlotAxis<'_> {
    pub(super) fn bins(&self) -> usize {
        self.edges.len() - 1
    }

    pub(super) fn scale(&self) -> Scale {
        Scale::linear(self.edges[0], self.edges[self.bins()])
    }
}

/// A histogram of one or two columns, with its labels.
pub(crate) struct HistogramPlot<'a> {
    pub(crate) title: String,
    pub(crate) x: PlotAxis<'a>,
    pub(crate) y: Option<PlotAxis<'a>>,
    /// What the values measure, such as "rows" or "sum of weight".
    pub(crate) quantity: String,
    /// One value for each bin, with the y bin varying fastest. A sum of weights may be negative or
    /// NaN.
    pub(crate) values: Vec<f64>,
    /// Whether the values are drawn on a logarithmic scale.
    pub(crate) log: bool,
}

/// What a terminal can show.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Screen {
    pub(crate) width: usize,
    pub(crate) colour: bool,
}

impl HistogramPlot<'_> {
    /// The number of bins that cannot be drawn, because their value is not finite or is negative on
    /// a logarithmic scale.
    pub(crate) fn undrawn_bins(&self) -> usize {
        self.values.iter().filter(|&&value| !value.is_finite() || (self.log && value < 0.0)).count()
    }

    pub(super) fn quantity_label(&self) -> String {
        format!("{} per bin{}", self.quantity, if self.log { " (log scale)" } else { "" })
    }

    /// Resamples a two-dimensional histogram to `width` by `height` cells.
    pub(super) fn raster(&self, y: &PlotAxis<'_>, width: usize, height: usize) -> Raster {
        let covered = |cell: usize, cells: usize, bins: usize| -> Range<usize> {
            let first = cell * bins / cells;
            first..((cell + 1) * bins / cells).max(first + 1)
        };
        // A cell gets the mean of its bins. Cells cover unequal numbers of bins, so sums would show
        // stripes that are not in the data.
        let mean = |column: usize, row: usize| {
            let (xs, ys) = (covered(column, width, self.x.bins()), covered(row, height, y.bins()));
            let bins = (xs.len() * ys.len()) as f64;
            xs.flat_map(|x| &self.values[x * y.bins()..][ys.clone()]).sum::<f64>() / bins
        };
        let cells: Vec<_> = (0..width * height).map(|at| mean(at % width, at / width)).collect();
        let mut label = self.quantity_label();
        if width < self.x.bins() || height < y.bins() {
            label.push_str(", averaged over neighbouring bins");
        }
        Raster { scale: Scale::of_values(&cells, self.log), cells, width, label }
    }
}

/// A heat map's cells, with the scale and the label of their colours.
pub(super) struct Raster {
    /// The cells row by row, starting at the lowest y.
    cells: Vec<f64>,
    width: usize,
    pub(super) scale: Scale,
    pub(super) label: String,
}

impl Raster {
    /// Where the cell lies on the colour scale, from 0 to 1, or `None` if it is left blank.
    pub(super) fn heat(&self, column: usize, row: usize) -> Option<f64> {
        let value = *self.cells.get(row * self.width + column)?;
        self.scale.shows(value).then(|| self.scale.fraction(value))
    }
}
