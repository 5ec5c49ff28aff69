//! A result as one line of JSON: `{"columns": ["n"], "rows": [[42]]}` or `{"error": "…"}`.

use super::Rows;
use super::cell::{Cells, Spelt};
use super::pending::Pending;
use super::spool::Spool;
use crate::cli::failure::{Failure, Outcome};
use crate::error::Error;
use arrow::datatypes::Schema;
use std::io::{self, Write};
use std::ops::Range;

/// All the rows or else the error, so that no reader can take a part of a result for the whole.
///
/// Holding the line back costs its reader little, since it cannot be parsed before its end.
pub(super) fn write_or_fail(schema: &Schema, batches: Rows<'_>, out: &mut dyn Write) -> Outcome {
    let mut spool = Spool::default();
    let error = match write(schema, batches, &mut spool) {
        Ok(()) => return Ok(spool.replay(out)?),
        Err(Failure::Error(error)) => error,
        Err(Failure::Write(cause)) => Error::io("hold the result in", &std::env::temp_dir())(cause),
        Err(failure) => return Err(failure),
    };
    write_error(&error, out)?;
    Err(error.into())
}

/// Streams the rows. A failure leaves the line unfinished.
pub(super) fn write(schema: &Schema, batches: Rows<'_>, out: &mut dyn Write) -> Outcome {
    let mut pending = Pending::new(out);
    pending.text.extend(b"{\"columns\": ");
    enclose(*b"[]", 0..schema.fields().len(), &mut pending.text, |column, out| {
        write_string(schema.field(column).name().as_bytes(), out)
    })?;
    pending.text.extend(b", \"rows\": [");
    let mut separator = "";
    for batch in batches {
        let batch = batch?;
        let columns = Cells::of_each(batch.columns());
        for row in 0..batch.num_rows() {
            pending.text.extend(std::mem::replace(&mut separator, ", ").as_bytes());
            enclose(*b"[]", 0..columns.len(), &mut pending.text, |column, out| {
                columns[column].write_json(row, out)
            })?;
            pending.release_if_long()?;
        }
    }
    pending.text.extend(b"]}\n");
    Ok(pending.release()?)
}

/// The line of a statement that failed.
pub(super) fn write_error(error: &Error, out: &mut dyn Write) -> io::Result<()> {
    let mut line = b"{\"error\": ".to_vec();
    write_string(error.to_string().as_bytes(), &mut line)?;
    line.extend(b"}\n");
    out.write_all(&line)
}

/// Writes the items between the brackets, with commas.
pub(super) fn enclose(
    [open, close]: [u8; 2],
    items: Range<usize>,
    out: &mut Vec<u8>,
    write: impl Fn(usize, &mut Vec<u8>) -> io::Result<()>,
) -> io::Result<Spelt<'static>> {
    out.push(open);
    for item in items.clone() {
        if item > items.start {
            out.extend(b", ");
        }
        write(item, out)?;
    }
    out.push(close);
    Ok(Spelt::Nested)
}

/// Quotes UTF-8 text. The bytes of a longer character are all above those that need escapes.
pub(super) fn write_string(text: &[u8], out: &mut Vec<u8>) -> io::Result<()> {
    out.push(b'"');
    for &byte in text {
        match byte {
            b'"' | b'\\' => out.extend([b'\\', byte]),
            b'\n' => out.extend(b"\\n"),
            b'\t' => out.extend(b"\\t"),
            ..b' ' => write!(out, "\\u{byte:04x}")?,
            _ => out.push(byte),
        }
    }
    out.push(b'"');
    Ok(())
}
