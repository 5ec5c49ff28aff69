//! Turns SQL text into a [`Statement`] or a [`Predicate`] that can be run.
//!
//! There are three stages. The binder calls the last one itself for a statement's WHERE and
//! FILTERs.
//!
//! | Stage | Answers the question | Result |
//! |---|---|---|
//! | [`parse`] | What does this text say? | sqlparser's syntax tree |
//! | [`bind`] | What do its names and literals mean on this table? | A typed [`Expr`](crate::expr::Expr) for each expression |
//! | [`pushdown`] | Which parts are sets of one column's keys? | A [`Predicate`], which keeps or drops rows |
//!
//! [`statement`](mod@statement) and [`aggregate`] define what a planned SELECT is made of, and
//! [`mod@column_or_expression`] plans the axis of a histogram.
//!
//! Planning needs only the table's columns and their types. It reads no data and no index.

pub(crate) mod aggregate;
mod bind;
mod column_or_expression;
mod parse;
mod pushdown;
mod statement;
#[cfg(test)]
mod tests;

pub(crate) use aggregate::{Aggregate, AggregateFunction};
pub(crate) use bind::Scope;
pub(crate) use column_or_expression::column_or_expression;
pub(crate) use parse::split;
pub(crate) use statement::{Groups, Output, Shape, SortKey, Statement, is_plain_count};

use crate::error::Result;
use crate::expr::Predicate;
use sqlparser::ast::Expr;

/// Plans exactly one statement, which may end in a semicolon.
pub(crate) fn statement(sql: &str, scope: &Scope) -> Result<Statement> {
    parse::with_parser(sql, |mut parser| {
        let (verb, query) = (parser.verb(), parser.query()?);
        parser.finish_statement()?;
        bind::statement(sql, scope, verb, &query)
    })
}

/// Plans a bare predicate: the text that would follow WHERE.
pub(crate) fn predicate(sql: &str, scope: &Scope) -> Result<Predicate> {
    parse::with_parser(sql, |mut parser| {
        let expr = parser.expr()?;
        parser.finish_predicate()?;
        filter(sql, scope, &expr)
    })
}

/// Plans a statement, or a bare predicate `p` as if it were `SELECT count(*) WHERE p`.
pub(crate) fn statement_or_predicate(sql: &str, scope: &Scope) -> Result<Statement> {
    if parse::begins_statement(sql) {
        return statement(sql, scope);
    }
    parse::with_parser(sql, |mut parser| {
        let expr = parser.expr()?;
        parser.finish_statement()?;
        filter(sql, scope, &expr).map(Statement::count)
    })
}

fn filter(sql: &str, scope: &Scope, expr: &Expr) -> Result<Predicate> {
    Ok(pushdown::to_predicate(bind::condition(sql, scope, expr)?, scope.columns))
}
