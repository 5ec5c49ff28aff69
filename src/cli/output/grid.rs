//! Rows of text, set in aligned columns for people to read.

use crate::cli::visible::visible;
use comfy_table::{CellAlignment, ContentLineStyle, LineStyle, Table, TableStyle};
use console::{measure_text_width, truncate_str};
use std::ops::Range;

const STYLE: TableStyle = TableStyle::new()
    .top_border(LineStyle::new('┌', '─', '┬', '┐'))
    .header_lines(ContentLineStyle::new('│', '│', '│'))
    .header_separator(LineStyle::new('├', '─', '┼', '┤'))
    .content_lines(ContentLineStyle::new('│', '│', '│'))
    .bottom_border(LineStyle::new('└', '─', '┴', '┘'));

/// The padding and the border that come with each column.
const FRAME: usize = 3;
/// Text is not cut shorter than this to make a grid fit.
const LEAST_TEXT_WIDTH: usize = 36;

/// What a column holds. Numbers are set to the right, and are never cut short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::cli) enum Content {
    Text,
    Number,
}

#[derive(Debug)]
pub(in crate::cli) struct Grid {
    contents: Vec<Content>,
    /// The header, then the rows.
    lines: Vec<Vec<String>>,
}

impl Grid {
    pub(in crate::cli) fn new<'a>(columns: impl IntoIterator<Item = (&'a str, Content)>) -> Self {
        let (names, contents): (Vec<_>, _) = columns.into_iter().unzip();
        let mut grid = Self { contents, lines: Vec::new() };
        grid.push(names);
        grid
    }

    pub(in crate::cli) fn push(&mut self, row: impl IntoIterator<Item = impl AsRef<str>>) {
        let mut line: Vec<_> = row.into_iter().map(|c| visible(c.as_ref()).into_owned()).collect();
        line.resize(self.contents.len(), String::new());
        self.lines.push(line);
    }

    pub(super) fn rows(&self) -> usize {
        self.lines.len() - 1
    }

    /// The whole grid. One that is wider than `width` goes on in further blocks below.
    pub(in crate::cli) fn render(mut self, width: Option<usize>) -> String {
        self.fit(width).into_iter().map(|columns| self.render_block(columns)).collect()
    }

    /// Cuts long text if that is needed, and splits the columns into blocks that fit.
    pub(super) fn fit(&mut self, width: Option<usize>) -> Vec<Range<usize>> {
        let room = width.map_or(usize::MAX, |width| width.saturating_sub(1));
        let mut widths: Vec<usize> = (0..self.contents.len())
            .map(|i| self.lines.iter().map(|line| measure_text_width(&line[i])).max().unwrap_or(0))
            .collect();
        if width.is_some() {
            self.cut_text(&mut widths, room);
        }
        let (mut blocks, mut start, mut used) = (Vec::new(), 0, 0);
        for (column, width) in widths.iter().enumerate() {
            if column > start && used + width + FRAME > room {
                blocks.push(start..column);
                (start, used) = (column, 0);
            }
            used += width + FRAME;
        }
        blocks.push(start..widths.len());
        blocks
    }

    fn cut_text(&mut self, widths: &mut [usize], room: usize) {
        let cut = |column: usize, width: usize, limit: usize| match self.contents[column] {
            Content::Text => width.min(limit),
            Content::Number => width,
        };
        let fits = |&limit: &usize| {
            widths.iter().enumerate().map(|(i, &w)| cut(i, w, limit) + FRAME).sum::<usize>() <= room
        };
        let limit = (LEAST_TEXT_WIDTH..=room).rev().find(fits).unwrap_or(LEAST_TEXT_WIDTH);
        for (column, width) in widths.iter_mut().enumerate() {
            *width = cut(column, *width, limit);
            for line in &mut self.lines {
                if measure_text_width(&line[column]) > *width {
                    line[column] = truncate_str(&line[column], *width, "…").into_owned();
                }
            }
        }
    }

    pub(super) fn render_block(&self, columns: Range<usize>) -> String {
        let mut table = Table::new();
        table.load_style(STYLE).set_header(&self.lines[0][columns.clone()]);
        table.add_rows(self.lines[1..].iter().map(|line| &line[columns.clone()]));
        for (column, &content) in table.column_iter_mut().zip(&self.contents[columns]) {
            if content == Content::Number {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        format!("{table}\n")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grid(text: &str) -> Grid {
        let mut grid = Grid::new([("city", Content::Text), ("n", Content::Number)]);
        grid.push([text, "7"]);
        grid.push(["a\nb", "1234567890"]);
        grid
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
        assert_eq!(grid("東京").render(None), expected);
    }

    #[test]
    fn a_narrow_terminal_cuts_text_but_never_a_number() {
        for (width, blocks) in [(60, 1), (42, 2)] {
            let text = grid(&"x".repeat(300)).render(Some(width));
            assert!(text.lines().all(|line| measure_text_width(line) <= width), "{text}");
            assert!(text.contains("x…") && text.contains("1234567890"));
            assert_eq!(text.matches('┌').count(), blocks);
        }
    }
}
