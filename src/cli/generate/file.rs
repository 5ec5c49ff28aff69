//! Writes a synthetic table to a file.

use super::shape::SyntheticShape;
use crate::cli::failure::Outcome;
use crate::cli::messages::Messages;
use crate::cli::output::{InputPaths, OutputOptions, OutputWriter};
use std::path::Path;

/// Writes the table to `path`, in the format of its extension, and shows a progress bar.
pub(crate) fn write_file(
    shape: SyntheticShape,
    rows: u64,
    seed: u64,
    path: &Path,
    messages: Messages,
) -> Outcome {
    let flags = OutputOptions { output: Some(path.to_owned()), ..OutputOptions::default() };
    let mut output = OutputWriter::open(flags.choose(&[], messages)?, InputPaths::default)?;
    let bar = messages.progress("Generating", rows);
    let table = shape.generate(rows, seed);
    let schema = table.schema();
    let batches = table.inspect(|batch| bar.inc(batch.as_ref().map_or(0, |b| b.num_rows() as u64)));
    output.write_rows(schema, batches)?;
    // The usual note is suppressed, because the callers print their own, which says that the data
    // is synthetic.
    output.finish(Messages { quiet: true })
}
