//! Text that may be a column's name or an expression, as a histogram's axis is.
//!
//! A name needs no quotes there, so `a-b` is the column of that name if the table has one, and only
//! otherwise a difference. Text that is neither may be a slip in either, and the error follows the
//! likelier reading:
//!
//! | Text | Columns | Error |
//! |---|---|---|
//! | `Net Weigth (kg)` | `Net Weight (kg)` | There is no such column, and the nearest name |
//! | `2025` | `2023`, `2024` | The same, although it is a constant too |
//! | `sqrt(pt` | `pt` | The syntax error, with its caret |

use super::bind::{self, Scope};
use super::parse;
use crate::error::{Error, Result};
use crate::expr::Expr;
use crate::expr::text::abbreviate;

/// Plans the column with this unquoted name, or else the expression with this text.
pub(crate) fn column_or_expression(text: &str, scope: &Scope) -> Result<Expr> {
    let columns = scope.columns;
    let hint = match columns.find_readable(text) {
        Err(Error::UnknownColumn { hint, .. }) => hint,
        found => return found.map(|id| columns.expr(id)),
    };
    let no_column = |hint| Error::UnknownColumn { name: abbreviate(text), hint };
    let is_words = || text.chars().all(|c| c.is_alphanumeric() || " _.".contains(c));
    match expression(text, scope) {
        Ok(expr) if !expr.reads_columns() && columns.has_name_like(text) => Err(no_column(hint)),
        Err(Error::UnknownColumn { name, .. }) if name == text => Err(no_column(hint)),
        Err(error @ (Error::Sql { .. } | Error::UnknownColumn { .. }))
            if is_words() || columns.has_name_like(text) =>
        {
            Err(no_column(format!("{hint}\nas an expression: {error}")))
        }
        planned => planned,
    }
}

fn expression(sql: &str, scope: &Scope) -> Result<Expr> {
    parse::with_parser(sql, |mut parser| {
        let syntax = parser.expr()?;
        parser.finish_expression()?;
        bind::value(sql, scope, &syntax)
    })
}
