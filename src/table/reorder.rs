//! Copying a table with its rows in Gray order, and indexing the copy.
//!
//! One file is copied to a file. A folder or a glob is copied to a folder with the same layout. In
//! both cases the copy appears whole or not at all, and never replaces an input. This module checks
//! and prepares the paths, and `ingest` writes each file.

use super::api::Table;
use super::build::{remove_orphans, specs};
use super::options::IndexOptions;
use super::snapshot::Snapshot;
use super::snapshot_file::SnapshotFile;
use crate::error::{Error, Result};
use crate::ingest::{self, IndexSpec, RowOrder};
use crate::io::{self, AtomicFolder, FileKind, folder_of, has_extension};
use crate::source::locate::{self, FileLocation};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

/// The sizes of a table and of its reordered copy.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ReorderReport {
    pub(crate) rows: u64,
    pub(crate) data_bytes_before: u64,
    pub(crate) data_bytes_after: u64,
    /// `None` unless every file had a usable index.
    pub(crate) index_bytes_before: Option<u64>,
    pub(crate) index_bytes_after: u64,
}

impl Table {
    /// Writes the copy to `output` and indexes it, with the options of the table's present index.
    ///
    /// Unless `order_by` is empty, its columns lead the order in place of that index's. `progress`
    /// is called with the work done so far and the total work.
    pub(crate) fn reorder(
        &self,
        output: &Path,
        order_by: &[String],
        progress: &(dyn Fn(u64, u64) + Sync),
    ) -> Result<ReorderReport> {
        let (snapshot, _) = self.snapshots.refresh()?;
        let specs = file_specs(&snapshot, order_by)?;
        let files = || snapshot.files.iter().map(|file| &file.data).zip(&specs);
        let total = files().map(|(file, spec)| file.rows() * spec.columns.len() as u64).sum();
        let done = AtomicU64::new(0);
        let advance = |step| progress(done.fetch_add(step, Ordering::Relaxed) + step, total);

        let write = |targets: Vec<CopyPaths>| {
            let mut after = (0, 0);
            for ((file, spec), (copy, index)) in files().zip(&targets) {
                for (path, original) in [(copy, &file.path), (index, copy)] {
                    io::mirror_folders(
                        folder_of(path),
                        folder_of(original),
                        locate::is_index_name,
                    )?;
                }
                ingest::reorder(file, spec, (copy, index), &advance)?;
                after = (after.0 + io::stamp(copy)?.size, after.1 + io::stamp(index)?.size);
            }
            Ok(after)
        };
        let (data_bytes_after, index_bytes_after) = if snapshot.listing.is_one_file {
            write(vec![paths_for_file(&snapshot, output)?])?
        } else {
            check_folder(&self.snapshots.inputs, output)?;
            in_folder(output, &snapshot.listing.locations, write)?
        };

        let index_bytes = snapshot.files.iter().map(|file| Some(file.usable_index()?.bytes()));
        Ok(ReorderReport {
            rows: snapshot.dataset.rows(),
            data_bytes_before: files().map(|(file, _)| file.stamp.size).sum(),
            data_bytes_after,
            index_bytes_before: index_bytes.sum(),
            index_bytes_after,
        })
    }
}

/// The path of one file's copy, and the path of that copy's index.
type CopyPaths = (PathBuf, PathBuf);

