//! Turns SQL text into a [`Statement`] or a [`Predicate`] that can be run.
//!
//! There are three stages, and each uses only those before it:
//!
//! | Stage | Answers the question | Result |
//! |---|---|---|
//! | [`parse`] | What does this text say? | sqlparser's syntax tree |
//! | [`bind`] | What do its names and literals mean on this table? | A `Condition`, in three-valued logic |
//! | [`pushdown`] | Which parts are sets of one column's keys? | A [`Predicate`], which keeps or drops rows |
//!
//! Planning needs only the table's columns and their types. It reads no data and no index.

mod bind;
mod parse;
mod pushdown;
mod statement;
#[cfg(test)]
mod tests;

pub(crate) use bind::Scope;
pub(crate) use parse::split;
pub(crate) use statement::{Aggregate, Output, Shape, SortKey, Statement, is_plain_count};

use crate::error::Result;
use crate::expr::Predicate;
use sqlparser::ast::Expr;

/// Plans exactly one statement, which may end in a semicolon.
pub(crate) fn statement(sql: &str, scope: &Scope) -> Result<Statement> {
    parse::with_parser(sql, |mut parser| {
        let query = parser.query()?;
        parser.finish_statement()?;
        let bound = bind::statement(sql, scope, &query)?;
        Ok(bound.map_filter(|filter| pushdown::to_predicate(filter, scope.columns)))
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
