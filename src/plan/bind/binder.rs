//! The state of binding one statement: the names in scope, the text for errors, and the limits.

use super::context::Context;
use crate::error::{Error, Result};
use crate::expr::text::abbreviate;
use crate::expr::{ColumnId, with_enough_stack};
use crate::key::KeyType;
use crate::plan::parse::caret::{error_at, error_near, unsupported};
use crate::plan::parse::connectives;
use crate::plan::parse::limits::{MAX_HEIGHT, NESTING, PATTERN_BYTES, TERMS};
use crate::plan::parse::location::{offset, start};
use crate::source::Columns;
use arrow::datatypes::DataType;
use sqlparser::ast::{Expr, Ident};
use std::cell::Cell;
use std::collections::HashSet;
use std::fmt::Display;

/// DuckDB takes these bare words for functions, unless a column has the name. They get an error
/// that says so, and not a suggestion of the nearest column.
const SESSION_VALUES: [&str; 6] =
    ["current_date", "current_time", "current_timestamp", "current_user", "localtime", "user"];

/// The functions that are conditions, for the advice on `&`, `|` and `~`.
const TESTING_FUNCTIONS: [&str; 7] =
    ["isnan", "isinf", "isfinite", "contains", "starts_with", "ends_with", "regexp_matches"];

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
    /// Whether the expression is part of a filter on the table's rows. Only there may `abs(x) < 1`
    /// become a test of plain `x`. Elsewhere, `abs(x)` may have to be found among the keys of GROUP
    /// BY.
    pub(super) is_in_filter: bool,
    /// Whether the expression is inside a CASE or the like, where no row may need its value.
    pub(super) is_in_branch: bool,
    pub(super) context: Context,
    /// How many nodes of the syntax tree have been bound.
    bound_nodes: usize,
    /// How many levels down the syntax tree the binder is now.
    height: usize,
    /// The total that has been given to [`Self::add_terms`].
    added_terms: usize,
    /// The total that has been given to [`Self::add_pattern_bytes`].
    pattern_bytes: Cell<usize>,
}

impl<'a> Binder<'a> {
    pub(super) fn new(sql: &'a str, scope: &Scope<'a>) -> Self {
        let &Scope { columns, table_names } = scope;
        Self {
            sql,
            columns,
            table_names,
            table_alias: None,
            is_in_filter: false,
            is_in_branch: false,
            context: Context::new(columns.len()),
            bound_nodes: 0,
            height: 0,
            added_terms: 0,
            pattern_bytes: Cell::new(0),
        }
    }

    /// Runs `bind` one level further down the tree, within the limit on nesting.
    pub(super) fn nested<T>(&mut self, bind: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.height == MAX_HEIGHT {
            return Err(NESTING.error());
        }
        self.height += 1;
        self.bound_nodes += 1;
        let bound = with_enough_stack(|| bind(self));
        self.height -= 1;
        bound
    }

    /// Runs `bind` with [`Self::is_in_branch`] set.
    pub(super) fn in_branch<T>(&mut self, bind: impl FnOnce(&mut Self) -> T) -> T {
        let was_in_branch = std::mem::replace(&mut self.is_in_branch, true);
        let bound = bind(self);
        self.is_in_branch = was_in_branch;
        bound
    }

    /// Counts terms that the text does not show against the limit on terms. For example,
    /// `a + b IN (c, d)` needs a copy of `a + b` for each member.
    pub(super) fn add_terms(&mut self, count: usize) -> Result<()> {
        self.added_terms += count;
        TERMS.check(self.added_terms)
    }

    /// Counts one more use of an expression against the limit on terms, so that a short statement
    /// cannot grow into a huge plan.
    pub(super) fn add_copy(&mut self, expr: &crate::expr::Expr) -> Result<()> {
        // An operand, its cast, the operator and a cast of the result.
        const NODES_IN_A_TERM: usize = 4;
        self.add_terms(expr.size() / NODES_IN_A_TERM)?;
        let value = expr.as_constant().map(|value| value.to_data().get_slice_memory_size());
        self.add_text(value.and_then(Result::ok).unwrap_or(0))
    }

    /// Counts a copy of this many bytes against the limit on terms.
    pub(super) fn add_text(&mut self, bytes: usize) -> Result<()> {
        const BYTES_IN_A_TERM: usize = 256;
        self.add_terms(bytes / BYTES_IN_A_TERM)
    }

    pub(super) fn bound_nodes(&self) -> usize {
        self.bound_nodes
    }

    /// Counts the memory of a compiled regular expression against the statement's limit.
    pub(super) fn add_pattern_bytes(&self, bytes: usize) -> Result<()> {
        self.pattern_bytes.update(|total| total + bytes);
        PATTERN_BYTES.check(self.pattern_bytes.get())
    }

    /// Whether this is a name or the alias of the table.
    pub(super) fn is_table(&self, name: &str) -> bool {
        let names = self.table_names.iter().map(String::as_str).chain(self.table_alias);
        names.chain(["t"]).any(|known| known.eq_ignore_ascii_case(name))
    }

    /// The column that a name or a dotted path refers to. It fails if the column cannot be read.
    pub(super) fn column(&self, path: &[Ident]) -> Result<ColumnId> {
        let id = self.find_column(path)?;
        self.columns[id].check_readable().map(|()| id)
    }

    /// The column that a name or a dotted path refers to, even if it cannot be read.
    ///
    /// `t.x` is the table's column `x` if there is one, and otherwise the field `x` of a struct
    /// `t`.
    pub(super) fn find_column(&self, path: &[Ident]) -> Result<ColumnId> {
        let names: Vec<&str> = path.iter().map(|part| part.value.as_str()).collect();
        let found = match names.split_first() {
            Some((table, rest)) if !rest.is_empty() && self.is_table(table) => {
                self.columns.find(rest).or_else(|error| self.columns.find(&names).or(Err(error)))
            }
            _ => self.columns.find(&names),
        };
        found.map_err(|error| match (error, path) {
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
        })
    }

    /// The column of the table that an expression is, if it is nothing more.
    pub(super) fn table_column(&self, expr: &crate::expr::Expr) -> Option<ColumnId> {
        expr.as_column().filter(|id| id.0 < self.columns.len())
    }

    /// Names a column for an error, as in `the float column "pt" (Float32)`.
    pub(super) fn describe(&self, id: ColumnId) -> String {
        let column = &self.columns[id];
        let kind = match column.key_type {
            None | Some(KeyType::Null | KeyType::Interval) => "",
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

    /// The error that shows the text with AND, OR and NOT, if it has `&`, `|`, `||` or `~` for
    /// them.
    pub(super) fn connective_error(&self, expr: &Expr) -> Option<Error> {
        let booleans =
            self.columns.iter().filter(|(_, each)| *each.data_type() == DataType::Boolean);
        let booleans = booleans.map(|(_, column)| column.field.name().to_lowercase());
        let names: HashSet<String> = booleans.chain(TESTING_FUNCTIONS.map(String::from)).collect();
        let advice = connectives::advice(self.sql, &|name| names.contains(&name.to_lowercase()))?;
        Some(self.error(expr, advice))
    }

    /// An error that says that `what`, which starts at `expr`, is not supported.
    pub(super) fn unsupported(&self, expr: &Expr, what: impl Display) -> Error {
        self.error(expr, unsupported(what))
    }
}
