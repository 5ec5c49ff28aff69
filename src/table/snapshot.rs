//! A table's files and the state of their indexes, at one moment.
//!
//! A snapshot never changes. Each query compares it with the files first, and gets the same
//! snapshot back unless a file has been added, removed or changed. For one indexed file, that
//! comparison only reads two stamps. A folder or a glob is listed again as well.

use super::options::OpenOptions;
use super::snapshot_file::{IndexState, SnapshotFile};
use crate::error::{Error, Result};
use crate::exec::Dataset;
use crate::expr::Predicate;
use crate::io::{self, Stamp};
use crate::plan::{self, Scope};
use crate::source::locate::{self, FileLocation, Listing};
use rayon::prelude::*;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Everything that a query or a build needs to know about a table.
pub(super) struct Snapshot {
    pub(super) listing: Listing,
    /// One for each of the listing's locations, in the same order.
    pub(super) files: Vec<SnapshotFile>,
    /// The same files with their usable indexes and one schema, as `exec` reads them.
    pub(super) dataset: Arc<Dataset>,
    /// The names besides `t` that FROM accepts: the first input's stem, name and whole path.
    pub(super) table_names: Vec<String>,
    pub(super) warnings: Vec<String>,
    /// Set if this is a share of a larger table: what [`Self::options_for_new_files`] gave for
    /// that.
    pub(super) inherited_options: Option<Vec<(String, String)>>,
}

impl Snapshot {
    /// Lists and opens the table's files. If any index is unreadable, it also returns the error of
    /// the first such index.
    ///
    /// Files that are unchanged since `previous` are not opened again, and if nothing has changed
    /// then the result is `previous` itself.
    pub(super) fn load(
        inputs: &[PathBuf],
        options: &OpenOptions,
        previous: Option<Arc<Self>>,
    ) -> Result<(Arc<Self>, Option<Error>)> {
        // One file with a usable index needs no listing.
        if let Some(previous) = &previous
            && let (true, [file @ SnapshotFile { index: IndexState::Usable(_), .. }]) =
                (previous.listing.is_one_file, &previous.files[..])
            && let location = &previous.listing.locations[0]
            && file.is_unchanged(location, io::stamp(&location.data).ok())
        {
            return Ok((previous.clone(), None));
        }
        let listing = locate::list(inputs, options.index.as_deref())?;
        let known: HashMap<&Path, &SnapshotFile> = previous
            .iter()
            .flat_map(|previous| &previous.files)
            .map(|file| (&*file.data.path, file))
            .collect();
        let load = |(location, &stamp): (&FileLocation, &Option<Stamp>)| match known
            .get(&*location.data)
        {
            Some(&file) if file.is_unchanged(location, stamp) => Ok((file.clone(), None, true)),
            known => SnapshotFile::load(location, known.map(|file| &file.data))
                .map(|(file, index_error)| (file, index_error, false)),
        };
        // All outcomes are collected first, so that the error reported is that of the first file.
        let loaded: Vec<_> = listing.locations.par_iter().zip(&listing.stamps).map(load).collect();
        let (mut files, mut first_error, mut all_reused) = (Vec::new(), None, true);
        for outcome in loaded {
            let (file, index_error, is_reused) = outcome?;
            files.push(file);
            (first_error, all_reused) = (first_error.or(index_error), all_reused && is_reused);
        }
        if let Some(previous) = previous.as_ref().filter(|previous| {
            all_reused
                && previous.listing.locations == listing.locations
                && previous.listing.warnings == listing.warnings
        }) {
            return Ok((previous.clone(), None));
        }

        let dataset = Arc::new(Dataset::new(files.iter().map(SnapshotFile::for_exec).collect()));
        let names = inputs
            .iter()
            .take(1)
            .flat_map(|path| [path.file_stem(), path.file_name(), Some(path.as_os_str())]);
        let table_names = names.flatten().map(|name| name.to_string_lossy().into_owned()).collect();
        let mut warnings = locate::warnings(&listing);
        if let Some(file) = files.iter().find(|file| matches!(file.index, IndexState::Forbidden)) {
            let index = file.index_path.display();
            warnings.push(format!("the index {index} is not readable for this user"));
        }
        let snapshot =
            Self { listing, files, dataset, table_names, warnings, inherited_options: None };
        Ok((Arc::new(snapshot), first_error))
    }

    /// The same table, but without the index of the i-th file wherever `is_released(i)` holds.
    pub(super) fn releasing(&self, is_released: impl Fn(usize) -> bool) -> Self {
        let mut files = self.files.clone();
        for (at, file) in files.iter_mut().enumerate() {
            if is_released(at) && file.mapped_index().is_some() {
                file.index = IndexState::Released;
            }
        }
        let dataset = self.dataset.with_files(files.iter().map(SnapshotFile::for_exec).collect());
        Self {
            listing: self.listing.clone(),
            files,
            dataset: Arc::new(dataset),
            table_names: self.table_names.clone(),
            warnings: self.warnings.clone(),
            inherited_options: self.inherited_options.clone(),
        }
    }

    /// The names that SQL on this table can use.
    pub(super) fn scope(&self) -> Scope<'_> {
        Scope { columns: &self.dataset.columns, table_names: &self.table_names }
    }

    /// Plans a predicate that may be left out, in which case every row passes.
    pub(super) fn filter(&self, predicate: Option<&str>) -> Result<Predicate> {
        predicate.map_or(Ok(Predicate::Const(true)), |sql| plan::predicate(sql, &self.scope()))
    }

    /// For each file that a query would scan, the error which says why it has no usable index.
    pub(super) fn unindexed(&self) -> impl Iterator<Item = Error> {
        self.files.iter().filter_map(|SnapshotFile { data, index_path, index }| match index {
            IndexState::Missing | IndexState::Forbidden => {
                Some(Error::MissingIndex { data: data.path.clone() })
            }
            IndexState::Stale(_) => {
                Some(Error::StaleIndex { index: index_path.clone(), data: data.path.clone() })
            }
            IndexState::Usable(_) | IndexState::Unreadable | IndexState::Released => None,
        })
    }

    /// The options for a file that has no index yet, when a build is given none: those of the
    /// table's first index. With no index at all the list is empty, which means the defaults.
    pub(super) fn options_for_new_files(&self) -> &[(String, String)] {
        let own = || self.files.iter().find_map(SnapshotFile::recorded_options);
        self.inherited_options.as_deref().or_else(own).unwrap_or_default()
    }
}
