//! The state of binding one statement: the names in scope, the text for errors, and the limits.

use crate::error::{Error, Result};
use crate::expr::text::abbreviate;
use crate::expr::{ColumnId, with_enough_stack};
use crate::key::KeyType;
use crate::plan::parse::caret::{error_at, error_near, unsupported};
use crate::plan::parse::limits::{MAX_HEIGHT, NESTING, TERMS};
use crate::plan::parse::location::{offset, start};
use crate::source::Columns;
use sqlparser::ast::{Expr, Ident};
use std::fmt::Display;

/// DuckDB takes these bare words for functions, unless a column has the name. They get an error
/// that says so, and not a suggestion of the nearest column.
const SESSION_VALUES: [&str; 6] =
    ["current_date", "current_time", "current_timestamp", "current_user", "localtime", "user"];

/// What a statement can name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scope<'a> {
    pub(crate) columns: &'a Columns,
    /// The names that the table goes by, besides `t`.
    pub(crate) table_names: &'a [String],
}

/// Resolves the names of one statement, and words the errors that point into its text.
pub(super) struct Binder<'a> {
    pub(super) sql: &'a str,
    pub(super) columns: &'a Columns,
    table_names: &'a [String],
    pub(super) table_alias: Option<&'a str>,
    /// How many levels down the syntax tree the binder is now.
    height: usize,
    /// The total that has been given to [`Self::add_terms`].
    added_terms: usize,
}

impl<'a> Binder<'a> {
    pub(super) fn new(sql: &'a str, scope: &Scope<'a>) -> Self {
        let &Scope { columns, table_names } = scope;
        Self { sql, columns, table_names, table_alias: None, height: 0, added_terms: 0 }
    }

    /// Runs `bind` one level further down the tree, within the limit on nesting.
    pub(super) fn nested<T>(&mut self, bind: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.height == MAX_HEIGHT {
            return Err(NESTING.error());
        }
        self.height += 1;
        let bound = with_enough_stack(|| bind(self));
        self.height -= 1;
        bound
    }

    /// Counts terms that the text does not show against the limit on terms. For example,
    /// `a + b IN (c, d)` needs a copy of `a + b` for each member.
    pub(super) fn add_terms(&mut self, count: usize) -> Result<()> {
        self.added_terms += count;
        TERMS.check(self.added_terms)
    }

    /// Whether this is a name or the alias of the table.
    pub(super) fn is_table(&self, name: &str) -> bool {
        let names = self.table_names.iter().map(String::as_str).chain(self.table_alias);
        names.chain(["t"]).any(|known| known.eq_ignore_ascii_case(name))
    }

    /// The column that a name or a dotted path refers to.
    ///
    /// `t.x` is the table's column `x` if there is one, and otherwise the field `x` of a struct
    /// `t`.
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
                error_at(self.sql, offset(*span), unsupported(message))
            }
            (Error::UnknownColumn { name, hint }, [Ident { quote_style: Some(_), .. }]) => {
                let hint = format!("{hint} (double quotes are for names, single ones for text)");
                Error::UnknownColumn { name: abbreviate(name), hint }
            }
            (Error::UnknownColumn { name, hint }, _) => {
                Error::UnknownColumn { name: abbreviate(name), hint }
            }
            (error, _) => error,
        })?;
        self.columns[id].check_readable().map(|()| id)
    }

    /// A column's key type. If it has none, the error says that it cannot be `used`, which is a
    /// word such as "compared".
    pub(super) fn key_type(&self, id: ColumnId, expr: &Expr, used: &str) -> Result<KeyType> {
        let refusal = || self.error(expr, format!("{} cannot be {used}", self.describe(id)));
        self.columns[id].key_type.ok_or_else(refusal)
    }

    /// Names a column for an error, as in `the float column "pt" (Float32)`.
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
        format!("the {kind}column \"{}\" ({})", column.name(), abbreviate(column.data_type()))
    }

    /// An error with a caret under the start of `expr`.
    pub(super) fn error(&self, expr: &Expr, message: impl Display) -> Error {
        self.error_near(start(expr), message)
    }

    /// An error with a caret under a byte offset, if one is known.
    pub(super) fn error_near(&self, offset: Option<usize>, message: impl Display) -> Error {
        error_near(self.sql, offset, message)
    }

    /// An error that says that `what`, which starts at `expr`, is not supported.
    pub(super) fn unsupported(&self, expr: &Expr, what: impl Display) -> Error {
        self.error(expr, unsupported(what))
    }
}

/// Whether arithmetic is defined on a column with this key type.
pub(super) fn is_numeric(key_type: KeyType) -> bool {
    use KeyType as K;
    match key_type {
        K::Null | K::Int | K::UInt64 | K::Float(_) => true,
        K::Decimal { .. } | K::WideDecimal { .. } => true,
        K::Bool | K::Instant { .. } | K::Time { .. } | K::Text | K::Binary => false,
    }
}
