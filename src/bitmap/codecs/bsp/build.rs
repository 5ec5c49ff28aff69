//! Choosing the tree, and writing it.
//!
//! The members are held as runs, so time and memory follow their number and not the universe.

use super::options::{BspOptions, Pruning};
use super::split::middle;
use crate::bitmap::bits::{BitString, width_for};
use crate::bitmap::stream;
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
enum NodeKind {
    Split,
    Pure,
    Bitmap,
    Set,
}

const SPLIT_BITS: u64 = 1;
const PURE_BITS: u64 = 4;
const BITMAP_HEAD_BITS: u64 = 3;
const SET_HEAD_BITS: u64 = 2;

/// An interval and the runs of ones that meet it. The first and the last may stick out.
#[derive(Clone, Copy)]
struct Subtree<'a> {
    start: u64,
    end: u64,
    runs: &'a [Range<u64>],
}

impl Subtree<'_> {
    fn children(self) -> [Self; 2] {
        let middle = middle(self.start, self.end);
        let left = self.runs.partition_point(|run| run.start < middle);
        let straddles = left > 0 && self.runs[left - 1].end > middle;
        [
            Self { end: middle, runs: &self.runs[..left], ..self },
            Self { start: middle, runs: &self.runs[left - usize::from(straddles)..], ..self },
        ]
    }

    fn clipped(self) -> impl Iterator<Item = Range<u64>> {
        self.runs.iter().map(move |run| run.start.max(self.start)..run.end.min(self.end))
    }

    fn count(self) -> u64 {
        self.clipped().map(|run| run.end - run.start).sum()
    }

    /// The number of members, if it is at most `limit`.
    fn count_within(self, limit: u64) -> Option<u64> {
        (self.runs.len() as u64 <= limit).then(|| self.count()).filter(|&count| count <= limit)
    }

    /// Each member's distance from the start of the narrowing interval, and the bits that takes.
    fn members(self) -> impl Iterator<Item = (u64, u32)> {
        let mut low = self.start;
        self.clipped().flatten().map(move |member| {
            let field = (member - low, width_for(self.end - low));
            low = member + 1;
            field
        })
    }

    /// The smallest leaf and its bits. A compressed set has at most `max_set` members.
    fn leaf(self, max_set: u64) -> (NodeKind, u64) {
        match self.runs {
            [] => return (NodeKind::Pure, PURE_BITS),
            [run] if run.start <= self.start && run.end >= self.end => {
                return (NodeKind::Pure, PURE_BITS);
            }
            _ => {}
        }
        let bitmap = BITMAP_HEAD_BITS + self.end - self.start;
        // The sum is given up as soon as it reaches the bitmap's size.
        let set = self.count_within(max_set).and_then(|count| {
            let head = SET_HEAD_BITS + 2 * u64::from(count.ilog2()) + 1;
            self.members().try_fold(head, |bits, (_, width)| {
                Some(bits + u64::from(width)).filter(|&bits| bits < bitmap)
            })
        });
        set.map_or((NodeKind::Bitmap, bitmap), |bits| (NodeKind::Set, bits))
    }
}

/// The kinds of a tree's nodes, in preorder.
struct TreePlan {
    kinds: Vec<NodeKind>,
    max_set: u64,
}

impl TreePlan {
    fn new(options: BspOptions) -> Self {
        Self { kinds: Vec::new(), max_set: options.max_leaf_members.into() }
    }

    /// Splits from the root for as long as two leaves beat one, or a leaf has too many members.
    fn split_forward(&mut self, node: Subtree) {
        let (kind, bits) = node.leaf(self.max_set);
        let children = node.children();
        let split_bits = || children.iter().map(|child| child.leaf(self.max_set).1).sum::<u64>();
        let split = kind != NodeKind::Pure
            && (node.count_within(self.max_set).is_none() || SPLIT_BITS + split_bits() < bits);
        self.kinds.push(if split { NodeKind::Split } else { kind });
        if split {
            children.into_iter().for_each(|child| self.split_forward(child));
        }
    }

