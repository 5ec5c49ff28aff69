//! The header of one column in one partition: its bins, and pointers to its other sections.
//!
//! ```text
//! range encoded: u8 | has values: u8 | nulls: u32 | dictionary kind: u8 | dictionary: Section
//! bins:    list of (count: u32 | least: u64 | greatest: u64 | step: u64 | values: Section)
//! vectors: list of (plain: u8 | Section)
//! ```
//!
//! A *slot* is a bin or, after the last bin, the nulls if there are any. Every position is in
//! exactly one slot.

use super::bin::Bin;
use super::fields::{Decoder, Encoder, Parsed};
use super::section::Section;

/// The fields of a column header.
#[derive(Debug, PartialEq, Eq)]
pub(in crate::store) struct ColumnHeader {
    pub(in crate::store) range_encoded: bool,
    pub(in crate::store) has_values: bool,
    pub(in crate::store) nulls: u32,
    pub(in crate::store) dictionary: (DictionaryKind, Section),
    /// Each bin, and the section that holds its values.
    pub(in crate::store) bins: Vec<(Bin, Section)>,
    /// For each bit vector, whether it is stored as plain words, and its section.
    pub(in crate::store) vectors: Vec<(bool, Section)>,
}

/// What a column's dictionary section holds. The numbers are those in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::store) enum DictionaryKind {
    None = 0,
    Numbers = 1,
    Bytes = 2,
    Bounds = 3,
}

impl DictionaryKind {
    /// The kind that `tag` stands for, if a column with such keys and values can have it.
    fn of(tag: u8, byte_keys: bool, has_values: bool) -> Option<Self> {
        match (tag, byte_keys, has_values) {
            (0, false, _) => Some(Self::None),
            (1, false, true) => Some(Self::Numbers),
            (2, true, true) => Some(Self::Bytes),
            (3, true, false) => Some(Self::Bounds),
            _ => None,
        }
    }
}

impl ColumnHeader {
    pub(in crate::store) fn encode(&self) -> Vec<u8> {
        let mut out = Encoder::default();
        out.u8(self.range_encoded.into());
        out.u8(self.has_values.into());
        out.u32(self.nulls);
        out.u8(self.dictionary.0 as u8);
        out.section(self.dictionary.1);
        out.list(&self.bins, |out, &(bin, section)| {
            out.u32(bin.count);
            out.u64(bin.least);
            out.u64(bin.greatest);
            out.u64(bin.step);
            out.section(section);
        });
        out.list(&self.vectors, |out, &(is_plain, section)| {
            out.u8(is_plain.into());
            out.section(section);
        });
        out.0
    }

    /// Reads a header and checks it against what the directory says: the number of rows in the
    /// partition, and whether the column's keys are bytes.
    pub(in crate::store) fn decode(bytes: &[u8], rows: usize, byte_keys: bool) -> Parsed<Self> {
        const UNSOUND: &str = "a column's header contradicts itself";
        let mut input = Decoder(bytes);
        let (range_encoded, has_values, nulls) = (input.flag()?, input.flag()?, input.u32()?);
        let (tag, dictionary) = (input.u8()?, input.section()?);
        let bins = input.list(|input| {
            let bin = Bin {
                count: input.u32()?,
                least: input.u64()?,
                greatest: input.u64()?,
                step: input.u64()?,
            };
            Ok((bin, input.section()?))
        })?;
        let vectors = input.list(|input| Ok((input.flag()?, input.section()?)))?;
        input.finish()?;
        let dictionary =
            (DictionaryKind::of(tag, byte_keys, has_values).ok_or(UNSOUND)?, dictionary);
        let header = Self { range_encoded, has_values, nulls, dictionary, bins, vectors };
        if header.is_sound(rows) { Ok(header) } else { Err(UNSOUND) }
    }

    /// Whether the bins ascend, the slots hold exactly `rows` rows, and there are as many vectors
    /// as the encoding needs. The code that reads a column relies on all three.
    fn is_sound(&self, rows: usize) -> bool {
        let bins = || self.bins.iter().map(|(bin, _)| bin);
        let counted = bins().map(|bin| u64::from(bin.count)).sum::<u64>() + u64::from(self.nulls);
        let slots = self.bins.len() + usize::from(self.nulls > 0);
        bins().all(|bin| bin.count > 0 && bin.least <= bin.greatest && bin.step > 0)
            && bins().is_sorted_by(|a, b| a.greatest < b.least)
            && counted == rows as u64
            && self.vectors.len() + usize::from(self.range_encoded) == slots
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A range-encoded column of eight rows: two bins of three, and two nulls.
    fn header() -> ColumnHeader {
        let section = |offset| Section { offset, len: 8, checksum: !offset };
        let bin = |least, greatest| Bin { count: 3, least, greatest, step: 5 };
        ColumnHeader {
            range_encoded: true,
            has_values: true,
            nulls: 2,
            dictionary: (DictionaryKind::None, Section::default()),
            bins: vec![(bin(10, 20), section(16)), (bin(25, 40), section(24))],
            vectors: vec![(true, section(32)), (false, section(40))],
        }
    }

    #[test]
    fn a_header_is_read_back_only_at_its_own_length() {
        let bytes = header().encode();
        assert_eq!(bytes.len(), 31 + (4 + 2 * 52) + (4 + 2 * 25));
        assert_eq!(ColumnHeader::decode(&bytes, 8, false), Ok(header()));
        assert!((0..bytes.len()).all(|len| ColumnHeader::decode(&bytes[..len], 8, false).is_err()));
        assert!(ColumnHeader::decode(&[&bytes[..], &[0]].concat(), 8, false).is_err());
    }

    #[test]
    fn a_header_that_contradicts_itself_is_refused() {
        let changes: [fn(&mut ColumnHeader); 7] = [
            |header| header.nulls = 1,
            |header| header.range_encoded = false,
            |header| header.dictionary.0 = DictionaryKind::Bytes,
            |header| header.bins[0].0.step = 0,
            |header| header.bins[0].0.least = 21,
            |header| header.bins[1].0.least = 20,
            |header| (header.bins[0].0.count, header.nulls) = (0, 5),
        ];
        for change in changes {
            let mut header = header();
            change(&mut header);
            let decoded = ColumnHeader::decode(&header.encode(), 8, false);
            assert_eq!(decoded, Err("a column's header contradicts itself"), "{header:?}");
        }
    }
}
