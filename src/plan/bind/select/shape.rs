//! Decides whether a result has a row for each matching row or for each group, and builds its
//! fields.

use super::item::Item;
use super::references::bind_keys;
use super::regroup::Regrouper;
use crate::error::Result;
use crate::expr::{Computed, Expr, Predicate, Truth, TruthSet};
use crate::plan::aggregate::Aggregate;
use crate::plan::bind::binder::Binder;
use crate::plan::bind::expression::bind_condition;
use crate::plan::parse::clauses::Clauses;
use crate::plan::statement::{Groups, Shape};
use sqlparser::ast;
use std::collections::{HashMap, HashSet};

/// A statement's shape, with the index of the field for each selected item and then for each sorted
/// one.
pub(super) fn bind_shape(
    binder: &mut Binder,
    clauses: &Clauses,
    selected: &[Item],
    sorted: &[Item],
) -> Result<(Shape, Vec<usize>)> {
    let keys = bind_keys(binder, clauses.group_by, selected)?;
    keys.iter().try_for_each(|key| key.check_ordered(binder, "grouped"))?;
    let keys = key_list(&keys);
    let having = clauses.having.map(|syntax| bind_having(binder, syntax, &keys)).transpose()?;
    let binder = &*binder;
    let aggregates = binder.context.aggregates.as_slice();
    if clauses.distinct {
        selected.iter().try_for_each(|item| item.check_ordered(binder, "compared"))?;
    }
    let items = || selected.iter().chain(sorted);
    let only_keys = aggregates.is_empty() && having.is_none();
    if only_keys && keys.is_empty() && !clauses.distinct {
        let (fields, indexes) = without_repeats(items().map(|item| item.expr.clone()));
        return Ok((Shape::Rows { fields }, indexes));
    }

    let mut groups = Groups::new(keys, aggregates.to_vec());
    if clauses.distinct && !(only_keys && groups.keys.is_empty()) {
        regrouped(binder, &groups, items())?;
        // If every key is selected, no two groups can give the same row.
        let selected: HashSet<_> = selected.iter().map(|item| &item.expr).collect();
        groups.distinct =
            groups.keys.iter().any(|key| key.reads_columns() && !selected.contains(key));
    }
    if clauses.distinct && (only_keys || groups.distinct) {
        check_sorted_by_selection(binder, selected, sorted)?;
    }
    if clauses.distinct && only_keys {
        // Without aggregates, DISTINCT is a GROUP BY of the selected items.
        groups = Groups::new(key_list(selected), Vec::new());
    }
    if groups.keys.is_empty() && aggregates.is_empty() {
        // The one group needs something to count it by.
        groups.aggregates.push(Aggregate::count_rows());
    }
    let (fields, indexes) = without_repeats(regrouped(binder, &groups, items())?);
    if let Some(having) = having {
        let condition = Regrouper::new(&groups, &binder.context.aggregates).operand(&having.expr);
        groups.having = on_groups(condition.map_err(|column| having.ungrouped(binder, column))?);
    }
    Ok((Shape::Groups(Groups { fields, ..groups }), indexes))
}

/// The predicate for a condition on the columns of the groups, which no index answers.
pub(super) fn on_groups(condition: Expr) -> Predicate {
    match condition.as_truth() {
        Some(truth) => Predicate::Const(truth == Truth::True),
        None => Predicate::Computed(Computed::new(condition, TruthSet::only(Truth::True))),
    }
}

/// The distinct keys. A constant splits no group, and is kept only if it is alone: a statement with
/// a key has no group when it has no row, and one without keys always has one.
fn key_list(items: &[Item]) -> Vec<Expr> {
    let keys = items.iter().map(|item| item.expr.clone()).filter(Expr::reads_columns);
    match without_repeats(keys).0 {
        keys if keys.is_empty() && !items.is_empty() => vec![Expr::truth(Truth::True)],
        keys => keys,
    }
}

/// Binds HAVING. As in DuckDB, a name that is both a column and an alias is the column if that is a
/// key, and otherwise the alias, as in `SELECT sum(pt) AS pt … HAVING pt > 9`.
fn bind_having(binder: &mut Binder, syntax: &ast::Expr, keys: &[Expr]) -> Result<Item> {
    binder.context.unhidden_columns = Some(keys.iter().filter_map(Expr::as_column).collect());
    let condition = Item::bind(binder, syntax, bind_condition)?;
    binder.context.unhidden_columns = None;
    Ok(condition)
}

/// The items in terms of the columns of the groups.
fn regrouped<'i>(
    binder: &Binder,
    groups: &Groups,
    items: impl Iterator<Item = &'i Item>,
) -> Result<Vec<Expr>> {
    let regrouper = Regrouper::new(groups, &binder.context.aggregates);
    items.map(|item| regrouper.value(&item.expr).map_err(|id| item.ungrouped(binder, id))).collect()
}

/// Checks that what ORDER BY names follows from what SELECT DISTINCT lists. Otherwise a row of the
/// result would have several values to be sorted by.
fn check_sorted_by_selection(binder: &Binder, selected: &[Item], sorted: &[Item]) -> Result<()> {
    let selected: HashSet<_> = selected.iter().map(|item| &item.expr).collect();
    for item in sorted {
        let mut pending = vec![&item.expr];
        while let Some(expr) = pending.pop() {
            match expr.operands() {
                _ if selected.contains(expr) || !expr.reads_columns() => {}
                [] => {
                    let message = "with DISTINCT, ORDER BY can use only what SELECT lists";
                    return Err(item.error(binder, message));
                }
                operands => pending.extend(operands),
            }
        }
    }
    Ok(())
}

/// The distinct expressions in the order of their first use, and each expression's index among
/// them.
fn without_repeats(exprs: impl IntoIterator<Item = Expr>) -> (Vec<Expr>, Vec<usize>) {
    let (mut distinct, mut known) = (Vec::new(), HashMap::new());
    let index = |expr: Expr| {
        *known.entry(expr).or_insert_with_key(|expr| {
            distinct.push(expr.clone());
            distinct.len() - 1
        })
    };
    let indexes = exprs.into_iter().map(index).collect();
    (distinct, indexes)
}
