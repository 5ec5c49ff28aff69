//! Writes a result as CSV, by RFC 4180 but with line feeds as line ends. A null is an empty field,
//! and an empty string is `""`.

use super::batch_stream::BatchStream;
use super::row_buffer::RowBuffer;
use crate::cli::failure::Outcome;
use crate::cli::output::value::{ArrayFormatter, Formatted};
use arrow::datatypes::Schema;
use std::io::Write;

/// Writes a header and the rows. With `escape_formulas`, text that a spreadsheet would run as a
/// formula gets a `'` before it.
pub(crate) fn write(
    schema: &Schema,
    batches: BatchStream<'_>,
    escape_formulas: bool,
    out: &mut dyn Write,
) -> Outcome {
    let mut buffer = RowBuffer::new(out);
    for (column, field) in schema.fields().iter().enumerate() {
        if column > 0 {
            buffer.text.push(b',');
        }
        write_text(field.name().as_bytes(), escape_formulas, &mut buffer.text);
    }
    buffer.text.push(b'\n');
    for batch in batches {
        let batch = batch?;
        let columns = ArrayFormatter::of_each(batch.columns());
        for row in 0..batch.num_rows() {
            let out = &mut buffer.text;
            for (column, formatter) in columns.iter().enumerate() {
                if column > 0 {
                    out.push(b',');
                }
                let start = out.len();
                match formatter.format(row, out)? {
                    Formatted::Token if out.len() == start => out.extend(b"\"\""),
                    Formatted::Null | Formatted::Literal | Formatted::Token => {}
                    Formatted::Nested => write_text(&out.split_off(start), false, out),
                    Formatted::Text(text) => write_text(text.as_bytes(), escape_formulas, out),
                }
            }
            out.push(b'\n');
            buffer.flush_if_full()?;
        }
    }
    Ok(buffer.flush()?)
}

/// Writes one field of text, in quotes if it needs them.
fn write_text(text: &[u8], escape_formulas: bool, out: &mut Vec<u8>) {
    let defuse = escape_formulas && is_formula(text);
    // Spreadsheets in many countries split at semicolons, which could start a formula mid-text.
    let splits = |byte: &u8| {
        matches!(byte, b',' | b'"' | b'\n' | b'\r') || (escape_formulas && b";\t".contains(byte))
    };
    if !defuse && !text.is_empty() && !text.iter().any(splits) {
        return out.extend(text);
    }
    out.push(b'"');
    if defuse {
        out.push(b'\'');
    }
    for &byte in text {
        if byte == b'"' {
            out.push(b'"');
        }
        out.push(byte);
    }
    out.push(b'"');
}

fn is_formula(text: &[u8]) -> bool {
    matches!(text.first(), Some(b'\t' | b'\r'))
        || matches!(text.trim_ascii_start().first(), Some(b'=' | b'+' | b'-' | b'@'))
}
