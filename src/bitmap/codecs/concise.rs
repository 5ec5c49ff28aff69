//! CONCISE, after Colantonio and Di Pietro.
//!
//! The vector is cut into segments of 31 bits. The payload is little-endian 32-bit words, and stops
//! with the segment of the last set bit.
//!
//! ```text
//!           bit 31   bit 30     29 to 25   24 to 0
//! literal  |   1   | the segment, its first bit lowest        |
//! fill     |   0   | fill bit | position | segments, less one |
//! ```
//!
//! A fill has two segments or more. If its position `p` is not zero it is *mixed*: bit `p - 1` of its
//! first segment is flipped. So a lone bit costs one word, where WAH pays two.

use crate::bitmap::codec::MAX_CONCISE_POSITION;
use crate::bitmap::encoded_vector::{EncodedVector, SkipEntry, SpanStream, check_len};
use crate::bitmap::error::{Result, ensure};
use crate::bitmap::{BLOCK_WORDS, BitmapError, Codec, Op, bits, stream};
use crate::kernel::span::{BitSpan, expand_spans};
use std::hint::select_unpredictable;
use std::ops::Range;

const SEGMENT: u64 = 31;
const LITERAL: u32 = 1 << 31;
const ONES: u32 = LITERAL - 1;
const FILL_BIT: u32 = 1 << 30;
const POSITION_SHIFT: u32 = 25;
const COUNTER: u32 = (1 << POSITION_SHIFT) - 1;

/// A vector in CONCISE, which can grow and change. For any other operation, convert it
/// to a [`BitVector`](crate::bitmap::BitVector).
///
/// ```
/// use graybit::bitmap::{BitVector, Concise};
///
/// let mut set = Concise::default();
/// for position in [3, 1000, 50_000] {
///     set.append(position)?;
/// }
/// assert_eq!(set.words().len(), 3);
/// set.remove(1000);
/// assert_eq!(BitVector::from(set).iter().collect::<Vec<_>>(), [3, 50_000]);
/// # Ok::<(), graybit::bitmap::BitmapError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Concise {
    words: Vec<u32>,
    /// The segments that the words stand for.
    segments: u64,
    len: u64,
    count: u64,
}

impl Concise {
    /// The greatest position that CONCISE can hold.
    pub const MAX_POSITION: u32 = MAX_CONCISE_POSITION;

    /// The words, as the paper draws them.
    pub fn words(&self) -> &[u32] {
        &self.words
    }

    /// Whether the bit at `position` is set.
    pub fn contains(&self, position: u32) -> bool {
        self.get(position.into())
    }

    /// Sets a bit after the last set one, in constant time. The length grows to hold it.
    ///
    /// # Errors
    ///
    /// If `position` is not after the last set bit, or is past [`MAX_POSITION`](Self::MAX_POSITION).
    pub fn append(&mut self, position: u32) -> Result<()> {
        let at = u64::from(position);
        check_len(at + 1, Codec::Concise)?;
        if let Some(previous) = self.last().filter(|&previous| previous >= position) {
            return Err(BitmapError::NotAscending { position, previous });
        }
        let mut segment = 1 << (at % SEGMENT);
        if at / SEGMENT < self.segments {
            // The last segment has room, so it is a literal.
            let old = self.words.pop().unwrap_or(0) & ONES;
            segment |= old;
            self.segments -= 1;
            self.count -= u64::from(old.count_ones());
        }
        self.push(0, at / SEGMENT - self.segments);
        self.push(segment, 1);
        self.len = self.len.max(at + 1);
        Ok(())
    }

    /// Clears a bit, and returns whether it was set. This rewrites the vector.
    pub fn remove(&mut self, position: u32) -> bool {
        let before = self.count;
        let single = [BitSpan::fill(false, position.into()), BitSpan::fill(true, 1)].into_iter();
        *self = Self::encode(stream::merge(Op::AndNot, self.spans(), single, self.len), self.len);
        self.count < before
    }

