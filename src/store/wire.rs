//! The little-endian fields that headers and the directory are made of.

use twox_hash::XxHash3_64;

pub(super) const MAGIC: [u8; 8] = *b"GRAYBIT\0";
pub(super) const VERSION: u32 = 1;

/// `magic | version: u32 | low half of the checksum of those 12 bytes`
pub(super) const HEADER_LEN: usize = 16;

/// `the directory's Section | magic`
pub(super) const TRAILER_LEN: usize = 32;

/// What is wrong with an index, for [`crate::Error::DamagedIndex`].
pub(super) type Parsed<T> = Result<T, &'static str>;

pub(super) fn checksum(bytes: &[u8]) -> u64 {
    XxHash3_64::oneshot(bytes)
}

pub(super) fn header(version: u32) -> Vec<u8> {
    let mut bytes = [&MAGIC[..], &version.to_le_bytes()].concat();
    bytes.extend((checksum(&bytes) as u32).to_le_bytes());
    bytes
}

/// `offset: u64 | len: u64 | checksum: u64`. All zeros stand for no bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Section {
    pub(crate) offset: u64,
    pub(crate) len: u64,
    pub(crate) checksum: u64,
}

#[derive(Default)]
pub(super) struct Encoder(pub(super) Vec<u8>);

impl Encoder {
    pub(super) fn u8(&mut self, value: u8) {
        self.0.push(value);
    }

    pub(super) fn u32(&mut self, value: u32) {
        self.0.extend(value.to_le_bytes());
    }

    pub(super) fn u64(&mut self, value: u64) {
        self.0.extend(value.to_le_bytes());
    }

    pub(super) fn section(&mut self, section: Section) {
        self.u64(section.offset);
        self.u64(section.len);
        self.u64(section.checksum);
    }

    pub(super) fn text(&mut self, text: &str) {
        self.u32(text.len() as u32);
        self.0.extend(text.as_bytes());
    }

    /// A `u32` count, then the items.
    pub(super) fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        mut write: impl FnMut(&mut Self, T),
    ) {
        let items = items.into_iter();
        self.u32(items.len() as u32);
        items.for_each(|item| write(self, item));
    }
}

pub(super) struct Decoder<'a>(pub(super) &'a [u8]);

const SHORT: &str = "a header ends too early";

impl Decoder<'_> {
    fn bytes<const N: usize>(&mut self) -> Parsed<[u8; N]> {
        let (field, rest) = self.0.split_first_chunk().ok_or(SHORT)?;
        self.0 = rest;
        Ok(*field)
    }

    pub(super) fn u8(&mut self) -> Parsed<u8> {
        self.bytes().map(u8::from_le_bytes)
    }

    pub(super) fn flag(&mut self) -> Parsed<bool> {
        bool::try_from(self.u8()?).map_err(|_| "a flag is neither 0 nor 1")
    }

    pub(super) fn u32(&mut self) -> Parsed<u32> {
        self.bytes().map(u32::from_le_bytes)
    }

    pub(super) fn u64(&mut self) -> Parsed<u64> {
        self.bytes().map(u64::from_le_bytes)
    }

    pub(super) fn section(&mut self) -> Parsed<Section> {
        Ok(Section { offset: self.u64()?, len: self.u64()?, checksum: self.u64()? })
    }

    pub(super) fn text(&mut self) -> Parsed<String> {
        let len = self.u32()? as usize;
        let bytes = self.0.split_off(..len).ok_or(SHORT)?;
        String::from_utf8(bytes.to_vec()).map_err(|_| "a name is not UTF-8")
    }

    /// Allocates as items are read, so a false count costs nothing.
    pub(super) fn list<T>(
        &mut self,
        mut read: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        (0..self.u32()?).map(|_| read(self)).collect()
    }

    pub(super) fn finish(self) -> Parsed<()> {
        if self.0.is_empty() { Ok(()) } else { Err("a header has bytes after its end") }
    }
}
