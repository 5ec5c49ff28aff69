//! Files and folders that appear whole or not at all.

use crate::error::{Error, Result};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

const PREFIX: &str = ".graybit-";
const SUFFIX: &str = ".tmp";

/// A temporary file beside its target, which replaces the target on [`commit`](Self::commit) and
/// is removed on drop.
///
/// It is locked while it lives. The system drops the lock with the process, which is how
/// [`remove_abandoned`] tells a dead run's file from a live one's.
pub(crate) struct AtomicFile {
    file: NamedTempFile,
    target: PathBuf,
}

impl AtomicFile {
    #[cfg(feature = "cli")]
    pub(crate) fn create(target: &Path) -> Result<Self> {
        Self::open(target, &mut File::options())
    }

    /// For what is made of `source`'s data: nobody may read it whom that file's mode shuts out.
    pub(crate) fn create_from(target: &Path, source: &Path) -> Result<Self> {
        let mut options = File::options();
        let permissions = source.metadata().map_err(Error::io("read", source))?.permissions();
        #[cfg(unix)]
        {
            use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
            options.mode(permissions.mode() & 0o066 | 0o600);
        }
        #[cfg(not(unix))]
        drop(permissions);
        Self::open(target, &mut options)
    }

    fn open(target: &Path, options: &mut fs::OpenOptions) -> Result<Self> {
        options.read(true).write(true).create_new(true);
        loop {
            let file = fault::step(target)
                .and_then(|()| temporary().make_in(folder_of(target), |path| options.open(path)))
                .map_err(Error::io("write", target))?;
            // On a file system without locks, `remove_abandoned` cannot lock the file either.
            let _ = file.as_file().lock();
            // Another run may have removed it in the moment before it was locked.
            if file.path().exists() {
                return Ok(Self { file, target: target.to_owned() });
            }
        }
    }

    /// Where the content is until it is committed.
    #[cfg(feature = "cli")]
    pub(crate) fn path(&self) -> &Path {
        self.file.path()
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
#[cfg(feature = "cli")]
pub(crate) struct AtomicFolder {
    folder: tempfile::TempDir,
    target: PathBuf,
    /// Where a folder cannot be opened, [`remove_abandoned`] cannot lock it either.
    _lock: Option<File>,
}

#[cfg(feature = "cli")]
impl AtomicFolder {
    pub(crate) fn create(target: &Path) -> Result<Self> {
        loop {
            let folder = fault::step(target)
                .and_then(|()| temporary().tempdir_in(folder_of(target)))
                .map_err(Error::io("write", target))?;
            let lock = File::open(folder.path()).ok().filter(|file| file.lock().is_ok());
            if folder.path().exists() {
                return Ok(Self { folder, target: target.to_owned(), _lock: lock });
            }
        }
    }

    pub(crate) fn path(&self) -> &Path {
        self.folder.path()
    }

    pub(crate) fn commit(mut self) -> Result<()> {
        fault::step(&self.target)
            .and_then(|()| fs::rename(self.folder.path(), &self.target))
            .map_err(Error::io("write", &self.target))?;
        self.folder.disable_cleanup(true);
        sync_folder_of(&self.target);
        Ok(())
    }
}

fn temporary() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(PREFIX).suffix(SUFFIX);
    builder
}

/// Not every system can sync a folder; a rename is atomic all the same.
fn sync_folder_of(path: &Path) {
    let _ = File::open(folder_of(path)).and_then(|folder| folder.sync_all());
}

/// The folder that holds `path`, also when it is a bare name.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Removes what killed runs left in `folder`, as far as it can, and returns how many things.
pub(crate) fn remove_abandoned(folder: &Path) -> usize {
    let is_ours = |entry: &fs::DirEntry| {
        let name = entry.file_name();
        name.to_str().is_some_and(|name| name.starts_with(PREFIX) && name.ends_with(SUFFIX))
    };
    let remove = |entry: fs::DirEntry| {
        let kind = entry.file_type().ok().filter(|kind| kind.is_file() || kind.is_dir())?;
        let opened = File::open(entry.path()).ok()?;
        opened.try_lock().ok()?;
        if kind.is_dir() { fs::remove_dir_all(entry.path()) } else { fs::remove_file(entry.path()) }
            .ok()
    };
    fs::read_dir(folder).into_iter().flatten().flatten().filter(is_ours).filter_map(remove).count()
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

    #[test]
    fn only_a_dead_runs_temporary_file_is_removed() {
        let folder = tempfile::tempdir().unwrap();
        let (dead, foreign) =
            (folder.path().join(".graybit-dead.tmp"), folder.path().join("notes.tmp"));
        fs::write(&dead, "x").unwrap();
        fs::write(&foreign, "x").unwrap();
        let target = folder.path().join("out");
        let live = AtomicFile::create_from(&target, &foreign).unwrap();
        (&live).write_all(b"whole").unwrap();
        remove_abandoned(folder.path());
        assert!(!target.exists() && !dead.exists() && foreign.exists());
        live.commit().unwrap();
        assert_eq!(fs::read(&target).unwrap(), b"whole");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}
