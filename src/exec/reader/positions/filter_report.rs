//! A partition's [`FilterPlan`] as plain data, which `explain` sums up over the table.

use super::bitmap_expr::BitmapExpr;
use super::compressed_merge::Merger;
use super::filter_plan::FilterPlan;
use super::prober::Probes;
use crate::bitmap::Codec;
use crate::error::Result;
use std::collections::BTreeSet;

/// The ways in which a conjunct can be answered, from the cheapest to the dearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Executor {
    /// From the bins' counts and the values of split bins. No vector is read.
    BinCounts,
    /// By merging compressed vectors.
    CompressedMerge,
    /// By combining vectors block by block.
    BlockAccumulator,
    /// By evaluating it on the values of each row that is left.
    RowCheck,
}

/// How one partition answers a predicate.
pub(in crate::exec) struct FilterReport {
    /// Whether some conjunct rules out the whole partition.
    pub(in crate::exec) is_skipped: bool,
    /// What runs, in order. A conjunct that the index only approximates is here twice.
    pub(in crate::exec) runs: Vec<ConjunctRun>,
    /// What each conjunct was evaluated on while it was planned, by its number.
    pub(in crate::exec) probes: Vec<(usize, Probes)>,
    /// The codecs of each pair of vectors that is merged in compressed form.
    pub(in crate::exec) merges: Vec<(Codec, Codec)>,
}

/// One executor's work on one conjunct.
pub(in crate::exec) struct ConjunctRun {
    /// The conjunct's number in the predicate.
    pub(in crate::exec) conjunct: usize,
    pub(in crate::exec) executor: Executor,
    pub(in crate::exec) bins: BinUsage,
}

/// The bins and vectors that the terms of a conjunct use.
#[derive(Default)]
pub(in crate::exec) struct BinUsage {
    /// All slots of the terms' columns.
    pub(in crate::exec) slots: usize,
    /// The slots that are wholly in.
    pub(in crate::exec) whole: usize,
    /// The bins that are split.
    pub(in crate::exec) split: usize,
    /// The codecs of the vectors.
    pub(in crate::exec) codecs: BTreeSet<Codec>,
}

impl FilterReport {
    /// `counting` is whether only the number of positions is wanted.
    pub(in crate::exec::reader) fn new(plan: &FilterPlan, counting: bool) -> Result<Self> {
        let without_bins =
            |conjunct, executor| ConjunctRun { conjunct, executor, bins: BinUsage::default() };
        let mut runs = Vec::new();
        runs.extend(
            plan.false_conjunct.map(|conjunct| without_bins(conjunct, Executor::BinCounts)),
        );

        // Which pairs of codecs meet depends on the results in between, so the merge is really run.
        let (from_counts, mut merger) = (counting && plan.only_term().is_some(), Merger::default());
        if !from_counts {
            plan.merge(&mut merger)?;
        }
        for (exprs, executor) in [
            (&plan.merged, Executor::CompressedMerge),
            (&plan.accumulated, Executor::BlockAccumulator),
        ] {
            for (conjunct, expr) in exprs {
                let executor = if from_counts { Executor::BinCounts } else { executor };
                let mut run = without_bins(*conjunct, executor);
                run.bins.add(expr)?;
                runs.push(run);
            }
        }
        let checked = plan.checked.iter();
        runs.extend(checked.map(|check| without_bins(check.number, Executor::RowCheck)));
        let (is_skipped, probes) = (plan.false_conjunct.is_some(), plan.probes.clone());
        Ok(Self { is_skipped, runs, probes, merges: merger.pairs })
    }
}

impl BinUsage {
    fn add(&mut self, expr: &BitmapExpr) -> Result<()> {
        match expr {
            BitmapExpr::Term(term) => {
                self.slots += term.column.slots();
                self.whole += term.whole_slots;
                self.split += term.split_bins().count();
                for vector in term.vectors() {
                    self.codecs.insert(term.column.vector(vector)?.codec());
                }
            }
            BitmapExpr::And(operands) | BitmapExpr::Or(operands) => {
                operands.iter().try_for_each(|operand| self.add(operand))?
            }
            BitmapExpr::Const(_) | BitmapExpr::Vector(_) => {}
        }
        Ok(())
    }
}
