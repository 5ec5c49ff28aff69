//! Building the index of one data file: its partitions, a few at a time, and then its directory.

use super::parallel::map_bounded;
use super::partition::PartitionBuilder;
use super::spec::{ColumnSpec, IndexSpec};
use crate::error::{Error, Result};
use crate::key::KeyColumn;
use crate::source::{ArrayForm, ColumnReader, DataFile, RowSpan, has_sound_pages};
use crate::store::{ColumnEntry, Directory, PartitionEntry, Writer};
use rayon::prelude::*;
use std::path::Path;

/// Writes the index of `file` to `path`.
///
/// A column whose values cannot be read is left out, so that the others still get an index. The
/// result has one error for each such column, which says why. Such columns are rare, so they are
/// looked for only after a first attempt has failed.
///
/// `progress` is called with a partition's number of rows whenever one of its columns is done.
pub(crate) fn build(
    file: &DataFile,
    spec: &IndexSpec,
    path: &Path,
    progress: &(dyn Fn(u64) + Sync),
) -> Result<Vec<Error>> {
    let error = match build_all(file, spec, path, progress) {
        Ok(()) => return Ok(Vec::new()),
        Err(error @ (Error::Data { .. } | Error::Compute { .. })) => error,
        Err(error) => return Err(error),
    };
    let causes: Vec<_> =
        spec.columns.par_iter().map(|column| why_unreadable(file, column)).collect();
    let causes: Vec<_> = causes.into_iter().collect::<Result<_>>()?;
    let readable = spec.columns.iter().zip(&causes).filter(|(_, cause)| cause.is_none());
    let columns: Vec<ColumnSpec> = readable.map(|(column, _)| column.clone()).collect();
    if columns.len() == spec.columns.len() {
        return Err(error);
    }
    build_all(
        file,
        &IndexSpec { columns, options: spec.options.clone(), ..*spec },
        path,
        progress,
    )?;
    Ok(causes.into_iter().flatten().collect())
}

/// Reads a whole column, and returns the reason why its values cannot be read, such as text that is
/// not UTF-8. Returns `Ok(None)` if they can.
///
/// Damage to the column's pages is returned as `Err` instead. It points to a failing disk or a
/// broken copy, which an index of the other columns would hide.
pub(crate) fn why_unreadable(file: &DataFile, column: &ColumnSpec) -> Result<Option<Error>> {
    let (handle, span) = (file.handle()?, RowSpan::all(0..file.rows()));
    for array in ColumnReader::new(file, &handle, column.id, &span, ArrayForm::Keys)? {
        crate::interrupt::check()?;
        let unreadable = match array.map(|array| KeyColumn::of(column.key_type, [&array])) {
            Ok(Ok(_)) => continue,
            Ok(Err(cause)) => {
                let name = file.columns[column.id].name();
                Error::data(&file.path, format!("column \"{name}\" cannot be read ({cause})"))
            }
            Err(unreadable @ Error::Data { .. }) => unreadable,
            Err(error) => return Err(error),
        };
        return if has_sound_pages(file, &handle, column.id) {
            Ok(Some(unreadable))
        } else {
            Err(unreadable)
        };
    }
    Ok(None)
}

/// Writes the index with every column of `spec`, or fails.
fn build_all(
    file: &DataFile,
    spec: &IndexSpec,
    path: &Path,
    progress: &(dyn Fn(u64) + Sync),
) -> Result<()> {
    let handle = file.handle()?;
    let writer = Writer::create(path, &file.path)?;

    let builder = PartitionBuilder { file, handle: &handle, spec, writer: &writer, progress };
    let spans = file.partitions(spec.partition_rows);
    let partitions = map_bounded(spans.len(), |number| builder.build(spans[number].clone()))?;

    // The data is hashed last, so that the disk can catch up with the index's writes meanwhile.
    let content_hash = handle.content_hash()?;
    // Opening the file again fails if it was changed or replaced during the build.
    file.handle()?;
    writer.finish(&directory(file, content_hash, spec, partitions))
}

/// The directory for an index of `file` whose partitions have been written.
pub(super) fn directory(
    file: &DataFile,
    content_hash: u128,
    spec: &IndexSpec,
    partitions: Vec<PartitionEntry>,
) -> Directory {
    Directory {
        stamp: file.stamp,
        content_hash,
        wide_int96: file.has_wide_int96(),
        options: spec.options.clone(),
        columns: spec
            .columns
            .iter()
            .map(|column| ColumnEntry::new(&file.columns[column.id].path, column.key_type))
            .collect(),
        partitions,
    }
}
