//! The pruned binary space partition tree, after Pigeon and Wu.
//!
//! The root stands for all the positions. A split gives the left child the largest power of two
//! that leaves something for the right one: half, except along the vector's ragged end. The payload
//! is the nodes in preorder, padded with zeros to a whole byte. Their bits, in the order in which
//! they are read:
//!
//! ```text
//! split           0, the left child, the right child
//! compressed set  1 0, the number of members in Elias gamma, the members
//! bitmap          1 1 0, a bit for each position
//! pure            1 1 1, the bit that every position has
//! ```
//!
//! Gamma writes `n` as `⌊log2 n⌋` ones, a zero, and `n` without its top bit. A member lies in a
//! narrowing interval, from just after the one before (or the leaf's start) to the leaf's end, and
//! is written as its distance from that interval's start, in `⌈log2 size⌉` bits.

mod build;
mod decode;
mod options;
mod split;
#[cfg(test)]
mod tests;

pub(in crate::bitmap) use build::estimate;
pub use options::{BspOptions, Pruning};

use crate::bitmap::bits::BitString;
use crate::bitmap::encoded_vector::{EncodedVector, SkipEntry, SpanStream};
use crate::bitmap::error::Result;
use crate::bitmap::{BLOCK_WORDS, Codec, stream};
use crate::kernel::span::{BitSpan, expand_spans};
use decode::{LeafDecoder, RightChild};

#[derive(Clone)]
pub(in crate::bitmap) struct Bsp {
    tree: BitString,
    /// Derived, never stored.
    right_children: Vec<RightChild>,
    len: u64,
    count: u64,
}

impl Bsp {
    pub(in crate::bitmap) fn encode(
        spans: impl Iterator<Item = BitSpan>,
        len: u64,
        options: BspOptions,
    ) -> Self {
        let runs: Vec<_> = stream::runs(spans, len).collect();
        Self::new(build::build(&runs, len, options), len).expect("a tree just built is sound")
    }

    pub(in crate::bitmap) fn read(payload: &[u8], len: u64) -> Result<Self> {
        Self::new(BitString::from_bytes(payload), len)
    }

    fn new(tree: BitString, len: u64) -> Result<Self> {
        let (right_children, count) = decode::check(&tree, len)?;
        Ok(Self { tree, right_children, len, count })
    }

    fn decode_from(&self, position: u64) -> (LeafDecoder<'_>, u64) {
        LeafDecoder::new(&self.tree, &self.right_children, self.len, position)
    }
}

impl EncodedVector for Bsp {
    fn codec(&self) -> Codec {
        Codec::Bsp
    }

    fn len(&self) -> u64 {
        self.len
    }

    fn count(&self) -> u64 {
        self.count
    }

    fn code_bytes(&self) -> usize {
        self.tree.byte_len()
    }

    fn write(&self, out: &mut Vec<u8>) {
        self.tree.write(out);
    }

    fn get(&self, position: u64) -> bool {
        let (decoder, skip) = self.decode_from(position);
        stream::get(decoder, skip)
    }

    fn stream(&self) -> SpanStream<'_> {
        Box::new(self.decode_from(0).0)
    }

    fn skip_entries(&self) -> Vec<SkipEntry> {
        SkipEntry::for_spans(self.decode_from(0).0, self.len)
    }

    fn expand(&self, start: u64, _: SkipEntry, out: &mut [u64; BLOCK_WORDS]) {
        let (decoder, skip) = self.decode_from(start);
        expand_spans(decoder, skip, out);
    }
}
