//! Files and folders that appear whole or not at all.

use super::abandoned::with_own_name;
use super::access::Readers;
use crate::error::{Error, Result};
use crate::source::locate::folder_of;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// A temporary file beside its target, which replaces the target on [`commit`](Self::commit) and
/// is removed on drop.
///
/// Its name tells other runs to leave it alone. It is locked as well, for release 1 goes by the lock.
pub(crate) struct AtomicFile {
    file: NamedTempFile,
    target: PathBuf,
}

impl AtomicFile {
    pub(crate) fn create(target: &Path) -> Result<Self> {
        Self::open(target, |path| File::create_new(path))
    }

    /// For what is made of `source`'s data: nobody may read it who may not read that file.
    pub(crate) fn create_from(target: &Path, source: &Path) -> Result<Self> {
        let readers = Readers::of_file(source, folder_of(target));
        let readers = readers.map_err(Error::io("read", source))?;
        Self::open(target, |path| readers.create_file(path))
    }

    fn open(target: &Path, create: impl Fn(&Path) -> io::Result<File>) -> Result<Self> {
        loop {
            let file = fault::step(target)
                .and_then(|()| with_own_name(|name| name.make_in(folder_of(target), &create)))
                .map_err(Error::io("write", target))?;
            // Some file systems have no locks.
            let _ = file.as_file().lock();
            // Another run may have removed it in the moment before it was locked.
            if file.path().exists() {
                return Ok(Self { file, target: target.to_owned() });
            }
        }
    }

    /// Where the content is until it is committed.
    pub(crate) fn path(&self) -> &Path {
        self.file.path()
    }

    /// The file to read the content from. Where locks are mandatory, opening its path would not do.
    pub(crate) fn reader(&self) -> Result<File> {
        self.file.as_file().try_clone().map_err(Error::io("read", &self.target))
    }

    /// Has the disk start on what is written so far, which leaves less for `commit` to wait for.
    pub(super) fn start_syncing(&self) {
        #[cfg(target_os = "linux")]
        // SAFETY: the descriptor is open, and the call touches no memory. It does not wait, and so
        // leaves any error of the disk for the sync in `commit` to report.
        unsafe {
            let file = std::os::fd::AsRawFd::as_raw_fd(&self.file);
            libc::sync_file_range(file, 0, 0, libc::SYNC_FILE_RANGE_WRITE);
        }
    }

    /// Makes the content durable, then gives it the target's name.
    pub(crate) fn commit(self) -> Result<()> {
        let Self { file, target } = self;
        let finish = || {
            fault::step(&target)?;
            file.as_file().sync_all()?;
            // Where locks are mandatory, this one would shut out the target's first readers.
            let _ = file.as_file().unlock();
            fault::step(&target)?;
            file.persist(&target)?;
            fault::step(&target)?;
            sync_folder_of(&target);
            Ok(())
        };
        finish().map_err(Error::io("write", &target))
    }
}

impl Write for &AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        fault::step(&self.target)?;
        self.file.as_file().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The same for a folder, whose target must be absent or empty.
pub(crate) struct AtomicFolder {
    path: PathBuf,
    target: PathBuf,
    /// Not every system can lock a folder.
    _lock: Option<File>,
}

impl AtomicFolder {
    /// It is as private as `source`, and as the empty folder that it is to replace.
    pub(crate) fn create_from(target: &Path, source: &Path) -> Result<Self> {
        let models: Vec<&Path> =
            [source, target].into_iter().filter(|path| path.is_dir()).collect();
        let create = |name: &mut tempfile::Builder| {
            let made = name
                .disable_cleanup(true)
                .make_in(folder_of(target), |path| super::access::create_folder(path, &models))?;
            Ok(made.path().to_owned())
        };
        loop {
            let path = fault::step(target)
                .and_then(|()| with_own_name(create))
                .map_err(Error::io("write", target))?;
            let lock = File::open(&path).ok().filter(|file| file.lock().is_ok());
            if path.exists() {
                return Ok(Self { path, target: target.to_owned(), _lock: lock });
            }
        }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn commit(self) -> Result<()> {
        fault::step(&self.target)
            .and_then(|()| std::fs::rename(&self.path, &self.target))
            .map_err(Error::io("write", &self.target))?;
        sync_folder_of(&self.target);
        Ok(())
    }
}

impl Drop for AtomicFolder {
    /// After a commit, nothing is left under this name.
    fn drop(&mut self) {
        let _ = std::fs::remove_dir_all(&self.path);
    }
}

/// Not every system can sync a folder; a rename is atomic all the same.
fn sync_folder_of(path: &Path) {
    let _ = File::open(folder_of(path)).and_then(|folder| folder.sync_all());
}

#[cfg(not(test))]
mod fault {
    #[inline(always)]
    pub(super) fn step(_target: &std::path::Path) -> std::io::Result<()> {
        Ok(())
    }
}

/// Lets a test fail any one creation, write, sync or rename below a folder.
#[cfg(test)]
pub(crate) mod fault {
    use std::io;
    use std::path::{Path, PathBuf};
    use std::sync::Mutex;

    static ARMED: Mutex<Vec<(PathBuf, usize)>> = Mutex::new(Vec::new());

    /// Lets `steps` steps succeed, and fails the next.
    pub(crate) fn arm(folder: &Path, steps: usize) {
        ARMED.lock().unwrap().push((folder.to_owned(), steps));
    }

    /// Whether the failure was still to come.
    pub(crate) fn disarm(folder: &Path) -> bool {
        ARMED.lock().unwrap().extract_if(.., |(armed, _)| armed == folder).count() > 0
    }

    pub(super) fn step(target: &Path) -> io::Result<()> {
        let mut armed = ARMED.lock().unwrap();
        match armed.iter().position(|(folder, _)| target.starts_with(folder)) {
            Some(at) if armed[at].1 == 0 => {
                armed.remove(at);
                return Err(io::ErrorKind::StorageFull.into());
            }
            Some(at) => armed[at].1 -= 1,
            None => {}
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::remove_abandoned;
    use std::fs;

    #[test]
    fn a_file_appears_when_it_is_committed_and_is_left_alone_until_then() {
        let folder = tempfile::tempdir().unwrap();
        let (target, foreign) = (folder.path().join("out"), folder.path().join("notes.tmp"));
        fs::write(&foreign, "x").unwrap();
        let live = AtomicFile::create_from(&target, &foreign).unwrap();
        (&live).write_all(b"whole").unwrap();
        assert_eq!(remove_abandoned(folder.path()), 0);
        assert!(!target.exists() && foreign.exists());
        live.commit().unwrap();
        assert_eq!(fs::read(&target).unwrap(), b"whole");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}
