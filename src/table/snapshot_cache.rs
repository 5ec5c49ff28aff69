//! Keeping a table's latest snapshot, and replacing it when the files have changed.

use super::options::OpenOptions;
use super::snapshot::Snapshot;
use crate::error::{Error, Result};
use arc_swap::ArcSwap;
use std::path::PathBuf;
use std::sync::Arc;

/// The latest snapshot of a table, with all that is needed to take the next one.
pub(super) struct SnapshotCache {
    /// The files, folders and globs that the table was opened with.
    pub(super) inputs: Vec<PathBuf>,
    pub(super) options: OpenOptions,
    /// This is not behind a lock. A child that was forked while another thread held the lock would
    /// wait for it for ever.
    latest: ArcSwap<Snapshot>,
    /// Whether `latest` is kept without another look at the files.
    is_pinned: bool,
}

impl SnapshotCache {
    /// Takes the first snapshot. An unreadable index is no error yet, so that it can be rebuilt.
    pub(super) fn open(inputs: Vec<PathBuf>, options: &OpenOptions) -> Result<Self> {
        let (snapshot, _) = Snapshot::load(&inputs, options, None)?;
        let latest = ArcSwap::new(snapshot);
        Ok(Self { inputs, options: options.clone(), latest, is_pinned: false })
    }

    /// A cache that always gives this snapshot, whatever happens to the files.
    pub(super) fn pinned(snapshot: Arc<Snapshot>) -> Self {
        let latest = ArcSwap::new(snapshot);
        Self { inputs: Vec::new(), options: OpenOptions::default(), latest, is_pinned: true }
    }

    /// The snapshot that was taken last. This touches no file.
    pub(super) fn latest(&self) -> Arc<Snapshot> {
        self.latest.load_full()
    }

    /// Makes `snapshot` the latest one. Queries that are running keep the one that they have.
    pub(super) fn replace(&self, snapshot: Arc<Snapshot>) {
        self.latest.store(snapshot);
    }

    /// Looks at the files again, and returns the table as it is now. If any index is unreadable, it
    /// also returns the error of the first such index.
    pub(super) fn refresh(&self) -> Result<(Arc<Snapshot>, Option<Error>)> {
        if self.is_pinned {
            return Ok((self.latest(), None));
        }
        let (snapshot, index_error) =
            Snapshot::load(&self.inputs, &self.options, Some(self.latest()))?;
        if !Arc::ptr_eq(&snapshot, &self.latest.load()) {
            self.replace(snapshot.clone());
        }
        Ok((snapshot, index_error))
    }

    /// The table as it is now. This fails if an index is unreadable, or if the options require an
    /// index and some file has no usable one.
    pub(super) fn for_query(&self) -> Result<Arc<Snapshot>> {
        let (snapshot, index_error) = self.refresh()?;
        let unmet = || snapshot.unindexed().next().filter(|_| self.options.require_index);
        index_error.or_else(unmet).map_or(Ok(()), Err)?;
        Ok(snapshot)
    }
}