    /// Builds the subtree, and takes it back if one leaf is no larger. Returns the bits it takes.
    fn prune_back(&mut self, node: Subtree) -> u64 {
        let (kind, bits) = node.leaf(self.max_set);
        let mark = self.kinds.len();
        // No tree beats a leaf that has one member, or that is smaller than two pure ones.
        if bits > SPLIT_BITS + 2 * PURE_BITS && node.count_within(1).is_none() {
            self.kinds.push(NodeKind::Split);
            let [left, right] = node.children();
            let split_bits = SPLIT_BITS + self.prune_back(left) + self.prune_back(right);
            if split_bits < bits {
                return split_bits;
            }
        }
        self.kinds.truncate(mark);
        self.kinds.push(kind);
        bits
    }
}

/// The tree of `len` bits, with ones in `runs`.
pub(super) fn build(runs: &[Range<u64>], len: u64, options: BspOptions) -> BitString {
    let root = Subtree { start: 0, end: len, runs };
    let mut plan = TreePlan::new(options);
    match options.pruning {
        Pruning::ForwardSplit => plan.split_forward(root),
        Pruning::PruneBack => drop(plan.prune_back(root)),
    }
    let mut out = BitString::default();
    let mut pending = vec![root];
    for kind in plan.kinds {
        let Some(node) = pending.pop() else { break };
        // Each literal here is read from the right, as a field's lowest bit comes first.
        match kind {
            NodeKind::Split => {
                out.push(0, 1);
                pending.extend(node.children().into_iter().rev());
            }
            NodeKind::Pure => out.push(if node.runs.is_empty() { 0b0111 } else { 0b1111 }, 4),
            NodeKind::Bitmap => {
                out.push(0b011, 3);
                write_bitmap(node, &mut out);
            }
            NodeKind::Set => {
                out.push(0b01, 2);
                let count = node.count();
                let low_width = count.ilog2();
                out.push((1 << low_width) - 1, low_width + 1);
                out.push(count - (1 << low_width), low_width);
                node.members().for_each(|(distance, width)| out.push(distance, width));
            }
        }
    }
    out
}

fn write_bitmap(node: Subtree, out: &mut BitString) {
    let mut left = node.end - node.start;
    let runs = node.clipped().map(|run| run.start - node.start..run.end - node.start);
    stream::segments(stream::fit(stream::from_runs(runs), left), 64, |word, repeats| {
        for _ in 0..repeats {
            let width = left.min(64);
            out.push(word, width as u32);
            left -= width;
        }
    });
}

/// A subtree with at most this many runs is sized as a whole.
const SUBTREE_RUNS: usize = 128;
/// About this many runs are sized, however many there are.
const SAMPLE_RUNS: usize = 4096;

/// Estimates the bytes of the tree that the default options give. It sizes an even sample of the
/// subtrees, and scales the result up to all the runs.
pub(in crate::bitmap) fn estimate(runs: &[Range<u64>], len: u64) -> u64 {
    let mut plan = TreePlan::new(BspOptions::default());
    let stride = runs.len().div_ceil(SAMPLE_RUNS);
    let (mut top_bits, mut subtrees) = (0, 0);
    let (mut sampled_bits, mut sampled_runs, mut all_runs) = (0, 0, 0);
    let mut pending = vec![Subtree { start: 0, end: len, runs }];
    while let Some(node) = pending.pop() {
        if node.runs.is_empty() {
            top_bits += PURE_BITS;
        } else if node.runs.len() > SUBTREE_RUNS {
            top_bits += SPLIT_BITS;
            pending.extend(node.children());
        } else {
            if subtrees % stride == 0 {
                sampled_bits += plan.prune_back(node);
                sampled_runs += node.runs.len() as u64;
            }
            subtrees += 1;
            all_runs += node.runs.len() as u64;
        }
    }
    (top_bits + sampled_bits * all_runs / sampled_runs.max(1)).div_ceil(8)
}
