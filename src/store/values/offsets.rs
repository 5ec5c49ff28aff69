//! The offsets of one bin's rows, which settle a comparison whose bound falls inside the bin.
//!
//! The offsets are stored in the order of their ranks. Those of 8 bits or more are stored in two
//! parts: a *plane* with the top byte of each, and then the remaining bits, packed.
//!
//! ```text
//! width ≥ 8:  top byte of each offset: u8 × count | the other bits, packed | padding
//! width < 8:                                      | all its bits, packed   | padding
//! width = 0:  nothing
//! ```
//!
//! A bin with `least = 6000` and `step = 60`, whose offsets take 10 bits:
//!
//! ```text
//! rank            0      1      2      3      4      5      6      7
//! code         6000  66000   6180  37020  36900   8400  65940  21360
//! offset          0   1000      3    517    515     40    999    256
//! top byte        0    250      0    129    128     10    249     64
//! low 2 bits      0      0      3      1      3      0      3      0
//! ```
//!
//! The test `code >= 37080` is `offset >= 518`, and 518 has the top byte 129. So ranks 1 and 6 pass
//! on their top bytes, and all the others but rank 3 fail on them. Only rank 3 ties, and needs its
//! low bits read.
//!
//! In a full bin, about one row in 256 ties. The low bits of an offset lie together, rather than in
//! further planes, so that settling a tie or fetching a value costs one more cache line however
//! wide the offset is.

use crate::kernel::packed::{self, PADDING, TwoPlanes};
use crate::store::format::{Bin, Parsed};
use crate::store::numbering::{Rank, Ranks};
use arrow::buffer::Buffer;

/// The offsets of one bin, read directly from the bytes of their section.
pub(crate) struct BinValues {
    /// The top byte of each offset. It is empty when offsets have fewer than 8 bits.
    head: Buffer,
    /// The bits of each offset that are not in `head`, packed, and then the padding.
    tail: Buffer,
    /// The number of bits that each offset has in `tail`.
    tail_width: u32,
}

/// For `count` offsets of `width` bits, the length of the plane of top bytes, and the number of
/// bits of each offset that are packed after it.
fn layout(count: usize, width: u32) -> (usize, u32) {
    if width >= 8 { (count, width - 8) } else { (0, width) }
}

impl BinValues {
    /// The section for these offsets, which are in the order of their ranks and fit in `width`
    /// bits.
    pub(crate) fn encode(offsets: &[u64], width: u32) -> Vec<u8> {
        if width == 0 {
            return Vec::new();
        }
        let (head_len, tail_width) = layout(offsets.len(), width);
        let mut bytes =
            Vec::with_capacity(head_len + packed::byte_len(offsets.len(), tail_width) + PADDING);
        bytes.extend(offsets[..head_len].iter().map(|offset| (offset >> tail_width) as u8));
        packed::pack(offsets, tail_width, &mut bytes);
        bytes.extend([0; PADDING]);
        bytes
    }

    pub(in crate::store) fn parse(bytes: Buffer, bin: &Bin) -> Parsed<Self> {
        let (head_len, tail_width) = layout(bin.count as usize, bin.width());
        let len = head_len + packed::byte_len(bin.count as usize, tail_width) + PADDING;
        if bytes.len() != if bin.width() == 0 { 0 } else { len } {
            return Err("a bin's values have the wrong length");
        }
        Ok(Self {
            head: bytes.slice_with_length(0, head_len),
            tail: bytes.slice(head_len),
            tail_width,
        })
    }

    /// The top byte of the offset at each of these ranks.
    ///
    /// Offsets of fewer than 8 bits have no plane. They are unpacked into `buffer`, so each byte is
    /// then the whole offset.
    #[inline]
    pub(crate) fn top_bytes<'a>(&'a self, ranks: Ranks, buffer: &'a mut Vec<u64>) -> &'a [u8] {
        let ranks = ranks.indexes();
        if !self.head.is_empty() {
            return &self.head[ranks];
        }
        let (first, end) = (ranks.start / 8, ranks.end.div_ceil(8));
        buffer.resize(buffer.len().max(end - first), 0);
        let bytes = &self.tail[first * self.tail_width as usize..];
        packed::widen(bytes, self.tail_width, &mut buffer[..end - first]);
        &bytemuck::cast_slice(buffer)[ranks.start % 8..][..ranks.len()]
    }

    /// The offset of the row with this rank.
    #[inline(always)]
    pub(crate) fn offset(&self, rank: Rank) -> u64 {
        self.offsets().get(rank.index())
    }

    /// Prefetches the low bits of an offset that will soon be read.
    #[inline(always)]
    pub(crate) fn prefetch(&self, rank: Rank) {
        self.offsets().prefetch(rank.index());
    }

    /// Fills `offsets` with the offset at rank `first + i` for each set bit `i` of `chosen`.
    /// `offsets` must have one element for each set bit.
    #[inline(always)]
    pub(crate) fn pick(&self, first: Rank, chosen: &[u64], offsets: &mut [u64]) {
        packed::pick(self.offsets(), first.index(), chosen, offsets);
    }

    #[inline(always)]
    fn offsets(&self) -> TwoPlanes<'_> {
        TwoPlanes { head: &self.head, tail: &self.tail, width: self.tail_width }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_example_has_the_top_bytes_that_are_shown() {
        let offsets = [0, 1000, 3, 517, 515, 40, 999, 256];
        let codes = [6000, 66_000, 6180, 37_020, 36_900, 8400, 65_940, 21_360];
        let bin = Bin { count: 8, least: 6000, greatest: 66_000, step: 60 };
        let bytes = BinValues::encode(&offsets, bin.width());
        assert_eq!(bytes[..10], [0, 250, 0, 129, 128, 10, 249, 64, 0b01_11_00_00, 0b00_11_00_11]);
        let values = BinValues::parse(Buffer::from_vec(bytes), &bin).unwrap();
        assert!((0..8).map(|rank| bin.code(values.offset(Rank(rank)))).eq(codes));
    }

    #[test]
    fn offsets_narrower_than_a_byte_are_their_own_top_bytes() {
        let offsets: Vec<u64> = (0..40).map(|rank| rank * 7 % 32).collect();
        let bin = Bin { count: 40, least: 0, greatest: 31, step: 1 };
        let bytes = Buffer::from_vec(BinValues::encode(&offsets, bin.width()));
        let (values, mut buffer) = (BinValues::parse(bytes, &bin).unwrap(), Vec::new());
        let top_bytes = values.top_bytes(Ranks { first: Rank(11), len: 20 }, &mut buffer);
        assert!(top_bytes.iter().map(|&byte| u64::from(byte)).eq(offsets[11..31].iter().copied()));
    }
}
