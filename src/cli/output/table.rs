//! A result as a table for people: its start on a terminal, and all of it anywhere else.

use super::Rows;
use super::cell::{Cells, Spelt};
use super::grid::{Content, Grid};
use crate::cli::failure::Outcome;
use crate::cli::units::{counted, grouped};
use arrow::datatypes::{DataType, Schema};
use std::io::{self, Write};

/// About as much as anyone scrolls back through.
const TERMINAL_ROWS: usize = 200;
/// Columns are as wide as their widest cell, so a long table is set in pages to bound its memory.
const PAGE_ROWS: usize = 1000;

/// `width` is the terminal's, if there is one.
pub(super) fn write(
    schema: &Schema,
    batches: Rows<'_>,
    width: Option<usize>,
    out: &mut dyn Write,
) -> Outcome {
    let new_page =
        || Grid::new(schema.fields().iter().map(|f| (f.name().as_str(), content(f.data_type()))));
    let (mut page, mut rows) = (new_page(), 0);
    for batch in batches {
        let batch = batch?;
        let columns = Cells::of_each(batch.columns());
        for row in 0..batch.num_rows() {
            if width.is_some() && page.rows() == TERMINAL_ROWS {
                write_page(page, width, out)?;
                let rest = "--format csv or --output gives them all";
                return Ok(writeln!(out, "These are only the first {rows} rows; {rest}.")?);
            }
            if page.rows() == PAGE_ROWS {
                write_page(std::mem::replace(&mut page, new_page()), width, out)?;
            }
            page.push(
                columns.iter().map(|cells| text(cells, row)).collect::<io::Result<Vec<_>>>()?,
            );
            rows += 1;
        }
    }
    write_page(page, width, out)?;
    if rows != 1 {
        writeln!(out, "{}", counted(rows, "row"))?;
    }
    Ok(())
}

fn write_page(mut page: Grid, width: Option<usize>, out: &mut dyn Write) -> io::Result<()> {
    let blocks = page.fit(width);
    let shown = (TERMINAL_ROWS / (page.rows() + 4)).clamp(1, blocks.len());
    for columns in &blocks[..shown] {
        out.write_all(page.render_block(columns.clone()).as_bytes())?;
    }
    if let (Some(first_hidden), Some(last)) = (blocks.get(shown), blocks.last()) {
        let [shown, all] = [first_hidden.start, last.end].map(|columns| grouped(columns as u64));
        writeln!(out, "Only {shown} of {all} columns fit; select fewer, or use --format csv.")?;
    }
    Ok(())
}

fn content(data_type: &DataType) -> Content {
    match data_type {
        DataType::Dictionary(_, values) => content(values),
        _ if data_type.is_numeric() => Content::Number,
        _ => Content::Text,
    }
}

fn text(cells: &Cells<'_>, row: usize) -> io::Result<String> {
    let mut spelt = Vec::new();
    Ok(match cells.spell(row, &mut spelt)? {
        Spelt::Null => "NULL".to_owned(),
        // Quotes tell these from a null, and show the spaces that padding would hide.
        Spelt::Text(text) if matches!(text, "" | "NULL") || text.trim() != text => {
            format!("\"{text}\"")
        }
        Spelt::Text(text) => text.to_owned(),
        Spelt::Bare | Spelt::Word | Spelt::Nested => String::from_utf8_lossy(&spelt).into_owned(),
    })
}
