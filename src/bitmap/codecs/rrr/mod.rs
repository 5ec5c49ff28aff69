//! Class and offset coding, after Raman, Raman and Rao.
//!
//! The vector is cut into blocks of `b` bits, from 1 to 63, the last padded with zeros. A block's
//! *class* is its number of ones, and its *offset* says which block of that class it is.
//!
//! ```text
//! | b: 1 byte | each class: ⌈log2(b + 1)⌉ bits | each offset: ⌈log2 C(b, class)⌉ bits |
//! ```
//!
//! The classes and the offsets are each padded with zeros to a whole byte. In this module a block
//! is one of these, not the engine's.

mod offset;

use crate::bitmap::bits::{self, BitString, width_for};
use crate::bitmap::encoded_vector::{EncodedVector, SkipEntry, SpanStream, block_starts, take};
use crate::bitmap::error::{Result, ensure};
use crate::bitmap::{BLOCK_WORDS, Codec, stream};
use crate::kernel::span::{BitSpan, expand_spans};
use crate::kernel::words::low_bits;
use offset::blocks_in_class;

/// The number of blocks from one sample to the next.
const GROUP: u64 = 32;
/// The number of blocks that are decoded side by side.
const LANES: usize = 4;

/// A vector in class and offset coding, with rank and select. For any other operation, convert it
/// to a [`BitVector`](crate::bitmap::BitVector).
///
/// ```
/// use graybit::bitmap::{BitVector, Codec, Rrr};
///
/// let vector = BitVector::from_positions([3, 4, 5, 12, 21, 23], 24, Codec::Plain)?;
/// let code = Rrr::new(&vector, 3)?;
/// assert_eq!((code.rank(12), code.select(3)), (3, Some(12)));
/// # Ok::<(), graybit::bitmap::BitmapError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Rrr {
    /// The bits in a block.
    size: u32,
    classes: BitString,
    offsets: BitString,
    /// Where each group of blocks begins, and then where the last one ends. Derived, never stored.
    samples: Vec<BlockStart>,
    len: u64,
}

/// The running totals at the start of a block, which are all that is needed to decode from there.
#[derive(Clone, Copy, Debug, Default)]
struct BlockStart {
    /// The number of set bits before the block.
    rank: u64,
    /// The bit of `offsets` at which the block's offset starts.
    at: u64,
}

impl Rrr {
    /// The largest block, which is the one that [`Codec::Rrr`] writes.
    pub const MAX_BLOCK_BITS: u32 = 63;

    /// The bits that the classes and offsets take.
    pub fn code_bits(&self) -> u64 {
        self.blocks() * u64::from(class_width(self.size)) + self.end().at
    }

    /// Whether the bit at `position` is set. Decoding stops as soon as it reaches that bit.
    pub fn contains(&self, position: u32) -> bool {
        u64::from(position) < self.len && self.get(position.into())
    }

    /// The number of set bits before `position`.
    pub fn rank(&self, position: u64) -> u64 {
        if position >= self.len {
            return self.count();
        }
        let (after, upper) = self.upper_bits(position);
        after.rank - u64::from(upper.count_ones())
    }

    /// The position of the set bit that has `rank` set bits before it.
    pub fn select(&self, rank: u64) -> Option<u32> {
        let group = self.samples.partition_point(|sample| sample.rank <= rank) - 1;
        let mut cursor = self.samples[group];
        (group as u64 * GROUP..self.blocks()).find_map(|block| {
            let before = cursor.rank;
            let code = self.next(block, &mut cursor);
            (rank < cursor.rank).then(|| {
                let [bits] = offset::scan(self.size, [code], 0);
                let bits = (before..rank).fold(bits, |bits, _| bits & (bits - 1));
                block as u32 * self.size + bits.trailing_zeros()
            })
        })
    }

    pub(in crate::bitmap) fn encode(
        spans: impl Iterator<Item = BitSpan>,
        len: u64,
        size: u32,
    ) -> Self {
        let (mut classes, mut offsets) = (BitString::default(), BitString::default());
        stream::segments(spans, size, |block, repeats| {
            let class = block.count_ones();
            (0..repeats).for_each(|_| classes.push(class.into(), class_width(size)));
            offsets.push(offset::encode(block), offset_width(size, class));
        });
        let mut code = Self { size, classes, offsets, samples: Vec::new(), len };
        code.take_samples();
        code
    }

    pub(in crate::bitmap) fn read(mut payload: &[u8], len: u64) -> Result<Self> {
        let size = u32::from(take(&mut payload, 1)?[0]);
        ensure((1..=Self::MAX_BLOCK_BITS).contains(&size), "its blocks are not of 1 to 63 bits")?;
        let class_bits = len.div_ceil(size.into()) * u64::from(class_width(size));
        let classes = BitString::from_bytes(take(&mut payload, class_bits.div_ceil(8) as usize)?);
        let offsets = BitString::from_bytes(payload);
        let mut code = Self { size, classes, offsets, samples: Vec::new(), len };
        ensure(code.take_samples(), "an offset is too large for its class")?;
        let exact = code.classes.ends_at(class_bits) && code.offsets.ends_at(code.end().at);
        ensure(exact, "its offsets do not match its classes")?;
        let padded = !len.is_multiple_of(size.into());
        ensure(!padded || code.upper_bits(len).1 == 0, "a bit is set beyond its end")?;
        Ok(code)
    }

