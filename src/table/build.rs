//! Bringing a table's indexes up to date.

use super::snapshot::{Entry, Snapshot, State};
use super::sweep::sweep;
use super::{IndexOptions, Table, recipe};
use crate::error::{Error, Result};
use crate::ingest::{self, Recipe};
use crate::interrupt;
use crate::io::{FileKind, is_more_readable_than, remove_abandoned};
use crate::source::DataFile;
use crate::source::locate::{self, Listing, Place, folder_of};
use crate::store::{Index, is_index_file};
use arc_swap::ArcSwapOption;
use rayon::prelude::*;
use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// What [`Table::build_index`](crate::Table::build_index) did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BuildReport {
    /// The table's rows.
    pub rows: u64,
    /// The size of its data files.
    pub data_bytes: u64,
    /// The size of their indexes.
    pub index_bytes: u64,
    /// The files whose index was built.
    pub built: usize,
    /// The files whose index was already right.
    pub kept: usize,
    /// The indexes that were removed because their files are gone.
    pub removed: usize,
    /// Why each column that cannot be read has been left out of an index.
    pub warnings: Vec<String>,
}

enum Task {
    Keep,
    /// The index is right, but its file was copied, it lies in another place, or too many may read it.
    /// The task gives the index up before it writes the new one.
    Restamp(ArcSwapOption<Index>),
    Build(Recipe),
}

/// A file's task, and why each column that its index is known to lack cannot be read.
type Decision = (Task, Vec<Error>);

pub(super) fn build(
    table: &Table,
    options: Option<&IndexOptions>,
    force: bool,
    progress: &(dyn Fn(u64, u64) + Sync),
) -> Result<BuildReport> {
    let (mut snapshot, _) = table.reload()?;
    let (tasks, mut left_out): (Vec<Task>, Vec<Vec<Error>>) =
        tasks(&snapshot, options, force)?.into_iter().unzip();
    // Windows does not replace a file that is mapped, so the table lets go of those that will be.
    let is_replaced = |at: usize| {
        !matches!(tasks[at], Task::Keep) && remembered_options(&snapshot.entries[at]).is_some()
    };
    if (0..tasks.len()).any(is_replaced) {
        snapshot = Arc::new(snapshot.releasing(is_replaced));
        table.latest.store(snapshot.clone());
    }
    let (places, entries) = (&snapshot.listing.places, &snapshot.entries);
    prepare_folders(&snapshot.listing).map_err(with_remedy)?;

    let work = |at: usize| {
        if let Task::Build(recipe) = &tasks[at] {
            entries[at].data.rows() * recipe.columns.len() as u64
        } else {
            0
        }
    };
    let (total, done) = ((0..tasks.len()).map(work).sum::<u64>(), AtomicU64::new(0));
    // A file is started again if one of its columns turns out to be unreadable.
    let advance = |step| progress(total.min(done.fetch_add(step, Ordering::Relaxed) + step), total);
    let run = |at: usize| match &tasks[at] {
        Task::Keep => Ok(Vec::new()),
        Task::Restamp(index) => {
            let write =
                |index: Arc<Index>| index.write_restamped(&places[at].index, &entries[at].data);
            index.swap(None).map_or(Ok(()), write).map(|()| Vec::new())
        }
        Task::Build(recipe) => {
            interrupt::check()?;
            ingest::build(&entries[at].data, recipe, &places[at].index, &advance)
        }
    };
    // A file of several partitions keeps the threads busy by itself. One that fails stops no other.
    let (small, large): (Vec<usize>, Vec<usize>) =
        (0..tasks.len()).partition(|&at| entries[at].data.rows() <= crate::source::PARTITION_ROWS);
    let mut outcomes = ingest::in_lanes(small.len(), |number| Ok(run(small[number])))?;
    outcomes.extend(large.into_iter().map(run));
    let Listing { folder, home, .. } = &snapshot.listing;
    let swept = folder.as_ref().zip(home.as_ref()).map(|(folder, home)| sweep(folder, home));
    left_out.extend(outcomes.into_iter().collect::<Result<Vec<_>>>().map_err(with_remedy)?);

    let faults = snapshot.dataset.columns.faults().chain(left_out.into_iter().flatten());
    let built = tasks.iter().filter(|task| matches!(task, Task::Build(_))).count();
    Ok(BuildReport {
        rows: snapshot.dataset.rows(),
        data_bytes: entries.iter().map(|entry| entry.data.stamp.size).sum(),
        index_bytes: places
            .iter()
            .map(|place| Ok(crate::io::stamp(&place.index)?.size))
            .sum::<Result<u64>>()?,
        built,
        kept: tasks.len() - built,
        removed: swept.transpose()?.unwrap_or(0),
        warnings: faults
            .map(|fault| format!("{fault}; the index leaves this column out"))
            .collect(),
    })
}

