//! Writing a copy of a data file in the order of its index, and that index without its row maps.

use super::Recipe;
use super::file::directory;
use super::partition::Builder;
use crate::error::{Error, Result};
use crate::io::Handle;
use crate::io::atomic::AtomicFile;
use crate::source::{Copier, DataFile};
use crate::store::Writer;
use std::path::Path;
use std::sync::Arc;

/// Each partition becomes a row group of `copy`. `progress` is as for [`super::build`].
///
/// The vectors are those of the original. Built from the copy they would be larger, since another
/// sample would move the bins' edges off those that the rows were sorted on.
pub(crate) fn reorder(
    file: &Arc<DataFile>,
    recipe: &Recipe,
    (copy, index): (&Path, &Path),
    progress: &(dyn Fn(u64) + Sync),
) -> Result<()> {
    let handle = file.handle()?;
    let out = AtomicFile::create_from(copy, &file.path)?;
    let writer = Writer::create(index, out.path())?;
    let builder = Builder { file, handle: &handle, recipe, writer: &writer, progress };
    let mut copier = Copier::new(file, &handle, copy, &out)?;
    let mut partitions = Vec::new();
    for rows in file.partitions(recipe.partition_rows.min(copier.most_rows())) {
        let (partition, order) = builder.build_columns(rows.clone())?;
        copier.append(rows, &order)?;
        partitions.push(partition);
    }
    copier.finish()?;

    let wide_int96 = |_| Some(file.has_wide_int96());
    let unfinished = Handle::new(out.reader()?, copy)?;
    let written = unfinished.content_hash()?;
    if DataFile::read(unfinished, wide_int96)?.rows() != file.rows() {
        return Err(Error::data(&file.path, "this file has rows but no column to copy"));
    }
    out.commit()?;
    // The rename changed the stamp, and another run may have put its own copy there since.
    let data = DataFile::open(copy, wide_int96)?;
    if data.handle()?.content_hash()? != written {
        return Err(Error::DataChanged { path: copy.to_owned() });
    }
    writer.finish(&directory(&data, written, recipe, partitions))
}