    pub(in crate::bitmap) fn encode(spans: impl Iterator<Item = BitSpan>, len: u64) -> Self {
        let mut code = Self { len, ..Self::default() };
        // Zeros wait for a set bit, so that those after the last are never written.
        let mut zeros = 0;
        stream::segments(spans, SEGMENT as u32, |segment, repeats| {
            if segment == 0 {
                zeros += repeats;
            } else {
                code.push(0, std::mem::take(&mut zeros));
                code.push(segment as u32, repeats);
            }
        });
        code
    }

    pub(in crate::bitmap) fn read(payload: &[u8], len: u64) -> Result<Self> {
        let (words, rest) = payload.as_chunks();
        ensure(rest.is_empty(), "it ends inside a word")?;
        let words = words.iter().map(|&word| u32::from_le_bytes(word)).collect();
        let mut code = Self { words, segments: 0, len, count: 0 };
        for &word in &code.words {
            ensure(word & (LITERAL | COUNTER) != 0, "a fill has only one segment")?;
            code.segments += span(word).len / SEGMENT;
            code.count += span(word).ones();
        }
        let ends_in_zeros = |&word: &u32| word == LITERAL || word < FILL_BIT;
        ensure(!code.words.last().is_some_and(ends_in_zeros), "it ends in zeros")?;
        let inside = code.segments <= len.div_ceil(SEGMENT)
            && code.last().is_none_or(|last| u64::from(last) < len);
        ensure(inside, "a bit is set beyond its end")?;
        Ok(code)
    }

    pub(in crate::bitmap) fn combine(&self, op: Op, other: &Self) -> Self {
        let len = self.len.max(other.len);
        Self::encode(stream::merge(op, self.spans(), other.spans(), len), len)
    }

    /// The number of words that one whole run of `bit` saves, compared with a word for every
    /// segment. The run lies in the first `len` bits of `plain`.
    #[inline]
    pub(in crate::bitmap) fn saving(plain: &[u64], len: u64, bit: bool, run: Range<u64>) -> u64 {
        let first = run.start.div_ceil(SEGMENT);
        if run.end == len && !bit {
            return len.div_ceil(SEGMENT) - first;
        }
        let segments = (run.end / SEGMENT).saturating_sub(first);
        if segments == 0 || first == 0 {
            return segments.saturating_sub(1);
        }
        let before = bits::field(plain, (first - 1) * SEGMENT, SEGMENT as u32) as u32;
        let flipped = if bit { before ^ ONES } else { before };
        segments - u64::from(!flipped.is_power_of_two())
    }

    fn last(&self) -> Option<u32> {
        let word = *self.words.last()?;
        let highest = if word & LITERAL == 0 { 30 } else { (word & ONES).ilog2() };
        Some(((self.segments - 1) * SEGMENT) as u32 + highest)
    }

    fn spans(&self) -> impl Iterator<Item = BitSpan> {
        self.words.iter().map(|&word| span(word))
    }

    /// Appends a segment, merging equal bits into the word before where it can: the paper's COMPRESS.
    #[inline(always)]
    fn push(&mut self, segment: u32, mut repeats: u64) {
        self.segments += repeats;
        self.count += repeats * u64::from(segment.count_ones());
        while repeats > 0 {
            match self.words.last_mut().and_then(|last| Some((as_fill(*last, segment)?, last))) {
                Some((fill, last)) => {
                    let added = repeats.min((COUNTER - (fill & COUNTER)).into());
                    *last = fill + added as u32;
                    repeats -= added;
                }
                None => {
                    self.words.push(LITERAL | segment);
                    repeats -= 1;
                }
            }
        }
    }
}

/// `word` as a fill that has room for `segment`, if it can be one.
#[inline(always)]
fn as_fill(word: u32, segment: u32) -> Option<u32> {
    if segment != 0 && segment != ONES {
        return None;
    }
    if word & LITERAL == 0 {
        return ((word ^ segment) & FILL_BIT == 0 && word & COUNTER < COUNTER).then_some(word);
    }
    let flipped = (word ^ segment) & ONES;
    let position = u32::BITS - flipped.leading_zeros();
    (flipped & flipped.wrapping_sub(1) == 0)
        .then_some(segment & FILL_BIT | position << POSITION_SHIFT)
}