fn prepare_folders(listing: &Listing) -> Result<()> {
    // A data file has become a folder of the same name, as Spark writes them.
    if let Some(home) = listing.home.as_ref().filter(|home| locate::is_index_name(home))
        && home.is_file()
        && let Err(error) = fs::remove_file(home)
        // Another run may have been quicker.
        && home.is_file()
    {
        return Err(Error::io("remove", home)(error));
    }
    let folders =
        listing.places.iter().map(|place| (folder_of(&place.index), folder_of(&place.data)));
    for (folder, data_folder) in folders.collect::<BTreeMap<_, _>>() {
        if listing.home.is_some() {
            crate::io::mirror_folders(folder, data_folder, locate::is_index_name)?;
        }
        remove_abandoned(folder);
    }
    Ok(())
}

/// Decides on every file, and checks the options, before any index is written.
fn tasks<'a>(
    snapshot: &'a Snapshot,
    options: Option<&IndexOptions>,
    force: bool,
) -> Result<Vec<Decision>> {
    // As pairs, an empty list looks like the default, and would match an index of all columns.
    if options.and_then(|options| options.columns.as_ref()).is_some_and(Vec::is_empty) {
        return Err(Error::argument("the list of columns to index is empty"));
    }
    let given = options.map(IndexOptions::to_pairs);
    let neighbours = neighbours_options(snapshot);
    let wanted = |entry| given.as_deref().or(remembered_options(entry)).unwrap_or(neighbours);

    let mut recipes = HashMap::new();
    for entry in &snapshot.entries {
        recipes
            .entry(wanted(entry))
            .or_insert_with(|| table_recipe(snapshot, options, wanted(entry), entry).ok());
    }
    let decide = |(place, entry): (&Place, &'a Entry)| {
        interrupt::check()?;
        check_target(place, entry, force)?;
        // An index from when the file was named on its own stays beside it.
        if let Some(beside) = place
            .fallback
            .as_ref()
            .filter(|beside| beside.is_file() && is_more_readable_than(beside, &place.data))
        {
            crate::io::make_private(beside);
        }
        let of_file =
            |table: &Recipe| recipe::for_file(table, &snapshot.dataset.columns, &entry.data);
        let recipe = recipes[wanted(entry)].as_ref().map(of_file);
        if let State::Usable(index) = &entry.state
            && !force
            && index.directory.options == wanted(entry)
            && index.check_bytes().is_ok()
            && let Some(faults) = why_columns_are_missing(index, &entry.data, recipe.as_ref())?
        {
            let is_in_place = index.directory.stamp == entry.data.stamp
                && entry.index_path == place.index
                && !is_more_readable_than(&place.index, &place.data);
            let task =
                if is_in_place { Task::Keep } else { Task::Restamp(Some(index.clone()).into()) };
            return Ok((task, faults));
        }
        let recipe = match recipe {
            Some(recipe) => recipe,
            // Options that do not fit the table are an error only if something has to be built.
            None => of_file(&table_recipe(snapshot, options, wanted(entry), entry)?),
        };
        Ok((Task::Build(recipe), Vec::new()))
    };
    let decisions: Vec<Result<Decision>> =
        snapshot.listing.places.par_iter().zip(&snapshot.entries).map(decide).collect();
    decisions.into_iter().collect()
}

