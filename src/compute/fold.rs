//! Computes the parts of a tree that read no column, once, before any row is read.
//!
//! Folding matters for more than speed. `x > 2 * pi()` compares a column with a constant only after
//! its right side is folded, and only then can an index answer it.

use super::evaluate::{Block, text_bytes};
use super::widen::{Width, widen};
use crate::error::Result;
use crate::expr::{Expr, Operator};

/// A call that gives a longer text is not folded. It is computed for each block, under the limits
/// on text, since a statement could otherwise keep thousands of huge constants.
const MAX_FOLDED_TEXT_BYTES: usize = 16 << 10;

/// Folds a new node, and the casts that were inserted below it. Its other operands are folded
/// already.
///
/// A node without a value, such as `300::TINYINT`, stays as it is. It fails only in the rows that
/// need it.
pub(crate) fn fold(expr: Expr) -> Result<Expr> {
    let is_ready = |node: &Expr| {
        let is_constant = |operand: &Expr| operand.as_constant().is_some();
        !node.reads_columns() && !is_constant(node) && node.operands().iter().all(is_constant)
    };
    let fold_node = |node: &Expr| -> Result<Expr> {
        Ok(if is_ready(node) { constant(node)? } else { None }.unwrap_or_else(|| node.clone()))
    };
    if !expr.operands().iter().any(is_ready) {
        return fold_node(&expr);
    }
    let operands = expr.operands().iter().map(fold_node).collect::<Result<_>>()?;
    fold_node(&expr.with_operands(operands))
}

/// The value of an expression without columns as a comparison sees it, which is in a wider type if
/// it overflows its own. It is `None` if there is no value even then.
pub(crate) fn widest_constant(expr: &Expr) -> Result<Option<Expr>> {
    let wider = Width::ALL.into_iter().filter_map(|width| widen(expr, width));
    for candidate in std::iter::once(expr.clone()).chain(wider) {
        if let Some(value) = constant(&candidate)? {
            return Ok(Some(value));
        }
    }
    Ok(None)
}

/// The value of an expression without columns, if it has one.
fn constant(expr: &Expr) -> Result<Option<Expr>> {
    let values = Block::new(&[], 1).values(expr)?;
    let is_too_long = matches!(expr.operator(), Operator::Call(..))
        && text_bytes(&values.array) > MAX_FOLDED_TEXT_BYTES;
    Ok((values.faults.is_empty() && !is_too_long)
        .then(|| Expr::constant(values.array, expr.sql_type().clone())))
}
