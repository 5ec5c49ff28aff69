//! A benchmark's figures as SVG: a panel of bars for each measure, and a line for each codec.

use super::canvas::{BLUE, Canvas, Pen};
use crate::cli::bench::Score;
use crate::cli::units::{bytes, duration};
use std::time::Duration;

const LEFT: usize = 84;
const TOP: usize = 76;
const LINE: usize = 24;
const PANEL: usize = 216;
/// The rest of a panel is for the longest bar's label.
const LONGEST_BAR: usize = 140;

/// A codec's value and its label.
type Bar = (f64, String);

pub(in crate::cli) fn draw(title: &str, scores: &[Score]) -> String {
    let size = |size: u64| (size as f64, bytes(size));
    let time = |time: Duration| (time.as_secs_f64(), duration(time));
    let unsorted: Vec<Bar> = scores.iter().filter_map(|s| s.unsorted_bytes).map(size).collect();
    let sorted = if unsorted.is_empty() { "Size" } else { "Size in Gray order" };
    let mut panels = vec![
        ("Size in the table's order", unsorted),
        (sorted, scores.iter().map(|score| size(score.bytes)).collect()),
        ("AND", scores.iter().map(|score| time(score.times.and)).collect()),
        ("OR", scores.iter().map(|score| time(score.times.or)).collect()),
    ];
    panels.retain(|(_, bars)| !bars.is_empty());

    let mut canvas = Canvas::new(LEFT + PANEL * panels.len() + 12, title);
    let tops = || (TOP..).step_by(LINE);
    for (score, top) in scores.iter().zip(tops()) {
        canvas.text((LEFT - 10, top + 13), LEFT - 14, Pen::LABEL, score.name);
    }
    for ((heading, bars), left) in panels.iter().zip((LEFT..).step_by(PANEL)) {
        canvas.text((left, TOP - 10), PANEL, Pen::HEADING, heading);
        let greatest = bars.iter().fold(f64::MIN_POSITIVE, |greatest, bar| bar.0.max(greatest));
        for ((value, label), top) in bars.iter().zip(tops()) {
            let length = (value / greatest * LONGEST_BAR as f64).ceil() as usize;
            canvas.rectangle((left, top), (length, LINE - 6), BLUE);
            canvas.text((left + length + 5, top + 13), PANEL - LONGEST_BAR, Pen::NOTE, label);
        }
    }
    let note = "Shorter is better, and each panel has its own scale. A time is the mean for a pair \
                of vectors.";
    canvas.finish(TOP + LINE * scores.len(), &[note.to_owned()])
}
