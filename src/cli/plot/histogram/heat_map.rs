//! Draws a histogram of two columns in the terminal, in coloured half blocks or, without colour, in
//! shades of grey.

use super::plot::{HistogramPlot, PlotAxis, Screen};
use super::scale::ruler;
use crate::cli::text::escape::escape_controls;
use console::Style;

/// The closest match to the viridis colour map among a terminal's 256 colours.
const COLOURS: [u8; 14] = [53, 54, 60, 61, 25, 31, 30, 36, 35, 71, 77, 113, 184, 226];
const SHADES: [char; 5] = ['·', '░', '▒', '▓', '█'];

const MAX_COLUMNS: usize = 100;
const MAX_LINES: usize = 50;
/// An axis with few bins is stretched to about this many lines.
const PREFERRED_LINES: usize = 25;

pub(super) fn draw(plot: &HistogramPlot<'_>, y: &PlotAxis<'_>, screen: Screen) -> String {
    let rows_in_line = if screen.colour { 2 } else { 1 };
    let height = cells(y.bins(), PREFERRED_LINES * rows_in_line, MAX_LINES * rows_in_line);
    let lines = height.div_ceil(rows_in_line);
    let mut labels = vec![String::new(); lines];
    for tick in y.scale().ticks(lines / 3) {
        let row = ((tick.fraction * height as f64) as usize).min(height - 1);
        labels[row / rows_in_line] = tick.label;
    }
    let indent = 1 + labels.iter().map(String::len).max().unwrap_or(0);
    let room = screen.width.saturating_sub(indent + 1).clamp(10, MAX_COLUMNS);
    let width = cells(plot.x.bins(), room, room);
    let raster = plot.raster(y, width, height);

    let title =
        Style::new().force_styling(screen.colour).bold().apply_to(escape_controls(&plot.title));
    let mut text = format!("{title}\n\n{:indent$}{}\n", "", escape_controls(y.name));
    for (line, label) in labels.iter().enumerate().rev() {
        let row = line * rows_in_line;
        let picture: String = (0..width)
            .map(|x| character(raster.heat(x, row), raster.heat(x, row + 1), screen))
            .collect();
        let axis = if label.is_empty() { '│' } else { '┤' };
        text += &format!("{label:>0$} {axis}{1}\n", indent - 1, picture.trim_end());
    }
    text += &ruler(plot.x.scale(), width, indent);
    text += &format!(
        "{:indent$} {}\n\n",
        "",
        format!("{:^width$}", escape_controls(plot.x.name)).trim_end()
    );

    let legend_width = room.min(56);
    let heats = (0..legend_width).map(|x| Some((x as f64 + 0.5) / legend_width as f64));
    let legend: String = heats.map(|heat| character(heat, heat, screen)).collect();
    text += &format!("{:indent$} {legend}\n", "");
    text += &ruler(raster.scale, legend_width, indent);
    text + &format!("{:indent$}{}\n", "", escape_controls(&raster.label))
}

/// The number of cells along an axis: a multiple of `bins` that comes close to `preferred`, so that
/// all bins are equally large, but at most `max`.
fn cells(bins: usize, preferred: usize, max: usize) -> usize {
    (bins * (preferred / bins).max(1)).min(max)
}

/// The character for a cell. In colour, one character shows two cells, one above the other; without
/// colour, `upper` is ignored.
fn character(lower: Option<f64>, upper: Option<f64>, screen: Screen) -> String {
    if !screen.colour {
        return lower.map_or(' ', |heat| pick(&SHADES, heat)).to_string();
    }
    let ink = |heat| Style::new().force_styling(true).color256(pick(&COLOURS, heat));
    match (lower, upper) {
        (None, None) => " ".to_owned(),
        (Some(lower), None) => ink(lower).apply_to('▄').to_string(),
        (None, Some(upper)) => ink(upper).apply_to('▀').to_string(),
        (Some(lower), Some(upper)) => {
            ink(lower).on_color256(pick(&COLOURS, upper)).apply_to('▄').to_string()
        }
    }
}

fn pick<T: Copy>(steps: &[T], heat: f64) -> T {
    steps[((heat * steps.len() as f64) as usize).min(steps.len() - 1)]
}