/// From the given options, or else from `pairs`, which `entry` remembers or inherits.
fn table_recipe(
    snapshot: &Snapshot,
    options: Option<&IndexOptions>,
    pairs: &[(String, String)],
    entry: &Entry,
) -> Result<Recipe> {
    match options {
        Some(options) => recipe::for_table(options, &snapshot.scope()),
        None => recipe::for_table(&IndexOptions::from_pairs(pairs), &snapshot.scope())
            .map_err(|cause| outgrown(&entry.index_path, &cause)),
    }
}

/// Why each of the recipe's columns that an index lacks cannot be read. `None` if one can be by now.
fn why_columns_are_missing(
    index: &Index,
    file: &DataFile,
    recipe: Option<&Recipe>,
) -> Result<Option<Vec<Error>>> {
    let indexed = index.directory.places_in(file);
    let wanted = recipe.into_iter().flat_map(|recipe| &recipe.columns);
    wanted
        .filter(|column| !indexed.contains_key(&column.id))
        .map(|column| ingest::fault_of(file, column))
        .collect()
}

/// A new file in a folder follows its neighbours.
pub(super) fn neighbours_options(snapshot: &Snapshot) -> &[(String, String)] {
    let own = || snapshot.entries.iter().find_map(remembered_options);
    snapshot.inherited_options.as_deref().or_else(own).unwrap_or_default()
}

/// The options that a file's index was built with, if that can be read.
pub(super) fn remembered_options(entry: &Entry) -> Option<&[(String, String)]> {
    match &entry.state {
        State::Usable(index) | State::Stale(index) => Some(&index.directory.options),
        State::Missing | State::Unreadable | State::Forbidden | State::Released => None,
    }
}

fn outgrown(index: &Path, cause: &Error) -> Error {
    let remedy = "give `graybit index` new ones, or `--order gray` for the defaults";
    Error::data(index, format!("the index's options no longer fit the data ({cause}); {remedy}"))
}

/// Data often lies where its readers may not write.
fn with_remedy(error: Error) -> Error {
    match error {
        Error::Io { action: action @ ("create" | "write"), path, source }
            if matches!(
                source.kind(),
                ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem
            ) =>
        {
            let cause = format!("{source}; keep the index elsewhere with --index PATH");
            Error::Io { action, path, source: io::Error::new(source.kind(), cause) }
        }
        other => other,
    }
}

/// Refuses to replace anything but an index, and one from a later release unless forced.
fn check_target(place: &Place, entry: &Entry, force: bool) -> Result<()> {
    let Ok(link) = crate::io::link_status(&place.index) else { return Ok(()) };
    // A data folder has become a file of the same name, and its indexes are all orphans.
    if link.kind == FileKind::Folder && locate::is_index_name(&place.index) {
        sweep(&place.data, &place.index)?;
        if fs::remove_dir(&place.index).is_ok() {
            return Ok(());
        }
    }
    let found = crate::io::status(&place.index).unwrap_or(link);
    let can_go =
        matches!(found.kind, FileKind::File | FileKind::Link) && found.stamp != entry.data.stamp;
    if !(can_go && (locate::is_index_name(&place.index) || is_index_file(&place.index))) {
        return Err(Error::data(
            &place.index,
            "this is not an index, so it will not be replaced; name another place for the index",
        ));
    }
    if matches!(entry.state, State::Unreadable)
        && !force
        && let Err(newer @ Error::NewerIndex { .. }) = Index::open(&place.index)
    {
        return Err(newer);
    }
    Ok(())
}
