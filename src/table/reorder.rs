//! Copying a table with its rows in Gray order: a file to a file, and several to a folder.

use super::build::remembered_options;
use super::snapshot::{Snapshot, State};
use super::sweep::sweep;
use super::{IndexOptions, Table, recipe};
use crate::error::{Error, Result};
use crate::ingest::{self, Recipe, RowOrder};
use crate::io::remove_abandoned;
use crate::io::{AtomicFolder, FileKind, mirror_folders};
use crate::source::locate::{self, Place, folder_of};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

/// The sizes of a table and of its reordered copy.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ReorderReport {
    pub(crate) rows: u64,
    pub(crate) data_bytes_before: u64,
    pub(crate) data_bytes_after: u64,
    /// If every file had a usable index.
    pub(crate) index_bytes_before: Option<u64>,
    pub(crate) index_bytes_after: u64,
}

impl Table {
    /// Writes the copy and its index, with the options of the present index. `order_by` replaces its
    /// leading columns, unless empty. `progress` is told the work done and the work in all.
    pub(crate) fn reorder(
        &self,
        output: &Path,
        order_by: &[String],
        progress: &(dyn Fn(u64, u64) + Sync),
    ) -> Result<ReorderReport> {
        let (snapshot, _) = self.reload()?;
        let recipes = recipes(&snapshot, order_by)?;
        let files = || snapshot.entries.iter().map(|entry| &entry.data).zip(&recipes);
        let total = files().map(|(file, recipe)| file.rows() * recipe.columns.len() as u64).sum();
        let done = AtomicU64::new(0);
        let advance = |step| progress(done.fetch_add(step, Ordering::Relaxed) + step, total);

        let write = |targets: Vec<Target>| {
            let mut after = (0, 0);
            for ((file, recipe), (copy, index)) in files().zip(&targets) {
                for (place, original) in [(copy, &file.path), (index, copy)] {
                    let place = folder_of(place);
                    mirror_folders(place, folder_of(original), locate::is_index_name)?;
                }
                ingest::reorder(file, recipe, (copy, index), &advance)?;
                after = (
                    after.0 + crate::io::stamp(copy)?.size,
                    after.1 + crate::io::stamp(index)?.size,
                );
            }
            Ok(after)
        };
        let (data_bytes_after, index_bytes_after) = if snapshot.listing.is_one_file {
            write(vec![file_target(&snapshot, output)?])?
        } else {
            check_folder(&self.inputs, output)?;
            in_folder(output, &snapshot.listing.places, write)?
        };

        let index_bytes = snapshot.entries.iter().map(|entry| match &entry.state {
            State::Usable(index) => Some(index.bytes()),
            _ => None,
        });
        Ok(ReorderReport {
            rows: snapshot.dataset.rows(),
            data_bytes_before: files().map(|(file, _)| file.stamp.size).sum(),
            data_bytes_after,
            index_bytes_before: index_bytes.sum(),
            index_bytes_after,
        })
    }
}

/// The places of one file's copy and of its index.
type Target = (PathBuf, PathBuf);

/// Has `write` fill a temporary folder, which then becomes `output`. The indexes go straight to
/// their places, and are removed again if their files never arrive.
fn in_folder<T>(
    output: &Path,
    places: &[Place],
    write: impl FnOnce(Vec<Target>) -> Result<T>,
) -> Result<T> {
    remove_abandoned(folder_of(output));
    let Place { data, within, .. } = &places[0];
    let root =
        data.ancestors().take(within.iter().count()).last().map_or(Path::new("."), folder_of);
    let (folder, home) = (AtomicFolder::create_from(output, root)?, locate::home_of(output)?);
    let target = |Place { within, .. }: &Place| {
        (folder.path().join(within), locate::index_name(&home.join(within)))
    };
    let written = write(places.iter().map(target).collect()).map_err(|error| match error {
        Error::Io { action, path, source } => {
            let shown = path.strip_prefix(folder.path()).map(|within| output.join(within));
            Error::Io { action, path: shown.unwrap_or(path), source }
        }
        other => other,
    });
    let committed = written.and_then(|result| folder.commit().map(|()| result));
    let swept = sweep(output, &home);
    // Only an empty folder goes.
    let _ = fs::remove_dir(&home);
    committed.and_then(|result| swept.map(|_| result))
}

/// One for each file.
fn recipes(snapshot: &Snapshot, order_by: &[String]) -> Result<Vec<Recipe>> {
    let present = snapshot.entries.iter().find_map(remembered_options).unwrap_or_default();
    let mut options = IndexOptions { order: RowOrder::Gray, ..IndexOptions::from_pairs(present) };
    if !order_by.is_empty() {
        options.order_by = order_by.to_vec();
    }
    let mut table = recipe::for_table(&options, &snapshot.scope())?;
    // So that the copy's index needs no row map after a rebuild either.
    table.options =
        IndexOptions { order: RowOrder::None, order_by: Vec::new(), ..options }.to_pairs();
    let files = snapshot.entries.iter().map(|entry| &entry.data);
    Ok(files.map(|file| recipe::for_file(&table, &snapshot.dataset.columns, file)).collect())
}

fn refusal(output: &Path, reason: &str) -> Error {
    Error::argument(format!("{} {reason}; choose another --output", output.display()))
}

fn file_target(snapshot: &Snapshot, output: &Path) -> Result<Target> {
    if !locate::has_extension(output, "parquet") {
        return Err(refusal(output, "does not end in .parquet, as the copy of one file must"));
    }
    crate::io::status(folder_of(output)).map_err(Error::io("write", output))?;
    let (index, entry) = (locate::index_of(output)?, &snapshot.entries[0]);
    // All the names of one file have the same stamp.
    let inputs = [Some(entry.data.stamp), crate::io::stamp(&entry.index_path).ok()];
    for path in [output, &index] {
        match crate::io::status(path) {
            Ok(found) if found.kind != FileKind::File => {
                return Err(refusal(path, "exists and is not a plain file"));
            }
            Ok(found) if inputs.contains(&Some(found.stamp)) => {
                return Err(refusal(path, "would overwrite an input"));
            }
            _ => _ = remove_abandoned(folder_of(path)),
        }
    }
    Ok((output.to_owned(), index))
}

fn check_folder(inputs: &[PathBuf], output: &Path) -> Result<()> {
    if locate::has_extension(output, "parquet") && !output.is_dir() {
        return Err(refusal(
            output,
            "names a file, but the copy of a folder or a glob is a folder",
        ));
    }
    let is_free = output.symlink_metadata().is_err()
        || !output.is_symlink() && fs::read_dir(output).is_ok_and(|mut all| all.next().is_none());
    if !is_free || output.file_name().is_none() {
        return Err(refusal(output, "exists and is not an empty folder"));
    }
    let above = folder_of(output).canonicalize().map_err(Error::io("write", output))?;
    match inputs.iter().find(|input| input.canonicalize().is_ok_and(|real| above.starts_with(real)))
    {
        Some(input) => {
            Err(refusal(output, &format!("would become part of the table {}", input.display())))
        }
        None => Ok(()),
    }
}