/// Has `write` fill a temporary folder, and then renames that folder to `output`.
///
/// The indexes are written straight to their final paths. If the copy fails they are orphans, and
/// are removed again.
fn in_folder<T>(
    output: &Path,
    locations: &[FileLocation],
    write: impl FnOnce(Vec<CopyPaths>) -> Result<T>,
) -> Result<T> {
    io::remove_abandoned(folder_of(output));
    let FileLocation { data, relative, .. } = &locations[0];
    // The folder that holds all of the table, whose permissions the copy takes.
    let root =
        data.ancestors().take(relative.iter().count()).last().map_or(Path::new("."), folder_of);
    let (folder, index_folder) =
        (AtomicFolder::create_from(output, root)?, locate::index_folder_of(output)?);
    let target = |FileLocation { relative, .. }: &FileLocation| {
        (folder.path().join(relative), locate::index_name(&index_folder.join(relative)))
    };
    // An error should name the path that the user asked for, and not the temporary one.
    let written = write(locations.iter().map(target).collect()).map_err(|error| match error {
        Error::Io { action, path, source } => {
            let shown = path.strip_prefix(folder.path()).map(|relative| output.join(relative));
            Error::Io { action, path: shown.unwrap_or(path), source }
        }
        other => other,
    });
    let committed = written.and_then(|result| folder.commit().map(|()| result));
    let cleaned = remove_orphans(output, &index_folder);
    // The index folder is empty only if the copy has failed.
    let _ = io::remove_empty_folder(&index_folder);
    committed.and_then(|result| cleaned.map(|_| result))
}

/// The spec for each of the table's files.
fn file_specs(snapshot: &Snapshot, order_by: &[String]) -> Result<Vec<IndexSpec>> {
    let present =
        snapshot.files.iter().find_map(SnapshotFile::recorded_options).unwrap_or_default();
    let mut options = IndexOptions { order: RowOrder::Gray, ..IndexOptions::from_pairs(present) };
    if !order_by.is_empty() {
        options.order_by = order_by.to_vec();
    }
    let mut table = specs::for_table(&options, &snapshot.scope())?;
    // The copy's index records that its rows are not to be sorted. They are in order already, so a
    // rebuild then adds no row map.
    table.options =
        IndexOptions { order: RowOrder::None, order_by: Vec::new(), ..options }.to_pairs();
    let files = snapshot.files.iter().map(|file| &file.data);
    Ok(files.map(|file| specs::for_file(&table, &snapshot.dataset.columns, file)).collect())
}

fn refusal(output: &Path, reason: &str) -> Error {
    Error::argument(format!("{} {reason}; choose another --output", output.display()))
}

/// Checks that the copy of one file may go to `output`, and finds the path for its index.
fn paths_for_file(snapshot: &Snapshot, output: &Path) -> Result<CopyPaths> {
    if !has_extension(output, "parquet") {
        return Err(refusal(output, "does not end in .parquet, as the copy of one file must"));
    }
    io::status(folder_of(output)).map_err(Error::io("write", output))?;
    let (index, file) = (locate::index_file_of(output)?, &snapshot.files[0]);
    // Comparing stamps also catches an output that is a link to an input.
    let inputs = [Some(file.data.stamp), io::stamp(&file.index_path).ok()];
    for path in [output, &index] {
        match io::status(path) {
            Ok(found) if found.kind != FileKind::File => {
                return Err(refusal(path, "exists and is not a plain file"));
            }
            Ok(found) if inputs.contains(&Some(found.stamp)) => {
                return Err(refusal(path, "would overwrite an input"));
            }
            _ => _ = io::remove_abandoned(folder_of(path)),
        }
    }
    Ok((output.to_owned(), index))
}

/// Checks that the copy of several files may go to the folder `output`.
fn check_folder(inputs: &[PathBuf], output: &Path) -> Result<()> {
    if has_extension(output, "parquet") && !io::is_folder(output) {
        return Err(refusal(
            output,
            "names a file, but the copy of a folder or a glob is a folder",
        ));
    }
    let is_free = io::link_status(output).is_err()
        || !io::is_link(output) && io::list_names(output).is_ok_and(|mut all| all.next().is_none());
    if !is_free || output.file_name().is_none() {
        return Err(refusal(output, "exists and is not an empty folder"));
    }
    let above = io::real_path(folder_of(output)).map_err(Error::io("write", output))?;
    match inputs.iter().find(|input| io::real_path(input).is_ok_and(|real| above.starts_with(real)))
    {
        Some(input) => {
            Err(refusal(output, &format!("would become part of the table {}", input.display())))
        }
        None => Ok(()),
    }
}
