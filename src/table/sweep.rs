//! Clearing a folder's index of what no data file needs any more.

use crate::error::{Error, Result};
use crate::io::remove_abandoned;
use crate::source::locate::{is_data_name, is_index_name};
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

/// Removes from `home` the indexes of files that have left `folder`, the temporary files of killed
/// runs, and the subfolders that this leaves empty. Returns the number of indexes.
///
/// `--index` can name a folder that holds other things too. So it follows no link, and leaves the
/// index of another folder, or of a file that lies beside it.
pub(super) fn sweep(folder: &Path, home: &Path) -> Result<usize> {
    Ok(sweep_below(folder, home)?.indexes)
}

#[derive(Default)]
struct Removed {
    indexes: usize,
    anything: bool,
}

fn sweep_below(folder: &Path, home: &Path) -> Result<Removed> {
    let mut removed = Removed { indexes: 0, anything: remove_abandoned(home) > 0 };
    // What cannot be listed, or has just been removed by another run, is left as it is.
    let entries: Vec<_> = fs::read_dir(home).into_iter().flatten().flatten().collect();
    for entry in entries {
        let (path, data) = (entry.path(), folder.join(entry.file_name()));
        match (entry.file_type(), is_index_name(&path)) {
            (Ok(kind), false) if kind.is_dir() => {
                let below = sweep_below(&data, &path)?;
                removed.indexes += below.indexes;
                let is_ours = below.anything || home.ancestors().any(is_index_name);
                removed.anything |= is_ours && is_gone(&data) && fs::remove_dir(&path).is_ok();
            }
            (Ok(kind), true) if kind.is_file() && is_orphan(&path, &data.with_extension("")) => {
                match fs::remove_file(&path) {
                    Ok(()) => removed = Removed { indexes: removed.indexes + 1, anything: true },
                    Err(error) if error.kind() == ErrorKind::NotFound => {}
                    Err(error) => return Err(Error::io("remove", &path)(error)),
                }
            }
            _ => {}
        }
    }
    Ok(removed)
}

fn is_orphan(index: &Path, data: &Path) -> bool {
    let is_no_file = |path: &Path| is_gone(path) || path.is_dir();
    // Hive's files have no extension. Their indexes are told from any other `notes.graybit` by
    // lying in the usual place, or under a key.
    let is_under_key = index
        .parent()
        .and_then(Path::file_name)
        .is_some_and(|name| name.as_encoded_bytes().contains(&b'='));
    let is_in_usual_place = index.ancestors().skip(1).any(is_index_name);
    let was_data =
        is_data_name(data) || data.extension().is_none() && (is_under_key || is_in_usual_place);
    was_data && is_no_file(data) && is_no_file(&index.with_extension(""))
}

fn is_gone(path: &Path) -> bool {
    let is_absence = |kind| matches!(kind, ErrorKind::NotFound | ErrorKind::NotADirectory);
    path.symlink_metadata().is_err_and(|error| is_absence(error.kind()))
}
