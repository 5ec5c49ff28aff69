//! Lays out rows of text in aligned columns with borders, for people to read.
//!
//! A table that is wider than the terminal first has its long text cut short. If it is still too
//! wide, its columns are split into groups, which are printed one below the other.

use super::escape::escape_controls;
use comfy_table::{CellAlignment, ContentLineStyle, LineStyle, Table, TableStyle};
use console::{measure_text_width, truncate_str};
use std::ops::Range;

const STYLE: TableStyle = TableStyle::new()
    .top_border(LineStyle::new('┌', '─', '┬', '┐'))
    .header_lines(ContentLineStyle::new('│', '│', '│'))
    .header_separator(LineStyle::new('├', '─', '┼', '┤'))
    .content_lines(ContentLineStyle::new('│', '│', '│'))
    .bottom_border(LineStyle::new('└', '─', '┴', '┘'));

/// The width that padding and a border add to each column.
const FRAME: usize = 3;
/// Text is never cut shorter than this to make a table fit.
const MIN_TEXT_WIDTH: usize = 36;

/// What a column holds. Numbers are aligned to the right, and are never cut short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CellKind {
    Text,
    Number,
}

/// A table of strings, which is filled row by row and then rendered.
#[derive(Debug)]
pub(crate) struct TextTable {
    kinds: Vec<CellKind>,
    /// The header, then the rows.
    lines: Vec<Vec<String>>,
}

impl TextTable {
    /// Starts a table whose columns have these names and kinds.
    pub(crate) fn new<'a>(columns: impl IntoIterator<Item = (&'a str, CellKind)>) -> Self {
        let (names, kinds): (Vec<_>, _) = columns.into_iter().unzip();
        let mut text_table = Self { kinds, lines: Vec::new() };
        text_table.push(names);
        text_table
    }

    /// Adds a row, with its control characters escaped. Missing cells at its end are left empty.
    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = impl AsRef<str>>) {
        let mut line: Vec<_> =
            row.into_iter().map(|c| escape_controls(c.as_ref()).into_owned()).collect();
        line.resize(self.kinds.len(), String::new());
        self.lines.push(line);
    }

    pub(crate) fn rows(&self) -> usize {
        self.lines.len() - 1
    }

    /// Renders the whole table, within `width` characters if that is given.
    pub(crate) fn render(mut self, width: Option<usize>) -> String {
        self.fit(width).into_iter().map(|columns| self.render_group(columns)).collect()
    }

    /// Cuts long text if the table is wider than `width`, and returns groups of columns that each
    /// fit.
    pub(crate) fn fit(&mut self, width: Option<usize>) -> Vec<Range<usize>> {
        let room = width.map_or(usize::MAX, |width| width.saturating_sub(1));
        let mut widths: Vec<usize> = (0..self.kinds.len())
            .map(|i| self.lines.iter().map(|line| measure_text_width(&line[i])).max().unwrap_or(0))
            .collect();
        if width.is_some() {
            self.cut_text(&mut widths, room);
        }
        let (mut groups, mut start, mut used) = (Vec::new(), 0, 0);
        for (column, width) in widths.iter().enumerate() {
            if column > start && used + width + FRAME > room {
                groups.push(start..column);
                (start, used) = (column, 0);
            }
            used += width + FRAME;
        }
        groups.push(start..widths.len());
        groups
    }

    /// Cuts all text columns to one limit: the widest at which the table fits in `room`, but no
    /// less than [`MIN_TEXT_WIDTH`]. It updates `widths` to match.
    fn cut_text(&mut self, widths: &mut [usize], room: usize) {
        let cut = |column: usize, width: usize, limit: usize| match self.kinds[column] {
            CellKind::Text => width.min(limit),
            CellKind::Number => width,
        };
        let fits = |&limit: &usize| {
            widths.iter().enumerate().map(|(i, &w)| cut(i, w, limit) + FRAME).sum::<usize>() <= room
        };
        let limit = (MIN_TEXT_WIDTH..=room).rev().find(fits).unwrap_or(MIN_TEXT_WIDTH);
        for (column, width) in widths.iter_mut().enumerate() {
            *width = cut(column, *width, limit);
            for line in &mut self.lines {
                if measure_text_width(&line[column]) > *width {
                    line[column] = truncate_str(&line[column], *width, "…").into_owned();
                }
            }
        }
    }

    /// Renders some of the columns as a table of their own.
    pub(crate) fn render_group(&self, columns: Range<usize>) -> String {
        let mut drawn = Table::new();
        drawn.load_style(STYLE).set_header(&self.lines[0][columns.clone()]);
        drawn.add_rows(self.lines[1..].iter().map(|line| &line[columns.clone()]));
        for (column, &kind) in drawn.column_iter_mut().zip(&self.kinds[columns]) {
            if kind == CellKind::Number {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        format!("{drawn}\n")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text_table(text: &str) -> TextTable {
        let mut text_table = TextTable::new([("city", CellKind::Text), ("n", CellKind::Number)]);
        text_table.push([text, "7"]);
        text_table.push(["a\nb", "1234567890"]);
        text_table
    }

    #[test]
    fn columns_line_up_around_wide_and_control_characters() {
        let expected = "\
            ┌──────┬────────────┐\n\
            │ city │          n │\n\
            ├──────┼────────────┤\n\
            │ 東京 │          7 │\n\
            │ a\\nb │ 1234567890 │\n\
            └──────┴────────────┘\n";
        assert_eq!(text_table("東京").render(None), expected);
    }

    #[test]
    fn a_narrow_terminal_cuts_text_but_never_a_number() {
        for (width, groups) in [(60, 1), (42, 2)] {
            let text = text_table(&"x".repeat(300)).render(Some(width));
            assert!(text.lines().all(|line| measure_text_width(line) <= width), "{text}");
            assert!(text.contains("x…") && text.contains("1234567890"));
            assert_eq!(text.matches('┌').count(), groups);
        }
    }
}
