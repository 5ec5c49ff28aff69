//! Binds the entries of GROUP BY and ORDER BY. Each is an expression, the number of an item of
//! SELECT, or ALL.

use super::item::Item;
use crate::error::Result;
use crate::plan::bind::binder::Binder;
use crate::plan::bind::expression::bind_value;
use crate::plan::bind::name::alias;
use crate::plan::bind::wildcard::expand;
use crate::plan::parse::clauses::OrderByEntry;
use crate::plan::parse::location::start;
use crate::plan::parse::syntax::unwrapped;
use sqlparser::ast::{self, UnaryOperator};

/// Binds the keys of GROUP BY. `None` stands for ALL, which means every item that reads a column
/// and has no aggregate.
pub(super) fn bind_keys(
    binder: &mut Binder,
    group_by: Option<&[ast::Expr]>,
    selected: &[Item],
) -> Result<Vec<Item>> {
    let has_aggregate =
        |binder: &Binder, item: &Item| binder.context.aggregates.occur_in(&item.expr);
    let Some(entries) = group_by else {
        let is_key = |item: &&Item| item.expr.reads_columns() && !has_aggregate(binder, item);
        return Ok(selected.iter().filter(is_key).cloned().collect());
    };
    let entries = entries.iter().flat_map(|entry| match entry {
        ast::Expr::Tuple(members) => &members[..],
        single => std::slice::from_ref(single),
    });
    binder.context.no_aggregates = Some("in GROUP BY");
    let mut keys = Vec::new();
    for entry in entries {
        keys.push(match numbered(binder, entry, selected, "GROUP BY")? {
            Some(item) if has_aggregate(binder, &item) => {
                return Err(item.error(binder, "an aggregate cannot be in GROUP BY"));
            }
            Some(item) => item,
            None => Item::bind(binder, entry, bind_value)?,
        });
    }
    binder.context.no_aggregates = None;
    Ok(keys)
}

/// Binds one entry of ORDER BY. ALL and `COLUMNS` give several items.
pub(super) fn bind_sort(
    binder: &mut Binder,
    entry: &OrderByEntry,
    selected: &[Item],
) -> Result<Vec<Item>> {
    let Some(syntax) = entry.expr else { return Ok(selected.to_vec()) };
    if let Some(item) = numbered(binder, syntax, selected, "ORDER BY")? {
        return Ok(vec![item]);
    }
    match unwrapped(syntax) {
        ast::Expr::Identifier(name) if let Some(value) = alias(binder, name)? => {
            Ok(vec![Item::new(value, start(syntax))])
        }
        ast::Expr::Value(_) => {
            let message = "a literal in ORDER BY sorts nothing; a name takes double quotes";
            Err(binder.error(syntax, message))
        }
        _ => Ok(expand(binder, |binder| Item::bind(binder, syntax, bind_value))?.0),
    }
}

/// The item of SELECT that an entry refers to, if the entry is a number. The first is 1.
fn numbered(
    binder: &mut Binder,
    syntax: &ast::Expr,
    selected: &[Item],
    clause: &str,
) -> Result<Option<Item>> {
    let (is_negative, number) = match unwrapped(syntax) {
        ast::Expr::UnaryOp { op: UnaryOperator::Minus, expr } => (true, &**expr),
        other => (false, other),
    };
    let ast::Expr::Value(ast::ValueWithSpan { value: ast::Value::Number(digits, _), .. }) = number
    else {
        return Ok(None);
    };
    let index =
        digits.parse::<usize>().ok().filter(|_| !is_negative).and_then(|n| n.checked_sub(1));
    let Some(item) = index.and_then(|index| selected.get(index)) else {
        let message = format!("expected a number from 1 to {} in {clause}", selected.len());
        return Err(binder.error(syntax, message));
    };
    binder.add_copy(&item.expr)?;
    Ok(Some(Item::new(item.expr.clone(), start(syntax))))
}
