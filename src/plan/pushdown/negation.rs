//! Pushes NOT and `IS …` down to the leaves, which takes three truth values to two.
//!
//! NOT cannot be run as the complement of a bit vector: where `x` is null, neither `x < 5` nor
//! `NOT (x < 5)` is true. So the question that is passed down the tree is not "where is this true?"
//! but "where does this have one of the *wanted* values?". NOT and `IS …` only change which values
//! are wanted, and then vanish.
//!
//! ```text
//! NOT (x < 5 AND y = 1)    wanted: true
//!      x < 5 AND y = 1     wanted: false    an AND is false where any part is, so it becomes an OR
//!      x < 5               wanted: false    the term x >= 5, without nulls
//!                y = 1     wanted: false    the term y <> 1, without nulls
//!
//! x      y      x < 5 AND y = 1    NOT (…)    x >= 5    y <> 1    kept
//! 1      1      true               false      0         0         0
//! 9      NULL   false              true       1         0         1
//! NULL   1      unknown            unknown    0         0         0
//! NULL   2      false              true       0         1         1
//! ```

use super::leaf;
use crate::expr::{Computed, Expr, Operator, Predicate, Truth, TruthSet, with_enough_stack};
use crate::source::Columns;

/// The rows in which a condition has one of the `wanted` values.
pub(super) fn rows_with(condition: &Expr, wanted: TruthSet, columns: &Columns) -> Predicate {
    Pushdown { columns, is_copy: false }.rows_with(condition, wanted)
}

#[derive(Clone, Copy)]
struct Pushdown<'a> {
    columns: &'a Columns,
    /// Whether this part of the condition has been duplicated already.
    is_copy: bool,
}

impl Pushdown<'_> {
    fn rows_with(self, condition: &Expr, wanted: TruthSet) -> Predicate {
        let [if_false, if_unknown, if_true] = Truth::ALL.map(|truth| wanted.contains(truth));
        if if_false == if_unknown && if_unknown == if_true {
            return Predicate::Const(if_true);
        }
        let parts = condition.operands();
        with_enough_stack(|| match condition.operator() {
            _ if let Some(truth) = condition.as_truth() => Predicate::Const(wanted.contains(truth)),
            Operator::Logic(table) => self.rows_with(&parts[0], table.inputs_giving(wanted)),
            // In the order false < unknown < true, these sets are "at least v" or "at most v". An
            // AND is at least v where all its parts are, and at most v where any part is. For an
            // OR, it is the other way round.
            Operator::And if if_false != if_true => self.join(parts, wanted, if_true),
            Operator::Or if if_false != if_true => self.join(parts, wanted, if_false),
            // That leaves "unknown", which is "not false and not true", and "known", which is
            // "false or true". Either takes two copies of the condition. Copies of copies would
            // grow exponentially, so only the outermost is duplicated, and those inside it are
            // computed.
            Operator::And | Operator::Or if !self.is_copy => {
                let copy = Self { is_copy: true, ..self };
                let side = |end| TruthSet::matching(|truth| (truth != end) == if_unknown);
                let low = copy.rows_with(condition, side(Truth::False));
                let both = vec![low, copy.rows_with(condition, side(Truth::True))];
                if if_unknown { Predicate::all(both) } else { Predicate::any(both) }
            }
            Operator::And | Operator::Or => {
                Predicate::Computed(Computed::new(condition.clone(), wanted))
            }
            _ => leaf::rows_with(condition, wanted, self.columns),
        })
    }

    /// The rows in which all parts, or else any part, have one of the `wanted` values.
    fn join(self, parts: &[Expr], wanted: TruthSet, all: bool) -> Predicate {
        let parts = parts.iter().map(|part| self.rows_with(part, wanted)).collect();
        if all { Predicate::all(parts) } else { Predicate::any(parts) }
    }
}
