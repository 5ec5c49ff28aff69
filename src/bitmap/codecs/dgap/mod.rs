//! D-Gap, after Kuznetsov's BitMagic.
//!
//! The vector is cut into chunks of 65,536 bits (BitMagic's blocks), of which the last may be
//! shorter. The payload is the chunks in order, in little-endian numbers:
//!
//! ```text
//! runs   | 2 × runs + first bit: u16 | the last position of each run: u16 ... |
//! plain  | 0: u16                    | ⌈bits / 64⌉ plain words: u64 ...       |
//! ```

mod chunk;

pub(in crate::bitmap) use chunk::MAX_RUNS;

use crate::bitmap::encoded_vector::{EncodedVector, SkipEntry, SpanStream, check_len};
use crate::bitmap::error::{Result, ensure};
use crate::bitmap::stream::{self, CHUNK_BITS};
use crate::bitmap::{BLOCK_BITS, BLOCK_WORDS, BitmapError, Codec, Op};
use crate::kernel::span::BitSpan;
use chunk::GapChunk;

/// A vector in D-Gap, whose bits can be set and cleared. For any other operation, convert it
/// to a [`BitVector`](crate::bitmap::BitVector).
///
/// ```
/// use graybit::bitmap::DGap;
///
/// // 0001000111
/// let mut bits = DGap::from_run_lengths(false, &[3, 1, 3, 3])?;
/// bits.set(4, true)?;
/// assert_eq!(bits.run_lengths().collect::<Vec<_>>(), [3, 2, 2, 3]);
/// assert_eq!(bits.run_ends().collect::<Vec<_>>(), [2, 4, 6, 9]);
/// # Ok::<(), graybit::bitmap::BitmapError>(())
/// ```
#[derive(Clone, Debug)]
pub struct DGap {
    chunks: Vec<GapChunk>,
    len: u64,
    count: u64,
}

impl DGap {
    /// Runs of the given lengths, which alternate from a run of `first`.
    ///
    /// # Errors
    ///
    /// If the lengths add up to more than 2<sup>32</sup>.
    pub fn from_run_lengths(first: bool, lengths: &[u64]) -> Result<Self> {
        let len = lengths.iter().copied().fold(0, u64::saturating_add);
        check_len(len, Codec::DGap)?;
        let bits = [first, !first].into_iter().cycle();
        Ok(Self::encode(bits.zip(lengths).map(|(bit, &len)| BitSpan::fill(bit, len)), len))
    }

    /// The last position of each run. The first run's bit is `contains(0)`.
    pub fn run_ends(&self) -> impl Iterator<Item = u32> {
        let transitions =
            stream::transitions(stream::fit(self.spans(), self.len)).chain([self.len]);
        transitions.filter_map(|transition| Some(transition.checked_sub(1)? as u32))
    }

    /// The length of each run.
    pub fn run_lengths(&self) -> impl Iterator<Item = u64> {
        let mut start = 0;
        let stops = self.run_ends().map(|end| u64::from(end) + 1);
        stops.map(move |stop| stop - std::mem::replace(&mut start, stop))
    }

    /// Whether the bit at `position` is set, by binary search.
    pub fn contains(&self, position: u32) -> bool {
        u64::from(position) < self.len && self.get(position.into())
    }

    /// Sets or clears the bit at `position`.
    ///
    /// A chunk that comes to have over 2,048 runs turns into plain words, and back at 1,024.
    ///
    /// # Errors
    ///
    /// If `position` is beyond the end.
    pub fn set(&mut self, position: u32, bit: bool) -> Result<()> {
        let at = u64::from(position);
        if at >= self.len {
            return Err(BitmapError::OutOfRange { position, len: self.len });
        }
        if self.get(at) != bit {
            let len = chunk_len(self.len, at - at % CHUNK_BITS);
            self.chunks[(at / CHUNK_BITS) as usize].flip(position as u16, len);
            self.count = if bit { self.count + 1 } else { self.count - 1 };
        }
        Ok(())
    }

    fn from_chunks(chunks: Vec<GapChunk>, len: u64) -> Self {
        let counts = chunks.iter().zip(chunk_lens(len)).map(|(chunk, len)| chunk.rank(len));
        Self { count: counts.sum(), chunks, len }
    }

    pub(in crate::bitmap) fn encode(spans: impl Iterator<Item = BitSpan>, len: u64) -> Self {
        let mut chunks = Vec::new();
        stream::chunks(spans, |_, spans, len| {
            chunks.push(GapChunk::encode(spans.iter().copied(), len));
        });
        Self::from_chunks(chunks, len)
    }

    /// Encodes the first `len` bits of `words`, which must have just the words that hold them.
    pub(in crate::bitmap) fn from_words(words: &[u64], len: u64) -> Self {
        let chunks = words.chunks(CHUNK_BITS as usize / 64).zip(chunk_lens(len));
        Self::from_chunks(
            chunks.map(|(words, len)| GapChunk::from_words(words, len)).collect(),
            len,
        )
    }

    pub(in crate::bitmap) fn read(mut payload: &[u8], len: u64) -> Result<Self> {
        let chunks = chunk_lens(len).map(|len| GapChunk::read(&mut payload, len));
        let chunks = chunks.collect::<Result<_>>()?;
        ensure(payload.is_empty(), "it has more chunks than its length needs")?;
        Ok(Self::from_chunks(chunks, len))
    }

