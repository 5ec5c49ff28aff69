//! Planning a predicate for one partition, and running that plan.
//!
//! Each partition has its own bins, so each gets its own plan. The predicate's *conjuncts*, the
//! operands of its outermost AND, are planned one by one:
//!
//! 1. A conjunct that no bin matches ends the plan: the partition is skipped.
//! 2. A conjunct that every bin matches is dropped.
//! 3. Those whose vectors are all very short go to the compressed merge.
//! 4. The others go to the block accumulator, the cheapest first.
//! 5. Those that the index cannot decide exactly also go to the row check, which runs last.

use super::bitmap_expr::{Approximation, BitmapExpr, BitmapTerm};
use super::block_accumulator;
use super::compressed_merge::{Merger, mergeable_vectors};
use super::row_check::check_rows;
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
    pub(super) checked: Vec<(usize, &'a Predicate)>,
}

impl<'a> FilterPlan<'a> {
    pub(in crate::exec::reader) fn new(
        sources: PartitionSources<'a>,
        predicate: &'a Predicate,
    ) -> Result<Self> {
        crate::interrupt::check()?;
        let empty = |false_conjunct| Self {
            sources,
            false_conjunct,
            merged: Vec::new(),
            accumulated: Vec::new(),
            checked: Vec::new(),
        };
        let mut plan = empty(None);
        for (number, conjunct) in conjuncts(predicate).iter().enumerate() {
            let (expr, is_exact) = BitmapExpr::new(&sources, conjunct, Approximation::Superset)?;
            match expr {
                BitmapExpr::Const(false) => return Ok(empty(Some(number))),
                BitmapExpr::Const(true) => {}
                expr => plan.accumulated.push((number, expr)),
            }
            plan.checked.extend((!is_exact).then_some((number, conjunct)));
        }
        plan.accumulated.sort_by_cached_key(|(_, expr)| expr.cost(true));
        // A term reads one column and is quick to test, so terms are checked before the rest.
        plan.checked.sort_by_key(|(_, conjunct)| !matches!(conjunct, Predicate::Term(_)));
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
    pub(in crate::exec::reader) fn select(mut self) -> Result<Selection> {
        if self.false_conjunct.is_some() {
            return Ok(Selection::new(Vec::new()));
        }
        let (sources, checked) = (self.sources, std::mem::take(&mut self.checked));
        let mut selected = words::ones(sources.len);
        block_accumulator::narrow(&self.into_expr()?, &mut selected)?;
        for (_, conjunct) in checked {
            // `selected` is a superset. What is also in the subset surely passes, and is not read.
            let (subset, _) = BitmapExpr::new(&sources, conjunct, Approximation::Subset)?;
            let mut sure = selected.clone();
            block_accumulator::narrow(&subset, &mut sure)?;
            let any_open = combine(Op::AndNot, &mut selected, &sure);
            if any_open {
                selected = check_rows(&sources, Selection::new(selected), conjunct)?.into_bits();
            }
            combine(Op::Or, &mut selected, &sure);
        }
        Ok(Selection::new(selected))
    }

    /// Runs the compressed merge, and returns all that is then left for the block accumulator.
    fn into_expr(self) -> Result<BitmapExpr<'a>> {
        let merged = self.merge(&mut Merger::default())?;
        let merged = merged.map(|vector| BitmapExpr::Vector(StoredVector::coded(vector)));
        let accumulated = self.accumulated.into_iter().map(|(_, expr)| expr);
        Ok(BitmapExpr::And(merged.into_iter().chain(accumulated).collect()))
    }
}
