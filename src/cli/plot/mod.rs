//! What do results look like as pictures? A [`Plot`] is a histogram, for a terminal or as SVG.

mod bars;
mod canvas;
mod heat_map;
pub(super) mod matrix;
mod scale;
pub(super) mod scores;
mod svg;

use crate::error::Result;
use scale::Scale;
use std::ops::Range;

/// One axis of a histogram.
pub(super) struct Dimension<'a> {
    pub(super) name: &'a str,
    /// Evenly spaced, and one more than the bins.
    pub(super) edges: &'a [f64],
}

impl Dimension<'_> {
    fn bins(&self) -> usize {
        self.edges.len() - 1
    }

    fn scale(&self) -> Scale {
        Scale::linear(self.edges[0], self.edges[self.bins()])
    }
}

pub(super) struct Plot<'a> {
    pub(super) title: String,
    pub(super) x: Dimension<'a>,
    pub(super) y: Option<Dimension<'a>>,
    /// What a value is, such as "rows".
    pub(super) quantity: String,
    /// One for each bin, all of the first x bin first. Sums of weights may be negative or NaN.
    pub(super) values: Vec<f64>,
    pub(super) log: bool,
}

/// What a terminal can show.
#[derive(Clone, Copy, Debug)]
pub(super) struct Screen {
    pub(super) width: usize,
    pub(super) colour: bool,
}

impl Plot<'_> {
    pub(super) fn to_text(&self, screen: Screen) -> String {
        match &self.y {
            None => bars::draw(self, screen),
            Some(y) => heat_map::draw(self, y, screen),
        }
    }

    pub(super) fn to_svg(&self) -> Result<String> {
        svg::draw(self)
    }

    /// How many bins hold something that the scale has no place for.
    pub(super) fn undrawn_bins(&self) -> usize {
        self.values.iter().filter(|&&value| !value.is_finite() || (self.log && value < 0.0)).count()
    }

    fn quantity_label(&self) -> String {
        format!("{} per bin{}", self.quantity, if self.log { " (log scale)" } else { "" })
    }

    /// A two-dimensional histogram at another resolution.
    fn raster(&self, y: &Dimension<'_>, width: usize, height: usize) -> Raster {
        let covered = |cell: usize, cells: usize, bins: usize| -> Range<usize> {
            let first = cell * bins / cells;
            first..((cell + 1) * bins / cells).max(first + 1)
        };
        // Cells cover unequal numbers of bins, so their sums would show stripes that are not there.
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

struct Raster {
    /// Row by row, from the least y.
    cells: Vec<f64>,
    width: usize,
    scale: Scale,
    label: String,
}

impl Raster {
    /// Where the cell lies on the colour scale, unless it is empty.
    fn heat(&self, column: usize, row: usize) -> Option<f64> {
        let value = *self.cells.get(row * self.width + column)?;
        self.scale.shows(value).then(|| self.scale.fraction(value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PLAIN: Screen = Screen { width: 60, colour: false };

    fn plot<'a>(edges: &'a [f64], two_dimensions: bool, values: &[f64], log: bool) -> Plot<'a> {
        Plot {
            title: "<b>\x1b & title".to_owned(),
            x: Dimension { name: "x", edges },
            y: two_dimensions.then_some(Dimension { name: "y", edges }),
            quantity: "rows".to_owned(),
            values: values.to_vec(),
            log,
        }
    }

    fn bar_lengths(values: &[f64], log: bool) -> Vec<usize> {
        let text = plot(&[0.0, 0.5, 1.0, 1.5, 2.0], false, values, log).to_text(PLAIN);
        text.lines().filter_map(|line| line.split_once('│')).map(|l| l.1.chars().count()).collect()
    }

    #[test]
    fn bars_are_in_proportion_and_only_an_empty_bin_has_none() {
        let lengths = bar_lengths(&[0.0, 1.0, 5000.0, 10_000.0], false);
        assert_eq!(lengths[..3], [0, 1, lengths[3].div_ceil(2)]);
    }

    #[test]
    fn on_a_log_scale_equal_factors_are_equal_steps() {
        let lengths = bar_lengths(&[1.0, 10.0, 100.0, 1000.0], true);
        assert!(lengths[0] > 0 && (lengths[1] - lengths[0]).abs_diff(lengths[3] - lengths[2]) <= 1);
    }

    #[test]
    fn a_heat_map_has_x_to_the_right_and_y_upwards() {
        let text = plot(&[0.0, 1.0, 2.0], true, &[0.0, 9.0, 0.0, 0.0], false).to_text(PLAIN);
        let rows: Vec<_> = text.lines().filter_map(|line| line.split_once(['│', '┤'])).collect();
        assert!(rows[0].1.starts_with('█') && rows[0].1.chars().count() < 30, "{text}");
        assert_eq!(rows[rows.len() - 1].1, "");
    }

    #[test]
    fn extreme_ranges_and_values_are_drawn_with_their_text_escaped() {
        let narrow = [1e18, 1e18 + 128.0, 1e18 + 256.0];
        let all_edges = [[-1.7e308, 0.0, 1.7e308], [0.0, 5e-324, 1e-323], narrow, [1.0; 3]];
        let all_values =
            [[0.0; 4], [f64::NAN, f64::INFINITY, -3.0, 1.0], [5e-324, 1e308, -1e308, 0.0]];
        for (edges, values) in all_edges.iter().flat_map(|e| all_values.map(|v| (e, v))) {
            for (two, log) in [(false, false), (false, true), (true, false), (true, true)] {
                let plot = plot(edges, two, &values[..if two { 4 } else { 2 }], log);
                assert!(plot.to_svg().unwrap().contains(r"&lt;b&gt;\u001b &amp; title"));
                for width in [0, 80] {
                    assert!(!plot.to_text(Screen { width, colour: false }).contains('\x1b'));
                }
            }
        }
    }
}
