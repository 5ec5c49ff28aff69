//! One data file of a snapshot, and the decision whether its index can be used.
//!
//! An index records the stamp and the content hash of the file that it was built from:
//!
//! | The data file now has        | Its index is | The check costs        |
//! |------------------------------|--------------|------------------------|
//! | The same stamp               | Usable       | Nothing more           |
//! | Another size                 | Stale        | Nothing more           |
//! | Another stamp, the same hash | Usable       | A read of all the data |
//! | Another stamp, another hash  | Stale        | A read of all the data |
//!
//! The third row is a file that was copied together with its index.

use crate::error::{Error, Result};
use crate::io::{self, Stamp};
use crate::source::DataFile;
use crate::source::locate::FileLocation;
use crate::store::Index;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A data file whose footer has been read, and the state of its index.
#[derive(Clone)]
pub(super) struct SnapshotFile {
    pub(super) data: Arc<DataFile>,
    /// Where its index was found, or else where its index belongs.
    pub(super) index_path: PathBuf,
    pub(super) index: IndexState,
}

/// What was found at the path of a data file's index.
#[derive(Clone)]
pub(super) enum IndexState {
    /// The index was built from this very content.
    Usable(Arc<Index>),
    /// The data has changed since, so it is scanned. The index still tells a rebuild its options.
    Stale(Arc<Index>),
    /// There is no index, so the data is scanned.
    Missing,
    /// The index is damaged, is too new, or failed to open. Queries fail.
    Unreadable,
    /// The system does not let this user read the index, so the data is scanned.
    Forbidden,
    /// The index was closed so that a build could replace it.
    Released,
}

impl SnapshotFile {
    /// Opens a data file and its index. If the index is unreadable, it also returns the reason.
    ///
    /// `known` is the data file as an earlier snapshot had it. It is reused if its stamp still
    /// holds.
    pub(super) fn load(
        location: &FileLocation,
        known: Option<&Arc<DataFile>>,
    ) -> Result<(Self, Option<Error>)> {
        let index_path = find_index(location).0.to_owned();
        let index = open_index(&index_path);
        let directory = index.as_ref().ok().and_then(Option::as_ref).map(|index| &index.directory);
        let data = match known
            .filter(|data| io::stamp(&location.data).is_ok_and(|stamp| stamp == data.stamp))
        {
            Some(data) => data.clone(),
            None => {
                // The index knows which unit the file's INT96 timestamps need, which saves a scan.
                let wide_int96 = |stamp| {
                    directory
                        .filter(|directory| directory.stamp == stamp)
                        .map(|directory| directory.wide_int96)
                };
                Arc::new(DataFile::open(&location.data, wide_int96)?)
            }
        };
        let (index, index_error) = match index {
            Ok(None) => (IndexState::Missing, None),
            Ok(Some(index)) if !was_built_from(&index, &data)? => {
                (IndexState::Stale(Arc::new(index)), None)
            }
            Ok(Some(index)) if index.directory.rows() == data.rows() => {
                (IndexState::Usable(Arc::new(index)), None)
            }
            Ok(Some(index)) => {
                (IndexState::Unreadable, Some(index.damaged("its row count is not the data's")))
            }
            Err(Error::Io { source, .. }) if source.kind() == ErrorKind::PermissionDenied => {
                (IndexState::Forbidden, None)
            }
            Err(error) => (IndexState::Unreadable, Some(error)),
        };
        Ok((Self { data, index_path, index }, index_error))
    }

    /// Whether neither the data file nor its index has changed since they were loaded. `data_stamp`
    /// is the stamp that the data file has now.
    ///
    /// An index that is not open is never taken as unchanged, so every query tries it again.
    pub(super) fn is_unchanged(&self, location: &FileLocation, data_stamp: Option<Stamp>) -> bool {
        let index_stamp = match &self.index {
            IndexState::Usable(index) | IndexState::Stale(index) => Some(index.stamp),
            IndexState::Missing => None,
            IndexState::Unreadable | IndexState::Forbidden | IndexState::Released => return false,
        };
        data_stamp == Some(self.data.stamp)
            && find_index(location) == (&self.index_path, index_stamp)
    }

    /// The index, if queries may use it.
    pub(super) fn usable_index(&self) -> Option<&Arc<Index>> {
        if let IndexState::Usable(index) = &self.index { Some(index) } else { None }
    }

    /// The data file and its usable index, as `exec` takes them.
    pub(super) fn for_exec(&self) -> (Arc<DataFile>, Option<Arc<Index>>) {
        (self.data.clone(), self.usable_index().cloned())
    }

    /// The index, if it is open, whether or not it is stale.
    pub(super) fn mapped_index(&self) -> Option<&Index> {
        use IndexState::{Forbidden, Missing, Released, Stale, Unreadable, Usable};
        match &self.index {
            Usable(index) | Stale(index) => Some(index),
            Missing | Unreadable | Forbidden | Released => None,
        }
    }

    /// The options that the index was built with, as names and values, if the index is open.
    pub(super) fn recorded_options(&self) -> Option<&[(String, String)]> {
        Some(&self.mapped_index()?.directory.options)
    }
}

/// The first of a file's index paths at which something exists, with that thing's stamp. If there
/// is nothing, it returns the path where the index belongs.
pub(super) fn find_index(location: &FileLocation) -> (&Path, Option<Stamp>) {
    let mut paths = std::iter::once(&location.index).chain(&location.fallback);
    paths
        .find_map(|path| Some((&**path, Some(io::stamp(path).ok()?))))
        .unwrap_or((&location.index, None))
}

/// Opens an index, or returns `None` if there is none. That includes a name that is too long for
/// the file system, and a path at which a folder lies.
pub(super) fn open_index(path: &Path) -> Result<Option<Index>> {
    match Index::open(path) {
        Err(Error::Io { source, .. })
            if matches!(source.kind(), ErrorKind::InvalidFilename | ErrorKind::NotFound) =>
        {
            Ok(None)
        }
        Err(Error::Data { .. }) if io::is_folder(path) => Ok(None),
        opened => opened,
    }
}

/// Whether the index was built from the content that `data` has, by the table at the top.
fn was_built_from(index: &Index, data: &DataFile) -> Result<bool> {
    let built_from = index.directory.stamp;
    if built_from == data.stamp || built_from.size != data.stamp.size {
        return Ok(built_from == data.stamp);
    }
    Ok(data.handle()?.content_hash()? == index.directory.content_hash)
}
