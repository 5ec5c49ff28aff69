//! The list of codecs, with their names, their limits, and the tags that identify them in a file.

use std::fmt;

/// The greatest position that CONCISE can hold, as its paper gives it.
pub(super) const MAX_CONCISE_POSITION: u32 = 1_040_187_422;

/// The number of bits in a VLC segment, from 3 to 31.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SegmentLength(u8);

impl SegmentLength {
    /// The length of the Byte-aligned Bitmap Code: 7.
    pub const BBC: Self = Self(7);
    /// The length of the Word-Aligned Hybrid code: 31.
    pub const WAH: Self = Self(31);

    /// The length of `bits` bits, if that is from 3 to 31.
    pub const fn new(bits: u32) -> Option<Self> {
        if matches!(bits, 3..=31) { Some(Self(bits as u8)) } else { None }
    }

    /// The number of bits.
    pub const fn get(self) -> u32 {
        self.0 as u32
    }

    /// Every length, shortest first.
    pub(super) fn all() -> impl Iterator<Item = Self> {
        (3..=31).map(Self)
    }
}

impl fmt::Display for SegmentLength {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// How a bit vector is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Codec {
    /// Uncompressed 64-bit words.
    Plain,
    /// Variable Length Compression: fills and literals of one segment length.
    Vlc(SegmentLength),
    /// CONCISE: WAH whose fills carry one flipped bit.
    Concise,
    /// D-Gap: run ends, or plain words, for each 65,536 bits.
    DGap,
    /// Class and offset coding, near the entropy of bits without runs.
    Rrr,
    /// A pruned binary space partition tree, the smallest code for very sparse bits.
    Bsp,
    /// Roaring, from the `roaring` crate.
    Roaring,
}

impl Codec {
    /// The most bits that a vector in this codec holds.
    pub const fn max_len(self) -> u64 {
        match self {
            Self::Concise => MAX_CONCISE_POSITION as u64 + 1,
            _ => 1 << 32,
        }
    }

    /// The byte that a written vector starts with. Tags are stored in index files, so none may ever
    /// change its meaning.
    pub(super) fn tag(self) -> u8 {
        match self {
            Self::Plain => 0,
            Self::Vlc(length) => length.0,
            Self::Concise => 32,
            Self::DGap => 33,
            Self::Rrr => 34,
            Self::Bsp => 35,
            Self::Roaring => 36,
        }
    }

    pub(super) fn from_tag(tag: u8) -> Option<Self> {
        match tag {
            0 => Some(Self::Plain),
            32 => Some(Self::Concise),
            33 => Some(Self::DGap),
            34 => Some(Self::Rrr),
            35 => Some(Self::Bsp),
            36 => Some(Self::Roaring),
            _ => SegmentLength::new(tag.into()).map(Self::Vlc),
        }
    }
}

impl fmt::Display for Codec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Plain => f.pad("plain"),
            Self::Vlc(length) => f.pad(&format!("vlc-{length}")),
            Self::Concise => f.pad("concise"),
            Self::DGap => f.pad("dgap"),
            Self::Rrr => f.pad("rrr"),
            Self::Bsp => f.pad("bsp"),
            Self::Roaring => f.pad("roaring"),
        }
    }
}

/// The number of bits on which a merge of two VLC vectors is aligned: the GCD of their lengths.
pub(crate) fn merge_unit(a: Codec, b: Codec) -> Option<u32> {
    let (Codec::Vlc(a), Codec::Vlc(b)) = (a, b) else { return None };
    (1..=a.get()).rev().find(|unit| a.get() % unit == 0 && b.get() % unit == 0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bitmap::samples::vlc;

    #[test]
    fn vlc_vectors_merge_on_the_gcd_of_their_lengths() {
        for (a, b, gcd) in [(14, 7, 7), (12, 18, 6), (4, 30, 2), (31, 7, 1), (9, 9, 9)] {
            assert_eq!(merge_unit(vlc(a), vlc(b)), Some(gcd));
        }
        assert_eq!(merge_unit(vlc(7), Codec::Plain), None);
    }
}
