//! Decides a predicate from the values of its columns.

use super::evaluate::{Block, Faults, for_each_block};
use super::membership::{constant, passing};
use crate::error::Result;
use crate::expr::{ColumnId, Predicate, Term, with_enough_stack};
use arrow::array::{Array, ArrayRef, BooleanBufferBuilder};
use arrow::buffer::BooleanBuffer;

/// What a predicate says of each row. No row has both bits set.
pub(crate) struct Verdicts {
    pub(crate) kept: BooleanBuffer,
    /// The rows that cannot be decided, because a value that they depend on cannot be computed. It
    /// is `None` if there are none.
    pub(crate) failed: Option<BooleanBuffer>,
    /// Why the first of those rows failed.
    first_error: Option<crate::Error>,
}

impl Verdicts {
    /// The rows that are kept, or an error if any row has failed.
    pub(crate) fn into_kept(self) -> Result<BooleanBuffer> {
        self.first_error.map_or(Ok(self.kept), Err)
    }
}

/// Decides each row. `column` must give `rows` values of each column that the predicate reads.
///
/// A row that fails in one part is still decided if another part of an AND drops it, or if another
/// part of an OR keeps it.
pub(crate) fn evaluate_predicate(
    predicate: &Predicate,
    column: &dyn Fn(ColumnId) -> ArrayRef,
    rows: usize,
) -> Result<Verdicts> {
    if !predicate.has_computed_part() {
        let kept = decide_terms(predicate, column, rows)?;
        return Ok(Verdicts { kept, failed: None, first_error: None });
    }
    let (mut kept, mut failed) = (BooleanBufferBuilder::new(rows), BooleanBufferBuilder::new(rows));
    let mut first_error = None;
    for_each_block(&predicate.columns(), column, rows, |block, rows| {
        let (kept_here, faults) = decide(predicate, block, rows)?;
        kept.append_buffer(&kept_here);
        failed.append_buffer(&faults.rows().unwrap_or_else(|| constant(false, rows)));
        first_error = first_error.take().or_else(|| faults.first_error());
        Ok(())
    })?;
    let failed = first_error.is_some().then(|| failed.finish());
    Ok(Verdicts { kept: kept.finish(), failed, first_error })
}

/// Sets a bit for each row that a term keeps. `array` holds values of the term's column, and may
/// be a dictionary array.
pub(crate) fn evaluate_term(term: &Term, array: &dyn Array) -> Result<BooleanBuffer> {
    let passing = passing(array, &term.test)?;
    Ok(match array.logical_nulls() {
        Some(nulls) if term.nulls => &passing | &!nulls.inner(),
        Some(nulls) => &passing & nulls.inner(),
        None => passing,
    })
}

/// Decides a predicate that has only terms. It takes all rows at once, so that the entries of a
/// dictionary are each tested only once.
fn decide_terms(
    predicate: &Predicate,
    column: &dyn Fn(ColumnId) -> ArrayRef,
    rows: usize,
) -> Result<BooleanBuffer> {
    let of_child = |child| decide_terms(child, column, rows);
    with_enough_stack(|| match predicate {
        Predicate::Term(term) => evaluate_term(term, &column(term.column)),
        Predicate::And(children) => children
            .iter()
            .try_fold(constant(true, rows), |all, child| Ok(&all & &of_child(child)?)),
        Predicate::Or(children) => children
            .iter()
            .try_fold(constant(false, rows), |any, child| Ok(&any | &of_child(child)?)),
        other => Ok(constant(matches!(other, Predicate::Const(true)), rows)),
    })
}

/// The rows of one block that are kept, and those that fail.
fn decide(
    predicate: &Predicate,
    block: &mut Block,
    rows: usize,
) -> Result<(BooleanBuffer, Faults)> {
    let (children, is_and) = match predicate {
        Predicate::Const(keep) => return Ok((constant(*keep, rows), Faults::default())),
        Predicate::Term(term) => {
            return Ok((evaluate_term(term, block.column(term.column)?)?, Faults::default()));
        }
        Predicate::Computed(computed) => {
            let truths = block.truths(&computed.condition)?;
            return Ok((truths.rows_with(computed.wanted), truths.faults));
        }
        Predicate::And(children) => (children, true),
        Predicate::Or(children) => (children, false),
    };
    // One part settles a row of an AND by dropping it, and a row of an OR by keeping it.
    let (mut settled, mut all_faults) = (constant(false, rows), Faults::default());
    for child in children {
        let (kept, faults) = with_enough_stack(|| decide(child, block, rows))?;
        settled = &settled | &if is_and { neither(&kept, &faults) } else { kept };
        all_faults.add(faults);
    }
    all_faults.keep_only(&!&settled);
    Ok((if is_and { neither(&settled, &all_faults) } else { settled }, all_faults))
}

/// The rows that are not among `rows`, and have no fault.
fn neither(rows: &BooleanBuffer, faults: &Faults) -> BooleanBuffer {
    faults.rows().map_or_else(|| !rows, |failed| !&(rows | &failed))
}
