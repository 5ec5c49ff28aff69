//! Planning a predicate for one partition, and running that plan.
//!
//! Each partition has its own bins, so each gets its own plan. The predicate's *conjuncts*, the
//! operands of its outermost AND, are planned one by one. Those with computed conditions come last,
//! since the work that is worth spending on them depends on how many rows the others leave.
//!
//! 1. A conjunct that no bin matches ends the plan: the partition is skipped.
//! 2. A conjunct that every bin matches is dropped.
//! 3. Those whose vectors are all very short go to the compressed merge.
//! 4. The others go to the block accumulator, the cheapest first.
//! 5. Those that the index cannot decide exactly also go to the row check, which runs last.

use super::bitmap_expr::{BitmapExpr, BitmapTerm};
use super::block_accumulator;
use super::compressed_merge::{Merger, mergeable_vectors};
use super::prober::Probes;
use super::row_check::{check_rows, raise_failure};
use super::translation::{Translation, Translator};
use crate::bitmap::BitVector;
use crate::error::Result;
use crate::exec::reader::selection::Selection;
use crate::exec::reader::sources::PartitionSources;
use crate::expr::Predicate;
use crate::kernel::words::{self, Op, combine};
use crate::store::StoredVector;

/// The operands of a predicate's outermost AND. Any other predicate is its own one conjunct.
pub(in crate::exec) fn conjuncts(predicate: &Predicate) -> &[Predicate] {
    match predicate {
        Predicate::And(operands) => operands,
        other => std::slice::from_ref(other),
    }
}

/// The plan for one partition. Each conjunct carries its number among the [`conjuncts`], for `explain`.
pub(in crate::exec::reader) struct FilterPlan<'a> {
    sources: PartitionSources<'a>,
    /// A conjunct that no position passes, if there is one. The lists below are then empty.
    pub(super) false_conjunct: Option<usize>,
    /// What the compressed merge runs.
    pub(super) merged: Vec<(usize, BitmapExpr<'a>)>,
    /// What the block accumulator runs, in order.
    pub(super) accumulated: Vec<(usize, BitmapExpr<'a>)>,
    /// What the row check runs, in order. Each of these may also be in a list above, where it only
    /// removes the positions that surely fail.
    pub(super) checked: Vec<Check<'a>>,
    /// What the computed conditions of each conjunct were evaluated on, to match them with the
    /// bins.
    pub(super) probes: Vec<(usize, Probes)>,
}

/// A conjunct that the row check has to finish.
pub(super) struct Check<'a> {
    pub(super) number: usize,
    conjunct: &'a Predicate,
    /// The positions that surely pass, and need not be read.
    subset: BitmapExpr<'a>,
}

impl<'a> FilterPlan<'a> {
    pub(in crate::exec::reader) fn new(
        sources: PartitionSources<'a>,
        predicate: &'a Predicate,
    ) -> Result<Self> {
        crate::interrupt::check()?;
        let empty = |false_conjunct, probes| Self {
            sources,
            false_conjunct,
            merged: Vec::new(),
            accumulated: Vec::new(),
            checked: Vec::new(),
            probes,
        };
        let (mut plan, mut translator) = (empty(None, Vec::new()), Translator::new(sources));
        let (computed, plain): (Vec<_>, Vec<_>) =
            conjuncts(predicate).iter().enumerate().partition(|(_, each)| each.has_computed_part());
        let needs_share = !computed.is_empty();
        for (number, conjunct) in plain.into_iter().chain(computed) {
            let Translation { superset, subset } = translator.translate(conjunct)?;
            if needs_share {
                translator.share *= superset.selectivity();
                plan.probes.push((number, std::mem::take(&mut translator.probes)));
            }
            match superset {
                BitmapExpr::Const(false) => return Ok(empty(Some(number), plan.probes)),
                BitmapExpr::Const(true) => {}
                expr => plan.accumulated.push((number, expr)),
            }
            plan.checked.extend(subset.map(|subset| Check { number, conjunct, subset }));
        }
        plan.accumulated.sort_by_cached_key(|(_, expr)| expr.cost(true));
        // A term reads one column and is quick to test, so terms are checked before the rest.
        plan.checked.sort_by_key(|check| !matches!(check.conjunct, Predicate::Term(_)));
        let short_vectors = plan.accumulated.iter().filter_map(|(_, expr)| mergeable_vectors(expr));
        if short_vectors.sum::<usize>() >= 2 {
            let can_merge = |(_, expr): &mut (_, BitmapExpr)| mergeable_vectors(expr).is_some();
            plan.merged = plan.accumulated.extract_if(.., can_merge).collect();
        }
        Ok(plan)
    }

