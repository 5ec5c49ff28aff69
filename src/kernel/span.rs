//! Bit spans, the common form that every codec decodes to, and expanding them into plain words.
//!
//! Compressed vectors consist of *literals*, which are bits as they are, and *fills*, which are
//! runs of equal bits. A [`BitSpan`] holds either one, or a literal followed by a fill.

use super::block::{BLOCK_BITS, BLOCK_WORDS};
use super::words::low_bits;
use std::hint::select_unpredictable;

/// A stretch of `len` bits, given as the low bits of a number that is sign-extended without end. So
/// it is some literal bits, followed by a run of the sign bit.
///
/// ```text
/// bits              len   stands for
/// 0                 10    0 0 0 0 0 0 0 0 0 0     a fill
/// 0b0010            4     0 1 0 0                 a literal
/// …1111_0010 (-14)  10    0 1 0 0 1 1 1 1 1 1     a literal, then a fill
/// ```
///
/// Sign extension commutes with every bitwise operation. So code that combines or expands spans has
/// no cases to tell apart, and no branch to mispredict on them. Bits from `len` on mean nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct BitSpan {
    pub(crate) bits: i64,
    pub(crate) len: u64,
}

impl BitSpan {
    /// A run of `len` equal bits.
    #[inline(always)]
    pub(crate) fn fill(bit: bool, len: u64) -> Self {
        Self { bits: -i64::from(bit), len }
    }

    /// The low `len` bits of `bits`, where `len` is at most 64.
    #[inline(always)]
    pub(crate) fn literal(bits: u64, len: u32) -> Self {
        Self { bits: bits as i64, len: len.into() }
    }

    /// What is left after the first `count` bits, which the span must have.
    #[inline(always)]
    pub(crate) fn skip(self, count: u64) -> Self {
        Self { bits: self.bits >> count.min(63), len: self.len - count }
    }

    /// The first `count` bits, or all if there are fewer.
    #[inline(always)]
    pub(crate) fn take(self, count: u64) -> Self {
        Self { bits: self.bits, len: self.len.min(count) }
    }

    /// The first 64 bits, with zeros from `len` on.
    #[inline(always)]
    pub(crate) fn head(self) -> u64 {
        self.bits as u64 & low_bits(self.len)
    }

    /// The number of set bits.
    #[inline(always)]
    pub(crate) fn ones(self) -> u64 {
        u64::from(self.head().count_ones()) + (self.len.saturating_sub(64) & self.sign())
    }

    /// A word that is all zeros or all ones, like the span's run.
    #[inline(always)]
    pub(crate) fn sign(self) -> u64 {
        (self.bits >> 63) as u64
    }
}

/// Overwrites the block `out` with the bits of `spans`, leaving out the first `skip` bits. If the
/// spans end before the block does, the rest is zeros.
pub(crate) fn expand_spans(
    mut spans: impl Iterator<Item = BitSpan>,
    mut skip: u64,
    out: &mut [u64; BLOCK_WORDS],
) {
    let mut writer = BlockWriter::new(out);
    while !writer.is_full() {
        let Some(span) = spans.next() else { break };
        writer.put_after(&mut skip, span);
    }
    writer.finish();
}

/// Appends spans to a block, from its first bit on. Bits that do not fit are dropped.
pub(super) struct BlockWriter<'a> {
    out: &'a mut [u64; BLOCK_WORDS],
    /// The number of bits appended so far.
    position: u64,
    /// The word that holds `position`. Only its bits below `position` are final.
    current: u64,
}

/// Every span writes its sign over this many words, whether it is that long or not. Two vector
/// stores cost less than the branch that would avoid them, and later spans overwrite the excess.
const OVERSHOOT: usize = 8;

