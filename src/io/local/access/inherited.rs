//! Systems without Unix modes, on which a new file or folder inherits its parent's permissions.
//!
//! The items are those of `unix.rs`, which documents them.

use std::fs::{self, File};
use std::io;
use std::path::Path;

pub(crate) struct Audience;

impl Audience {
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

pub(crate) fn is_more_readable_than(_file: &Path, _data: &Path) -> bool {
    false
}
