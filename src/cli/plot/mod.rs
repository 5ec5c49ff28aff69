//! The pictures that commands draw. Each is returned as a string, of SVG or of text for a terminal.

pub(crate) mod bench_chart;
pub(crate) mod bit_matrix;
pub(crate) mod histogram;
mod svg_page;
