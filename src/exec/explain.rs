//! What the executors do with a predicate, summed over the partitions.

use super::dataset::Dataset;
use super::filter::{self, Filter, conjuncts};
use super::merge::Merger;
use super::node::Node;
use crate::bitmap::Codec;
use crate::error::Result;
use crate::plan::Predicate;
use std::collections::{BTreeMap, BTreeSet};

/// Steps beyond this many are shown, but their rows are not counted.
const COUNTED_STEPS: usize = 32;

pub(crate) struct Explanation {
    pub(crate) rows: u64,
    pub(crate) partitions: usize,
    /// The partitions that bin counts or folder names ruled out.
    pub(crate) skipped: usize,
    /// One for each operand of the outermost AND, in the order that most partitions run them.
    pub(crate) steps: Vec<Step>,
    /// How often each pair of codecs was merged in compressed form.
    pub(crate) merges: BTreeMap<(Codec, Codec), usize>,
}

#[derive(Default)]
pub(crate) struct Step {
    pub(crate) text: String,
    /// Those that ran it in any partition.
    pub(crate) executors: BTreeSet<Executor>,
    /// Over those partitions: the slots of its columns, those wholly in, and those split by a bound.
    pub(crate) slots: usize,
    pub(crate) whole: usize,
    pub(crate) split: usize,
    /// The codecs of the vectors that it names.
    pub(crate) codecs: BTreeSet<Codec>,
    /// After this step and those before it.
    pub(crate) rows_left: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Executor {
    /// Bin counts, and the values of split bins: no vector is read.
    Counts,
    Merge,
    Accumulator,
    /// Checked on each remaining row's values.
    Residual,
}

/// `counting` is whether only the number of matching rows is wanted.
pub(crate) fn explain(
    dataset: &Dataset,
    predicate: &Predicate,
    counting: bool,
) -> Result<Explanation> {
    let operands = conjuncts(predicate);
    let mut steps: Vec<Step> =
        operands.iter().map(|operand| Step { text: text(operand), ..Step::default() }).collect();
    let (mut turns, mut skipped, mut merger) = (vec![0; operands.len()], 0, Merger::default());
    for part in (0..dataset.part_count()).map(|number| dataset.part(number)) {
        let filter = Filter::new(part, predicate)?;
        let mut ran: Vec<(usize, Executor)> =
            filter.refuted.iter().map(|&number| (number, Executor::Counts)).collect();
        skipped += ran.len();
        let from_counts = counting && filter.is_one_term();
        if !from_counts {
            filter.merge(&mut merger)?;
        }
        for (nodes, executor) in
            [(&filter.merged, Executor::Merge), (&filter.accumulated, Executor::Accumulator)]
        {
            for (number, node) in nodes {
                steps[*number].note(node)?;
                ran.push((*number, if from_counts { Executor::Counts } else { executor }));
            }
        }
        ran.extend(filter.residual.iter().map(|&(number, _)| (number, Executor::Residual)));
        for (turn, (number, executor)) in ran.into_iter().enumerate() {
            steps[number].executors.insert(executor);
            turns[number] += turn;
        }
    }

    let mut order: Vec<(usize, Step)> = steps.into_iter().enumerate().collect();
    order.sort_by_key(|&(number, _)| turns[number]);
    let mut so_far = Vec::new();
    for (number, step) in order.iter_mut().take(COUNTED_STEPS) {
        so_far.push(operands[*number].clone());
        step.rows_left = Some(filter::count(dataset, &Predicate::all(so_far.clone()))?);
    }
    let mut merges = BTreeMap::new();
    merger
        .pairs
        .into_iter()
        .for_each(|(a, b)| *merges.entry((a.min(b), a.max(b))).or_default() += 1);
    let steps = order.into_iter().map(|(_, step)| step).collect();
    Ok(Explanation {
        rows: dataset.rows(),
        partitions: dataset.part_count(),
        skipped,
        steps,
        merges,
    })
}

impl Step {
    fn note(&mut self, node: &Node) -> Result<()> {
        match node {
            Node::Term(term) => {
                self.slots += term.column.slots();
                self.whole += term.whole_slots;
                self.split += term.sieves().count();
                for vector in term.vectors() {
                    self.codecs.insert(term.column.vector(vector)?.codec());
                }
            }
            Node::And(children) | Node::Or(children) => {
                children.iter().try_for_each(|child| self.note(child))?
            }
            Node::Const(_) | Node::Vector(_) => {}
        }
        Ok(())
    }
}

fn text(predicate: &Predicate) -> String {
    const SHOWN: usize = 4;
    let (children, word) = match predicate {
        Predicate::Const(keep) => return if *keep { "TRUE" } else { "FALSE" }.to_owned(),
        Predicate::Term(term) => return term.text.clone(),
        Predicate::Computed(computed) => return computed.text().to_owned(),
        Predicate::And(children) => (children, " AND "),
        Predicate::Or(children) => (children, " OR "),
    };
    let more = (children.len() > SHOWN).then(|| format!("{} more", children.len() - SHOWN));
    format!(
        "({})",
        children.iter().take(SHOWN).map(text).chain(more).collect::<Vec<_>>().join(word)
    )
}
