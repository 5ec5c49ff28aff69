//! The offsets of one bin's rows, which make a bound inside the bin exact.
//!
//! ```text
//! width ≥ 8:  top byte of each offset: u8 × count | the other bits, packed | padding
//! width < 8:                                      | all its bits, packed   | padding
//! width = 0:  nothing
//! ```
//!
//! The plane of top bytes decides all but about one row in 256. The other bits lie together, so
//! that settling a tie or fetching a value costs one more cache line however wide it is.

use crate::kernel::packed::{self, PADDING, TwoPlanes};
use crate::store::format::{Bin, Parsed};
use crate::store::numbering::{Rank, Ranks};
use arrow::buffer::Buffer;

pub(crate) struct BinValues {
    /// Empty when the width is below 8.
    head: Buffer,
    tail: Buffer,
    tail_width: u32,
}

/// The bytes in the top plane, and the packed bits of each offset.
fn layout(count: usize, width: u32) -> (usize, u32) {
    if width >= 8 { (count, width - 8) } else { (0, width) }
}

impl BinValues {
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

    /// The top bytes of the offsets with these ranks. Narrow offsets are widened into `buffer`.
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

    /// Asks the memory for an offset that will soon be read.
    #[inline(always)]
    pub(crate) fn prefetch(&self, rank: Rank) {
        self.offsets().prefetch(rank.index());
    }

    /// Fills `offsets` with those of the ranks that `chosen` marks. Its bit 0 stands for `first`.
    #[inline(always)]
    pub(crate) fn pick(&self, first: Rank, chosen: &[u64], offsets: &mut [u64]) {
        packed::pick(self.offsets(), first.index(), chosen, offsets);
    }

    #[inline(always)]
    fn offsets(&self) -> TwoPlanes<'_> {
        TwoPlanes { head: &self.head, tail: &self.tail, width: self.tail_width }
    }
}
