//! What the names in a statement refer to.

use super::Scope;
use super::excerpt::{brief, error_at, start, unsupported};
use super::limits::{HEIGHT, NESTING, TERMS};
use crate::error::{Error, Result};
use crate::key::KeyType;
use crate::source::{ColumnId, Columns};
use sqlparser::ast::{Expr, Ident};
use std::fmt::Display;

/// Bare words that DuckDB takes for functions where no column has the name.
const SESSION_VALUES: [&str; 6] =
    ["current_date", "current_time", "current_timestamp", "current_user", "localtime", "user"];

/// Gives a syntax tree its meaning on one table. Its methods are in the files of their subjects.
pub(super) struct Binder<'a> {
    pub(super) sql: &'a str,
    pub(super) columns: &'a Columns,
    table_names: &'a [String],
    pub(super) table_alias: Option<&'a str>,
    height: usize,
    added_terms: usize,
}

impl<'a> Binder<'a> {
    pub(super) fn new(sql: &'a str, scope: &Scope<'a>) -> Self {
        let &Scope { columns, table_names } = scope;
        Self { sql, columns, table_names, table_alias: None, height: 0, added_terms: 0 }
    }

    /// Binds one level further down the tree.
    pub(super) fn nested<T>(&mut self, bind: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.height == HEIGHT {
            return Err(NESTING.error());
        }
        self.height += 1;
        let bound = super::descend(|| bind(self));
        self.height -= 1;
        bound
    }

    /// Counts terms that the text does not show, such as copies of `a + b` in `a + b IN (c, d)`.
    pub(super) fn add_terms(&mut self, count: usize) -> Result<()> {
        self.added_terms += count;
        TERMS.check(self.added_terms)
    }

    pub(super) fn is_table(&self, name: &str) -> bool {
        let names = self.table_names.iter().map(String::as_str).chain(self.table_alias);
        names.chain(["t"]).any(|known| known.eq_ignore_ascii_case(name))
    }

    /// The column that a name or a dotted path refers to. A table's name wins over a struct's.
    pub(super) fn column(&self, path: &[Ident]) -> Result<ColumnId> {
        let names: Vec<&str> = path.iter().map(|part| part.value.as_str()).collect();
        let found = match names.split_first() {
            Some((table, rest)) if !rest.is_empty() && self.is_table(table) => {
                self.columns.find(rest).or_else(|error| self.columns.find(&names).or(Err(error)))
            }
            _ => self.columns.find(&names),
        };
        let id = found.map_err(|error| match (error, path) {
            (_, [Ident { value, quote_style: None, span }])
                if SESSION_VALUES.iter().any(|name| name.eq_ignore_ascii_case(value)) =>
            {
                let message = format!("there is no column \"{value}\", and the function {value}");
                error_at(self.sql, super::tokens::offset(*span), unsupported(message))
            }
            (Error::UnknownColumn { name, hint }, [Ident { quote_style: Some(_), .. }]) => {
                let hint = format!("{hint} (double quotes are for names, single ones for text)");
                Error::UnknownColumn { name: brief(name), hint }
            }
            (Error::UnknownColumn { name, hint }, _) => {
                Error::UnknownColumn { name: brief(name), hint }
            }
            (error, _) => error,
        })?;
        self.columns[id].check_readable().map(|()| id)
    }

    /// A column's key type, or an error that says that it cannot be `used`.
    pub(super) fn key_type(&self, id: ColumnId, expr: &Expr, used: &str) -> Result<KeyType> {
        let refusal = || self.error(expr, format!("{} cannot be {used}", self.describe(id)));
        self.columns[id].key_type.ok_or_else(refusal)
    }

    /// Such as `the float column "pt" (Float32)`.
    pub(super) fn describe(&self, id: ColumnId) -> String {
        let column = &self.columns[id];
        let kind = match column.key_type {
            None | Some(KeyType::Null) => "",
            Some(KeyType::Bool) => "boolean ",
            Some(KeyType::Int | KeyType::UInt64) => "integer ",
            Some(KeyType::Float(_)) => "float ",
            Some(KeyType::Decimal { .. } | KeyType::WideDecimal { .. }) => "decimal ",
            Some(KeyType::Instant { .. } | KeyType::Time { .. }) => "time ",
            Some(KeyType::Text) => "string ",
            Some(KeyType::Binary) => "binary ",
        };
        format!("the {kind}column \"{}\" ({})", column.name(), brief(column.data_type()))
    }

    pub(super) fn error(&self, expr: &Expr, message: impl Display) -> Error {
        self.error_near(start(expr), message)
    }

    pub(super) fn error_near(&self, offset: Option<usize>, message: impl Display) -> Error {
        match offset {
            Some(offset) => error_at(self.sql, offset, message),
            None => Error::Sql { message: message.to_string() },
        }
    }

    pub(super) fn unsupported(&self, expr: &Expr, what: impl Display) -> Error {
        self.error(expr, unsupported(what))
    }
}

/// Whether arithmetic is defined on a column.
pub(super) fn is_numeric(key_type: KeyType) -> bool {
    use KeyType as K;
    match key_type {
        K::Null | K::Int | K::UInt64 | K::Float(_) => true,
        K::Decimal { .. } | K::WideDecimal { .. } => true,
        K::Bool | K::Instant { .. } | K::Time { .. } | K::Text | K::Binary => false,
    }
}

/// The expression without the parentheses around it.
pub(super) fn unwrapped(mut expr: &Expr) -> &Expr {
    while let Expr::Nested(inner) = expr {
        expr = inner;
    }
    expr
}

/// The parts of a name or a dotted path.
pub(super) fn path(expr: &Expr) -> Option<&[Ident]> {
    match unwrapped(expr) {
        Expr::Identifier(name) => Some(std::slice::from_ref(name)),
        Expr::CompoundIdentifier(path) => Some(path),
        _ => None,
    }
}
