//! A build from its start to its report.

use super::orphans::remove_orphans_of;
use super::prepare::{claim_index_path, prepare_folders, protect_fallback};
use super::tasks::{Task, TaskPlanner};
use crate::error::{Error, Result};
use crate::source::PARTITION_ROWS;
use crate::store::{Index, write_restamped};
use crate::table::options::IndexOptions;
use crate::table::snapshot::Snapshot;
use crate::table::snapshot_cache::SnapshotCache;
use crate::{ingest, interrupt, io};
use rayon::prelude::*;
use std::io::ErrorKind;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// What [`Table::build_index`](crate::Table::build_index) did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BuildReport {
    /// The number of rows in the table.
    pub rows: u64,
    /// The size of its data files.
    pub data_bytes: u64,
    /// The size of their indexes.
    pub index_bytes: u64,
    /// The number of files whose index was built.
    pub built: usize,
    /// The number of files whose index was already right.
    pub kept: usize,
    /// The number of indexes that were removed because their files are gone.
    pub removed: usize,
    /// A warning for each column that an index leaves out because it cannot be read.
    pub warnings: Vec<String>,
}

/// Builds each of a table's indexes that is missing, stale, damaged or built with other options.
///
/// Without `options`, each index keeps those that it has. `force` rebuilds every index. `progress`
/// is called with the work done so far and the total work, both as rows times columns.
pub(in crate::table) fn update_indexes(
    snapshots: &SnapshotCache,
    options: Option<&IndexOptions>,
    force: bool,
    progress: &(dyn Fn(u64, u64) + Sync),
) -> Result<BuildReport> {
    let (mut snapshot, _) = snapshots.refresh()?;
    let (tasks, mut unreadable): (Vec<Task>, Vec<Vec<Error>>) =
        plan_tasks(&snapshot, options, force)?.into_iter().unzip();
    // Windows does not replace a file that is mapped, so the table lets go of the old indexes
    // first.
    let is_replaced =
        |at: usize| !matches!(tasks[at], Task::Keep) && snapshot.files[at].mapped_index().is_some();
    if (0..tasks.len()).any(is_replaced) {
        snapshot = Arc::new(snapshot.releasing(is_replaced));
        snapshots.replace(snapshot.clone());
    }
    prepare_folders(&snapshot.listing).map_err(suggest_another_path)?;

    let outcomes = run_tasks(&snapshot, &tasks, progress)?;
    // Orphans are removed even if a task has failed, but the task's error is the one to report.
    let removed = remove_orphans_of(&snapshot.listing);
    unreadable
        .extend(outcomes.into_iter().collect::<Result<Vec<_>>>().map_err(suggest_another_path)?);

    let left_out =
        snapshot.dataset.columns.unreadable_errors().chain(unreadable.into_iter().flatten());
    let built = tasks.iter().filter(|task| matches!(task, Task::Build(_))).count();
    let index_sizes = snapshot.listing.locations.iter().map(|at| Ok(io::stamp(&at.index)?.size));
    Ok(BuildReport {
        rows: snapshot.dataset.rows(),
        data_bytes: snapshot.files.iter().map(|file| file.data.stamp.size).sum(),
        index_bytes: index_sizes.sum::<Result<u64>>()?,
        built,
        kept: tasks.len() - built,
        removed: removed?,
        warnings: left_out.map(|why| format!("{why}; the index leaves this column out")).collect(),
    })
}

/// Makes sure that each file's index may be written, and decides on its task. Each task comes with
/// the errors of the columns that are already known to be unreadable.
fn plan_tasks(
    snapshot: &Snapshot,
    options: Option<&IndexOptions>,
    force: bool,
) -> Result<Vec<(Task, Vec<Error>)>> {
    let pairs = options.map(IndexOptions::to_pairs);
    let planner = TaskPlanner::new(snapshot, options.zip(pairs.as_deref()), force)?;
    let plan = |(location, file)| {
        interrupt::check()?;
        claim_index_path(location, file, force)?;
        protect_fallback(location);
        planner.decide(location, file)
    };
    // All outcomes are collected first, so that the error reported is that of the first file.
    let outcomes: Vec<Result<_>> =
        snapshot.listing.locations.par_iter().zip(&snapshot.files).map(plan).collect();
    outcomes.into_iter().collect()
}

/// Runs every task, even if some fail. A task that succeeds gives the errors of the columns that it
/// found unreadable and left out.
fn run_tasks(
    snapshot: &Snapshot,
    tasks: &[Task],
    progress: &(dyn Fn(u64, u64) + Sync),
) -> Result<Vec<Result<Vec<Error>>>> {
    let (locations, files) = (&snapshot.listing.locations, &snapshot.files);
    let work = |at: usize| match &tasks[at] {
        Task::Build(spec) => files[at].data.rows() * spec.columns.len() as u64,
        Task::Keep | Task::Restamp(_) => 0,
    };
    let (total, done) = ((0..tasks.len()).map(work).sum::<u64>(), AtomicU64::new(0));
    // The work done can pass the total, since a file starts again if a column proves unreadable.
    let advance = |step| progress(total.min(done.fetch_add(step, Ordering::Relaxed) + step), total);
    let run = |at: usize| match &tasks[at] {
        Task::Keep => Ok(Vec::new()),
        Task::Restamp(index) => {
            let write =
                |index: Arc<Index>| write_restamped(index, &locations[at].index, &files[at].data);
            index.swap(None).map_or(Ok(()), write).map(|()| Vec::new())
        }
        Task::Build(spec) => {
            interrupt::check()?;
            ingest::build(&files[at].data, spec, &locations[at].index, &advance)
        }
    };
    // Small files are built side by side. A file of several partitions keeps the threads busy
    // alone.
    let (small, large): (Vec<usize>, Vec<usize>) =
        (0..tasks.len()).partition(|&at| files[at].data.rows() <= PARTITION_ROWS);
    let mut outcomes = ingest::map_bounded(small.len(), |number| Ok(run(small[number])))?;
    outcomes.extend(large.into_iter().map(run));
    Ok(outcomes)
}

/// Adds the remedy to an error from a folder that this user may not write to, where data often
/// lies.
fn suggest_another_path(error: Error) -> Error {
    match error {
        Error::Io { action: action @ ("create" | "write"), path, source }
            if matches!(
                source.kind(),
                ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem
            ) =>
        {
            let cause = format!("{source}; keep the index elsewhere with --index PATH");
            Error::Io { action, path, source: std::io::Error::new(source.kind(), cause) }
        }
        other => other,
    }
}
