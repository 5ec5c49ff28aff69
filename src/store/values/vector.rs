//! A bit vector of an index, which a query reads one block at a time.
//!
//! An uncompressed vector is stored as its plain words, and is used straight from the file's bytes.
//! A compressed vector is stored as [`BitVector::write`] gives it.
//!
//! The number of set bits before each block is not stored, nor is the point at which each block's
//! code begins. Both are derived in the pass that validates a vector on its first use, so they take
//! no room in the file and cannot disagree with it.

use crate::bitmap::{BLOCK_BITS, BLOCK_WORDS, BitVector, Blocks, Codec};
use crate::error::{Error, Result};
use crate::kernel::words;
use crate::store::format::Parsed;
use arrow::buffer::{Buffer, ScalarBuffer};

/// Room for the words of one expanded block.
pub(crate) type BlockBuffer = [u64; BLOCK_WORDS];

/// A vector that has been encoded and is waiting to be written.
pub(crate) enum VectorDraft {
    Plain(Vec<u64>),
    Coded(Vec<u8>),
}

impl VectorDraft {
    /// Encodes the first `len` bits of `words` with `codec`.
    pub(crate) fn new(words: Vec<u64>, len: usize, codec: Codec) -> Result<Self> {
        if codec == Codec::Plain {
            return Ok(Self::Plain(words));
        }
        let mut bytes = Vec::new();
        BitVector::from_words(&words, len as u64, codec).map_err(Error::compute)?.write(&mut bytes);
        Ok(Self::Coded(bytes))
    }

    pub(in crate::store) fn is_plain(&self) -> bool {
        matches!(self, Self::Plain(_))
    }

    pub(in crate::store) fn bytes(&self) -> &[u8] {
        match self {
            Self::Plain(words) => bytemuck::cast_slice(words),
            Self::Coded(bytes) => bytes,
        }
    }
}

/// The bits of one block. Most operations can skip a block whose bits are all equal, so those have
/// variants of their own.
#[derive(Clone, Copy)]
pub(crate) enum Block<'a> {
    Zeros,
    Ones,
    Words(&'a [u64]),
}

impl<'a> Block<'a> {
    /// The block as words, of which it has `len`. For `Ones`, the bits of the last word that lie
    /// beyond the partition's end are set too.
    #[inline]
    pub(crate) fn words(self, len: usize) -> &'a [u64] {
        static EQUAL_BITS: [BlockBuffer; 2] = [[0; _], [!0; _]];
        match self {
            Self::Zeros => &EQUAL_BITS[0][..len],
            Self::Ones => &EQUAL_BITS[1][..len],
            Self::Words(words) => words,
        }
    }

    /// Copies the block to `target`, which must be as long as the block is in words.
    #[inline]
    pub(crate) fn copy_to(self, target: &mut [u64]) {
        target.copy_from_slice(self.words(target.len()));
    }
}

/// A validated bit vector with one bit for each position of a partition.
pub(crate) struct StoredVector {
    len: usize,
    bits: VectorData,
}

enum VectorData {
    Plain { words: ScalarBuffer<u64>, ranks: Vec<u32> },
    Coded(Blocks),
}

impl StoredVector {
    /// Reads a vector, and checks that it has `len` bits, of which `count` are set. The column's
    /// header says whether it is stored as `plain` words.
    pub(in crate::store) fn parse(
        bytes: Buffer,
        plain: bool,
        len: usize,
        count: u32,
    ) -> Parsed<Self> {
        let vector = if plain {
            if bytes.len() != 8 * len.div_ceil(64) {
                return Err("a bit vector has the wrong length");
            }
            let words = ScalarBuffer::<u64>::from(bytes);
            if words.get(len / 64).is_some_and(|last| last >> (len % 64) != 0) {
                return Err("a bit vector has bits beyond its end");
            }
            let mut ranks = vec![0];
            for block in words.chunks(BLOCK_WORDS) {
                ranks.push(ranks[ranks.len() - 1] + words::count(block) as u32);
            }
            Self { len, bits: VectorData::Plain { words, ranks } }
        } else {
            let vector = BitVector::read(&bytes).ok().filter(|vector| vector.len() == len as u64);
            Self::coded(vector.ok_or("a bit vector is malformed")?)
        };
        if vector.ranks().last() == Some(&count) {
            Ok(vector)
        } else {
            Err("a bit vector does not have its bins' rows")
        }
    }

    /// Prepares a vector that is already in memory for reading by blocks.
    pub(crate) fn coded(vector: BitVector) -> Self {
        Self { len: vector.len() as usize, bits: VectorData::Coded(Blocks::new(vector)) }
    }

    /// The compressed form of the vector, or `None` if it is stored as plain words.
    pub(crate) fn compressed(&self) -> Option<&BitVector> {
        match &self.bits {
            VectorData::Plain { .. } => None,
            VectorData::Coded(blocks) => Some(blocks.vector()),
        }
    }

    pub(crate) fn codec(&self) -> Codec {
        self.compressed().map_or(Codec::Plain, BitVector::codec)
    }

    /// The number of set bits before each block, followed by the total number of set bits.
    #[inline]
    pub(crate) fn ranks(&self) -> &[u32] {
        match &self.bits {
            VectorData::Plain { ranks, .. } => ranks,
            VectorData::Coded(blocks) => blocks.ranks(),
        }
    }

    /// The bits of one block. `buffer` is written only if the block has to be expanded: a block of
    /// equal bits is recognised from its count, and plain words are borrowed.
    #[inline]
    pub(crate) fn block<'a>(&'a self, block: usize, buffer: &'a mut BlockBuffer) -> Block<'a> {
        let bits = BLOCK_BITS.min(self.len - block * BLOCK_BITS);
        let ranks = self.ranks();
        match ((ranks[block + 1] - ranks[block]) as usize, &self.bits) {
            (0, _) => Block::Zeros,
            (count, _) if count == bits => Block::Ones,
            (_, VectorData::Plain { words, .. }) => {
                Block::Words(&words[block * BLOCK_WORDS..][..bits.div_ceil(64)])
            }
            (_, VectorData::Coded(blocks)) => {
                blocks.expand(block, buffer);
                Block::Words(&buffer[..bits.div_ceil(64)])
            }
        }
    }
}
