//! Making the paths of a table's indexes ready to be written, without harming anything else there.
//!
//! A data file `t.parquet` can turn into a folder of the same name, as Spark writes them, and back.
//! Its index `t.parquet.graybit` must then change between a file and a folder too.

use super::orphans::remove_orphans;
use crate::error::{Error, Result};
use crate::io::{self, FileKind, folder_of};
use crate::source::locate::{FileLocation, Listing, is_index_name};
use crate::store::{Index, is_index_file};
use crate::table::snapshot_file::{IndexState, SnapshotFile};
use std::collections::BTreeMap;

/// Fails unless a build may replace whatever is at the path of this file's index. It may replace
/// only an index, and one from a later release only if `force` is set.
///
/// If the path holds the index folder of a data folder that this file has replaced, that is
/// removed.
pub(super) fn claim_index_path(
    location: &FileLocation,
    file: &SnapshotFile,
    force: bool,
) -> Result<()> {
    let path = &location.index;
    let Ok(own) = io::link_status(path) else { return Ok(()) };
    if own.kind == FileKind::Folder && is_index_name(path) {
        remove_orphans(&location.data, path)?;
        if io::remove_empty_folder(path).is_ok() {
            return Ok(());
        }
    }
    // A broken link may be replaced. An equal stamp shows that the path leads to the data itself.
    let found = io::status(path).unwrap_or(own);
    let can_go =
        matches!(found.kind, FileKind::File | FileKind::Link) && found.stamp != file.data.stamp;
    if !(can_go && (is_index_name(path) || is_index_file(path))) {
        return Err(Error::data(
            path,
            "this is not an index, so it will not be replaced; name another place for the index",
        ));
    }
    if matches!(file.index, IndexState::Unreadable)
        && !force
        && let Err(newer @ Error::NewerIndex { .. }) = Index::open(path)
    {
        return Err(newer);
    }
    Ok(())
}

/// Makes the index at a file's fallback path private, if more users can read it than the data.
///
/// That index is from when the file was indexed on its own. A build neither replaces nor removes
/// it.
pub(super) fn protect_fallback(location: &FileLocation) {
    if let Some(fallback) = &location.fallback
        && io::is_file(fallback)
        && io::is_more_readable_than(fallback, &location.data)
    {
        io::make_private(fallback);
    }
}

/// Creates the folders that the indexes go in, and clears them of what killed runs have left.
pub(super) fn prepare_folders(listing: &Listing) -> Result<()> {
    // The index of a data file that has become a folder is in the way of that folder's indexes.
    if let Some(path) = listing.index_folder.as_ref().filter(|path| is_index_name(path))
        && io::is_file(path)
        && let Err(error) = io::remove_file(path)
        // Another run may have removed it in the meantime.
        && io::is_file(path)
    {
        return Err(Error::io("remove", path)(error));
    }
    let folders = listing.locations.iter().map(|at| (folder_of(&at.index), folder_of(&at.data)));
    for (folder, data_folder) in folders.collect::<BTreeMap<_, _>>() {
        if listing.index_folder.is_some() {
            io::mirror_folders(folder, data_folder, is_index_name)?;
        }
        io::remove_abandoned(folder);
    }
    Ok(())
}
