//! Draws a histogram of one or two columns, as text for a terminal or as SVG.

mod bars;
mod heat_map;
mod plot;
mod scale;
mod svg;

pub(crate) use plot::{HistogramPlot, PlotAxis, Screen};

use crate::error::Result;

impl HistogramPlot<'_> {
    /// Draws bars for one column, or a heat map for two, as lines of text.
    pub(crate) fn to_text(&self, screen: Screen) -> String {
        match &self.y {
            None => bars::draw(self, screen),
            Some(y) => heat_map::draw(self, y, screen),
        }
    }

    /// Draws the same picture as [`Self::to_text`], as SVG.
    pub(crate) fn to_svg(&self) -> Result<String> {
        svg::draw(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PLAIN: Screen = Screen { width: 60, colour: false };

    fn plot<'a>(
        edges: &'a [f64],
        two_dimensions: bool,
        values: &[f64],
        log: bool,
    ) -> HistogramPlot<'a> {
        HistogramPlot {
            title: "<b>\x1b & title".to_owned(),
            x: PlotAxis { name: "x", edges },
            y: two_dimensions.then_some(PlotAxis { name: "y", edges }),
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
