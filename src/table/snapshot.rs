//! The files of a table and the state of their indexes, kept for as long as none of them changes.

use super::OpenOptions;
use crate::error::{Error, Result};
use crate::exec::Dataset;
use crate::io::Stamp;
use crate::plan::Scope;
use crate::source::DataFile;
use crate::source::locate::{self, Listing, Place};
use crate::store::Index;
use rayon::prelude::*;
use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(super) struct Snapshot {
    pub(super) listing: Listing,
    /// One for each of the listing's places.
    pub(super) entries: Vec<Entry>,
    pub(super) dataset: Arc<Dataset>,
    pub(super) table_names: Vec<String>,
    pub(super) warnings: Vec<String>,
    /// For some files of a larger table: the options that a new file takes from all of them.
    pub(super) inherited_options: Option<Vec<(String, String)>>,
}

#[derive(Clone)]
pub(super) struct Entry {
    pub(super) data: Arc<DataFile>,
    /// Where its index was found, or else where it belongs.
    pub(super) index_path: PathBuf,
    pub(super) state: State,
}

#[derive(Clone)]
pub(super) enum State {
    Usable(Arc<Index>),
    Stale(Arc<Index>),
    Missing,
    /// Damaged, too new, or not to be opened.
    Unreadable,
    /// The system does not let this user read it, so the file is scanned.
    Forbidden,
    /// It was let go of, so that a build could replace it.
    Released,
}

impl Snapshot {
    /// Reuses what is unchanged of `previous`. Also returns why the first unreadable index is so.
    pub(super) fn load(
        inputs: &[PathBuf],
        options: &OpenOptions,
        previous: Option<Arc<Self>>,
    ) -> Result<(Arc<Self>, Option<Error>)> {
        if let Some(previous) = &previous
            && let (true, [entry @ Entry { state: State::Usable(_), .. }]) =
                (previous.listing.is_one_file, &previous.entries[..])
            && let place = &previous.listing.places[0]
            && entry.is_current(place, crate::io::stamp(&place.data).ok())
        {
            return Ok((previous.clone(), None));
        }
        let listing = locate::list(inputs, options.index.as_deref())?;
        let known: HashMap<&Path, &Entry> = previous
            .iter()
            .flat_map(|previous| &previous.entries)
            .map(|entry| (&*entry.data.path, entry))
            .collect();
        let load = |(place, &stamp): (&Place, &Option<Stamp>)| match known.get(&*place.data) {
            Some(&entry) if entry.is_current(place, stamp) => Ok((entry.clone(), None, true)),
            known => Entry::load(place, known.map(|entry| &entry.data))
                .map(|(entry, fault)| (entry, fault, false)),
        };
        let (mut entries, mut first_fault, mut all_kept) = (Vec::new(), None, true);
        for loaded in listing.places.par_iter().zip(&listing.stamps).map(load).collect::<Vec<_>>() {
            let (entry, fault, kept) = loaded?;
            entries.push(entry);
            (first_fault, all_kept) = (first_fault.or(fault), all_kept && kept);
        }
        if let Some(previous) = previous.as_ref().filter(|previous| {
            all_kept
                && previous.listing.places == listing.places
                && previous.listing.warnings == listing.warnings
        }) {
            return Ok((previous.clone(), None));
        }

        let dataset = Arc::new(Dataset::new(entries.iter().map(Entry::usable).collect()));
        let names = inputs
            .iter()
            .take(1)
            .flat_map(|path| [path.file_stem(), path.file_name(), Some(path.as_os_str())]);
        let table_names = names.flatten().map(|name| name.to_string_lossy().into_owned()).collect();
        let mut warnings = locate::warnings(&listing);
        warnings.extend(entries.iter().find(|entry| matches!(entry.state, State::Forbidden)).map(
            |entry| {
                format!("the index {} is not readable for this user", entry.index_path.display())
            },
        ));
        let snapshot =
            Self { listing, entries, dataset, table_names, warnings, inherited_options: None };
        Ok((Arc::new(snapshot), first_fault))
    }

    /// The same table, without the indexes of the files whose places `is_replaced` picks.
    pub(super) fn releasing(&self, is_replaced: impl Fn(usize) -> bool) -> Self {
        let mut entries = self.entries.clone();
        for (_, entry) in entries.iter_mut().enumerate().filter(|&(at, _)| is_replaced(at)) {
            if matches!(entry.state, State::Usable(_) | State::Stale(_)) {
                entry.state = State::Released;
            }
        }
        Self {
            listing: self.listing.clone(),
            dataset: Arc::new(self.dataset.with_files(entries.iter().map(Entry::usable).collect())),
            entries,
            table_names: self.table_names.clone(),
            warnings: self.warnings.clone(),
            inherited_options: self.inherited_options.clone(),
        }
    }

