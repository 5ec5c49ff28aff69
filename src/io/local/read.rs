//! Reading a file: by ranges, through a mapping, or only its first bytes.

use super::stat::stamp_of;
use crate::error::{Error, Result};
use crate::io::stamp::Stamp;
use bytes::Bytes;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// The size of a huge page. Linux can cache a file in huge pages if it is written in aligned pieces
/// of this size, and such a file is much cheaper to map.
pub(crate) const HUGE_PAGE_BYTES: usize = 2 << 20;

/// A file that is open for reading.
pub(in crate::io) struct OpenFile(pub(super) File);

impl OpenFile {
    pub(in crate::io) fn open(path: &Path) -> io::Result<Self> {
        File::open(path).map(Self)
    }

    /// The stamp that this file has now, even if its path has come to name another file.
    pub(in crate::io) fn stamp(&self) -> io::Result<Stamp> {
        Ok(stamp_of(&self.0.metadata()?))
    }

    /// Reads into `buffer` from `offset`, and returns the number of bytes, which may be fewer.
    pub(in crate::io) fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        #[cfg(unix)]
        return std::os::unix::fs::FileExt::read_at(&self.0, buffer, offset);
        #[cfg(windows)]
        return std::os::windows::fs::FileExt::seek_read(&self.0, buffer, offset);
    }
}

/// The first `len` bytes of a file, or all of a shorter one.
pub(crate) fn read_start(path: &Path, len: usize) -> io::Result<Vec<u8>> {
    let mut start = Vec::with_capacity(len);
    File::open(path)?.take(len as u64).read_to_end(&mut start)?;
    Ok(start)
}

/// Maps a whole file into memory, at the start of a page. The result holds no file descriptor.
///
/// A write to the file would show in the bytes, and a truncation would end the process at its next
/// read. So map only files that are replaced by renaming, and check the stamp before each use.
pub(crate) fn map_file(path: &Path) -> Result<Bytes> {
    let file = File::open(path).map_err(Error::io("read", path))?;
    // SAFETY: the mapping is only read. graybit never writes to a file that it maps, but renames a
    // new one over it, and each query first checks that no other program has changed the file.
    let map = unsafe { memmap2::Mmap::map(&file) }.map_err(Error::io("read", path))?;
    // With this hint, the parts that have left the cache come back in huge pages too.
    #[cfg(target_os = "linux")]
    if map.len() >= HUGE_PAGE_BYTES {
        let _ = map.advise(memmap2::Advice::HugePage);
    }
    Ok(Bytes::from_owner(map))
}
