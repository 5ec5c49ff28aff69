//! Binds a name, which is a column of the table or an alias from SELECT.
//!
//! As in DuckDB, the column wins if there are both. The exceptions are HAVING, which says so
//! through the context, and an entry of ORDER BY that is nothing but a name.

use super::binder::Binder;
use crate::error::Result;
use crate::expr::text::abbreviate;
use crate::expr::{ColumnId, Expr};
use crate::plan::parse::location::offset;
use sqlparser::ast::Ident;

/// Binds a name or a dotted path.
pub(super) fn bind_name(binder: &mut Binder, path: &[Ident]) -> Result<Expr> {
    let column = binder.column(path);
    let is_hidden =
        |id| binder.context.unhidden_columns.as_ref().is_some_and(|ids| !ids.contains(id));
    if let [name] = path
        && column.as_ref().ok().is_none_or(is_hidden)
        && let Some(value) = alias(binder, name)?
    {
        return Ok(value);
    }
    Ok(mention(binder, column?, path.first().map_or(0, |first| offset(first.span))))
}

/// The value that SELECT has given this name, if any.
pub(super) fn alias(binder: &mut Binder, name: &Ident) -> Result<Option<Expr>> {
    let Some(value) = binder.context.aliases.get(&name.value.to_lowercase()).cloned() else {
        return Ok(None);
    };
    binder.add_copy(&value)?;
    if let Some(place) = binder.context.no_aggregates
        && binder.context.aggregates.occur_in(&value)
    {
        let alias = abbreviate(&name.value);
        let message = format!("\"{alias}\" holds an aggregate, and an aggregate cannot be {place}");
        return Err(binder.error_near(Some(offset(name.span)), message));
    }
    Ok(Some(value))
}

/// A column as an expression. It notes that the text names the column at this offset.
pub(super) fn mention(binder: &mut Binder, id: ColumnId, offset: usize) -> Expr {
    binder.context.names_columns = true;
    if binder.context.no_aggregates.is_none() {
        binder.context.mentions.push((id, offset));
    }
    binder.columns.expr(id)
}
