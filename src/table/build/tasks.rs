//! Deciding what a build does for each file. Nothing here writes.
//!
//! A file's index should have the options that the build was given. If it was given none, the index
//! keeps the options that it records, and a new file takes those of the table's other indexes.

use super::specs;
use crate::error::{Error, Result};
use crate::ingest::{self, IndexSpec};
use crate::io;
use crate::source::DataFile;
use crate::source::locate::FileLocation;
use crate::store::Index;
use crate::table::options::IndexOptions;
use crate::table::snapshot::Snapshot;
use crate::table::snapshot_file::SnapshotFile;
use arc_swap::ArcSwapOption;
use std::collections::HashMap;

/// What a build does for one file.
pub(super) enum Task {
    /// The index is right as it is.
    Keep,
    /// The index has the right content, but must be written again: its data file has a new stamp,
    /// it lies at the fallback path, or more users can read it than can read the data.
    ///
    /// The task takes the index out of this cell, so that it can unmap the old file before it
    /// renames the new one over it.
    Restamp(ArcSwapOption<Index>),
    /// The index is built from the data.
    Build(IndexSpec),
}

/// Options as an index records them: names and values.
type OptionPairs = [(String, String)];

/// Decides on the task for each file of one snapshot.
pub(super) struct TaskPlanner<'a> {
    snapshot: &'a Snapshot,
    /// The options that the build was given, both as they came and as an index would record them.
    given: Option<(&'a IndexOptions, &'a OptionPairs)>,
    options_for_new_files: &'a OptionPairs,
    /// The table's spec under each set of options that some file should have, or `None` if that set
    /// does not fit the table. There is usually one, so it is resolved once for all files.
    table_specs: HashMap<&'a OptionPairs, Option<IndexSpec>>,
    force: bool,
}

impl<'a> TaskPlanner<'a> {
    /// `given` are the build's options, with their [`IndexOptions::to_pairs`]. `force` has every
    /// index built anew.
    pub(super) fn new(
        snapshot: &'a Snapshot,
        given: Option<(&'a IndexOptions, &'a OptionPairs)>,
        force: bool,
    ) -> Result<Self> {
        // As pairs, an empty list looks like the default, and would match an index of all columns.
        if given.and_then(|(options, _)| options.columns.as_ref()).is_some_and(Vec::is_empty) {
            return Err(Error::argument("the list of columns to index is empty"));
        }
        let options_for_new_files = snapshot.options_for_new_files();
        let mut planner =
            Self { snapshot, given, options_for_new_files, table_specs: HashMap::new(), force };
        for file in &snapshot.files {
            let wanted = planner.wanted_options(file);
            if !planner.table_specs.contains_key(wanted) {
                planner.table_specs.insert(wanted, planner.table_spec(file).ok());
            }
        }
        Ok(planner)
    }

    /// The task for one file. If the index is not to be built, this also returns the error of each
    /// column that the index lacks because it cannot be read.
    pub(super) fn decide(
        &self,
        location: &FileLocation,
        file: &'a SnapshotFile,
    ) -> Result<(Task, Vec<Error>)> {
        let wanted = self.wanted_options(file);
        let for_file =
            |table: &IndexSpec| specs::for_file(table, &self.snapshot.dataset.columns, &file.data);
        let spec = self.table_specs[wanted].as_ref().map(for_file);
        if let Some(index) = file.usable_index()
            && !self.force
            && index.directory.options == wanted
            && index.check_bytes().is_ok()
            && let Some(unreadable) = why_columns_are_missing(index, &file.data, spec.as_ref())?
        {
            let is_right = index.directory.stamp == file.data.stamp
                && file.index_path == location.index
                && !io::is_more_readable_than(&location.index, &location.data);
            let task =
                if is_right { Task::Keep } else { Task::Restamp(Some(index.clone()).into()) };
            return Ok((task, unreadable));
        }
        let spec = match spec {
            Some(spec) => spec,
            // Options that do not fit the table are an error only if something has to be built.
            // Resolving them again gives that error.
            None => for_file(&self.table_spec(file)?),
        };
        Ok((Task::Build(spec), Vec::new()))
    }

    /// The options that this file's index should have.
    fn wanted_options(&self, file: &'a SnapshotFile) -> &'a OptionPairs {
        let given = self.given.map(|(_, pairs)| pairs);
        given.or(file.recorded_options()).unwrap_or(self.options_for_new_files)
    }

    /// Resolves the options that this file's index should have against the table's columns.
    fn table_spec(&self, file: &'a SnapshotFile) -> Result<IndexSpec> {
        let scope = self.snapshot.scope();
        if let Some((options, _)) = self.given {
            return specs::for_table(options, &scope);
        }
        let recorded = IndexOptions::from_pairs(self.wanted_options(file));
        specs::for_table(&recorded, &scope).map_err(|cause| {
            let remedy = "give `graybit index` new ones, or `--order gray` for the defaults";
            let message = format!("the index's options no longer fit the data ({cause}); {remedy}");
            Error::data(&file.index_path, message)
        })
    }
}

/// Reads each column that `spec` asks for but the index lacks, and returns why it cannot be read.
///
/// If one of them can be read after all, the result is `None`, and the index must be built again.
fn why_columns_are_missing(
    index: &Index,
    file: &DataFile,
    spec: Option<&IndexSpec>,
) -> Result<Option<Vec<Error>>> {
    let indexed = index.directory.column_numbers(file);
    let wanted = spec.into_iter().flat_map(|spec| &spec.columns);
    wanted
        .filter(|column| !indexed.contains_key(&column.id))
        .map(|column| ingest::why_unreadable(file, column))
        .collect()
}
