//! Draws the results of `graybit bench` as SVG: a panel for each size or time, with a bar for each
//! codec.

use super::svg_page::{BLUE, SvgPage, TextStyle};
use crate::cli::bench::Measurement;
use crate::cli::text::units::{bytes, duration};
use std::time::Duration;

const LEFT: usize = 84;
const TOP: usize = 76;
const LINE: usize = 24;
const PANEL: usize = 216;
/// The length of a panel's longest bar. The rest of the panel's width is for that bar's label.
const LONGEST_BAR: usize = 140;

/// A codec's value and its label.
type Bar = (f64, String);

/// Returns the chart as SVG text.
pub(crate) fn draw(title: &str, measurements: &[Measurement]) -> String {
    let size = |size: u64| (size as f64, bytes(size));
    let time = |time: Duration| (time.as_secs_f64(), duration(time));
    let unsorted: Vec<Bar> =
        measurements.iter().filter_map(|s| s.unsorted_bytes).map(size).collect();
    let sorted = if unsorted.is_empty() { "Size" } else { "Size in Gray order" };
    let mut panels = vec![
        ("Size in the table's order", unsorted),
        (sorted, measurements.iter().map(|measured| size(measured.bytes)).collect()),
        ("AND", measurements.iter().map(|measured| time(measured.times.and)).collect()),
        ("OR", measurements.iter().map(|measured| time(measured.times.or)).collect()),
    ];
    panels.retain(|(_, bars)| !bars.is_empty());

    let mut page = SvgPage::new(LEFT + PANEL * panels.len() + 12, title);
    let tops = || (TOP..).step_by(LINE);
    for (measured, top) in measurements.iter().zip(tops()) {
        page.text((LEFT - 10, top + 13), LEFT - 14, TextStyle::LABEL, measured.name);
    }
    for ((heading, bars), left) in panels.iter().zip((LEFT..).step_by(PANEL)) {
        page.text((left, TOP - 10), PANEL, TextStyle::HEADING, heading);
        let greatest = bars.iter().fold(f64::MIN_POSITIVE, |greatest, bar| bar.0.max(greatest));
        for ((value, label), top) in bars.iter().zip(tops()) {
            let length = (value / greatest * LONGEST_BAR as f64).ceil() as usize;
            page.rectangle((left, top), (length, LINE - 6), BLUE);
            page.text((left + length + 5, top + 13), PANEL - LONGEST_BAR, TextStyle::NOTE, label);
        }
    }
    let note = "Shorter is better, and each panel has its own scale. A time is the mean for a pair \
                of vectors.";
    page.finish(TOP + LINE * measurements.len(), &[note.to_owned()])
}
