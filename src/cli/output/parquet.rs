//! A result as a Parquet file, with its Arrow types and metadata.

use super::Rows;
use crate::cli::failure::Outcome;
use arrow::datatypes::SchemaRef;
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use std::collections::HashSet;
use std::io::{self, Write};

/// A row group is held in memory until it is whole.
const ROW_GROUP_BYTES: usize = 128 << 20;

pub(super) fn write(schema: SchemaRef, batches: Rows<'_>, out: impl Write + Send) -> Outcome {
    let mut names = HashSet::new();
    if let Some(twice) = schema.fields().iter().find(|field| !names.insert(field.name())) {
        let fault = format!("Parquet's readers refuse two columns named \"{}\"", twice.name());
        return Err(io::Error::other(format!("{fault}; rename one with AS")).into());
    }
    // Readers that know nothing of Arrow look for metadata in the footer's own list.
    let mut metadata: Vec<_> = schema
        .metadata()
        .iter()
        .map(|(k, v)| KeyValue::new(k.to_string(), v.to_string()))
        .collect();
    metadata.sort_by(|a, b| a.key.cmp(&b.key));
    let properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_max_row_group_bytes(Some(ROW_GROUP_BYTES))
        .set_key_value_metadata(Some(metadata))
        .build();
    let mut writer = ArrowWriter::try_new(out, schema, Some(properties)).map_err(cause)?;
    for batch in batches {
        writer.write(&batch?).map_err(cause)?;
    }
    writer.close().map_err(cause)?;
    Ok(())
}

fn cause(error: ParquetError) -> io::Error {
    match error {
        ParquetError::External(cause) => io::Error::other(cause),
        _ => io::Error::other(error),
    }
}