    pub(in crate::bitmap) fn combine(&self, op: Op, other: &Self) -> Self {
        let len = self.len.max(other.len);
        Self::encode(stream::merge(op, self.spans(), other.spans(), len), len)
    }

    /// Flips each chunk's flag, and leaves its run ends as they are.
    pub(in crate::bitmap) fn not(&self) -> Self {
        let mut chunks = self.chunks.clone();
        chunks.iter_mut().for_each(GapChunk::invert);
        Self { chunks, len: self.len, count: self.len - self.count }
    }

    fn spans(&self) -> impl Iterator<Item = BitSpan> {
        self.chunks.iter().flat_map(GapChunk::spans)
    }
}

/// The bits in the chunk at `start` of a vector of `len`.
fn chunk_len(len: u64, start: u64) -> u32 {
    (len - start).min(CHUNK_BITS) as u32
}

fn chunk_lens(len: u64) -> impl Iterator<Item = u32> {
    (0..len).step_by(CHUNK_BITS as usize).map(move |start| chunk_len(len, start))
}

impl EncodedVector for DGap {
    fn codec(&self) -> Codec {
        Codec::DGap
    }

    fn len(&self) -> u64 {
        self.len
    }

    fn count(&self) -> u64 {
        self.count
    }

    fn code_bytes(&self) -> usize {
        self.chunks.iter().map(GapChunk::code_bytes).sum()
    }

    fn write(&self, out: &mut Vec<u8>) {
        self.chunks.iter().for_each(|chunk| chunk.write(out));
    }

    fn get(&self, position: u64) -> bool {
        self.chunks[(position / CHUNK_BITS) as usize].get(position as u16)
    }

    fn stream(&self) -> SpanStream<'_> {
        Box::new(self.spans())
    }

    fn skip_entries(&self) -> Vec<SkipEntry> {
        let counts = self.chunks.iter().zip(chunk_lens(self.len)).flat_map(|(chunk, len)| {
            let mut before = 0;
            (0..len).step_by(BLOCK_BITS).map(move |start| {
                let rank = chunk.rank(len.min(start + BLOCK_BITS as u32));
                rank - std::mem::replace(&mut before, rank)
            })
        });
        SkipEntry::for_counts(counts)
    }

    fn expand(&self, start: u64, _: SkipEntry, out: &mut [u64; BLOCK_WORDS]) {
        self.chunks[(start / CHUNK_BITS) as usize].expand(start as u16, out);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bitmap::BitVector;
    use crate::bitmap::samples::{self, bits_of, encode, payload, written};
    use rand::RngExt;

    #[test]
    fn the_texts_example_has_both_its_forms() {
        let bits: Vec<bool> = "0001000111001111".chars().map(|bit| bit == '1').collect();
        let vector = encode(&bits, Codec::DGap);
        let code = DGap::new(&vector);
        assert!(!code.contains(0));
        assert_eq!(code.run_lengths().collect::<Vec<_>>(), [3, 1, 3, 3, 2, 4]);
        assert_eq!(code.run_ends().collect::<Vec<_>>(), [2, 3, 6, 9, 11, 15]);
        assert_eq!(payload(&vector), [12, 0, 2, 0, 3, 0, 6, 0, 9, 0, 11, 0, 15, 0]);
        let listed = BitVector::from(DGap::from_run_lengths(false, &[3, 1, 3, 3, 2, 4]).unwrap());
        assert_eq!(listed.iter().collect::<Vec<_>>(), [3, 7, 8, 9, 12, 13, 14, 15]);
        assert_eq!(payload(&vector.not()), [13, 0, 2, 0, 3, 0, 6, 0, 9, 0, 11, 0, 15, 0]);
    }

    #[test]
    fn setting_and_clearing_follow_booleans() {
        let mut rng = samples::rng(9);
        for mut bits in samples::shapes().into_iter().filter(|bits| !bits.is_empty()) {
            let mut code = DGap::new(&encode(&bits, Codec::Plain));
            let len = bits.len();
            for round in 0..200 {
                let at =
                    [0, len - 1, 65_535 % len, 65_536 % len, rng.random_range(0..len)][round % 5];
                bits[at] = rng.random();
                code.set(at as u32, bits[at]).unwrap();
            }
            assert!(code.set(len as u32, true).is_err());
            let vector = BitVector::from(code);
            assert_eq!(vector.count(), samples::positions(&bits).len() as u64);
            assert_eq!(bits_of(&BitVector::read(&written(&vector)).unwrap()), bits);
        }
    }

    #[test]
    fn a_chunk_turns_plain_above_one_threshold_and_back_at_the_other() {
        let mut code = DGap::from_run_lengths(false, &[CHUNK_BITS]).unwrap();
        let is_plain = |code: &DGap| matches!(code.chunks[0], GapChunk::Plain { .. });
        // With `n` lone ones there are `2n + 1` runs.
        for n in 1..=1100 {
            code.set(10 * n, true).unwrap();
            assert_eq!(is_plain(&code), 2 * n + 1 > 2048);
        }
        for n in (500..1100).rev() {
            code.set(10 * (n + 1), false).unwrap();
            assert_eq!(is_plain(&code), 2 * n + 1 > 1024);
        }
        assert!(BitVector::from(code).iter().eq((1..=500).map(|n| 10 * n)));
    }

    #[test]
    fn runs_beyond_the_longest_vector_are_an_error() {
        assert!(DGap::from_run_lengths(true, &[u64::MAX, 2]).is_err());
    }
}
