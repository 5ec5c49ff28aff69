//! Removing *orphans*: the indexes of data files that are missing from their folder.
//!
//! The user can name an index folder that holds other things too. So this follows no link, and it
//! leaves alone the index folder of other data, and any index whose own data file lies beside it.

use crate::error::{Error, Result};
use crate::io::{self, FileKind, FolderEntry};
use crate::source::locate::{Listing, is_data_name, is_index_name};
use std::io::ErrorKind;
use std::path::Path;

/// Removes a table's orphans if the table is a whole folder, and returns how many there were.
///
/// A glob or a list of files may share its index folder with other data, so it has no orphans.
pub(in crate::table) fn remove_orphans_of(listing: &Listing) -> Result<usize> {
    match (&listing.data_folder, &listing.index_folder) {
        (Some(data_folder), Some(index_folder)) => remove_orphans(data_folder, index_folder),
        _ => Ok(0),
    }
}

/// Removes from `index_folder` the indexes of files that have left `data_folder`, and returns how
/// many. The temporary files of killed runs go too, and so do empty subfolders whose data is gone.
pub(in crate::table) fn remove_orphans(data_folder: &Path, index_folder: &Path) -> Result<usize> {
    Ok(remove_below(data_folder, index_folder)?.indexes)
}

/// What has been removed below one folder.
struct Removed {
    indexes: usize,
    /// Whether anything was: an index, a temporary file or a folder.
    anything: bool,
}

fn remove_below(data_folder: &Path, index_folder: &Path) -> Result<Removed> {
    let mut removed = Removed { indexes: 0, anything: io::remove_abandoned(index_folder) > 0 };
    // What cannot be listed, or has just been removed by another run, is left as it is.
    let entries: Vec<_> = io::list(index_folder).into_iter().flatten().flatten().collect();
    for FolderEntry { name, kind } in entries {
        let (path, data) = (index_folder.join(&name), data_folder.join(&name));
        match (kind, is_index_name(&path)) {
            (FileKind::Folder, false) => {
                let below = remove_below(&data, &path)?;
                removed.indexes += below.indexes;
                // Outside a `.graybit` folder, a subfolder that was empty already may be the
                // user's.
                let is_ours = below.anything || index_folder.ancestors().any(is_index_name);
                removed.anything |=
                    is_ours && is_gone(&data) && io::remove_empty_folder(&path).is_ok();
            }
            (FileKind::File, true) if is_orphan(&path, &data.with_extension("")) => {
                match io::remove_file(&path) {
                    Ok(()) => removed = Removed { indexes: removed.indexes + 1, anything: true },
                    Err(error) if error.kind() == ErrorKind::NotFound => {}
                    Err(error) => return Err(Error::io("remove", &path)(error)),
                }
            }
            _ => {}
        }
    }
    Ok(removed)
}

/// Whether `index` was the index of a data file at `data`, and that file is gone.
fn is_orphan(index: &Path, data: &Path) -> bool {
    let is_no_file = |path: &Path| is_gone(path) || io::is_folder(path);
    // Hive's files have no extension, so the index of one looks like a user's `notes.graybit`. It
    // is taken for an index only within a `.graybit` folder, or directly in a `key=value` folder.
    let is_under_key = index
        .parent()
        .and_then(Path::file_name)
        .is_some_and(|name| name.as_encoded_bytes().contains(&b'='));
    let is_in_index_folder = index.ancestors().skip(1).any(is_index_name);
    let was_data =
        is_data_name(data) || data.extension().is_none() && (is_under_key || is_in_index_folder);
    was_data && is_no_file(data) && is_no_file(&index.with_extension(""))
}

/// Whether it is certain that nothing is at `path`, not even a broken link.
fn is_gone(path: &Path) -> bool {
    io::link_status(path).is_err_and(|error| io::is_absence(&error))
}
