//! The result of binding one expression.
//!
//! A literal stays as it was written for as long as it can. `x = 0.1` then finds the `f32` nearest
//! to 0.1, and `d < '2024-03-04 12:00'` is exact on a column of dates. A literal gets a type, and
//! becomes an [`Expr`], only when a function or a result needs its value.

use super::binder::Binder;
use super::literal::{literal_of_constant, typed_literal};
use crate::compute::{fold, typing, widest_constant};
use crate::error::Result;
use crate::expr::text::abbreviate;
use crate::expr::{CastKind, Expr, SqlType};
use crate::key::literal::Literal;
use crate::plan::parse::excerpt::excerpt;
use sqlparser::ast;

/// An expression's meaning, together with its syntax, which errors and `explain` quote.
#[derive(Clone, Debug)]
pub(super) struct BoundExpr<'e> {
    pub(super) syntax: &'e ast::Expr,
    pub(super) value: BoundValue,
}

/// What an expression means.
#[derive(Clone, Debug)]
pub(super) enum BoundValue {
    /// A literal without a type in front of it.
    Literal(Literal),
    /// A literal with a type, such as `TIMESTAMP '…'`. Comparisons see `exact`, which may have more
    /// digits than the type holds.
    CastLiteral {
        written: Literal,
        sql_type: SqlType,
        exact: Literal,
    },
    Expr(Expr),
}

impl<'e> BoundExpr<'e> {
    pub(super) fn new(syntax: &'e ast::Expr, expr: Expr) -> Self {
        Self { syntax, value: BoundValue::Expr(expr) }
    }

    /// The expression as a typed tree.
    pub(super) fn to_expr(&self, binder: &Binder) -> Result<Expr> {
        match &self.value {
            BoundValue::Literal(literal) => Ok(typed_literal(literal)),
            BoundValue::CastLiteral { written, sql_type, exact } => {
                // Text that stands for a UUID is not the bytes of that text.
                let source = if *sql_type == SqlType::Binary { exact } else { written };
                let source = typed_literal(source);
                let message = format!("cannot cast {} to {sql_type}", source.sql_type());
                let cast = typing::cast(source, sql_type, CastKind::Explicit);
                fold(cast.ok_or_else(|| binder.error(self.syntax, message))?)
            }
            BoundValue::Expr(expr) => Ok(expr.clone()),
        }
    }

    /// The tree, unless the expression is a literal.
    pub(super) fn as_expr(&self) -> Option<&Expr> {
        if let BoundValue::Expr(expr) = &self.value { Some(expr) } else { None }
    }

    pub(super) fn sql_type(&self) -> SqlType {
        match &self.value {
            BoundValue::Literal(literal) => typed_literal(literal).sql_type().clone(),
            BoundValue::CastLiteral { sql_type, .. } => sql_type.clone(),
            BoundValue::Expr(expr) => expr.sql_type().clone(),
        }
    }

    /// Whether it is null in every row.
    pub(super) fn is_null(&self) -> bool {
        self.as_expr().is_some_and(|expr| expr.is_null() || *expr.sql_type() == SqlType::Null)
    }

    /// Its value as a comparison sees it, if it is the same in every row and not null.
    pub(super) fn to_literal(&self) -> Result<Option<Literal>> {
        Ok(match &self.value {
            BoundValue::Literal(exact) | BoundValue::CastLiteral { exact, .. } => {
                Some(exact.clone())
            }
            BoundValue::Expr(expr) if expr.reads_columns() => None,
            BoundValue::Expr(expr) => widest_constant(expr)?.as_ref().and_then(literal_of_constant),
        })
    }

    /// Names the expression for an error. A column is named with its type.
    pub(super) fn describe(&self, binder: &Binder) -> String {
        match self.as_expr() {
            Some(expr) if let Some(id) = binder.table_column(expr) => binder.describe(id),
            Some(expr) if expr.is_condition() && expr.reads_columns() => "a condition".to_owned(),
            _ => abbreviate(excerpt(self.syntax)),
        }
    }

    /// Clones the expression for a second use. Its size counts against the limit on terms, so that
    /// a short statement cannot grow into a huge plan.
    pub(super) fn duplicate(&self, binder: &mut Binder) -> Result<Self> {
        match &self.value {
            BoundValue::Expr(expr) => binder.add_copy(expr)?,
            BoundValue::Literal(written) | BoundValue::CastLiteral { written, .. } => {
                binder.add_text(match written {
                    Literal::Text(text) => text.len(),
                    Literal::Binary(bytes) => bytes.len(),
                    Literal::Number(numeral) => numeral.digit_count(),
                    _ => 0,
                })?;
            }
        }
        Ok(self.clone())
    }
}
