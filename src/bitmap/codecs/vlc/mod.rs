//! Variable Length Compression, after Corrales, Chiu and Sawin.
//!
//! The vector is cut into segments of `L` bits, the last padded with zeros. Each takes `L + 1` bits
//! of code, and two or more segments of equal bits share one:
//!
//! ```text
//!            bit L   bit L-1     bits L-2 to 0
//! literal  |   0   | the segment, its first bit lowest |
//! fill     |   1   | fill bit | number of segments     |
//! ```
//!
//! A little-endian 32-bit word holds `⌊32 / (L + 1)⌋` codes, the first lowest. Pad bits, and the
//! unused codes of the last word, are zero. At length 9:
//!
//! ```text
//!  31 30 29       20 19       10 9         0
//! | pad |   third   |  second   |   first   |
//! ```

mod estimate;
mod packer;
#[cfg(test)]
mod tests;

pub(in crate::bitmap) use estimate::Estimator;

use crate::bitmap::encoded_vector::{
    EncodedVector, SkipEntry, SpanStream, block_starts, read_words, write_words,
};
use crate::bitmap::error::{Result, ensure};
use crate::bitmap::{BLOCK_BITS, BLOCK_WORDS, Codec, Op, SegmentLength, bits, stream};
use crate::kernel::span::BitSpan;
use crate::kernel::vlc::{self as kernel, PairLayout, Tally};
use crate::kernel::words;
use packer::Packer;

/// Two vectors are expanded rather than merged if together they have at least one byte of code for
/// every this many bits.
const DENSE_BITS: u64 = 96;

#[derive(Clone)]
pub(in crate::bitmap) struct Vlc {
    length: SegmentLength,
    /// The words, two by two, as the kernels take them. An odd word is paired with zeros.
    pairs: Vec<u64>,
    words: usize,
    len: u64,
    count: u64,
}

impl Vlc {
    pub(in crate::bitmap) fn encode(
        spans: impl Iterator<Item = BitSpan>,
        len: u64,
        length: SegmentLength,
    ) -> Self {
        let layout = PairLayout::of(length.get());
        let (pairs, words) = Packer::new(layout).spans(spans);
        let count = kernel::seek(layout, &pairs, Tally::default(), u64::MAX).ones;
        Self { length, pairs, words, len, count }
    }

    /// Encodes the first `len` bits of `plain`, which has that many.
    pub(in crate::bitmap) fn from_words(plain: &[u64], len: u64, length: SegmentLength) -> Self {
        let (pairs, words) = Packer::new(PairLayout::of(length.get())).words(plain, len);
        Self { length, pairs, words, len, count: bits::count(plain, len) }
    }

    pub(in crate::bitmap) fn read(payload: &[u8], len: u64, length: SegmentLength) -> Result<Self> {
        let layout = PairLayout::of(length.get());
        ensure(payload.len().is_multiple_of(4), "it ends inside a word")?;
        let (pairs, words) = (read_words(payload), payload.len() / 4);
        let Some(&last) = pairs.last() else {
            ensure(len == 0, "its segments do not add up to its length")?;
            return Ok(Self { length, pairs, words, len, count: 0 });
        };
        let at = kernel::seek(layout, &pairs, Tally::default(), len.saturating_sub(1));
        ensure(len > 0 && at.pairs == pairs.len() - 1, "its segments do not add up to its length")?;
        let ones = stream::rank(layout.spans(last), len - at.bits);
        let all_ones: u64 = layout.spans(last).map(BitSpan::ones).sum();
        ensure(ones == all_ones, "a bit is set beyond its end")?;
        Ok(Self { length, pairs, words, len, count: at.ones + ones })
    }

    /// Operands that are hardly compressed would have a mispredicted branch for every few bits in
    /// a merge. They go through plain words, which are then at most a few times their size.
    pub(in crate::bitmap) fn combine(&self, op: Op, other: &Self) -> Self {
        let bytes = (self.code_bytes() + other.code_bytes()) as u64;
        let is_dense = bytes * DENSE_BITS >= self.len.max(other.len).max(BLOCK_BITS as u64);
        if is_dense { self.combine_words(op, other) } else { self.merge(op, other) }
    }

    /// The GCD-aligned merge, written at the longer of the two lengths.
    ///
    /// The paper writes it at the GCD, but no fill can be written below 3, and a short length has a
    /// short counter: at 3, a run of a million bits takes 111,112 fills. The longer length's counter
    /// holds any fill of either operand, so the result's size follows theirs.
    fn merge(&self, op: Op, other: &Self) -> Self {
        let len = self.len.max(other.len);
        let merged = stream::merge(op, self.spans(), other.spans(), len);
        Self::encode(merged, len, self.length.max(other.length))
    }

    /// The same result, by expanding both operands.
    fn combine_words(&self, op: Op, other: &Self) -> Self {
        let (len, length) = (self.len.max(other.len), self.length.max(other.length));
        let mut plain = vec![[0; BLOCK_WORDS]; block_starts(len).count()];
        let mut operand = [0; BLOCK_WORDS];
        let (mut left, mut right) = (Tally::default(), Tally::default());
        for (start, block) in block_starts(len).zip(&mut plain) {
            self.expand_next(&mut left, start, block);
            other.expand_next(&mut right, start, &mut operand);
            words::combine(op, block, &operand);
        }
        Self::from_words(plain.as_flattened(), len, length)
    }

    /// Advances `at` to the pair that holds bit `start`, and expands the block that starts there.
    fn expand_next(&self, at: &mut Tally, start: u64, out: &mut [u64; BLOCK_WORDS]) {
        if start < self.len {
            *at = kernel::seek(self.layout(), &self.pairs, *at, start);
            kernel::expand(self.layout(), &self.pairs[at.pairs..], start - at.bits, out);
        } else {
            out.fill(0);
        }
    }

    fn layout(&self) -> &'static PairLayout {
        PairLayout::of(self.length.get())
    }

    fn spans(&self) -> impl Iterator<Item = BitSpan> {
        let layout = self.layout();
        self.pairs.iter().flat_map(|&pair| layout.spans(pair))
    }
}

impl EncodedVector for Vlc {
    fn codec(&self) -> Codec {
        Codec::Vlc(self.length)
    }

    fn len(&self) -> u64 {
        self.len
    }

    fn count(&self) -> u64 {
        self.count
    }

    fn code_bytes(&self) -> usize {
        4 * self.words
    }

    fn write(&self, out: &mut Vec<u8>) {
        write_words(&self.pairs, self.code_bytes(), out);
    }

    fn get(&self, position: u64) -> bool {
        let at = kernel::seek(self.layout(), &self.pairs, Tally::default(), position);
        stream::get(self.layout().spans(self.pairs[at.pairs]), position - at.bits)
    }

    fn stream(&self) -> SpanStream<'_> {
        Box::new(self.spans())
    }

    fn skip_entries(&self) -> Vec<SkipEntry> {
        let layout = self.layout();
        let mut at = Tally::default();
        let entry = |start| {
            at = kernel::seek(layout, &self.pairs, at, start);
            let skip = start - at.bits;
            let rank = at.ones + stream::rank(layout.spans(self.pairs[at.pairs]), skip);
            SkipEntry { rank: rank as u32, unit: at.pairs as u32, skip: skip as u32 }
        };
        block_starts(self.len).map(entry).collect()
    }

    fn expand(&self, _: u64, entry: SkipEntry, out: &mut [u64; BLOCK_WORDS]) {
        kernel::expand(self.layout(), &self.pairs[entry.unit as usize..], entry.skip.into(), out);
    }
}
