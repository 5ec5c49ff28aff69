//! From three truth values to two: which rows give a condition one of the wanted values?
//!
//! NOT and `IS …` only change which values are wanted, so they vanish on the way to the leaves.

use super::excerpt::brief;
use super::{Computed, Condition, Outcomes, Predicate, Subject, Term, Test, Truth};
use crate::source::Columns;

/// The rows in which the condition is true.
pub(super) fn lower(condition: Condition, columns: &Columns) -> Predicate {
    let wanted = Outcomes::matching(|truth| truth == Truth::True);
    Lowering { columns, is_copy: false }.lower(condition, wanted)
}

#[derive(Clone, Copy)]
struct Lowering<'a> {
    columns: &'a Columns,
    /// Whether this part of the condition is being lowered twice.
    is_copy: bool,
}

impl Lowering<'_> {
    fn lower(self, condition: Condition, wanted: Outcomes) -> Predicate {
        let [if_false, if_unknown, if_true] = Truth::ALL.map(|truth| wanted.contains(truth));
        if if_false == if_unknown && if_unknown == if_true {
            return Predicate::Const(if_true);
        }
        super::descend(|| match condition {
            Condition::Const(truth) => Predicate::Const(wanted.contains(truth)),
            Condition::Map(inner, table) => {
                let wanted = Outcomes::matching(|truth| wanted.contains(table[truth as usize]));
                self.lower(*inner, wanted)
            }
            Condition::Test { subject: Subject::Column(column), test, text } => {
                let test = match (if_false, if_true) {
                    (false, true) => test,
                    (true, false) => test.complement(),
                    _ => Test::Always(if_true),
                };
                let name = || self.columns[column].name();
                let text = match test {
                    Test::Always(false) => brief(format_args!("{} IS NULL", name())),
                    Test::Always(true) => brief(format_args!("{} IS NOT NULL", name())),
                    _ if if_true && !if_unknown => text,
                    _ => brief(wanted.describe(text)),
                };
                let must_read = self.columns[column].is_coarsened;
                Predicate::term(Term { column, test, nulls: if_unknown, must_read, text })
            }
            // An AND is at least some value where all parts are, and at most where any part is.
            Condition::And(parts) if if_false != if_true => self.join(parts, wanted, if_true),
            Condition::Or(parts) if if_false != if_true => self.join(parts, wanted, if_false),
            // It is unknown where it is both at least and at most that. Copies of copies would
            // grow exponentially, so the index answers the outermost, and the rest are computed.
            Condition::And(_) | Condition::Or(_) if !self.is_copy => {
                let copy = Self { is_copy: true, ..self };
                let side = |end| Outcomes::matching(|truth| (truth != end) == if_unknown);
                let low = copy.lower(condition.clone(), side(Truth::False));
                let both = vec![low, copy.lower(condition, side(Truth::True))];
                if if_unknown { Predicate::all(both) } else { Predicate::any(both) }
            }
            _ => Predicate::Computed(Computed::new(condition, wanted)),
        })
    }

    fn join(self, parts: Vec<Condition>, wanted: Outcomes, all: bool) -> Predicate {
        let parts = parts.into_iter().map(|part| self.lower(part, wanted)).collect();
        if all { Predicate::all(parts) } else { Predicate::any(parts) }
    }
}
