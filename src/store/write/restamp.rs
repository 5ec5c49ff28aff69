//! Tying an index to a copy of its data file, without building it again.

use super::writer::Writer;
use crate::error::Result;
use crate::source::DataFile;
use crate::store::format::Directory;
use crate::store::read::Index;
use std::path::Path;
use std::sync::Arc;

/// Writes a copy of an index to `path`, with the present stamp of `data` in its directory.
///
/// `data` must have the content that was indexed. Its stamp may differ because it was copied.
pub(crate) fn write_restamped(index: Arc<Index>, path: &Path, data: &DataFile) -> Result<()> {
    let writer = Writer::create(path, &data.path)?;
    writer.copy_body(index.body())?;
    let directory = Directory { stamp: data.stamp, ..index.directory.clone() };
    // Windows does not replace a file that is mapped.
    drop(index);
    writer.finish(&directory)
}