#[inline(always)]
fn span(word: u32) -> BitSpan {
    let flipped = 1_i64 << (word >> POSITION_SHIFT & 31) >> 1;
    let fill = BitSpan::fill(word & FILL_BIT != 0, u64::from((word & COUNTER) + 1) * SEGMENT);
    let is_fill = word & LITERAL == 0;
    BitSpan {
        bits: select_unpredictable(is_fill, fill.bits ^ flipped, (word & ONES).into()),
        len: select_unpredictable(is_fill, fill.len, SEGMENT),
    }
}

impl EncodedVector for Concise {
    fn codec(&self) -> Codec {
        Codec::Concise
    }

    fn len(&self) -> u64 {
        self.len
    }

    fn count(&self) -> u64 {
        self.count
    }

    fn code_bytes(&self) -> usize {
        4 * self.words.len()
    }

    fn write(&self, out: &mut Vec<u8>) {
        out.extend(self.words.iter().flat_map(|word| word.to_le_bytes()));
    }

    fn get(&self, position: u64) -> bool {
        stream::get(self.spans(), position)
    }

    fn stream(&self) -> SpanStream<'_> {
        Box::new(self.spans())
    }

    fn skip_entries(&self) -> Vec<SkipEntry> {
        SkipEntry::for_spans(self.spans(), self.len)
    }

    fn expand(&self, _: u64, entry: SkipEntry, out: &mut [u64; BLOCK_WORDS]) {
        let words = &self.words[entry.unit as usize..];
        expand_spans(words.iter().map(|&word| span(word)), entry.skip.into(), out);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bitmap::BitVector;
    use crate::bitmap::samples::{self, encode, positions};

    fn appended(positions: impl IntoIterator<Item = u32>) -> Concise {
        let mut set = Concise::default();
        positions.into_iter().for_each(|position| set.append(position).unwrap());
        set
    }

    #[test]
    fn figure_2_is_encoded_word_for_word() {
        let members = || [3, 5].into_iter().chain(31..=93).chain([1024, 1028, 1_040_187_422]);
        let words = [0x8000_0028, 0x4000_0001, 0x0200_001D, 0x8000_0022, 0x01FF_FFDD, 0xC000_0000];
        assert_eq!(appended(members()).words(), words);
        let vector = BitVector::from_positions(members(), 1_040_187_423, samples::vlc(31)).unwrap();
        assert_eq!(Concise::new(&vector).unwrap().words(), words);
    }

    #[test]
    fn a_missing_bit_starts_a_mixed_fill_of_ones() {
        assert_eq!(appended((0..93).filter(|&p| p != 4)).words(), [0x4A00_0002]);
    }

    #[test]
    fn appending_and_removing_give_the_words_that_encoding_gives() {
        for mut bits in samples::shapes() {
            let mut set = appended(positions(&bits));
            for position in (0..bits.len()).rev().step_by(bits.len() / 5 + 1) {
                let whole = Concise::new(&encode(&bits, Codec::Plain)).unwrap();
                assert_eq!((set.words(), set.count), (whole.words(), whole.count));
                assert_eq!(set.remove(position as u32), std::mem::take(&mut bits[position]));
                assert!(!set.contains(position as u32));
            }
        }
    }

    #[test]
    fn a_position_past_the_limit_or_out_of_order_is_an_error() {
        let mut set = appended(0..62);
        assert_eq!(set.append(61), Err(BitmapError::NotAscending { position: 61, previous: 61 }));
        assert!(matches!(set.append(1_040_187_423), Err(BitmapError::TooLong { .. })));
        assert_eq!(set.words(), [0x4000_0001]);
    }

    #[test]
    fn the_longest_run_of_ones_overflows_into_a_literal() {
        let none = BitVector::from_positions([], 1_040_187_423, Codec::Concise).unwrap();
        assert_eq!(Concise::new(&none.not()).unwrap().words(), [0x41FF_FFFF, 0xFFFF_FFFF]);
    }
}
