//! Making an index, which holds its data's values, no more readable than that data.
//!
//! Unix has modes and groups to go by. Elsewhere a new file has the permissions of its folder.

#[cfg(unix)]
mod acl;
#[cfg(unix)]
mod unix;

#[cfg(unix)]
pub(crate) use unix::{Readers, create_folder, is_too_open, make_private, narrow_folder};

#[cfg(not(unix))]
pub(crate) use inherited::{Readers, create_folder, is_too_open, make_private, narrow_folder};

use crate::source::locate::is_index_name;
use std::io::{self, ErrorKind};
use std::path::Path;

/// Makes sure of a folder that mirrors `data_folder`, and of those above it that mirror its parents.
/// Each is as private as its original. One that exists is narrowed if it is an index's own.
pub(crate) fn mirror_folders(folder: &Path, data_folder: &Path) -> io::Result<()> {
    let (folder, data_folder) = (std::path::absolute(folder)?, std::path::absolute(data_folder)?);
    let is_ours = folder.ancestors().any(is_index_name);
    let Some(above) = folder.parent().filter(|_| is_ours || !folder.is_dir()) else {
        return Ok(());
    };
    match data_folder.parent().filter(|_| data_folder.file_name() == folder.file_name()) {
        Some(data_above) => mirror_folders(above, data_above)?,
        None => std::fs::create_dir_all(above)?,
    }
    if folder.is_dir() {
        if is_ours {
            narrow_folder(&folder, &data_folder);
        }
        return Ok(());
    }
    match create_folder(&folder, &[&data_folder]) {
        // Another run was quicker.
        Err(error) if error.kind() == ErrorKind::AlreadyExists && folder.is_dir() => Ok(()),
        created => created,
    }
}

#[cfg(not(unix))]
mod inherited {
    use std::fs::{self, File};
    use std::io;
    use std::path::Path;

    pub(crate) struct Readers;

    impl Readers {
        pub(crate) fn of_file(data: &Path, _folder: &Path) -> io::Result<Self> {
            data.metadata().map(|_| Self)
        }

        pub(crate) fn create_file(&self, path: &Path) -> io::Result<File> {
            File::create_new(path)
        }
    }

    pub(crate) fn create_folder(folder: &Path, _data_folders: &[&Path]) -> io::Result<()> {
        fs::create_dir(folder)
    }

    pub(crate) fn narrow_folder(_folder: &Path, _data_folder: &Path) {}

    pub(crate) fn make_private(_file: &Path) {}

    pub(crate) fn is_too_open(_index: &Path, _data: &Path) -> bool {
        false
    }
}
