//! Gives a syntax tree its meaning on one table: resolves names, reads literals and checks types.
//!
//! [`select`] binds the clauses of a statement, and [`expression`] walks the tree of an expression.
//! All recursion is in that one file. It binds a node's children, and hands them to the file for
//! that kind of node, which never looks further down:
//!
//! | File | Binds |
//! |---|---|
//! | [`literal`], [`cast`] | `1.5`, `'mu'`, `DATE '2024-03-04'` and casts. |
//! | [`arithmetic`] | Signs, operators and the kernels of functions, folding constants as it goes. |
//! | [`comparison`] | `=`, `<` and the like. [`key_ranges`] turns those with a literal into keys. |
//! | [`logic`] | IS NULL, IS DISTINCT FROM, BETWEEN and IN, in terms of comparisons. |
//! | [`like`] | LIKE and ILIKE. |
//! | [`aggregate`] | `count`, `sum` and the other aggregate functions. |
//!
//! They all pass [`bound_expr::BoundExpr`]s around, and ask the [`Binder`] about names.

mod aggregate;
mod arithmetic;
mod binder;
mod bound_expr;
mod cast;
mod comparison;
mod expression;
mod key_ranges;
mod like;
mod literal;
mod logic;
mod select;

pub(crate) use binder::Scope;

use super::statement::Statement;
use crate::error::Result;
use crate::expr::Condition;
use binder::Binder;
use sqlparser::ast::{Expr, Query};

/// Binds a SELECT that was parsed from `sql`.
pub(super) fn statement(sql: &str, scope: &Scope, query: &Query) -> Result<Statement<Condition>> {
    select::bind_select(Binder::new(sql, scope), query)
}

/// Binds a bare predicate that was parsed from `sql`.
pub(super) fn condition(sql: &str, scope: &Scope, expr: &Expr) -> Result<Condition> {
    expression::bind_condition(&mut Binder::new(sql, scope), expr)
}
