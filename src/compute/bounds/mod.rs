//! Decides a condition for whole ranges of values at once, by interval arithmetic.
//!
//! Each column is given as the two ends of a range, and each node of the tree finds two ends
//! between which all its own values lie. For `2 * x + 1 > 7` on three ranges:
//!
//! ```text
//! x                 0..=2     3..=5     6..=9
//! 2 * x             0..=4     6..=10    12..=18
//! 2 * x + 1         1..=5     7..=11    13..=19
//! 2 * x + 1 > 7     false     open      true
//! ```
//!
//! The ends are computed by the kernels that a scan runs, so the two cannot round differently. A
//! range is *open* if its values may disagree, or if one of them may fail. Open is always a safe
//! answer.
//!
//! | File | Has |
//! |---|---|
//! | [`extents`] | What is known of one node in each range |
//! | [`walk`] | The walk over the tree, with comparisons, logic and CASE |
//! | [`corners`] | Calls and casts, which rest on a kernel's declared monotonicity |

mod corners;
mod extents;
#[cfg(test)]
mod tests;
mod walk;

use crate::error::Result;
use crate::expr::{CastKind, ColumnId, Expr, Monotonicity, Operator, Truth, with_enough_stack};
use arrow::array::ArrayRef;

/// For each of `ranges` ranges, the value that a condition has throughout, or `None` if the range
/// is open.
///
/// `ends` must give two values for each range of a column: the lowest and then the highest, in the
/// order of their keys. Both are null for a range of nulls.
pub(crate) fn decide_ranges(
    condition: &Expr,
    ends: &dyn Fn(ColumnId) -> ArrayRef,
    ranges: usize,
) -> Result<Vec<Option<Truth>>> {
    Ok(walk::Walk::new(ends, ranges).extents(condition)?.truths())
}

/// Whether [`decide_ranges`] is sure to leave open every range of more than one value, as it does
/// for `lower(s) = 'a'`. It is then a waste to try narrower ranges.
pub(crate) fn needs_each_value(expr: &Expr) -> bool {
    let operands = expr.operands();
    let is_column = |operand: &Expr| match operand.operator() {
        Operator::Cast(CastKind::Implicit, _) => operand.operands()[0].as_column().is_some(),
        _ => operand.as_column().is_some(),
    };
    with_enough_stack(|| match expr.operator() {
        Operator::Call(_, routine) | Operator::Cast(_, routine)
            if matches!(routine.monotonicity, Monotonicity::Unknown)
                && operands.iter().any(is_column) =>
        {
            true
        }
        Operator::And | Operator::Or => {
            !operands.is_empty() && operands.iter().all(needs_each_value)
        }
        Operator::Case | Operator::Coalesce => operands.first().is_some_and(needs_each_value),
        _ => operands.iter().any(needs_each_value),
    })
}
