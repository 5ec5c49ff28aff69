//! An index file in memory, and the checks on the way to any of its bytes.

use super::Section;
use super::wire::{self, Decoder, HEADER_LEN, MAGIC, Parsed, TRAILER_LEN, VERSION};
use crate::error::{Error, Result};
use arrow::buffer::Buffer;
use once_cell::race::OnceBox;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

pub(crate) struct Mapping {
    pub(super) path: PathBuf,
    /// The whole file, aligned to at least 8 bytes.
    pub(super) bytes: Buffer,
}

impl Mapping {
    pub(super) fn of_file(file: &File, path: &Path) -> Result<Self> {
        // SAFETY: the mapping is only read. graybit never writes to an index file, but renames a
        // new one over it, and each query first checks that no other program has changed it.
        let map = unsafe { memmap2::Mmap::map(file) }.map_err(Error::io("read", path))?;
        // What is not in the cache is then read into huge pages, as a build leaves it. It is only a hint.
        #[cfg(target_os = "linux")]
        if map.len() >= super::writer::WRITE_BYTES {
            let _ = map.advise(memmap2::Advice::HugePage);
        }
        Ok(Self { path: path.to_owned(), bytes: bytes::Bytes::from_owner(map).into() })
    }

    pub(crate) fn damaged(&self, detail: &str) -> Error {
        Error::DamagedIndex { index: self.path.clone(), detail: detail.to_owned() }
    }

    /// Checks the header and the trailer, and returns the directory's section.
    pub(super) fn directory(&self) -> Result<Section> {
        let header = self.bytes.get(..HEADER_LEN).ok_or_else(|| self.damaged("it is truncated"))?;
        if header[..8] != MAGIC {
            return Err(self.damaged("it does not start as an index does"));
        }
        let version = Decoder(&header[8..]).u32().map_err(|detail| self.damaged(detail))?;
        if header != wire::header(version) || version == 0 {
            return Err(self.damaged("its header fails its checksum"));
        }
        if version > VERSION {
            return Err(Error::NewerIndex { index: self.path.clone(), version });
        }
        let end = self.bytes.len().saturating_sub(TRAILER_LEN);
        let section = Decoder(&self.bytes[end..]).section().ok();
        section
            .filter(|section| {
                self.bytes.ends_with(&MAGIC)
                    && section.offset.checked_add(section.len) == Some(end as u64)
            })
            .ok_or_else(|| self.damaged("it is truncated, or its last bytes are wrong"))
    }

    /// A section's bytes, after their checksum.
    pub(super) fn read(&self, section: Section) -> Parsed<Buffer> {
        if section == Section::default() {
            return Ok(self.bytes.slice_with_length(0, 0));
        }
        let in_bounds = section
            .offset
            .checked_add(section.len)
            .is_some_and(|end| end <= self.bytes.len() as u64);
        if !in_bounds || !section.offset.is_multiple_of(8) {
            return Err("a section lies outside the file");
        }
        let bytes = self.bytes.slice_with_length(section.offset as usize, section.len as usize);
        if wire::checksum(&bytes) == section.checksum {
            Ok(bytes)
        } else {
            Err("a section fails its checksum")
        }
    }
}

/// A section that is checked and parsed when it is first used.
///
/// Threads that come to it at once each do that work, and none waits for another. In a forked child,
/// a wait would be for a thread that is not there.
pub(super) struct Lazy<T> {
    pub(super) section: Section,
    parsed: OnceBox<Parsed<T>>,
}

impl<T> Lazy<T> {
    pub(super) fn new(section: Section) -> Self {
        Self { section, parsed: OnceBox::new() }
    }

    #[inline]
    pub(super) fn get(
        &self,
        mapping: &Mapping,
        parse: impl FnOnce(Buffer) -> Parsed<T>,
    ) -> Result<&T> {
        let parsed =
            self.parsed.get_or_init(|| Box::new(mapping.read(self.section).and_then(parse)));
        parsed.as_ref().map_err(|detail| mapping.damaged(detail))
    }
}

/// Whether the file starts as an index of any version does.
pub(crate) fn is_index_file(path: &Path) -> bool {
    let mut start = [0; 8];
    File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == MAGIC
}
