//! Running a predicate on one partition.

use super::accumulate::{STRIPE_BLOCKS, STRIPE_WORDS, Scratch};
use super::dataset::{Dataset, Part};
use super::merge::{self, Merger};
use super::node::{Doubt, Node};
use super::residual;
use super::selection::Selection;
use crate::bitmap::{BLOCK_BITS, BLOCK_WORDS, BitVector};
use crate::error::Result;
use crate::kernel::words;
use crate::plan::Predicate;
use crate::store::StoredVector;
use rayon::prelude::*;

/// The rows of the whole table for which the predicate is true.
pub(crate) fn count(dataset: &Dataset, predicate: &Predicate) -> Result<u64> {
    dataset.all_parts().map(|part| Filter::new(part, predicate)?.count()).sum()
}

/// The operands of the outermost AND.
pub(super) fn conjuncts(predicate: &Predicate) -> &[Predicate] {
    match predicate {
        Predicate::And(children) => children,
        other => std::slice::from_ref(other),
    }
}

/// The plan for one partition. Its parts carry their numbers among the [`conjuncts`].
pub(super) struct Filter<'a> {
    part: Part<'a>,
    /// A conjunct that holds nowhere. The rest is then empty.
    pub(super) refuted: Option<usize>,
    /// For the compressed merge.
    pub(super) merged: Vec<(usize, Node<'a>)>,
    /// For the block accumulator, in order.
    pub(super) accumulated: Vec<(usize, Node<'a>)>,
    /// Those whose nodes keep rows that may fail, in order.
    pub(super) residual: Vec<(usize, &'a Predicate)>,
}

impl<'a> Filter<'a> {
    pub(super) fn new(part: Part<'a>, predicate: &'a Predicate) -> Result<Self> {
        crate::interrupt::check()?;
        let empty = |refuted| Self {
            part,
            refuted,
            merged: Vec::new(),
            accumulated: Vec::new(),
            residual: Vec::new(),
        };
        let mut filter = empty(None);
        for (number, conjunct) in conjuncts(predicate).iter().enumerate() {
            let (node, exact) = Node::fit(&part, conjunct, Doubt::Keep)?;
            match node {
                Node::Const(false) => return Ok(empty(Some(number))),
                Node::Const(true) => {}
                node => filter.accumulated.push((number, node)),
            }
            filter.residual.extend((!exact).then_some((number, conjunct)));
        }
        filter.accumulated.sort_by_cached_key(|(_, node)| node.priority(true));
        filter.residual.sort_by_key(|(_, conjunct)| !matches!(conjunct, Predicate::Term(_)));
        if filter.accumulated.iter().filter_map(|(_, node)| merge::operands(node)).sum::<usize>()
            >= 2
        {
            filter.merged = filter
                .accumulated
                .extract_if(.., |(_, node)| merge::operands(node).is_some())
                .collect();
        }
        Ok(filter)
    }

    /// Whether [`Self::count`] needs no vector.
    pub(super) fn is_one_term(&self) -> bool {
        let mut nodes = self.merged.iter().chain(&self.accumulated);
        self.residual.is_empty()
            && matches!((nodes.next(), nodes.next()), (Some((_, Node::Term(_))), None))
    }

    pub(super) fn merge(&self, merger: &mut Merger) -> Result<Option<BitVector>> {
        merger.all(self.merged.iter().map(|(_, node)| node))
    }

    pub(super) fn count(self) -> Result<u64> {
        if !self.residual.is_empty() {
            return Ok(self.select()?.count as u64);
        }
        if let Some((_, Node::Term(term))) =
            self.merged.iter().chain(&self.accumulated).next().filter(|_| self.is_one_term())
        {
            return term.count();
        }
        let rows = self.part.len;
        if self.accumulated.is_empty() {
            let all = if self.refuted.is_some() { 0 } else { rows as u64 };
            return Ok(self.merge(&mut Merger::default())?.map_or(all, |vector| vector.count()));
        }
        let node = self.into_node()?;
        let blocks = rows.div_ceil(BLOCK_BITS);
        let stripe = |scratch: &mut Box<Scratch<'a>>, first: usize| {
            let (mut count, mut buffer) = (0, [0; BLOCK_WORDS]);
            for block in first..blocks.min(first + STRIPE_BLOCKS) {
                let bits = BLOCK_BITS.min(rows - block * BLOCK_BITS);
                let live = &mut buffer[..bits.div_ceil(64)];
                live.fill(!0);
                words::truncate(live, bits);
                if node.narrow(block, live, scratch)? {
                    count += words::count(live);
                }
            }
            Ok(count)
        };
        let stripes = (0..blocks).into_par_iter().step_by(STRIPE_BLOCKS);
        stripes.with_max_len(1).map_init(Scratch::new, stripe).sum()
    }

    pub(super) fn select(mut self) -> Result<Selection<'a>> {
        let (part, residual) = (self.part, std::mem::take(&mut self.residual));
        if self.refuted.is_some() {
            return Ok(Selection::new(part, Vec::new()));
        }
        let mut live = vec![!0; part.len.div_ceil(64)];
        words::truncate(&mut live, part.len);
        narrow(&self.into_node()?, &mut live)?;
        for (_, conjunct) in residual {
            let (mut sure, (certain, _)) = (live.clone(), Node::fit(&part, conjunct, Doubt::Drop)?);
            narrow(&certain, &mut sure)?;
            if words::combine(words::Op::AndNot, &mut live, &sure) {
                live = residual::check(Selection::new(part, live), conjunct)?;
            }
            words::combine(words::Op::Or, &mut live, &sure);
        }
        Ok(Selection::new(part, live))
    }

    /// All that the index can do, with the merge done.
    fn into_node(self) -> Result<Node<'a>> {
        let merged = self
            .merge(&mut Merger::default())?
            .map(|vector| Node::Vector(StoredVector::coded(vector)));
        Ok(Node::And(
            merged.into_iter().chain(self.accumulated.into_iter().map(|(_, node)| node)).collect(),
        ))
    }
}

/// Clears the positions of a whole partition that fail.
fn narrow(node: &Node, live: &mut [u64]) -> Result<()> {
    live.par_chunks_mut(STRIPE_WORDS).enumerate().with_max_len(1).try_for_each_init(
        Scratch::new,
        |scratch, (stripe, live)| {
            let mut blocks = live.chunks_mut(BLOCK_WORDS).zip(stripe * STRIPE_BLOCKS..);
            blocks.try_for_each(|(live, block)| node.narrow(block, live, scratch).map(drop))
        },
    )
}
