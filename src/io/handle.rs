//! Reading ranges of an open file, from many threads at once.

use super::local::OpenFile;
use super::stamp::Stamp;
use crate::error::{Error, Result};
use rayon::prelude::*;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use twox_hash::XxHash3_128;

/// A file is hashed in pieces of this size, in parallel. Index files store the result, so the size
/// is part of their format.
const HASH_PIECE: u64 = 1 << 20;

/// An open file, with the stamp that it had when it was opened.
///
/// Clones share the file. There is no seek position to share, since every read names its offset.
#[derive(Clone)]
pub(crate) struct Handle(Arc<Opened>);

struct Opened {
    file: OpenFile,
    path: PathBuf,
    stamp: Stamp,
}

impl Handle {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        Self::new(OpenFile::open(path).map_err(Error::io("read", path))?, path)
    }

    /// Wraps a file that is open already. `path` is only the name that errors give it.
    pub(super) fn new(file: OpenFile, path: &Path) -> Result<Self> {
        let stamp = file.stamp().map_err(Error::io("read", path))?;
        Ok(Self(Arc::new(Opened { file, path: path.to_owned(), stamp })))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0.path
    }

    /// The stamp that the file had when it was opened.
    pub(crate) fn stamp(&self) -> Stamp {
        self.0.stamp
    }

    /// Fails if the file has been written to since it was opened.
    pub(crate) fn check_unchanged(&self) -> Result<()> {
        if self.0.file.stamp().map_err(Error::io("read", self.path()))? == self.stamp() {
            Ok(())
        } else {
            Err(Error::DataChanged { path: self.0.path.clone() })
        }
    }

    /// A hash of every byte of the file: the hash of the hashes of its pieces. It fails if the file
    /// has changed since it was opened.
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

    /// Reads `len` bytes from the offset `start`.
    ///
    /// A damaged file can claim any length, so the range is checked before anything is allocated.
    pub(crate) fn read_range(&self, start: u64, len: usize) -> io::Result<Vec<u8>> {
        if start.saturating_add(len as u64) > self.stamp().size {
            let message = format!("{len} bytes at offset {start} pass the end of the file");
            return Err(io::Error::new(io::ErrorKind::UnexpectedEof, message));
        }
        let mut bytes = vec![0; len];
        self.at(start).read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// A reader that starts at `offset`, for something whose length is not known in advance.
    pub(crate) fn at(&self, offset: u64) -> SequentialReader {
        SequentialReader { handle: self.clone(), offset }
    }
}

/// Reads a file onwards from some offset, without a buffer, and without disturbing other readers.
pub(crate) struct SequentialReader {
    handle: Handle,
    offset: u64,
}

impl Read for SequentialReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.handle.0.file.read_at(buffer, self.offset)?;
        self.offset += len as u64;
        Ok(len)
    }
}
