//! The result of binding one expression: a literal, a column, a formula or a condition.
//!
//! An expression stays in the most specific of these forms for as long as it can. A literal is
//! still exact, and a column can still be answered by its index. Either becomes a formula in `f64`
//! only when arithmetic needs it to.

use super::binder::{Binder, is_numeric};
use super::key_ranges::SignView;
use crate::compute::functions::{ABS, NEGATE};
use crate::error::{Error, Result};
use crate::expr::text::abbreviate;
use crate::expr::{ColumnId, Condition, Instruction};
use crate::key::KeyType;
use crate::key::literal::Literal;
use crate::key::number::Float;
use crate::plan::parse::excerpt::excerpt;
use sqlparser::ast::Expr;

/// An expression's meaning, together with its syntax, which errors and `explain` quote.
#[derive(Clone, Debug)]
pub(super) struct BoundExpr<'e> {
    pub(super) expr: &'e Expr,
    pub(super) value: BoundValue,
}

/// What an expression means.
#[derive(Clone, Debug)]
pub(super) enum BoundValue {
    Null,
    Literal(Literal),
    /// A column, perhaps under signs and `abs`.
    Column(ColumnId, SignView),
    Formula(Vec<Instruction>),
    Condition(Condition),
}

impl BoundValue {
    /// A literal of the type DOUBLE.
    pub(super) fn float(value: f64) -> Self {
        Self::Literal(Literal::Float(value, Float::Double))
    }
}

impl BoundExpr<'_> {
    /// The instructions that compute the value in `f64`. It fails if the value is not a number.
    pub(super) fn into_formula(self, binder: &Binder) -> Result<Vec<Instruction>> {
        match self.value {
            BoundValue::Null => Ok(vec![Instruction::Constant(None)]),
            BoundValue::Formula(formula) => Ok(formula),
            BoundValue::Column(id, view) if binder.columns[id].key_type.is_some_and(is_numeric) => {
                Ok(std::iter::once(Instruction::Column(id))
                    .chain(sign_instructions(view))
                    .collect())
            }
            BoundValue::Literal(ref literal)
                if !matches!(literal, Literal::Bool(_))
                    && let Ok(value) = literal.to_float(Float::Double) =>
            {
                Ok(vec![Instruction::Constant(Some(value))])
            }
            _ => Err(self.not_a_number(binder)),
        }
    }

    /// The error for this expression where a number is needed.
    pub(super) fn not_a_number(&self, binder: &Binder) -> Error {
        binder.error(self.expr, format!("expected a number, found {}", self.describe(binder)))
    }

    /// Names the expression for an error. A column is named with its type.
    pub(super) fn describe(&self, binder: &Binder) -> String {
        match self.value {
            BoundValue::Column(id, _) => binder.describe(id),
            BoundValue::Condition(_) => "a condition".to_owned(),
            _ => abbreviate(excerpt(self.expr)),
        }
    }

    /// The key type of a column, or that of a formula's results. It fails for a column without
    /// keys.
    pub(super) fn key_type(&self, binder: &Binder) -> Result<KeyType> {
        match self.value {
            BoundValue::Column(id, _) => binder.key_type(id, self.expr, "compared"),
            _ => Ok(KeyType::Float(Float::Double)),
        }
    }
}

/// The instructions that apply a view's `abs` and sign to the value on top of the stack.
pub(super) fn sign_instructions(view: SignView) -> impl Iterator<Item = Instruction> {
    [view.absolute.then_some(ABS), view.negated.then_some(NEGATE)]
        .into_iter()
        .flatten()
        .map(Instruction::Unary)
}
