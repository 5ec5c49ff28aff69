//! Builds an SVG page from text, rectangles and strokes, for pictures that have no axes.
//! Coordinates are pixels from the top left.

use crate::cli::text::escape::escape_controls;
use console::truncate_str;

pub(super) const INK: &str = "#282c34";
pub(super) const FAINT_INK: &str = "#6b7280";
pub(super) const PAPER: &str = "#f1f3f6";
pub(super) const BLUE: &str = "#31688e";

const MARGIN: usize = 20;
/// A generous estimate of a character's width, as a share of the font size.
const CHARACTER_WIDTH: f64 = 0.55;

/// The size, colour and alignment of a piece of text.
#[derive(Clone, Copy)]
pub(super) struct TextStyle {
    size: usize,
    colour: &'static str,
    anchor: &'static str,
}

impl TextStyle {
    pub(super) const HEADING: Self = Self { size: 15, colour: INK, anchor: "start" };
    pub(super) const LABEL: Self = Self { size: 13, colour: INK, anchor: "end" };
    pub(super) const NOTE: Self = Self { size: 12, colour: FAINT_INK, anchor: "start" };
    const TITLE: Self = Self { size: 19, ..Self::HEADING };
}

/// A page that is being drawn. Its height is decided by [`Self::finish`].
pub(super) struct SvgPage {
    width: usize,
    body: String,
}

impl SvgPage {
    /// Starts a page with its title, which takes the top 40 pixels.
    pub(super) fn new(width: usize, title: &str) -> Self {
        let mut page = Self { width, body: String::new() };
        page.text((MARGIN, 32), width - 2 * MARGIN, TextStyle::TITLE, title);
        page
    }

    /// Draws text with its baseline at `y`. Text that is wider than `room` pixels is cut short.
    pub(super) fn text(
        &mut self,
        (x, y): (usize, usize),
        room: usize,
        style: TextStyle,
        text: &str,
    ) {
        let TextStyle { size, colour, anchor } = style;
        let characters = (room as f64 / (size as f64 * CHARACTER_WIDTH)) as usize;
        let text = truncate_str(&escape_controls(text), characters, "…").replace('&', "&amp;");
        let text = text.replace('<', "&lt;").replace('>', "&gt;");
        self.body += &format!(
            "<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\" fill=\"{colour}\" \
             text-anchor=\"{anchor}\">{text}</text>\n"
        );
    }

    pub(super) fn rectangle(&mut self, (x, y): (usize, usize), size: (usize, usize), fill: &str) {
        let (width, height) = size;
        self.body += &format!(
            "<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"{fill}\"/>\n"
        );
    }

    /// Draws a line along `path`, which is SVG path data.
    pub(super) fn stroke(&mut self, path: &str, width: usize, colour: &str) {
        self.body += &format!(
            "<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"/>\n"
        );
    }

    /// Adds the notes under `bottom`, which is where the drawing ends, and returns the SVG text.
    pub(super) fn finish(mut self, bottom: usize, notes: &[String]) -> String {
        for (note, y) in notes.iter().zip((bottom + 20..).step_by(17)) {
            self.text((MARGIN, y), self.width - 2 * MARGIN, TextStyle::NOTE, note);
        }
        let (Self { width, body }, height) = (self, bottom + 17 * notes.len() + MARGIN);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"sans-serif\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{body}</svg>\n"
        )
    }
}
