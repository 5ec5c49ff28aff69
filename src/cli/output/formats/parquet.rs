//! Writes a result as a Parquet file, which is called a skim. The work is done in `source/`.

use super::batch_stream::BatchStream;
use crate::cli::failure::Outcome;
use crate::source::{ResultProvenance, SkimWriter};
use arrow::datatypes::Schema;
use parquet::errors::ParquetError;
use std::collections::HashSet;
use std::io::{self, Write};

/// Writes the file. `provenance` gives the source files' types and metadata for the skim to keep.
pub(crate) fn write(
    schema: &Schema,
    provenance: ResultProvenance,
    batches: BatchStream<'_>,
    out: impl Write + Send,
) -> Outcome {
    let mut names = HashSet::new();
    if let Some(twice) = schema.fields().iter().find(|field| !names.insert(field.name())) {
        let fault = format!("Parquet's readers refuse two columns named \"{}\"", twice.name());
        return Err(io::Error::other(format!("{fault}; rename one with AS")).into());
    }
    let mut skim = SkimWriter::new(out, schema, provenance).map_err(io_error)?;
    for batch in batches {
        skim.write(&batch?).map_err(io_error)?;
    }
    Ok(skim.finish().map_err(io_error)?)
}

fn io_error(error: ParquetError) -> io::Error {
    match error {
        ParquetError::External(cause) => io::Error::other(cause),
        _ => io::Error::other(error),
    }
}
