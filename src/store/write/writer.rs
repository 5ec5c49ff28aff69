//! Writing a new index file, to which many threads append sections.
//!
//! Sections lie in the order in which they arrive. Each append returns a pointer to its section,
//! and the caller stores that in a later one, so the directory comes last. The file gets its name
//! only when it is finished.

use crate::error::{Error, Result};
use crate::io::{AtomicFile, BackgroundWriter, HUGE_PAGE_BYTES};
use crate::store::format::{self, Directory, Encoder, MAGIC, Section, VERSION};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// Writes of this size and alignment let the system cache the file in huge pages, which makes
/// mapping it much cheaper.
const WRITE_BYTES: usize = HUGE_PAGE_BYTES;

/// Sections start at multiples of 8, and those of at least this length at multiples of 64.
const LONG_SECTION: usize = 4096;

/// An index file that is being written. Dropping it unfinished leaves any old index as it was.
pub(crate) struct Writer {
    path: PathBuf,
    tail: Mutex<Tail>,
}

/// The end of the file so far.
struct Tail {
    file: BackgroundWriter,
    /// Where `bytes` will start in the file. It is a multiple of [`WRITE_BYTES`].
    offset: u64,
    /// What has been appended, but not yet handed to `file`.
    bytes: Vec<u8>,
}

impl Writer {
    /// Starts the index of the file `data`. Nobody may read the index who may not read that file.
    pub(crate) fn create(path: &Path, data: &Path) -> Result<Self> {
        let file = BackgroundWriter::new(AtomicFile::create_from(path, data)?);
        let tail = Tail { file, offset: 0, bytes: format::header(VERSION) };
        Ok(Self { path: path.to_owned(), tail: Mutex::new(tail) })
    }

    /// Writes each part as a section, with no other thread's sections between them. An empty part
    /// takes no room.
    pub(super) fn append(&self, parts: &[&[u8]]) -> Result<Vec<Section>> {
        let checksums: Vec<u64> = parts.iter().map(|part| format::checksum(part)).collect();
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

    /// Appends bytes, and hands each full piece of [`WRITE_BYTES`] to the file.
    fn push(&self, tail: &mut Tail, mut bytes: &[u8]) -> Result<()> {
        while let Some(filling) = bytes.split_off(..WRITE_BYTES - tail.bytes.len()) {
            tail.bytes.extend_from_slice(filling);
            tail.file.write(&mut tail.bytes).map_err(Error::io("write", &self.path))?;
            tail.offset += WRITE_BYTES as u64;
        }
        tail.bytes.extend_from_slice(bytes);
        Ok(())
    }

    /// Writes the directory and the trailer, and commits the file.
    pub(crate) fn finish(self, directory: &Directory) -> Result<()> {
        let section = self.append_one(&directory.encode())?;
        let tail = self.tail.into_inner().unwrap_or_else(PoisonError::into_inner);
        let mut last = Encoder(tail.bytes);
        last.section(section);
        last.0.extend(MAGIC);
        tail.file.finish(&last.0).map_err(Error::io("write", &self.path))?.commit()
    }

    /// Appends all of another index's bytes between its header and its directory. Call it before
    /// any other append, so that the sections keep their offsets and the pointers to them stay
    /// right.
    pub(super) fn copy_body(&self, body: &[u8]) -> Result<()> {
        self.push(&mut self.tail.lock().unwrap_or_else(PoisonError::into_inner), body)
    }
}
