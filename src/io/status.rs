//! What a look at a path, or the listing of a folder, finds.

use super::stamp::Stamp;
use std::ffi::OsString;
use std::io::{self, ErrorKind};

/// The kind of thing that a path names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileKind {
    File,
    Folder,
    /// A symbolic link. Only a call that does not follow links reports one.
    Link,
    /// A pipe, a socket or a device.
    Special,
}

/// What is at a path.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FileStatus {
    pub(crate) kind: FileKind,
    pub(crate) stamp: Stamp,
}

/// One child of a folder. If it is a link, the link is not followed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FolderEntry {
    pub(crate) name: OsString,
    pub(crate) kind: FileKind,
}

/// Whether an error says that nothing is at the path, rather than that the path cannot be reached.
pub(crate) fn is_absence(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
}
