//! An index file that is mapped into memory, and the checks that guard its bytes.
//!
//! Nothing in the file is trusted. A section's bytes are handed out only after its bounds, its
//! alignment and its checksum have been checked.

use crate::error::{Error, Result};
use crate::io;
use crate::store::format::{
    self, Decoder, HEADER_LEN, MAGIC, Parsed, Section, TRAILER_LEN, VERSION,
};
use arrow::buffer::Buffer;
use once_cell::race::OnceBox;
use std::path::{Path, PathBuf};

/// The bytes of an index file, and its path for error messages.
pub(crate) struct Mapping {
    pub(super) path: PathBuf,
    /// The whole file, aligned to at least 8 bytes.
    pub(super) bytes: Buffer,
}

impl Mapping {
    pub(super) fn open(path: &Path) -> Result<Self> {
        Ok(Self { path: path.to_owned(), bytes: io::map_file(path)?.into() })
    }

    /// The error which says that this index file is damaged, and how.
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
        if header != format::header(version) || version == 0 {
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

    /// A section's bytes, if they lie within the file and match their checksum. It copies nothing.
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
        if format::checksum(&bytes) == section.checksum {
            Ok(bytes)
        } else {
            Err("a section fails its checksum")
        }
    }
}

/// A section that is checked and parsed when it is first used.
///
/// The outcome is kept, even if it is a failure. Threads that reach the section at the same time
/// each do the work, and none waits for another: in a forked child, the other thread would not
/// exist.
pub(super) struct Lazy<T> {
    pub(super) section: Section,
    parsed: OnceBox<Parsed<T>>,
}

impl<T> Lazy<T> {
    pub(super) fn new(section: Section) -> Self {
        Self { section, parsed: OnceBox::new() }
    }

    /// The parsed section. `parse` is called only if no outcome has been kept yet.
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

/// Whether the file starts with the magic bytes that every version of the format has.
pub(crate) fn is_index_file(path: &Path) -> bool {
    io::read_start(path, MAGIC.len()).is_ok_and(|start| start == MAGIC)
}
