//! A bound entry of SELECT, GROUP BY, HAVING or ORDER BY, which knows where its text is.

use crate::error::{Error, Result};
use crate::expr::{ColumnId, Expr};
use crate::key::KeyType;
use crate::plan::bind::binder::Binder;
use crate::plan::parse::location::start;
use sqlparser::ast;
use std::fmt::Display;
use std::rc::Rc;

/// An expression on the table's columns and on stand-ins for aggregates.
#[derive(Clone)]
pub(super) struct Item {
    pub(super) expr: Expr,
    /// The offset in the text that errors point at.
    pub(super) offset: Option<usize>,
    /// The columns that it names outside aggregates, each with its offset.
    mentions: Rc<[(ColumnId, usize)]>,
}

impl Item {
    pub(super) fn new(expr: Expr, offset: Option<usize>) -> Self {
        Self { expr, offset, mentions: Rc::default() }
    }

    /// Binds `syntax` with `bind`.
    pub(super) fn bind(
        binder: &mut Binder,
        syntax: &ast::Expr,
        bind: fn(&mut Binder, &ast::Expr) -> Result<Expr>,
    ) -> Result<Self> {
        binder.context.mentions.clear();
        let expr = bind(binder, syntax)?;
        Ok(Self { expr, offset: start(syntax), mentions: binder.context.mentions[..].into() })
    }

    pub(super) fn error(&self, binder: &Binder, message: impl Display) -> Error {
        binder.error_near(self.offset, message)
    }

    /// The error for a column that it reads although a group has no one value of it.
    pub(super) fn ungrouped(&self, binder: &Binder, column: ColumnId) -> Error {
        let mention = self.mentions.iter().find(|(id, _)| *id == column);
        let name = binder.columns[column].name();
        let message = format!("\"{name}\" must be in GROUP BY or in an aggregate");
        binder.error_near(mention.map(|&(_, offset)| offset).or(self.offset), message)
    }

    /// Checks that its values have keys. A list, for one, has none, and so cannot be `used`, which
    /// is a word such as "sorted".
    pub(super) fn check_ordered(&self, binder: &Binder, used: &str) -> Result<()> {
        if KeyType::of(self.expr.data_type()).is_some() {
            return Ok(());
        }
        let what = match binder.table_column(&self.expr) {
            Some(id) => binder.describe(id),
            None => format!("a value of type {}", self.expr.sql_type()),
        };
        Err(self.error(binder, format!("{what} cannot be {used}")))
    }
}
