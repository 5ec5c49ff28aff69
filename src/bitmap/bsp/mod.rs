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
#[cfg(test)]
mod tests;
mod walk;

pub(super) use build::estimate;

use super::bits::BitString;
use super::code::{Code, SkipEntry, Stream};
use super::error::Result;
use super::{BLOCK_WORDS, Codec, stream};
use crate::kernel::piece::{Piece, paint};
use walk::{RightChild, Walk};

/// How a BSP tree is pruned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pruning {
    /// From the root down, for as long as two leaves are smaller than one.
    ForwardSplit,
    /// From the leaves up, which finds the smallest tree.
    #[default]
    PruneBack,
}

/// How [`to_bsp`](super::BitVector::to_bsp) builds its tree. [`Codec::Bsp`] takes the default.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct BspOptions {
    /// Which of the paper's two methods to use.
    pub pruning: Pruning,
    /// The most members in a compressed set, and so the most that a search decodes. 64 by default.
    pub max_leaf_members: u32,
}

impl Default for BspOptions {
    fn default() -> Self {
        Self { pruning: Pruning::default(), max_leaf_members: 64 }
    }
}

#[derive(Clone)]
pub(super) struct Bsp {
    tree: BitString,
    /// Derived, never stored.
    right_children: Vec<RightChild>,
    len: u64,
    count: u64,
}

impl Bsp {
    pub(super) fn encode(
        pieces: impl Iterator<Item = Piece>,
        len: u64,
        options: BspOptions,
    ) -> Self {
        let runs: Vec<_> = stream::runs(pieces, len).collect();
        Self::new(build::build(&runs, len, options), len).expect("a tree just built is sound")
    }

    pub(super) fn read(payload: &[u8], len: u64) -> Result<Self> {
        Self::new(BitString::from_bytes(payload), len)
    }

    fn new(tree: BitString, len: u64) -> Result<Self> {
        let (right_children, count) = walk::check(&tree, len)?;
        Ok(Self { tree, right_children, len, count })
    }

    fn walk(&self, position: u64) -> (Walk<'_>, u64) {
        Walk::new(&self.tree, &self.right_children, self.len, position)
    }
}

/// Where the interval `start..end` is split.
#[inline(always)]
fn middle(start: u64, end: u64) -> u64 {
    start + (end - start).next_power_of_two() / 2
}

impl Code for Bsp {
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
        let (walk, skip) = self.walk(position);
        stream::get(walk, skip)
    }

    fn stream(&self) -> Stream<'_> {
        Box::new(self.walk(0).0)
    }

    fn skip_entries(&self) -> Vec<SkipEntry> {
        SkipEntry::for_pieces(self.walk(0).0, self.len)
    }

    fn expand(&self, start: u64, _: SkipEntry, out: &mut [u64; BLOCK_WORDS]) {
        let (walk, skip) = self.walk(start);
        paint(walk, skip, out);
    }
}
