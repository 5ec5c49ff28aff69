//! Conditions: expressions that are true, false or unknown in each row.
//!
//! The binder gives every condition the form of AND, OR and NOT over leaves that are constants,
//! tests or comparisons. Each leaf has a label, and so the whole can be shown as SQL.

use super::sql_type::SqlType;
use super::stack::with_enough_stack;
use super::text::joined;
use super::tree::{Expr, KeyTest, Operator};
use super::truth::{Truth, TruthSet, TruthTable};
use super::value_set::Test;
use crate::key::KeySet;
use arrow::array::{Array, AsArray, BooleanArray};
use std::fmt::{self, Display};
use std::sync::Arc;

impl Expr {
    /// TRUE, FALSE or a boolean NULL.
    pub(crate) fn truth(truth: Truth) -> Self {
        let value = (truth != Truth::Unknown).then_some(truth == Truth::True);
        Self::constant(Arc::new(BooleanArray::from(vec![value])), SqlType::Boolean)
    }

    /// Whether a value passes a test, which is the same for the keys of any wider type.
    pub(crate) fn test(self, test: Test, label: &str) -> Self {
        let test = Arc::new(KeyTest { test, wider: None });
        Self::condition(Operator::Test(test, label.into()), vec![self])
    }

    /// A boolean value as a condition.
    pub(crate) fn equals_true(self, label: &str) -> Self {
        self.test(Test::Keys(KeySet::range(1, Some(2))), label)
    }

    /// A boolean node.
    pub(crate) fn condition(operator: Operator, operands: Vec<Self>) -> Self {
        Self::new(operator, operands, SqlType::Boolean)
    }

    /// The value of a constant condition.
    pub(crate) fn as_truth(&self) -> Option<Truth> {
        let value = self.as_constant()?.as_boolean_opt()?;
        Some(if value.is_null(0) { Truth::Unknown } else { value.value(0).into() })
    }

    /// Applies an operator such as NOT to a condition. Several in a row are folded into one table.
    pub(crate) fn map(self, table: TruthTable) -> Self {
        match (self.operator(), self.as_truth()) {
            _ if table == TruthTable::IDENTITY => self,
            (_, Some(truth)) => Self::truth(table.apply(truth)),
            (Operator::Logic(first), _) => self.operands()[0].clone().map(first.then(table)),
            _ => Self::condition(Operator::Logic(table), vec![self]),
        }
    }

    pub(crate) fn not_if(self, negated: bool) -> Self {
        self.map(if negated { TruthTable::NOT } else { TruthTable::IDENTITY })
    }

    /// Whether it has the form of a condition. Other boolean nodes, such as calls, have no label.
    pub(crate) fn is_condition(&self) -> bool {
        use Operator as O;
        matches!(self.operator(), O::Test(..) | O::Compare(..) | O::Logic(_) | O::And | O::Or)
            || self.as_truth().is_some()
    }
}

/// Displays a condition as short SQL.
#[derive(Clone, Copy)]
pub(super) struct ConditionText<'a>(pub(super) &'a Expr);

impl Display for ConditionText<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = self.0.operands().iter().map(ConditionText);
        with_enough_stack(|| match (self.0.operator(), self.0.as_truth()) {
            (_, Some(Truth::False)) => f.write_str("FALSE"),
            (_, Some(Truth::Unknown)) => f.write_str("NULL"),
            (_, Some(Truth::True)) => f.write_str("TRUE"),
            (Operator::Test(_, label) | Operator::Compare(_, label), _) => f.write_str(label),
            (Operator::Logic(table), _) => {
                let kept = table.inputs_giving(TruthSet::only(Truth::True));
                kept.describe(ConditionText(&self.0.operands()[0])).fmt(f)
            }
            (Operator::And, _) => joined(parts, " AND ").fmt(f),
            (Operator::Or, _) => write!(f, "({})", joined(parts, " OR ")),
            _ => f.write_str("…"),
        })
    }
}
