//! Telling that a file is unchanged without reading it.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// A file's size, identity and times, which together stand for one version of its content.
///
/// Any write changes the stamp. A program can restore the size and the modification time, but no
/// program can set the status change time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp {
    pub(crate) size: u64,
    /// 0 on systems without inodes.
    pub(crate) inode: u64,
    /// The modification time, in nanoseconds since 1970.
    pub(crate) modified: i64,
    /// The status change time, in nanoseconds since 1970. On systems without one, it is `modified`.
    pub(crate) changed: i64,
}

impl Stamp {
    /// Waits until the file system's clock has moved past this stamp. Call it before reading a file
    /// whose content is to be tied to the stamp.
    ///
    /// That clock moves in ticks, and a second write in the same tick could leave the stamp as it
    /// is. A time in whole seconds suggests a file system whose ticks are as long as two seconds.
    pub(crate) fn settle(&self) {
        let whole_seconds = self.changed % 1_000_000_000 == 0;
        let tick: i64 = if whole_seconds { 2_000_000_000 } else { 12_000_000 };
        let age = nanos_since_epoch(SystemTime::now()).saturating_sub(self.changed);
        // A time far in the future comes from another clock, and tells nothing of the file's age.
        if (-tick..tick).contains(&age) {
            std::thread::sleep(Duration::from_nanos((tick - age.max(0)).cast_unsigned()));
        }
    }
}

pub(super) fn nanos_since_epoch(time: SystemTime) -> i64 {
    time.duration_since(UNIX_EPOCH).map_or(0, |since| since.as_nanos() as i64)
}