    /// The term, if the whole plan is one exact term. Its count then needs no vector.
    pub(super) fn only_term(&self) -> Option<&BitmapTerm<'a>> {
        let mut exprs = self.merged.iter().chain(&self.accumulated);
        match (exprs.next(), exprs.next()) {
            (Some((_, BitmapExpr::Term(term))), None) if self.checked.is_empty() => Some(term),
            _ => None,
        }
    }

    /// Runs the compressed merge. It gives `None` if the plan has nothing for it.
    pub(super) fn merge(&self, merger: &mut Merger) -> Result<Option<BitVector>> {
        merger.and(self.merged.iter().map(|(_, expr)| expr))
    }

    /// How many positions pass.
    pub(in crate::exec::reader) fn count(self) -> Result<u64> {
        if !self.checked.is_empty() {
            return Ok(self.select()?.count() as u64);
        }
        if let Some(term) = self.only_term() {
            return term.count();
        }
        let len = self.sources.len;
        if self.accumulated.is_empty() {
            let all = if self.false_conjunct.is_some() { 0 } else { len as u64 };
            return Ok(self.merge(&mut Merger::default())?.map_or(all, |vector| vector.count()));
        }
        block_accumulator::count(&self.into_expr()?, len)
    }

    /// The positions that pass.
    pub(in crate::exec::reader) fn select(self) -> Result<Selection> {
        self.select_within(None)
    }

    /// The positions that pass, of those in `within` if it is given. No other row is checked.
    pub(in crate::exec::reader) fn select_within(
        mut self,
        within: Option<&Selection>,
    ) -> Result<Selection> {
        if self.false_conjunct.is_some() {
            return Ok(Selection::new(Vec::new()));
        }
        let (sources, checked) = (self.sources, std::mem::take(&mut self.checked));
        let mut selected = within.map_or_else(|| words::ones(sources.len), |it| it.bits().to_vec());
        block_accumulator::narrow(&self.into_expr()?, &mut selected)?;
        let mut failed = Vec::new();
        for Check { conjunct, subset, .. } in checked {
            // `selected` is a superset. What is also in the subset surely passes, and is not read.
            let mut sure = selected.clone();
            block_accumulator::narrow(&subset, &mut sure)?;
            let any_open = combine(Op::AndNot, &mut selected, &sure);
            if any_open {
                let mut open = Selection::new(selected);
                if check_rows(&sources, &mut open, conjunct)? {
                    failed.push(conjunct.clone());
                }
                selected = open.into_bits();
            }
            combine(Op::Or, &mut selected, &sure);
        }
        // A row for which a conjunct failed is an error only now, when no other has dropped it.
        let selection = Selection::new(selected);
        if !failed.is_empty() && selection.count() > 0 {
            raise_failure(&sources, &selection, &Predicate::all(failed))?;
        }
        Ok(selection)
    }

    /// Runs the compressed merge, and returns all that is then left for the block accumulator.
    fn into_expr(self) -> Result<BitmapExpr<'a>> {
        let merged = self.merge(&mut Merger::default())?;
        let merged = merged.map(|vector| BitmapExpr::Vector(StoredVector::coded(vector).into()));
        let accumulated = self.accumulated.into_iter().map(|(_, expr)| expr);
        Ok(BitmapExpr::And(merged.into_iter().chain(accumulated).collect()))
    }
}
