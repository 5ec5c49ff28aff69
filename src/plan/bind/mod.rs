//! Gives a syntax tree its meaning on one table: resolves names, reads literals and checks types.
//!
//! [`select`] binds the clauses of a statement, and [`expression`] walks the tree of an expression.
//! All recursion is in that one file. It binds a node's children, and hands them to the file for
//! that kind of node, which never looks further down:
//!
//! | File | Binds |
//! |---|---|
//! | [`name`], [`wildcard`] | Columns, aliases, `*` and `COLUMNS`. |
//! | [`literal`], [`cast`] | `1.5`, `'mu'`, `DATE '2024-03-04'` and casts, with [`type_name`] and [`uuid`]. |
//! | [`call`] | Operators, functions, EXTRACT and INTERVAL, by their entries in the table of functions. |
//! | [`choice`] | CASE, `coalesce`, `if` and `nullif`. |
//! | [`comparison`] | `=`, `<` and the like. [`key_ranges`] turns those with a literal into keys. |
//! | [`logic`] | IS NULL, IS DISTINCT FROM, BETWEEN and IN, in terms of comparisons. |
//! | [`like`] | LIKE and ILIKE. |
//! | [`aggregate`] | `count`, `sum` and the other aggregate functions. |
//!
//! They all pass [`bound_expr::BoundExpr`]s around, and ask the [`Binder`] about names. Its
//! [`context`] has the aliases and the aggregates of the statement.

mod aggregate;
mod binder;
mod bound_expr;
mod call;
mod cast;
mod choice;
mod comparison;
mod context;
mod expression;
mod key_ranges;
mod like;
mod literal;
mod logic;
mod name;
mod select;
mod type_name;
mod uuid;
mod wildcard;

pub(crate) use binder::Scope;

use super::parse::Verb;
use super::statement::Statement;
use crate::error::Result;
use crate::expr::Expr;
use binder::Binder;
use sqlparser::ast::{self, Query};

/// Binds a statement that was parsed from `sql`.
pub(super) fn statement(sql: &str, scope: &Scope, verb: Verb, query: &Query) -> Result<Statement> {
    let query = select::bind_select(&mut Binder::new(sql, scope), query, verb)?;
    match verb {
        Verb::Select => Ok(query),
        Verb::Describe => Ok(select::describe(&query, scope.columns)),
        Verb::Summarize => select::summarize(query, scope.columns),
    }
}

/// Binds a bare predicate that was parsed from `sql`.
pub(super) fn condition(sql: &str, scope: &Scope, expr: &ast::Expr) -> Result<Expr> {
    select::bind_where(&mut Binder::new(sql, scope), expr)
}

/// Binds a bare expression of any type that was parsed from `sql`.
pub(super) fn value(sql: &str, scope: &Scope, expr: &ast::Expr) -> Result<Expr> {
    expression::bind_value(&mut Binder::new(sql, scope), expr)
}
