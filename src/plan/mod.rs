//! What does this SQL mean, as ranges of keys?
//!
//! ```text
//! text ─ lexer, limits, tokens ─→ tokens ─ sqlparser, dialect ─→ syntax tree
//!      ─ select, filter, operand ─→ Condition ─ lower ─→ Predicate
//! ```
//!
//! A [`Condition`] is true, false or unknown for each row, as SQL has it. A [`Predicate`] only
//! keeps or drops rows, as bit vectors do.

mod binder;
mod cast;
mod clauses;
mod comparison;
mod condition;
mod dialect;
mod excerpt;
mod filter;
mod formula;
mod lexer;
mod limits;
mod lower;
mod operand;
mod pattern;
mod predicate;
mod select;
mod statement;
mod syntax;
mod term;
#[cfg(test)]
mod tests;
mod tokens;

pub(crate) use condition::{Comparator, Condition, Outcomes, Subject, Truth};
pub(crate) use formula::Step;
pub(crate) use pattern::Pattern;
pub(crate) use predicate::{Computed, Predicate};
pub(crate) use statement::{Aggregate, Output, Shape, SortKey, Statement};
pub(crate) use term::{Term, Test};

use crate::error::Result;
use crate::source::Columns;
use binder::Binder;
use limits::STATEMENTS;

/// What a statement can name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scope<'a> {
    pub(crate) columns: &'a Columns,
    /// The table's names besides `t`.
    pub(crate) table_names: &'a [String],
}

/// A script's statements, without their semicolons and the blanks around them.
pub(crate) fn split(script: &str) -> Result<Vec<&str>> {
    let statements: Vec<_> = lexer::statements(script).take(STATEMENTS.most + 1).collect();
    STATEMENTS.check(statements.len()).map(|()| statements)
}

/// Plans exactly one statement, with or without a last semicolon.
pub(crate) fn statement(sql: &str, scope: &Scope) -> Result<Statement> {
    syntax::parse(sql, |mut syntax| {
        let query = syntax.query()?;
        syntax.finish_statement()?;
        Binder::new(sql, scope).statement(&query)
    })
}

/// Plans what would follow WHERE.
pub(crate) fn predicate(sql: &str, scope: &Scope) -> Result<Predicate> {
    syntax::parse(sql, |mut syntax| {
        let expr = syntax.expr()?;
        syntax.finish()?;
        Binder::new(sql, scope).predicate(&expr)
    })
}

/// Plans a statement, or a bare predicate as `SELECT count(*) WHERE` it.
pub(crate) fn statement_or_predicate(sql: &str, scope: &Scope) -> Result<Statement> {
    let mut lexemes = lexer::Lexer::new(sql);
    let begins_statement = match (lexemes.next(), lexemes.next()) {
        (Some(first), _) if first.is_any(&["SELECT", "FROM"]) => true,
        // `update > 1` is a predicate, and `UPDATE t …` is a statement to refuse.
        (Some(first), Some(second)) => {
            first.is_any(&["INSERT", "UPDATE", "DELETE", "CREATE", "DROP", "ALTER", "DESCRIBE"])
                && second.is_any(&["INTO", "FROM", "TABLE", "t"])
        }
        _ => false,
    };
    if begins_statement {
        return statement(sql, scope);
    }
    syntax::parse(sql, |mut syntax| {
        let expr = syntax.expr()?;
        syntax.finish_statement()?;
        Binder::new(sql, scope).predicate(&expr).map(Statement::count)
    })
}

/// Runs one level of a walk over nested conditions, on a new stack if this one is running out.
pub(crate) fn descend<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, level)
}
