//! Making an index, which holds its data's values, no more readable than that data.
//!
//! Unix has modes and groups to go by. Elsewhere a new file has the permissions of its folder.

#[cfg(unix)]
mod acl;
#[cfg(unix)]
mod unix;

#[cfg(unix)]
pub(crate) use unix::{Readers, create_folders, is_too_open};

#[cfg(not(unix))]
pub(crate) use inherited::{Readers, create_folders, is_too_open};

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

    pub(crate) fn create_folders(folder: &Path, _data_folder: &Path) -> io::Result<()> {
        fs::create_dir_all(folder)
    }

    pub(crate) fn is_too_open(_index: &Path, _data: &Path) -> bool {
        false
    }
}
