//! Writing a copy of a data file in the order of its index, and that index without its row maps.

use super::Recipe;
use super::file::directory;
use super::partition::Builder;
use crate::error::{Error, Result};
use crate::source::{Copier, DataFile};
use crate::store::Writer;
use crate::store::atomic::AtomicFile;
use std::path::Path;

/// Each partition becomes a row group of `copy`. `progress` is as for [`super::build`].
///
/// The vectors are those of the original. Built from the copy they would be larger, since another
/// sample would move the bins' edges off those that the rows were sorted on.
pub(crate) fn reorder(
    file: &DataFile,
    recipe: &Recipe,
    (copy, index): (&Path, &Path),
    progress: &(dyn Fn(u64) + Sync),
) -> Result<()> {
    let handle = file.handle()?;
    let out = AtomicFile::create_from(copy, &file.path)?;
    let writer = Writer::create(index, &file.path)?;
    let builder = Builder { file, handle: &handle, recipe, writer: &writer, progress };
    let mut copier = Copier::new(file, &handle, copy, &out)?;
    let mut partitions = Vec::new();
    for rows in file.partitions(recipe.partition_rows.min(copier.most_rows())) {
        let (partition, order) = builder.build_columns(rows.clone())?;
        copier.append(rows, &order)?;
        partitions.push(partition);
    }
    copier.finish()?;

    let open = |path| {
        let data = DataFile::open(path, |_| Some(file.has_wide_int96()))?;
        Ok((data.handle()?.content_hash()?, data))
    };
    let unfinished = out.path().to_owned();
    let (written, data) = open(&unfinished)?;
    if data.rows() != file.rows() {
        return Err(Error::data(&file.path, "this file has rows but no column to copy"));
    }
    out.commit()?;
    // The rename changed the stamp, and another run may have put its own copy there since.
    match open(copy)? {
        (found, data) if found == written => {
            writer.finish(&directory(&data, written, recipe, partitions))
        }
        _ => Err(Error::DataChanged { path: copy.to_owned() }),
    }
}