impl<'a> BlockWriter<'a> {
    #[inline(always)]
    pub(super) fn new(out: &'a mut [u64; BLOCK_WORDS]) -> Self {
        Self { out, position: 0, current: 0 }
    }

    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.position >= BLOCK_BITS as u64
    }

    /// Places `bits` at `position`. Returns the current word with them in it, and the next word,
    /// into which they spill.
    #[inline(always)]
    fn lay(&self, bits: i64) -> (u64, u64) {
        let shift = self.position % 64;
        let low = self.current & !(!0 << shift) | (bits as u64) << shift;
        (low, (bits >> 1 >> (63 - shift)) as u64)
    }

    /// Appends a span of at most 64 bits.
    #[inline(always)]
    pub(super) fn put_short(&mut self, span: BitSpan) {
        let (low, high) = self.lay(span.bits);
        if let Some(word) = self.out.get_mut((self.position / 64) as usize) {
            *word = low;
        }
        self.current = select_unpredictable(self.position % 64 + span.len < 64, low, high);
        self.position += span.len;
    }

    /// Appends a span.
    #[inline(always)]
    pub(super) fn put(&mut self, span: BitSpan) {
        let (low, high) = self.lay(span.bits);
        let sign = span.sign();
        let first = (self.position / 64) as usize;
        let reach = self.position % 64 + span.len;
        let beyond = select_unpredictable(reach < 128, high, sign);
        self.current = select_unpredictable(reach < 64, low, beyond);
        self.position += span.len;
        if first <= BLOCK_WORDS - 2 - OVERSHOOT {
            self.out[first] = low;
            self.out[first + 1] = high;
            self.out[first + 2..][..OVERSHOOT].copy_from_slice(&[sign; OVERSHOOT]);
            let mut next = first + 2 + OVERSHOOT;
            while (next as u64) < self.position / 64 && next < BLOCK_WORDS {
                let start = next.min(BLOCK_WORDS - OVERSHOOT);
                self.out[start..][..OVERSHOOT].copy_from_slice(&[sign; OVERSHOOT]);
                next += OVERSHOOT;
            }
        } else {
            write_last_words(self.out.get_mut(first..).unwrap_or_default(), low, high, sign);
        }
    }

    /// Appends a span without its first `skip` bits, and reduces `skip` by the bits that were left
    /// out.
    #[inline(always)]
    pub(super) fn put_after(&mut self, skip: &mut u64, span: BitSpan) {
        if *skip < span.len {
            self.put(span.skip(*skip));
        }
        *skip = skip.saturating_sub(span.len);
    }

    /// Fills the rest of the block with zeros.
    #[inline(always)]
    pub(super) fn finish(mut self) {
        if !self.is_full() {
            self.put(BitSpan::fill(false, BLOCK_BITS as u64));
        }
    }
}

/// Writes a span that starts in the last few words of a block, where there is no room to overshoot.
#[cold]
fn write_last_words(words: &mut [u64], low: u64, high: u64, sign: u64) {
    for (index, word) in words.iter_mut().enumerate() {
        *word = [low, high, sign][index.min(2)];
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, RngExt, SeedableRng};

    #[test]
    fn expanded_spans_are_their_sign_extended_bits() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(2);
        for round in 0..120 {
            let longest = [3, 64, 200, 700, 9000][round % 5];
            let spans: Vec<BitSpan> = (0..rng.random_range(0..40_000 / longest))
                .map(|_| BitSpan {
                    bits: rng.next_u64() as i64,
                    len: rng.random_range(0..=longest),
                })
                .collect();
            let bits = |span: BitSpan| (0..span.len).map(move |i| span.bits >> i.min(63) & 1);
            let skip = rng.random_range(0..2 * longest);
            let mut expected = [0; BLOCK_WORDS];
            let all = spans.iter().copied().flat_map(bits);
            for (index, bit) in all.skip(skip as usize).take(BLOCK_BITS).enumerate() {
                expected[index / 64] |= (bit as u64) << (index % 64);
            }
            let mut out = [rng.next_u64(); BLOCK_WORDS];
            expand_spans(spans.iter().copied(), skip, &mut out);
            assert_eq!(out, expected);
            for &span in spans.iter().take(20) {
                assert_eq!(span.ones(), bits(span).sum::<i64>() as u64);
            }
        }
    }
}
