//! Reading a BSP tree: validating it, descending to the leaf that holds a position, and decoding
//! the leaves from there on.

use super::split::middle;
use crate::bitmap::bits::{BitString, width_for};
use crate::bitmap::error::{Result, ensure};
use crate::kernel::span::BitSpan;

/// Where a split's right child starts, which lets a search skip the left subtree. The right-child
/// table has one entry for each split, in preorder.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct RightChild {
    /// The child's first bit in the tree.
    at: u64,
    /// The number of splits before the child. If the child is a split, this is the index of its
    /// entry.
    splits: usize,
}

/// The start of a node's code.
#[derive(Clone, Copy)]
enum NodeHeader {
    Split,
    Pure(bool),
    Bitmap,
    /// A compressed set with this many members.
    Set(u64),
}

/// Reads the fields of a tree in order, from bit `at` on.
struct FieldReader<'a> {
    tree: &'a BitString,
    at: u64,
}

impl FieldReader<'_> {
    #[inline(always)]
    fn field(&mut self, width: u32) -> u64 {
        self.at += u64::from(width);
        self.tree.get(self.at - u64::from(width), width)
    }

    #[inline(always)]
    fn head(&mut self) -> NodeHeader {
        let bits = self.tree.get(self.at, 64);
        let (width, head) = match bits.trailing_ones() {
            0 => (1, NodeHeader::Split),
            1 => {
                let low_width = (bits >> 2).trailing_ones();
                self.at += u64::from(low_width) + 3;
                return NodeHeader::Set(1 << low_width | self.field(low_width));
            }
            2 => (3, NodeHeader::Bitmap),
            ones => (4, NodeHeader::Pure(ones > 3)),
        };
        self.at += width;
        head
    }

    /// The next member of a compressed set, which is known to lie in `low..end`.
    #[inline(always)]
    fn member(&mut self, low: u64, end: u64) -> u64 {
        low + self.field(width_for(end - low))
    }
}

/// Checks a tree of `len` bits, and returns its right-child table and its number of members.
pub(super) fn check(tree: &BitString, len: u64) -> Result<(Vec<RightChild>, u64)> {
    let (mut reader, mut table) = (FieldReader { tree, at: 0 }, Vec::new());
    let count = check_node(&mut reader, &mut table, 0, len)?;
    ensure(tree.ends_at(reader.at), "its tree does not end where it does")?;
    Ok((table, count))
}

/// Checks the subtree for the interval `start..end`, and returns its number of members. It recurses
/// at most 32 deep, as every split halves the interval.
fn check_node(
    reader: &mut FieldReader,
    table: &mut Vec<RightChild>,
    start: u64,
    end: u64,
) -> Result<u64> {
    ensure(reader.at < reader.tree.len(), "it is cut short")?;
    match reader.head() {
        NodeHeader::Split => {
            ensure(end - start > 1, "a single bit is split")?;
            let entry = table.len();
            table.push(RightChild::default());
            let left = check_node(reader, table, start, middle(start, end))?;
            table[entry] = RightChild { at: reader.at, splits: table.len() };
            Ok(left + check_node(reader, table, middle(start, end), end)?)
        }
        NodeHeader::Pure(full) => Ok(if full { end - start } else { 0 }),
        NodeHeader::Bitmap => {
            ensure(reader.at + (end - start) <= reader.tree.len(), "it is cut short")?;
            let words = (start..end).step_by(64).map(|at| reader.field((end - at).min(64) as u32));
            Ok(words.map(|word| u64::from(word.count_ones())).sum())
        }
        NodeHeader::Set(count) => {
            let mut low = start;
            for _ in 0..count {
                ensure(reader.at <= reader.tree.len(), "it is cut short")?;
                low = reader.member(low, end) + 1;
                ensure(low <= end, "a member lies outside its leaf")?;
            }
            Ok(count)
        }
    }
}

/// An iterator over the spans of a checked tree, from some position on.
pub(super) struct LeafDecoder<'a> {
    reader: FieldReader<'a>,
    /// The first position that is not yet handed out.
    position: u64,
    /// What is left of the current leaf, and where it ends.
    leaf: NodeHeader,
    end: u64,
    /// Whether `position` is a member of a compressed set that has been read already.
    on_member: bool,
    /// The ends of the right children still to visit, innermost last.
    pending: [u64; 32],
    depth: usize,
}

impl<'a> LeafDecoder<'a> {
    /// Descends to the leaf that holds `target`, without decoding any other leaf.
    ///
    /// A compressed set can only be decoded from its start. So the second result is the number of
    /// bits that the decoder yields before it reaches `target`.
    pub(super) fn new(
        tree: &'a BitString,
        table: &[RightChild],
        len: u64,
        target: u64,
    ) -> (Self, u64) {
        let mut reader = FieldReader { tree, at: 0 };
        let (mut start, mut end, mut split) = (0, len, 0);
        let (mut pending, mut depth) = ([0; 32], 0);
        let leaf = loop {
            match reader.head() {
                NodeHeader::Split if target < middle(start, end) => {
                    pending[depth] = end;
                    (end, depth, split) = (middle(start, end), depth + 1, split + 1);
                }
                NodeHeader::Split => {
                    start = middle(start, end);
                    RightChild { at: reader.at, splits: split } = table[split];
                }
                leaf => break leaf,
            }
        };
        let position = if matches!(leaf, NodeHeader::Set(_)) { start } else { target };
        if matches!(leaf, NodeHeader::Bitmap) {
            reader.at += target - start;
        }
        (Self { reader, position, leaf, end, on_member: false, pending, depth }, target - position)
    }

    #[inline(always)]
    fn next_leaf(&mut self) -> Option<()> {
        self.depth = self.depth.checked_sub(1)?;
        self.end = self.pending[self.depth];
        self.leaf = self.reader.head();
        while let NodeHeader::Split = self.leaf {
            self.pending[self.depth] = self.end;
            self.depth += 1;
            self.end = middle(self.position, self.end);
            self.leaf = self.reader.head();
        }
        Some(())
    }
}

impl Iterator for LeafDecoder<'_> {
    type Item = BitSpan;

    #[inline(always)]
    fn next(&mut self) -> Option<BitSpan> {
        if self.position == self.end {
            self.next_leaf()?;
        }
        let left = self.end - self.position;
        let span = match &mut self.leaf {
            NodeHeader::Split => return None,
            NodeHeader::Pure(bit) => BitSpan::fill(*bit, left),
            NodeHeader::Bitmap => {
                let width = left.min(64) as u32;
                BitSpan::literal(self.reader.field(width), width)
            }
            // Each member goes out with the zeros that follow it.
            NodeHeader::Set(0) => {
                BitSpan { bits: std::mem::take(&mut self.on_member).into(), len: left }
            }
            NodeHeader::Set(members) => {
                *members -= 1;
                let first = std::mem::replace(&mut self.on_member, true);
                let next = self.reader.member(self.position + u64::from(first), self.end);
                BitSpan { bits: first.into(), len: next - self.position }
            }
        };
        self.position += span.len;
        Some(span)
    }
}
