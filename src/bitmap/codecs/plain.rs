//! Plain words: bit `i` is bit `i % 64` of word `i / 64`.
//!
//! The payload is `⌈len / 64⌉` little-endian words, with zeros from `len` on.

use crate::bitmap::encoded_vector::{
    EncodedVector, SkipEntry, SpanStream, copy_block, read_words, write_words,
};
use crate::bitmap::error::{Result, ensure};
use crate::bitmap::{BLOCK_WORDS, Codec, Op, stream};
use crate::kernel::span::BitSpan;
use crate::kernel::words;

#[derive(Clone)]
pub(in crate::bitmap) struct Plain {
    words: Vec<u64>,
    len: u64,
    count: u64,
}

impl Plain {
    /// Takes `⌈len / 64⌉` words, and clears their bits from `len` on.
    pub(in crate::bitmap) fn new(mut words: Vec<u64>, len: u64) -> Self {
        if let Some(last) = words.last_mut() {
            *last &= !0 >> (len.wrapping_neg() % 64);
        }
        Self { count: words::count(&words), words, len }
    }

    pub(in crate::bitmap) fn encode(spans: impl Iterator<Item = BitSpan>, len: u64) -> Self {
        Self::new(stream::to_words(spans, len), len)
    }

    pub(in crate::bitmap) fn read(payload: &[u8], len: u64) -> Result<Self> {
        ensure(payload.len() as u64 == 8 * len.div_ceil(64), "its words do not match its length")?;
        let words = read_words(payload);
        let last = words.last().copied();
        let plain = Self::new(words, len);
        ensure(plain.words.last().copied() == last, "a bit is set beyond its end")?;
        Ok(plain)
    }

    /// Combines two vectors of one length.
    pub(in crate::bitmap) fn combine(&self, op: Op, other: &Self) -> Self {
        let mut words = self.words.clone();
        words::combine(op, &mut words, &other.words);
        Self::new(words, self.len)
    }
}

impl EncodedVector for Plain {
    fn codec(&self) -> Codec {
        Codec::Plain
    }

    fn len(&self) -> u64 {
        self.len
    }

    fn count(&self) -> u64 {
        self.count
    }

    fn code_bytes(&self) -> usize {
        8 * self.words.len()
    }

    fn write(&self, out: &mut Vec<u8>) {
        write_words(&self.words, self.code_bytes(), out);
    }

    fn get(&self, position: u64) -> bool {
        self.words[(position / 64) as usize] >> (position % 64) & 1 == 1
    }

    fn stream(&self) -> SpanStream<'_> {
        Box::new(stream::from_words(&self.words))
    }

    fn skip_entries(&self) -> Vec<SkipEntry> {
        SkipEntry::for_counts(self.words.chunks(BLOCK_WORDS).map(words::count))
    }

    fn expand(&self, start: u64, _: SkipEntry, out: &mut [u64; BLOCK_WORDS]) {
        copy_block(&self.words[(start / 64) as usize..], out);
    }
}
