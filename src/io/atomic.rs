//! Files and folders that appear whole or not at all.
//!
//! Each is written under a temporary name beside its target, and a commit renames it. A reader
//! therefore sees either the old content or the new, even after a crash. Dropping it without a
//! commit removes it, and a later run removes what a killed one left.

use super::fault;
use super::handle::Handle;
use super::local::{Audience, TemporaryFile, TemporaryFolder, sync_folder};
use super::path::folder_of;
use crate::error::{Error, Result};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// A new file that replaces its target on [`commit`](Self::commit). Write to a `&AtomicFile`.
pub(crate) struct AtomicFile {
    file: TemporaryFile,
    target: PathBuf,
}

impl AtomicFile {
    /// Starts a file with the permissions that any new file in its folder would have.
    pub(crate) fn create(target: &Path) -> Result<Self> {
        Self::create_for(target, None)
    }

    /// Starts a file that will hold data from the file `source`. Nobody may read it who may not
    /// read `source`.
    pub(crate) fn create_from(target: &Path, source: &Path) -> Result<Self> {
        let audience = Audience::of_file(source, folder_of(target));
        Self::create_for(target, Some(&audience.map_err(Error::io("read", source))?))
    }

    fn create_for(target: &Path, audience: Option<&Audience>) -> Result<Self> {
        let file = fault::step(target)
            .and_then(|()| TemporaryFile::create_in(folder_of(target), audience))
            .map_err(Error::io("write", target))?;
        Ok(Self { file, target: target.to_owned() })
    }

    /// Where the content is until it is committed.
    pub(crate) fn path(&self) -> &Path {
        self.file.path()
    }

    /// Opens what has been written so far for reading. Errors call it by the target's name.
    pub(crate) fn read_back(&self) -> Result<Handle> {
        Handle::new(self.file.reopen().map_err(Error::io("read", &self.target))?, &self.target)
    }

    /// Has the disk start on what is written so far, which leaves less for `commit` to wait for.
    pub(super) fn start_syncing(&self) {
        self.file.start_syncing();
    }

    /// Makes the content durable, then gives it the target's name.
    pub(crate) fn commit(self) -> Result<()> {
        let Self { file, target } = self;
        let finish = || {
            fault::step(&target)?;
            file.sync()?;
            fault::step(&target)?;
            file.rename(&target)?;
            fault::step(&target)?;
            sync_folder(folder_of(&target));
            Ok(())
        };
        finish().map_err(Error::io("write", &target))
    }
}

impl Write for &AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        fault::step(&self.target)?;
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A new folder that takes its target's name on [`commit`](Self::commit). The target must then be
/// absent or an empty folder.
pub(crate) struct AtomicFolder {
    folder: TemporaryFolder,
    target: PathBuf,
}

impl AtomicFolder {
    /// Starts a folder that is as private as the folder `source`, and as the target if that exists.
    pub(crate) fn create_from(target: &Path, source: &Path) -> Result<Self> {
        let folder = fault::step(target)
            .and_then(|()| TemporaryFolder::create_in(folder_of(target), &[source, target]))
            .map_err(Error::io("write", target))?;
        Ok(Self { folder, target: target.to_owned() })
    }

    /// Where to put the folder's files until it is committed.
    pub(crate) fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Gives the folder the target's name. Its files must have been committed already.
    pub(crate) fn commit(self) -> Result<()> {
        fault::step(&self.target)
            .and_then(|()| self.folder.rename(&self.target))
            .map_err(Error::io("write", &self.target))?;
        sync_folder(folder_of(&self.target));
        Ok(())
    }
}