    pub(super) fn scope(&self) -> Scope<'_> {
        Scope { columns: &self.dataset.columns, table_names: &self.table_names }
    }

    pub(super) fn unindexed(&self) -> impl Iterator<Item = Error> {
        self.entries.iter().filter_map(|Entry { data, index_path, state }| match state {
            State::Missing | State::Forbidden => {
                Some(Error::MissingIndex { data: data.path.clone() })
            }
            State::Stale(_) => {
                Some(Error::StaleIndex { index: index_path.clone(), data: data.path.clone() })
            }
            State::Usable(_) | State::Unreadable | State::Released => None,
        })
    }
}

/// The path of the index that applies, and its stamp if there is one.
pub(super) fn find_index(place: &Place) -> (&Path, Option<Stamp>) {
    let mut paths = std::iter::once(&place.index).chain(&place.fallback);
    paths
        .find_map(|path| Some((&**path, Some(crate::io::stamp(path).ok()?))))
        .unwrap_or((&place.index, None))
}

/// `None` if there is none, or can be none because the name is too long or is a folder's.
pub(super) fn open_index(path: &Path) -> Result<Option<Index>> {
    match Index::open(path) {
        Err(Error::Io { source, .. })
            if matches!(source.kind(), ErrorKind::InvalidFilename | ErrorKind::NotFound) =>
        {
            Ok(None)
        }
        Err(Error::Data { .. }) if path.is_dir() => Ok(None),
        opened => opened,
    }
}

impl Entry {
    /// The file, and its index if queries may use it.
    pub(super) fn usable(&self) -> (Arc<DataFile>, Option<Arc<Index>>) {
        let index = if let State::Usable(index) = &self.state { Some(index.clone()) } else { None };
        (self.data.clone(), index)
    }

    /// `stamp` is that of the data file now.
    fn is_current(&self, place: &Place, stamp: Option<Stamp>) -> bool {
        let index_stamp = match &self.state {
            State::Usable(index) | State::Stale(index) => Some(index.stamp),
            State::Missing => None,
            State::Unreadable | State::Forbidden | State::Released => return false,
        };
        stamp == Some(self.data.stamp) && find_index(place) == (&self.index_path, index_stamp)
    }

    pub(super) fn load(
        place: &Place,
        known: Option<&Arc<DataFile>>,
    ) -> Result<(Self, Option<Error>)> {
        let index_path = find_index(place).0.to_owned();
        let index = open_index(&index_path);
        let directory = index.as_ref().ok().and_then(Option::as_ref).map(|index| &index.directory);
        let data = match known
            .filter(|data| crate::io::stamp(&place.data).is_ok_and(|stamp| stamp == data.stamp))
        {
            Some(data) => data.clone(),
            None => {
                let wide_int96 = |stamp| {
                    directory
                        .filter(|directory| directory.stamp == stamp)
                        .map(|directory| directory.wide_int96)
                };
                Arc::new(DataFile::open(&place.data, wide_int96)?)
            }
        };
        let (state, fault) = match index {
            Ok(None) => (State::Missing, None),
            Ok(Some(index)) if !is_of(&index, &data)? => (State::Stale(Arc::new(index)), None),
            Ok(Some(index)) if index.directory.rows() == data.rows() => {
                (State::Usable(Arc::new(index)), None)
            }
            Ok(Some(index)) => {
                (State::Unreadable, Some(index.damaged("its row count is not the data's")))
            }
            Err(Error::Io { source, .. }) if source.kind() == ErrorKind::PermissionDenied => {
                (State::Forbidden, None)
            }
            Err(fault) => (State::Unreadable, Some(fault)),
        };
        Ok((Self { data, index_path, state }, fault))
    }
}

/// An equal stamp is trusted. Otherwise the content decides, so that a copied pair stays valid.
fn is_of(index: &Index, data: &DataFile) -> Result<bool> {
    let built_from = index.directory.stamp;
    if built_from == data.stamp || built_from.size != data.stamp.size {
        return Ok(built_from == data.stamp);
    }
    Ok(data.handle()?.content_hash()? == index.directory.content_hash)
}
