//! The three ways in which a partition's rows are numbered.
//!
//! A [`Row`] counts in the order of the Parquet file. The index sorts the rows on their bins, and a
//! [`Position`] counts in that order. A [`Rank`] counts only the positions of one bin.
//!
//! ```text
//! position   0   1   2   3   4   5     bit vectors are in this order
//! row        1   4   5   0   2   3     the row map leads from the line above to this one
//! bin        a   a   b   b   a   b
//! rank       0   1   0   1   2   2     each bin keeps its values in this order
//! ```
//!
//! Position 4 is row 2 of the file, and its value is the one of rank 2 in bin `a`. All three are
//! small integers, so each has its own type, and the compiler refuses one in place of another.

use crate::bitmap::BLOCK_BITS;
use std::ops::Range;

/// A row's number in the order of the file, counted from the first row of its partition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub(crate) struct Row(pub(crate) u32);

/// A row's number in the order of the index. Bit `p` of each bit vector belongs to position `p`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub(crate) struct Position(pub(crate) u32);

/// The number of earlier positions in the same slot. It says where the bin keeps a row's value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub(crate) struct Rank(pub(crate) u32);

/// A run of consecutive ranks, such as those of a slot's positions in one block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ranks {
    pub(crate) first: Rank,
    pub(crate) len: usize,
}

impl Row {
    /// For indexing an array that is in the order of the file.
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Position {
    /// The position of a block's bit number `bit`.
    #[inline(always)]
    pub(crate) fn in_block(block: usize, bit: usize) -> Self {
        Self((block * BLOCK_BITS + bit) as u32)
    }

    /// For indexing an array that is in the order of the index.
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    /// The block that holds this position.
    #[inline(always)]
    pub(crate) fn block(self) -> usize {
        self.index() / BLOCK_BITS
    }

    /// The number of this position's bit within its block.
    #[inline(always)]
    pub(crate) fn bit(self) -> usize {
        self.index() % BLOCK_BITS
    }
}

impl Rank {
    /// For indexing a bin's values.
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Ranks {
    #[inline(always)]
    pub(crate) fn is_empty(self) -> bool {
        self.len == 0
    }

    /// The rank that lies `n` after the first.
    #[inline(always)]
    pub(crate) fn nth(self, n: usize) -> Rank {
        Rank(self.first.0 + n as u32)
    }

    /// For slicing a bin's values.
    #[inline(always)]
    pub(crate) fn indexes(self) -> Range<usize> {
        self.first.index()..self.first.index() + self.len
    }
}
