//! Draws a histogram of one column in the terminal: a line for each bin, with its edges, its value
//! and its bar.

use super::plot::{HistogramPlot, Screen};
use super::scale::{Scale, labels, ruler};
use crate::cli::text::escape::escape_controls;
use console::Style;

const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];

pub(super) fn draw(plot: &HistogramPlot<'_>, screen: Screen) -> String {
    let edges = labels(plot.x.edges, plot.x.edges[1] - plot.x.edges[0]);
    let values = value_labels(&plot.values);
    let longest = |labels: &[String]| labels.iter().map(String::len).max().unwrap_or(0);
    let (edge_width, value_width) = (longest(&edges), longest(&values));
    let indent = 2 * edge_width + value_width + 6;
    let room = screen.width.saturating_sub(indent + 1).clamp(10, 100);

    // All bars point right, so a negative sum of weights is marked by a hatched bar.
    let size = |&value: &f64| if plot.log { value } else { value.abs() };
    let scale = Scale::of_values(&plot.values.iter().map(size).collect::<Vec<_>>(), plot.log);
    let style = Style::new().force_styling(screen.colour);
    let mut text = format!("{}\n\n", style.clone().bold().apply_to(escape_controls(&plot.title)));
    let style = style.cyan();
    for ((bin, value), label) in edges.windows(2).zip(&plot.values).zip(&values) {
        let length = scale.fraction(size(value)) * room as f64;
        let eighths = ((8.0 * length).round() as usize).max(1);
        let bar = match scale.shows(*value) {
            false => String::new(),
            true if *value < 0.0 => "░".repeat(eighths.div_ceil(8)),
            true => "█".repeat(eighths / 8) + EIGHTHS[eighths % 8],
        };
        let (low, high, bar) = (&bin[0], &bin[1], style.apply_to(bar));
        text +=
            &format!("{low:>edge_width$} … {high:>edge_width$}  {label:>value_width$} │{bar}\n");
    }
    text += &ruler(scale, room, indent);
    text + &format!("{:indent$}{}\n", "", escape_controls(&plot.quantity_label()))
}

/// Formats each bin's value. Counts are given in full, and sums of weights to about four digits of
/// the largest one. A value that would round to zero gets an exponent instead.
fn value_labels(values: &[f64]) -> Vec<String> {
    let finite = || values.iter().filter(|value| value.is_finite());
    let whole = finite().all(|value| value.fract() == 0.0);
    let greatest = finite().fold(0.0, |greatest, value| value.abs().max(greatest));
    let mut texts = labels(values, if whole && greatest < 1e12 { 1.0 } else { greatest / 100.0 });
    for (label, value) in texts.iter_mut().zip(values) {
        if *value != 0.0 && label.parse() == Ok(0.0) {
            *label = format!("{value:.1e}");
        }
    }
    texts
}
