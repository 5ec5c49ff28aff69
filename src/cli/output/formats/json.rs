//! Writes a result as one line of JSON: `{"columns": ["n"], "rows": [[42]]}`, or `{"error": "…"}`
//! for a statement that failed.

use super::batch_stream::BatchStream;
use super::row_buffer::RowBuffer;
use super::spill_buffer::SpillBuffer;
use crate::cli::failure::{Failure, Outcome};
use crate::cli::output::value::{ArrayFormatter, enclose, write_string};
use crate::error::Error;
use arrow::datatypes::Schema;
use std::io::{self, Write};

/// Writes either all the rows or only the error, so that no reader can take part of a result for
/// the whole. This is for standard output, where a failed write cannot be taken back.
///
/// The line is held back until it is complete. That costs its reader little, since a line of JSON
/// cannot be parsed before its end.
pub(crate) fn write_or_fail(
    schema: &Schema,
    batches: BatchStream<'_>,
    out: &mut dyn Write,
) -> Outcome {
    let mut held = SpillBuffer::default();
    let error = match write(schema, batches, &mut held) {
        Ok(()) => return Ok(held.replay(out)?),
        Err(Failure::Error(error)) => error,
        Err(Failure::Write(cause)) => Error::io("hold the result in", &std::env::temp_dir())(cause),
        Err(failure) => return Err(failure),
    };
    write_error(&error, out)?;
    Err(error.into())
}

/// Streams the rows. A failure leaves the line unfinished, so `out` must be something that the
/// caller can discard.
pub(crate) fn write(schema: &Schema, batches: BatchStream<'_>, out: &mut dyn Write) -> Outcome {
    let mut buffer = RowBuffer::new(out);
    buffer.text.extend(b"{\"columns\": ");
    enclose(*b"[]", 0..schema.fields().len(), &mut buffer.text, |column, out| {
        write_string(schema.field(column).name().as_bytes(), out)
    })?;
    buffer.text.extend(b", \"rows\": [");
    let mut separator = "";
    for batch in batches {
        let batch = batch?;
        let columns = ArrayFormatter::of_each(batch.columns());
        for row in 0..batch.num_rows() {
            buffer.text.extend(std::mem::replace(&mut separator, ", ").as_bytes());
            enclose(*b"[]", 0..columns.len(), &mut buffer.text, |column, out| {
                columns[column].write_json(row, out)
            })?;
            buffer.flush_if_full()?;
        }
    }
    buffer.text.extend(b"]}\n");
    Ok(buffer.flush()?)
}

/// Writes the line for a statement that failed.
pub(crate) fn write_error(error: &Error, out: &mut dyn Write) -> io::Result<()> {
    let mut line = b"{\"error\": ".to_vec();
    write_string(error.to_string().as_bytes(), &mut line)?;
    line.extend(b"}\n");
    out.write_all(&line)
}
