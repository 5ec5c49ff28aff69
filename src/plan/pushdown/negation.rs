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
use crate::expr::{Computed, Condition, Predicate, Truth, TruthSet, with_enough_stack};
use crate::source::Columns;

/// The rows in which a condition has one of the `wanted` values.
pub(super) fn rows_with(condition: Condition, wanted: TruthSet, columns: &Columns) -> Predicate {
    Pushdown { columns, is_copy: false }.rows_with(condition, wanted)
}

#[derive(Clone, Copy)]
struct Pushdown<'a> {
    columns: &'a Columns,
    /// Whether this part of the condition has been duplicated already.
    is_copy: bool,
}

impl Pushdown<'_> {
    fn rows_with(self, condition: Condition, wanted: TruthSet) -> Predicate {
        let [if_false, if_unknown, if_true] = Truth::ALL.map(|truth| wanted.contains(truth));
        if if_false == if_unknown && if_unknown == if_true {
            return Predicate::Const(if_true);
        }
        with_enough_stack(|| match condition {
            Condition::Const(truth) => Predicate::Const(wanted.contains(truth)),
            Condition::Map(inner, table) => self.rows_with(*inner, table.inputs_giving(wanted)),
            // In the order false < unknown < true, these sets are "at least v" or "at most v". An
            // AND is at least v where all its parts are, and at most v where any part is. For an
            // OR, it is the other way round.
            Condition::And(parts) if if_false != if_true => self.join(parts, wanted, if_true),
            Condition::Or(parts) if if_false != if_true => self.join(parts, wanted, if_false),
            // That leaves "unknown", which is "not false and not true", and "known", which is
            // "false or true". Either takes two copies of the condition. Copies of copies would
            // grow exponentially, so only the outermost is duplicated, and those inside it are
            // computed.
            Condition::And(_) | Condition::Or(_) if !self.is_copy => {
                let copy = Self { is_copy: true, ..self };
                let side = |end| TruthSet::matching(|truth| (truth != end) == if_unknown);
                let low = copy.rows_with(condition.clone(), side(Truth::False));
                let both = vec![low, copy.rows_with(condition, side(Truth::True))];
                if if_unknown { Predicate::all(both) } else { Predicate::any(both) }
            }
            Condition::And(_) | Condition::Or(_) => {
                Predicate::Computed(Computed::new(condition, wanted))
            }
            Condition::Test { .. } | Condition::Compare { .. } | Condition::Same(_) => {
                leaf::rows_with(condition, wanted, self.columns)
            }
        })
    }

    /// The rows in which all parts, or else any part, have one of the `wanted` values.
    fn join(self, parts: Vec<Condition>, wanted: TruthSet, all: bool) -> Predicate {
        let parts = parts.into_iter().map(|part| self.rows_with(part, wanted)).collect();
        if all { Predicate::all(parts) } else { Predicate::any(parts) }
    }
}
