//! Making a new file or folder no more readable than the data that it is made from.
//!
//! An index holds its data's values, and so does a reordered copy. On Unix, their group and mode
//! are worked out from those on the way to the data. On other systems they inherit the permissions
//! of their folder.

#[cfg(unix)]
mod acl;
#[cfg(not(unix))]
mod inherited;
#[cfg(unix)]
mod unix;

#[cfg(not(unix))]
use inherited as system;
#[cfg(unix)]
use unix as system;

pub(crate) use system::{Audience, create_folder, is_more_readable_than, make_private};

use crate::error::{Error, Result};
use std::io::{self, ErrorKind};
use std::path::Path;

/// Creates `folder` if need be, as private as the `original` folder that it mirrors.
///
/// The parents are mirrored too, for as long as the two paths end in the same names. To mirror
/// `data/year=2024/day=1` at `copy/year=2024/day=1` is to give `copy` the privacy of `data`, and so
/// on for each folder below. Any further parents that are missing are created as usual.
///
/// A folder that exists already is left alone, since it may be the user's. But if `is_own` accepts
/// it or a folder above it, then it loses any permission that its original lacks.
pub(crate) fn mirror_folders(
    folder: &Path,
    original: &Path,
    is_own: fn(&Path) -> bool,
) -> Result<()> {
    mirror(folder, original, is_own).map_err(Error::io("create", folder))
}

fn mirror(folder: &Path, original: &Path, is_own: fn(&Path) -> bool) -> io::Result<()> {
    let (folder, original) = (std::path::absolute(folder)?, std::path::absolute(original)?);
    let may_change = folder.ancestors().any(is_own);
    let Some(parent) = folder.parent().filter(|_| may_change || !folder.is_dir()) else {
        return Ok(());
    };
    match original.parent().filter(|_| original.file_name() == folder.file_name()) {
        Some(original_parent) => mirror(parent, original_parent, is_own)?,
        None => std::fs::create_dir_all(parent)?,
    }
    if folder.is_dir() {
        if may_change {
            system::narrow_folder(&folder, &original);
        }
        return Ok(());
    }
    match create_folder(&folder, &[&original]) {
        // Another run has created it in the meantime.
        Err(error) if error.kind() == ErrorKind::AlreadyExists && folder.is_dir() => Ok(()),
        created => created,
    }
}
