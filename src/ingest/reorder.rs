//! Writing a copy of a data file with its rows in Gray order, together with the copy's index.
//!
//! In the copy, each row's number equals its position, so the index needs no row maps.

use super::file::directory;
use super::partition::PartitionBuilder;
use super::spec::IndexSpec;
use crate::error::{Error, Result};
use crate::io::AtomicFile;
use crate::source::{CopyWriter, DataFile};
use crate::store::Writer;
use std::path::Path;
use std::sync::Arc;

/// Writes the reordered rows of `file` to `copy`, a row group for each partition, and their index
/// to `index`. `progress` is told the number of rows each time that a column of a partition is
/// done.
///
/// The bit vectors are those that were built to order the original. Building them from the copy
/// would make them larger: it would sample other rows, and so move the bins' edges away from those
/// that the rows were sorted on.
pub(crate) fn reorder(
    file: &Arc<DataFile>,
    spec: &IndexSpec,
    (copy, index): (&Path, &Path),
    progress: &(dyn Fn(u64) + Sync),
) -> Result<()> {
    let handle = file.handle()?;
    let out = AtomicFile::create_from(copy, &file.path)?;
    let writer = Writer::create(index, out.path())?;
    let builder = PartitionBuilder { file, handle: &handle, spec, writer: &writer, progress };
    let mut copier = CopyWriter::new(file, &handle, copy, &out)?;
    let mut partitions = Vec::new();
    for rows in file.partitions(spec.partition_rows.min(copier.max_row_group_rows())) {
        let (partition, order) = builder.build_without_row_map(rows.clone())?;
        let order: Vec<u32> = order.into_iter().map(|row| row.0).collect();
        copier.append(rows, &order)?;
        partitions.push(partition);
    }
    copier.finish()?;

    // Read the copy back, so that one which has lost its rows never gets the name.
    let wide_int96 = |_| Some(file.has_wide_int96());
    let unfinished = out.read_back()?;
    let written = unfinished.content_hash()?;
    if DataFile::from_handle(unfinished, wide_int96)?.rows() != file.rows() {
        return Err(Error::data(&file.path, "this file has rows but no column to copy"));
    }
    out.commit()?;
    // The rename changed the copy's stamp, which the index records, so open the copy again. The
    // hash shows that it is still this run's copy, and not one that another run has put there
    // since.
    let data = DataFile::open(copy, wide_int96)?;
    if data.handle()?.content_hash()? != written {
        return Err(Error::DataChanged { path: copy.to_owned() });
    }
    writer.finish(&directory(&data, written, spec, partitions))
}
