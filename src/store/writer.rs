//! Appending sections to a new index file, from many threads.

use super::wire::{self, Encoder, MAGIC, VERSION};
use super::{Directory, Section};
use crate::error::{Error, Result};
use crate::io::Spool;
use crate::io::atomic::AtomicFile;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// Writes of this size and alignment let the system cache the file in huge pages, which makes
/// mapping it much cheaper.
pub(super) const WRITE_BYTES: usize = 2 << 20;

/// Sections start at multiples of 8, and those of at least this length at multiples of 64.
const LONG_SECTION: usize = 4096;

pub(crate) struct Writer {
    path: PathBuf,
    tail: Mutex<Tail>,
}

/// The bytes not yet handed to the file.
struct Tail {
    file: Spool,
    offset: u64,
    bytes: Vec<u8>,
}

impl Writer {
    /// `data` is the file that the index is of.
    pub(crate) fn create(path: &Path, data: &Path) -> Result<Self> {
        let file = Spool::new(AtomicFile::create_from(path, data)?);
        let tail = Tail { file, offset: 0, bytes: wire::header(VERSION) };
        Ok(Self { path: path.to_owned(), tail: Mutex::new(tail) })
    }

    /// Writes the parts side by side, each as a section.
    pub(super) fn append(&self, parts: &[&[u8]]) -> Result<Vec<Section>> {
        let checksums: Vec<u64> = parts.iter().map(|part| wire::checksum(part)).collect();
        let mut tail = self.tail.lock().unwrap_or_else(PoisonError::into_inner);
        let mut sections = Vec::with_capacity(parts.len());
        for (part, checksum) in parts.iter().zip(checksums) {
            if part.is_empty() {
                sections.push(Section::default());
                continue;
            }
            let alignment = if part.len() >= LONG_SECTION { 64 } else { 8 };
            let start = tail.bytes.len().next_multiple_of(alignment);
            tail.bytes.resize(start, 0);
            sections.push(Section {
                offset: tail.offset + start as u64,
                len: part.len() as u64,
                checksum,
            });
            self.push(&mut tail, part)?;
        }
        Ok(sections)
    }

    pub(super) fn append_one(&self, bytes: &[u8]) -> Result<Section> {
        Ok(self.append(&[bytes])?[0])
    }

    fn push(&self, tail: &mut Tail, mut bytes: &[u8]) -> Result<()> {
        while let Some(filling) = bytes.split_off(..WRITE_BYTES - tail.bytes.len()) {
            tail.bytes.extend_from_slice(filling);
            tail.file.write(&mut tail.bytes).map_err(Error::io("write", &self.path))?;
            tail.offset += WRITE_BYTES as u64;
        }
        tail.bytes.extend_from_slice(bytes);
        Ok(())
    }

    /// Writes the directory and the trailer, and puts the file in its place.
    pub(crate) fn finish(self, directory: &Directory) -> Result<()> {
        let section = self.append_one(&directory.encode())?;
        let tail = self.tail.into_inner().unwrap_or_else(PoisonError::into_inner);
        let mut last = Encoder(tail.bytes);
        last.section(section);
        last.0.extend(MAGIC);
        tail.file.finish(&last.0).map_err(Error::io("write", &self.path))?.commit()
    }

    /// Starts from another index's bytes up to its directory, so that its sections keep their places.
    pub(super) fn copy_body(&self, body: &[u8]) -> Result<()> {
        self.push(&mut self.tail.lock().unwrap_or_else(PoisonError::into_inner), body)
    }
}
