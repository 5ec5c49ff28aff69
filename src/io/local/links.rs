//! Resolving paths, and telling whether two of them reach the same file.

use crate::error::{Error, Result};
use crate::io::path::or_current;
use std::io;
use std::path::{Component, Path, PathBuf};

/// The path from the root, with its links and any `..` left as they are. It need not exist.
pub(crate) fn absolute_path(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).map_err(Error::io("find", path))
}

/// The path from the root, without `.` or `..`.
///
/// Links are kept, except those that come before a `..`: where `link/..` leads depends on the link.
pub(crate) fn normal_path(path: &Path) -> Result<PathBuf> {
    let path = or_current(path);
    let mut normal = PathBuf::new();
    for part in absolute_path(path)?.components() {
        normal.push(part);
        if part == Component::ParentDir {
            normal = real_path(&normal).map_err(Error::io("find", path))?;
        }
    }
    Ok(normal)
}

/// The path from the root, with every link resolved. It must exist.
pub(crate) fn real_path(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize()
}

/// A value that is equal for all the paths to one file, or `None` if the file cannot be found.
#[cfg(unix)]
pub(crate) fn file_identity(path: &Path) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().ok().map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
pub(crate) fn file_identity(path: &Path) -> Option<PathBuf> {
    real_path(path).ok()
}

/// Whether the file is known to have more than one name of its own, symbolic links aside.
#[cfg(unix)]
pub(crate) fn has_hard_links(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| std::os::unix::fs::MetadataExt::nlink(&file) > 1)
}

#[cfg(not(unix))]
pub(crate) fn has_hard_links(_: &Path) -> bool {
    false
}
