//! Telling that a file is unchanged without reading it.

use crate::error::{Error, Result};
use std::fs::Metadata;
use std::path::Path;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// What the file system says of a file. Any write changes it, since no program can set `changed`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp {
    pub(crate) size: u64,
    pub(crate) inode: u64,
    /// The modification time, in nanoseconds since 1970.
    pub(crate) modified: i64,
    /// The status change time, likewise.
    pub(crate) changed: i64,
}

impl Stamp {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        path.metadata().map(|metadata| Self::of(&metadata)).map_err(Error::io("read", path))
    }

    #[cfg(unix)]
    pub(crate) fn of(metadata: &Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        let nanos =
            |seconds: i64, nanos: i64| seconds.wrapping_mul(1_000_000_000).wrapping_add(nanos);
        Self {
            size: metadata.len(),
            inode: metadata.ino(),
            modified: nanos(metadata.mtime(), metadata.mtime_nsec()),
            changed: nanos(metadata.ctime(), metadata.ctime_nsec()),
        }
    }

    #[cfg(not(unix))]
    pub(crate) fn of(metadata: &Metadata) -> Self {
        let modified = metadata.modified().map_or(0, nanos_since_epoch);
        Self { size: metadata.len(), inode: 0, modified, changed: modified }
    }

    /// Waits until the file system's clock has moved past this stamp. Before that, a second write
    /// could fall in the same tick and leave the stamp as it is.
    pub(crate) fn settle(&self) {
        let whole_seconds = self.changed % 1_000_000_000 == 0;
        let tick: i64 = if whole_seconds { 2_000_000_000 } else { 12_000_000 };
        let age = nanos_since_epoch(SystemTime::now()).saturating_sub(self.changed);
        // A time far ahead is from another clock, and tells nothing of the file's age.
        if (-tick..tick).contains(&age) {
            std::thread::sleep(Duration::from_nanos((tick - age.max(0)).cast_unsigned()));
        }
    }
}

fn nanos_since_epoch(time: SystemTime) -> i64 {
    time.duration_since(UNIX_EPOCH).map_or(0, |since| since.as_nanos() as i64)
}
