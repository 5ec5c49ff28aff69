//! The temporary file or folder behind an atomic write.
//!
//! Its name says which process is writing it, and other runs leave it alone while that process
//! lives. It is locked as well, because release 1 spares only what is locked.

use super::abandoned::with_own_name;
use super::access::{Audience, create_folder};
use super::read::OpenFile;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// A file that is removed when it is dropped, unless it has been renamed.
pub(in crate::io) struct TemporaryFile(NamedTempFile);

impl TemporaryFile {
    /// Creates a file that only `audience` may read, or else one with the usual permissions.
    pub(in crate::io) fn create_in(folder: &Path, audience: Option<&Audience>) -> io::Result<Self> {
        let create = |path: &Path| match audience {
            Some(audience) => audience.create_file(path),
            None => File::create_new(path),
        };
        loop {
            let file = with_own_name(|name| name.make_in(folder, create))?;
            // Some file systems have no locks.
            let _ = file.as_file().lock();
            // Another run may have removed the file in the moment before it was locked.
            if file.path().exists() {
                return Ok(Self(file));
            }
        }
    }

    pub(in crate::io) fn path(&self) -> &Path {
        self.0.path()
    }

    pub(in crate::io) fn write(&self, bytes: &[u8]) -> io::Result<usize> {
        self.0.as_file().write(bytes)
    }

    /// Gives the same file for reading. Where locks are mandatory, opening its path would fail.
    pub(in crate::io) fn reopen(&self) -> io::Result<OpenFile> {
        self.0.as_file().try_clone().map(OpenFile)
    }

    /// Asks the disk to start on what is written so far, and does not wait for it.
    pub(in crate::io) fn start_syncing(&self) {
        #[cfg(target_os = "linux")]
        // SAFETY: the descriptor is open, and the call touches no memory. It does not wait, and so
        // leaves any error of the disk for `sync` to report.
        unsafe {
            let file = std::os::fd::AsRawFd::as_raw_fd(&self.0);
            libc::sync_file_range(file, 0, 0, libc::SYNC_FILE_RANGE_WRITE);
        }
    }

    /// Waits until the content is on the disk.
    pub(in crate::io) fn sync(&self) -> io::Result<()> {
        self.0.as_file().sync_all()
    }

    /// Gives the file the name `target`, in place of any file that has it.
    pub(in crate::io) fn rename(self, target: &Path) -> io::Result<()> {
        // Where locks are mandatory, this one would shut out the target's first readers.
        let _ = self.0.as_file().unlock();
        self.0.persist(target)?;
        Ok(())
    }
}

/// A folder that is removed with all its content when it is dropped, unless it has been renamed.
pub(in crate::io) struct TemporaryFolder {
    path: PathBuf,
    /// `None` on a system that cannot lock a folder.
    _lock: Option<File>,
}

impl TemporaryFolder {
    /// Creates a folder that is as private as each of the `models` that is an existing folder.
    pub(in crate::io) fn create_in(parent: &Path, models: &[&Path]) -> io::Result<Self> {
        let models: Vec<&Path> = models.iter().copied().filter(|path| path.is_dir()).collect();
        let create = |name: &mut tempfile::Builder| {
            let made =
                name.disable_cleanup(true).make_in(parent, |path| create_folder(path, &models))?;
            io::Result::Ok(made.path().to_owned())
        };
        loop {
            let path = with_own_name(create)?;
            let lock = File::open(&path).ok().filter(|file| file.lock().is_ok());
            // Another run may have removed the folder in the moment before it was locked.
            if path.exists() {
                return Ok(Self { path, _lock: lock });
            }
        }
    }

    pub(in crate::io) fn path(&self) -> &Path {
        &self.path
    }

    /// Gives the folder the name `target`, which must be free or name an empty folder.
    pub(in crate::io) fn rename(&self, target: &Path) -> io::Result<()> {
        fs::rename(&self.path, target)
    }
}

impl Drop for TemporaryFolder {
    fn drop(&mut self) {
        // After a rename, nothing is left under this name.
        let _ = fs::remove_dir_all(&self.path);
    }
}

/// Makes a rename within `folder` durable. Not every system can, and a rename is atomic without it.
pub(in crate::io) fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}
