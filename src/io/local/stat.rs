//! Looking at what is at a path. Each function here makes one system call.

use crate::error::{Error, Result};
use crate::io::stamp::Stamp;
use crate::io::status::{FileKind, FileStatus};
use std::fs::{FileType, Metadata};
use std::io;
use std::path::Path;

/// What is at `path`, with links followed.
pub(crate) fn status(path: &Path) -> io::Result<FileStatus> {
    path.metadata().map(status_of)
}

/// What is at `path` itself. If that is a link, it is not followed, so a broken link is found too.
pub(crate) fn link_status(path: &Path) -> io::Result<FileStatus> {
    path.symlink_metadata().map(status_of)
}

/// The stamp of the file at `path`, with links followed.
pub(crate) fn stamp(path: &Path) -> Result<Stamp> {
    Ok(status(path).map_err(Error::io("read", path))?.stamp)
}

/// Whether `path` leads to anything. It is false for a broken link, and after any error.
pub(crate) fn exists(path: &Path) -> bool {
    path.exists()
}

/// Whether `path` leads to a regular file. It is false after any error.
pub(crate) fn is_file(path: &Path) -> bool {
    path.is_file()
}

/// Whether `path` leads to a folder. It is false after any error.
pub(crate) fn is_folder(path: &Path) -> bool {
    path.is_dir()
}

/// Whether `path` is a symbolic link. It is false after any error.
pub(crate) fn is_link(path: &Path) -> bool {
    path.is_symlink()
}

fn status_of(metadata: Metadata) -> FileStatus {
    FileStatus { kind: kind_of(metadata.file_type()), stamp: stamp_of(&metadata) }
}

pub(super) fn kind_of(file_type: FileType) -> FileKind {
    match file_type {
        _ if file_type.is_file() => FileKind::File,
        _ if file_type.is_dir() => FileKind::Folder,
        _ if file_type.is_symlink() => FileKind::Link,
        _ => FileKind::Special,
    }
}

#[cfg(unix)]
pub(super) fn stamp_of(metadata: &Metadata) -> Stamp {
    use std::os::unix::fs::MetadataExt;
    let nanos = |seconds: i64, nanos: i64| seconds.wrapping_mul(1_000_000_000).wrapping_add(nanos);
    Stamp {
        size: metadata.len(),
        inode: metadata.ino(),
        modified: nanos(metadata.mtime(), metadata.mtime_nsec()),
        changed: nanos(metadata.ctime(), metadata.ctime_nsec()),
    }
}

#[cfg(not(unix))]
pub(super) fn stamp_of(metadata: &Metadata) -> Stamp {
    let modified = metadata.modified().map_or(0, crate::io::stamp::nanos_since_epoch);
    Stamp { size: metadata.len(), inode: 0, modified, changed: modified }
}
