//! Writing and reading the little-endian fields that the directory and the column headers are made
//! of.
//!
//! Fields follow each other without padding. The decoder trusts nothing in its input: bytes that
//! are cut short or out of range give an error, never a panic.

use super::section::Section;

/// The outcome of parsing part of an index. The error says what is wrong with the bytes, and the
/// caller, who knows the file's path, turns it into [`crate::Error::DamagedIndex`].
pub(in crate::store) type Parsed<T> = Result<T, &'static str>;

/// Appends fields to the bytes that it holds.
#[derive(Default)]
pub(in crate::store) struct Encoder(pub(in crate::store) Vec<u8>);

impl Encoder {
    pub(in crate::store) fn u8(&mut self, value: u8) {
        self.0.push(value);
    }

    pub(in crate::store) fn u32(&mut self, value: u32) {
        self.0.extend(value.to_le_bytes());
    }

    pub(in crate::store) fn u64(&mut self, value: u64) {
        self.0.extend(value.to_le_bytes());
    }

    pub(in crate::store) fn section(&mut self, section: Section) {
        self.u64(section.offset);
        self.u64(section.len);
        self.u64(section.checksum);
    }

    /// Writes a `u32` length, then that many bytes of UTF-8.
    pub(in crate::store) fn text(&mut self, text: &str) {
        self.u32(text.len() as u32);
        self.0.extend(text.as_bytes());
    }

    /// Writes a `u32` count, then each item by calling `write`.
    pub(in crate::store) fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        mut write: impl FnMut(&mut Self, T),
    ) {
        let items = items.into_iter();
        self.u32(items.len() as u32);
        items.for_each(|item| write(self, item));
    }
}

/// Takes fields off the front of the bytes that it holds.
pub(in crate::store) struct Decoder<'a>(pub(in crate::store) &'a [u8]);

const SHORT: &str = "a header ends too early";

impl Decoder<'_> {
    fn bytes<const N: usize>(&mut self) -> Parsed<[u8; N]> {
        let (field, rest) = self.0.split_first_chunk().ok_or(SHORT)?;
        self.0 = rest;
        Ok(*field)
    }

    pub(in crate::store) fn u8(&mut self) -> Parsed<u8> {
        self.bytes().map(u8::from_le_bytes)
    }

    pub(in crate::store) fn flag(&mut self) -> Parsed<bool> {
        bool::try_from(self.u8()?).map_err(|_| "a flag is neither 0 nor 1")
    }

    pub(in crate::store) fn u32(&mut self) -> Parsed<u32> {
        self.bytes().map(u32::from_le_bytes)
    }

    pub(in crate::store) fn u64(&mut self) -> Parsed<u64> {
        self.bytes().map(u64::from_le_bytes)
    }

    pub(in crate::store) fn section(&mut self) -> Parsed<Section> {
        Ok(Section { offset: self.u64()?, len: self.u64()?, checksum: self.u64()? })
    }

    pub(in crate::store) fn text(&mut self) -> Parsed<String> {
        let len = self.u32()? as usize;
        let bytes = self.0.split_off(..len).ok_or(SHORT)?;
        String::from_utf8(bytes.to_vec()).map_err(|_| "a name is not UTF-8")
    }

    /// Reads a `u32` count, then each item by calling `read`. Memory is allocated only as items are
    /// read, so a forged count cannot exhaust it.
    pub(in crate::store) fn list<T>(
        &mut self,
        mut read: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        (0..self.u32()?).map(|_| read(self)).collect()
    }

    /// Fails if any bytes are left over.
    pub(in crate::store) fn finish(self) -> Parsed<()> {
        if self.0.is_empty() { Ok(()) } else { Err("a header has bytes after its end") }
    }
}
