//! What every codec provides, and the helpers that the codecs share for reading and writing bytes.

use super::error::{Result, ensure};
use super::{BLOCK_BITS, BLOCK_WORDS, BitmapError, Codec};
use crate::kernel::span::BitSpan;

/// The spans of a vector, whichever codec it is in.
pub(super) type SpanStream<'a> = Box<dyn Iterator<Item = BitSpan> + Send + 'a>;

/// A bit vector in one particular codec. Each codec's type implements this, and everything that
/// works on any codec goes through it.
pub(super) trait EncodedVector {
    fn codec(&self) -> Codec;

    /// The number of bits.
    fn len(&self) -> u64;

    /// The number of set bits.
    fn count(&self) -> u64;

    /// The number of bytes that [`EncodedVector::write`] appends.
    fn code_bytes(&self) -> usize;

    /// Appends the payload.
    fn write(&self, out: &mut Vec<u8>);

    /// Whether the bit at `position` is set. The position must be below the length.
    fn get(&self, position: u64) -> bool;

    /// The bits in order. The spans may stop before `len` or run past it, but only over zeros.
    fn stream(&self) -> SpanStream<'_>;

    /// For each block, the entry that lets [`EncodedVector::expand`] start decoding there.
    fn skip_entries(&self) -> Vec<SkipEntry>;

    /// Overwrites `out` with the block that starts at bit `start` and has this skip entry. Bits
    /// beyond the vector's end are zeros.
    fn expand(&self, start: u64, entry: SkipEntry, out: &mut [u64; BLOCK_WORDS]);
}

/// Where decoding a block begins, so that the blocks before it can be skipped. A codec that can
/// find a position without help sets only `rank`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SkipEntry {
    /// The number of set bits before the block.
    pub(super) rank: u32,
    /// The index of the unit of code, such as a word, that holds the block's first bit.
    pub(super) unit: u32,
    /// How many of the bits that the unit stands for lie before the block.
    pub(super) skip: u32,
}

impl SkipEntry {
    pub(super) fn with_rank(rank: u64) -> Self {
        Self { rank: rank as u32, ..Self::default() }
    }

    /// The entries of blocks that have these numbers of set bits.
    pub(super) fn for_counts(counts: impl Iterator<Item = u64>) -> Vec<Self> {
        let ranks = counts.scan(0, |rank, count| Some(std::mem::replace(rank, *rank + count)));
        ranks.map(Self::with_rank).collect()
    }

    /// The entries of a vector of `len` bits, each of whose units decodes to one of these spans.
    pub(super) fn for_spans(spans: impl Iterator<Item = BitSpan>, len: u64) -> Vec<Self> {
        let mut entries = Vec::with_capacity(len.div_ceil(BLOCK_BITS as u64) as usize);
        let (mut position, mut rank, mut next_block) = (0, 0, 0);
        for (unit, span) in spans.chain([BitSpan::fill(false, len)]).enumerate() {
            while next_block < (position + span.len).min(len) {
                let skip = next_block - position;
                let rank = rank + span.take(skip).ones();
                entries.push(Self { rank: rank as u32, unit: unit as u32, skip: skip as u32 });
                next_block += BLOCK_BITS as u64;
            }
            position += span.len;
            rank += span.ones();
        }
        entries
    }
}

pub(super) fn check_len(len: u64, codec: Codec) -> Result<()> {
    if len <= codec.max_len() { Ok(()) } else { Err(BitmapError::TooLong { codec, len }) }
}

/// Overwrites `out` with the first of `words`, and zeros if they are too few.
pub(super) fn copy_block(words: &[u64], out: &mut [u64; BLOCK_WORDS]) {
    let (inside, beyond) = out.split_at_mut(words.len().min(BLOCK_WORDS));
    inside.copy_from_slice(&words[..inside.len()]);
    beyond.fill(0);
}

/// The first bit of each block of a vector.
pub(super) fn block_starts(len: u64) -> impl Iterator<Item = u64> {
    (0..len).step_by(BLOCK_BITS)
}

/// Little-endian words from bytes at any alignment. A last, partial word is padded with zeros.
pub(super) fn read_words(bytes: &[u8]) -> Vec<u64> {
    let (whole, rest) = bytes.as_chunks();
    let last = (!rest.is_empty()).then(|| read_number(rest));
    whole.iter().map(|&word| u64::from_le_bytes(word)).chain(last).collect()
}

/// A little-endian number of at most eight bytes.
pub(super) fn read_number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// Appends the first `bytes` bytes of little-endian words.
pub(super) fn write_words(words: &[u64], bytes: usize, out: &mut Vec<u8>) {
    let end = out.len() + bytes;
    out.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    out.truncate(end);
}

/// Splits off the first `count` bytes.
pub(super) fn take<'a>(bytes: &mut &'a [u8], count: usize) -> Result<&'a [u8]> {
    ensure(count <= bytes.len(), "it is cut short")?;
    let (head, rest) = bytes.split_at(count);
    *bytes = rest;
    Ok(head)
}
