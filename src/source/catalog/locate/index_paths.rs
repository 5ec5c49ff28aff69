//! Where an index belongs when the user names no path for it.
//!
//! The index of a file lies beside the file. The indexes of a folder's files lie in an *index
//! folder* beside that folder, so that other programs find nothing strange among the data:
//!
//! ```text
//! events.parquet                 events.parquet.graybit
//! runs/a.parquet                 runs.graybit/a.parquet.graybit
//! runs/year=2024/b.parquet       runs.graybit/year=2024/b.parquet.graybit
//! ```
//!
//! Once `runs.graybit` exists, it also serves anyone who names only `runs/year=2024`, a glob below
//! `runs`, or one of the files. Links are not resolved, so an index lies beside the name that was
//! used for its data.

use super::names::index_name;
use crate::error::Result;
use crate::io;
use std::path::{Path, PathBuf};

/// Where the index of a file belongs when the file is named on its own. It need not exist yet.
pub(crate) fn index_file_of(file: &Path) -> Result<PathBuf> {
    let index_folder = shared_index_folder(&io::normal_path(file.parent().unwrap_or(file))?);
    Ok(match index_folder.zip(file.file_name()) {
        Some((index_folder, name)) => index_name(&index_folder.join(name)),
        None => index_name(file),
    })
}

/// Where the indexes of a folder's files belong. It need not exist yet.
pub(crate) fn index_folder_of(folder: &Path) -> Result<PathBuf> {
    let folder = io::normal_path(folder)?;
    Ok(shared_index_folder(&folder).unwrap_or_else(|| index_name(&folder)))
}

/// Finds the nearest folder at or above `folder` that has an index folder, and returns the path in
/// that index folder which stands for `folder`. `folder` must be absolute.
pub(super) fn shared_index_folder(folder: &Path) -> Option<PathBuf> {
    let indexed = folder
        .ancestors()
        .find(|above| above.file_name().is_some() && io::is_folder(&index_name(above)))?;
    Some(index_name(indexed).join(folder.strip_prefix(indexed).ok()?))
}
