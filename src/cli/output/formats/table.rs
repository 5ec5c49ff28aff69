//! Writes a result as a table for people. A terminal gets only the first rows, and any other
//! destination gets all of them.

use super::batch_stream::BatchStream;
use crate::cli::failure::Outcome;
use crate::cli::output::value::{ArrayFormatter, Formatted};
use crate::cli::text::table::{CellKind, TextTable};
use crate::cli::text::units::{counted, with_commas};
use arrow::datatypes::{DataType, Schema};
use std::io::{self, Write};

/// The rows that a terminal gets, which is about as many as anyone scrolls back through.
const TERMINAL_ROWS: usize = 200;
/// A column is as wide as its widest cell, so rows must be held until their table is drawn. A long
/// result is therefore drawn as several tables of this many rows, which bounds the memory.
const PAGE_ROWS: usize = 1000;

/// Writes the table and its number of rows. `width` is the terminal's width, or `None` if the
/// destination is not a terminal.
pub(crate) fn write(
    schema: &Schema,
    batches: BatchStream<'_>,
    width: Option<usize>,
    out: &mut dyn Write,
) -> Outcome {
    let new_page =
        || TextTable::new(schema.fields().iter().map(|f| (f.name().as_str(), kind(f.data_type()))));
    let (mut page, mut rows) = (new_page(), 0);
    for batch in batches {
        let batch = batch?;
        let columns = ArrayFormatter::of_each(batch.columns());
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
                columns
                    .iter()
                    .map(|formatter| text(formatter, row))
                    .collect::<io::Result<Vec<_>>>()?,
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

/// Draws one page. If its columns need several groups, only as many are drawn as fit in about
/// [`TERMINAL_ROWS`] lines.
fn write_page(mut page: TextTable, width: Option<usize>, out: &mut dyn Write) -> io::Result<()> {
    let groups = page.fit(width);
    let shown = (TERMINAL_ROWS / (page.rows() + 4)).clamp(1, groups.len());
    for columns in &groups[..shown] {
        out.write_all(page.render_group(columns.clone()).as_bytes())?;
    }
    if let (Some(first_hidden), Some(last)) = (groups.get(shown), groups.last()) {
        let [shown, all] =
            [first_hidden.start, last.end].map(|columns| with_commas(columns as u64));
        writeln!(out, "Only {shown} of {all} columns fit; select fewer, or use --format csv.")?;
    }
    Ok(())
}

fn kind(data_type: &DataType) -> CellKind {
    match data_type {
        DataType::Dictionary(_, values) => kind(values),
        _ if data_type.is_numeric() => CellKind::Number,
        _ => CellKind::Text,
    }
}

fn text(formatter: &ArrayFormatter<'_>, row: usize) -> io::Result<String> {
    let mut bytes = Vec::new();
    Ok(match formatter.format(row, &mut bytes)? {
        Formatted::Null => "NULL".to_owned(),
        // Quotes tell these strings from a null, and show spaces at their ends that the padding
        // would hide.
        Formatted::Text(text) if matches!(text, "" | "NULL") || text.trim() != text => {
            format!("\"{text}\"")
        }
        Formatted::Text(text) => text.to_owned(),
        Formatted::Literal | Formatted::Token | Formatted::Nested => {
            String::from_utf8_lossy(&bytes).into_owned()
        }
    })
}
