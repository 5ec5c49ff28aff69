//! Evaluates an expression tree on Arrow arrays.
//!
//! The rows are cut into blocks, so that the values in between stay in the processor's cache.
//! [`block`] walks the tree for each, and passes [`values`], [`truths`] and [`faults`] up.

mod block;
mod faults;
mod text_limits;
mod truths;
mod values;

pub(super) use block::Block;
pub(super) use faults::Faults;
pub(crate) use text_limits::TextBudget;
pub(super) use text_limits::{bytes_at, text_bytes};

pub(crate) use values::expand;

use crate::error::{Error, Result};
use crate::expr::{ColumnId, Expr};
use crate::key::array::concatenate;
use arrow::array::ArrayRef;

/// Rows are evaluated this many at a time.
pub(super) const BLOCK_ROWS: usize = 4096;

/// The value of an expression in each of `rows` rows, as an array of its `data_type`. `column` must
/// give that many values of each column that it reads, in the column's working type.
///
/// It fails if any row has no value, as after an overflow or a cast that does not fit.
pub(crate) fn evaluate(
    expr: &Expr,
    column: &dyn Fn(ColumnId) -> ArrayRef,
    rows: usize,
) -> Result<ArrayRef> {
    evaluate_within(&TextBudget::default(), expr, column, rows)
}

/// As [`evaluate`], for a result that shares its limit on text with other batches or expressions.
pub(crate) fn evaluate_within(
    budget: &TextBudget,
    expr: &Expr,
    column: &dyn Fn(ColumnId) -> ArrayRef,
    rows: usize,
) -> Result<ArrayRef> {
    if let Some(id) = expr.as_column() {
        return Ok(column(id));
    }
    let mut parts = Vec::new();
    for_each_block(&expr.columns(), column, rows, |block, rows| {
        let values = block.values(expr)?;
        values.faults.first_error().map_or(Ok(()), Err)?;
        budget.spend_on_block(&values.array, block.arrays(), rows)?;
        parts.push(expand(&values.array, rows)?);
        Ok(())
    })?;
    concatenate(&parts, expr.data_type())
}

/// Cuts the rows of some columns into blocks, and visits each with its number of rows.
pub(super) fn for_each_block(
    ids: &[ColumnId],
    column: &dyn Fn(ColumnId) -> ArrayRef,
    rows: usize,
    mut visit: impl FnMut(&mut Block, usize) -> Result<()>,
) -> Result<()> {
    let arrays: Vec<_> = ids.iter().map(|&id| (id, column(id))).collect();
    if arrays.iter().any(|(_, array)| array.len() != rows) {
        return Err(Error::compute("the columns of an expression differ in length"));
    }
    for start in (0..rows).step_by(BLOCK_ROWS) {
        let rows = BLOCK_ROWS.min(rows - start);
        let slices: Vec<_> = arrays.iter().map(|(id, all)| (*id, all.slice(start, rows))).collect();
        visit(&mut Block::new(&slices, rows), rows)?;
    }
    Ok(())
}
