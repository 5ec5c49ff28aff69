//! An open data file that many threads read at once.

use super::Stamp;
use crate::error::{Error, Result};
use rayon::prelude::*;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use twox_hash::XxHash3_128;

/// The content hash is the hash of the hashes of pieces of this size, so that it is parallel.
const HASH_PIECE: u64 = 1 << 20;

/// Every read names its offset, since clones of a `File` share one seek position.
#[derive(Clone)]
pub(crate) struct Handle(Arc<Opened>);

struct Opened {
    file: File,
    path: PathBuf,
    stamp: Stamp,
}

impl Handle {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        Self::new(File::open(path).map_err(Error::io("read", path))?, path)
    }

    /// `path` is what errors call the file.
    pub(crate) fn new(file: File, path: &Path) -> Result<Self> {
        let stamp = Stamp::of(&file.metadata().map_err(Error::io("read", path))?);
        Ok(Self(Arc::new(Opened { file, path: path.to_owned(), stamp })))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0.path
    }

    pub(crate) fn stamp(&self) -> Stamp {
        self.0.stamp
    }

    /// Fails if the file has been written to since it was opened.
    pub(crate) fn check_unchanged(&self) -> Result<()> {
        let now = self.0.file.metadata().map_err(Error::io("read", self.path()))?;
        if Stamp::of(&now) == self.stamp() {
            Ok(())
        } else {
            Err(Error::DataChanged { path: self.0.path.clone() })
        }
    }

    /// A hash of every byte of the file.
    pub(crate) fn content_hash(&self) -> Result<u128> {
        let size = self.stamp().size;
        let hashes: io::Result<Vec<[u8; 16]>> = (0..size.div_ceil(HASH_PIECE))
            .into_par_iter()
            .map_init(Vec::new, |buffer, piece| {
                crate::interrupt::check().map_err(io::Error::other)?;
                buffer.resize(HASH_PIECE.min(size - piece * HASH_PIECE) as usize, 0);
                self.at(piece * HASH_PIECE).read_exact(buffer)?;
                Ok(XxHash3_128::oneshot(buffer).to_le_bytes())
            })
            .collect();
        self.check_unchanged()?;
        Ok(XxHash3_128::oneshot(hashes.map_err(Error::io("read", self.path()))?.as_flattened()))
    }

    /// Allocates nothing for a range that is not in the file.
    pub(crate) fn read_range(&self, start: u64, len: usize) -> io::Result<Vec<u8>> {
        if start.saturating_add(len as u64) > self.stamp().size {
            let message = format!("{len} bytes at offset {start} pass the end of the file");
            return Err(io::Error::new(io::ErrorKind::UnexpectedEof, message));
        }
        let mut bytes = vec![0; len];
        self.at(start).read_exact(&mut bytes)?;
        Ok(bytes)
    }

    pub(crate) fn at(&self, offset: u64) -> Cursor {
        Cursor { handle: self.clone(), offset }
    }
}

pub(crate) struct Cursor {
    handle: Handle,
    offset: u64,
}

impl Read for Cursor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        #[cfg(unix)]
        let len = std::os::unix::fs::FileExt::read_at(&self.handle.0.file, buffer, self.offset)?;
        #[cfg(windows)]
        let len =
            std::os::windows::fs::FileExt::seek_read(&self.handle.0.file, buffer, self.offset)?;
        self.offset += len as u64;
        Ok(len)
    }
}
