//! Draws an index's bit matrix as SVG, for `graybit inspect`: the rows in the file's order on the
//! left, and in the index's order on the right.
//!
//! Rows run from left to right. Each column of the table is a horizontal band with a line for each
//! bin, and a line is dark at the rows that are in its bin. Sorting shows as long dashes:
//!
//! ```text
//!        file order  index order
//! bin 0  #..#..#.    ###.....
//! bin 1  .#..#...    ...##...
//! bin 2  ..#..#.#    .....###
//! ```

use super::svg_page::{BLUE, FAINT_INK, PAPER, SvgPage, TextStyle};
use crate::cli::text::units::{counted, with_commas};
use crate::table::inspect::{Band, Matrix};

/// The width of a panel in pixels, and so the maximum number of rows that it can show.
pub(crate) const MAX_ROWS: usize = 400;
/// The maximum number of the table's columns that get a band.
pub(crate) const MAX_COLUMNS: usize = 24;

/// The maximum number of lines in a band. A column with more bins has several bins on each line.
const MAX_LINES: usize = 32;
const MIN_BAND_HEIGHT: usize = 16;
const BAND_GAP: usize = 5;

const WIDTH: usize = 960;
/// The left edge of each of the two panels.
const PANELS: [usize; 2] = [120, 540];
const TOP: usize = 72;

/// Returns the picture as SVG text.
pub(crate) fn draw(matrix: &Matrix) -> String {
    let rows = counted(matrix.rows as u64, "row");
    let mut page = SvgPage::new(WIDTH, &format!("The bit matrix of {rows}"));
    let after = match matrix.order.as_str() {
        "gray" => "In Gray order",
        "lex" => "In lexicographic order",
        _ => "In the index, which keeps that order",
    };
    for (left, heading) in PANELS.into_iter().zip(["In the file's order", after]) {
        page.text((left, TOP - 10), MAX_ROWS, TextStyle::HEADING, heading);
    }
    let mut top = TOP;
    for band in &matrix.bands {
        top += draw_band(&mut page, band, top) + BAND_GAP;
    }
    page.finish(top, &notes(matrix))
}

/// Draws one column's band in both panels, and returns the band's height.
fn draw_band(page: &mut SvgPage, band: &Band, top: usize) -> usize {
    let lines = band.slots.min(MAX_LINES);
    // An even thickness keeps a stroke's edges on whole pixels.
    let thickness = MIN_BAND_HEIGHT.div_ceil(lines).next_multiple_of(2);
    let height = lines * thickness;
    page.text((PANELS[0] - 8, top + height / 2 + 4), PANELS[0] - 12, TextStyle::LABEL, &band.name);
    let colour = if band.is_sorted_on { BLUE } else { FAINT_INK };
    for (left, slots) in PANELS.into_iter().zip([&band.before, &band.after]) {
        let levels: Vec<usize> =
            slots.iter().map(|slot| slot * lines / band.slots * thickness).collect();
        page.rectangle((left, top), (MAX_ROWS, height), PAPER);
        page.stroke(&runs((left, top + thickness / 2), &levels), thickness, colour);
    }
    height
}

/// Returns SVG path data with a dash for each run of rows on the same line. `levels` has each row's
/// distance below `top`, and the rows are spread over the panel's width.
fn runs((left, top): (usize, usize), levels: &[usize]) -> String {
    let x = |row: usize| row * MAX_ROWS / levels.len();
    let (mut path, mut row, mut level) = (format!("M{left} {top}"), 0, 0);
    for run in levels.chunk_by(usize::eq) {
        let step = run[0].cast_signed() - std::mem::replace(&mut level, run[0]).cast_signed();
        path += &format!("m0 {step}h{}", x(row + run.len()) - x(row));
        row += run.len();
    }
    path
}

fn notes(matrix: &Matrix) -> Vec<String> {
    let mut notes = vec![
        "Each bin has a line, from the least values down, which is dark at the bin's rows. \
         The rows are sorted on the blue columns."
            .to_owned(),
    ];
    if matrix.shown_rows < matrix.rows {
        notes.push(format!(
            "Each side shows {} evenly spaced rows of one partition, so runs of fewer than about \
             {} rows look like noise.",
            with_commas(matrix.shown_rows as u64),
            with_commas(2 * matrix.rows.div_ceil(matrix.shown_rows) as u64)
        ));
    }
    if matrix.bands.len() < matrix.columns {
        let all = with_commas(matrix.columns as u64);
        notes.push(format!("Only {} of the {all} indexed columns are shown.", matrix.bands.len()));
    }
    if matrix.bands.iter().any(|band| band.slots > MAX_LINES) {
        notes.push(format!("A column with more than {MAX_LINES} bins has several on each line."));
    }
    notes
}