    /// The exact size of the first `len` bits of `plain` in the largest blocks.
    pub(in crate::bitmap) fn size_of(plain: &[u64], len: u64) -> u64 {
        let size = Self::MAX_BLOCK_BITS;
        let offset_bits = (0..len).step_by(size as usize).map(|at| {
            let block = bits::field(plain, at, size) & low_bits(len - at);
            u64::from(offset_width(size, block.count_ones()))
        });
        let class_bits = len.div_ceil(size.into()) * u64::from(class_width(size));
        1 + class_bits.div_ceil(8) + offset_bits.sum::<u64>().div_ceil(8)
    }

    /// Fills `samples` in one pass over the blocks. Returns whether every offset is in range for
    /// its class.
    fn take_samples(&mut self) -> bool {
        let (mut cursor, mut sound) = (BlockStart::default(), true);
        for block in 0..self.blocks() {
            if block % GROUP == 0 {
                self.samples.push(cursor);
            }
            let (class, offset) = self.next(block, &mut cursor);
            sound &= offset < blocks_in_class(self.size, class);
        }
        self.samples.push(cursor);
        sound
    }

    fn blocks(&self) -> u64 {
        self.len.div_ceil(self.size.into())
    }

    fn end(&self) -> BlockStart {
        self.samples.last().copied().unwrap_or_default()
    }

    /// The class and offset of the block at `cursor`, which moves on to the next.
    #[inline(always)]
    fn next(&self, block: u64, cursor: &mut BlockStart) -> (u32, u64) {
        let width = class_width(self.size);
        let class = self.classes.get(block * u64::from(width), width) as u32;
        let width = offset_width(self.size, class);
        let offset = self.offsets.get(cursor.at, width);
        *cursor =
            BlockStart { rank: cursor.rank + u64::from(class), at: cursor.at + u64::from(width) };
        (class, offset)
    }

    /// Returns the start of the block after the one that holds `position`, and the bits of that
    /// position's block from `position` up.
    fn upper_bits(&self, position: u64) -> (BlockStart, u64) {
        let (block, bit) = (position / u64::from(self.size), position % u64::from(self.size));
        let mut cursor = self.samples[(block / GROUP) as usize];
        for earlier in block - block % GROUP..block {
            self.next(earlier, &mut cursor);
        }
        let [bits] = offset::scan(self.size, [self.next(block, &mut cursor)], bit as u32);
        (cursor, bits >> bit)
    }

    /// The blocks of a group. Those beyond the end are zeros.
    fn decode(&self, group: usize) -> [u64; GROUP as usize] {
        let mut blocks = [0; GROUP as usize];
        let (mut indexes, mut codes, mut waiting) =
            ([0; GROUP as usize], [(0, 0); GROUP as usize], 0);
        let mut cursor = self.samples[group];
        for (index, block) in (group as u64 * GROUP..self.blocks()).take(blocks.len()).enumerate() {
            let (class, offset) = self.next(block, &mut cursor);
            if let Some(bits) = offset::search(self.size, class, offset) {
                blocks[index] = bits;
            } else {
                (indexes[waiting], codes[waiting]) = (index, (class, offset));
                waiting += 1;
            }
        }
        for (indexes, &codes) in indexes[..waiting].chunks(LANES).zip(codes.as_chunks::<LANES>().0)
        {
            for (&index, bits) in indexes.iter().zip(offset::scan(self.size, codes, 0)) {
                blocks[index] = bits;
            }
        }
        blocks
    }

    /// The spans from the start of a group on. A group of equal bits is one span.
    fn spans(&self, group: usize) -> impl Iterator<Item = BitSpan> {
        let bits = GROUP * u64::from(self.size);
        (group..self.samples.len() - 1).flat_map(move |group| {
            let (blocks, count, len) = match self.samples[group + 1].rank - self.samples[group].rank
            {
                0 => ([0; _], 1, bits),
                ones if ones == bits => ([!0; _], 1, bits),
                _ => (self.decode(group), GROUP as usize, self.size.into()),
            };
            blocks.into_iter().take(count).map(move |block| BitSpan { bits: block as i64, len })
        })
    }
}

#[inline(always)]
fn class_width(size: u32) -> u32 {
    width_for(u64::from(size) + 1)
}

#[inline(always)]
fn offset_width(size: u32, class: u32) -> u32 {
    width_for(blocks_in_class(size, class))
}

impl EncodedVector for Rrr {
    fn codec(&self) -> Codec {
        Codec::Rrr
    }

    fn len(&self) -> u64 {
        self.len
    }

    fn count(&self) -> u64 {
        self.end().rank
    }

    fn code_bytes(&self) -> usize {
        1 + self.classes.byte_len() + self.offsets.byte_len()
    }

    fn write(&self, out: &mut Vec<u8>) {
        out.push(self.size as u8);
        self.classes.write(out);
        self.offsets.write(out);
    }

    fn get(&self, position: u64) -> bool {
        self.upper_bits(position).1 & 1 == 1
    }

    fn stream(&self) -> SpanStream<'_> {
        Box::new(self.spans(0))
    }

    fn skip_entries(&self) -> Vec<SkipEntry> {
        block_starts(self.len).map(|start| SkipEntry::with_rank(self.rank(start))).collect()
    }

    fn expand(&self, start: u64, _: SkipEntry, out: &mut [u64; BLOCK_WORDS]) {
        let bits = GROUP * u64::from(self.size);
        expand_spans(self.spans((start / bits) as usize), start % bits, out);
    }
}

#[cfg(test)]
mod tests;
