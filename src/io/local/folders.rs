//! Listing what a folder holds, and removing things from it.

use super::stat::kind_of;
use crate::io::status::FolderEntry;
use std::ffi::OsString;
use std::path::Path;
use std::{fs, io};

/// The children of a folder, in no particular order. The folder stays open until the iterator is
/// dropped.
pub(crate) fn list(folder: &Path) -> io::Result<impl Iterator<Item = io::Result<FolderEntry>>> {
    let describe = |entry: fs::DirEntry| {
        Ok(FolderEntry { name: entry.file_name(), kind: kind_of(entry.file_type()?) })
    };
    Ok(fs::read_dir(folder)?.map(move |entry| describe(entry?)))
}

/// As [`list`], but without the children's kinds, which cost a call each on some file systems.
pub(crate) fn list_names(folder: &Path) -> io::Result<impl Iterator<Item = io::Result<OsString>>> {
    Ok(fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())))
}

/// Removes a file. If `path` is a link, it removes the link.
pub(crate) fn remove_file(path: &Path) -> io::Result<()> {
    fs::remove_file(path)
}

/// Removes a folder, and fails if anything is in it.
pub(crate) fn remove_empty_folder(folder: &Path) -> io::Result<()> {
    fs::remove_dir(folder)
}
