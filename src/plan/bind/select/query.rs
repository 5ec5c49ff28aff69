//! Binds the clauses of a SELECT in turn, and puts the statement together.

use super::list::{SelectList, bind_list};
use super::references::bind_sort;
use super::shape::{bind_shape, on_groups};
use crate::error::Result;
use crate::expr::text::abbreviate;
use crate::expr::{Expr, Operator, Predicate, Truth};
use crate::key::literal::Literal;
use crate::plan::aggregate::Aggregate;
use crate::plan::bind::binder::Binder;
use crate::plan::bind::expression::{bind, bind_filter};
use crate::plan::bind::logic::connect;
use crate::plan::bind::wildcard::expand;
use crate::plan::parse::Verb;
use crate::plan::parse::clauses::Clauses;
use crate::plan::parse::location::name_start;
use crate::plan::parse::syntax::{chain_operands, dotted};
use crate::plan::pushdown::to_predicate;
use crate::plan::statement::{Groups, Output, Shape, SortKey, Statement};
use sqlparser::ast::{self, BinaryOperator, Query};
use std::collections::HashSet;

/// Binds a query, which `verb` stands before.
pub(in crate::plan::bind) fn bind_select<'a>(
    binder: &mut Binder<'a>,
    query: &'a Query,
    verb: Verb,
) -> Result<Statement> {
    let clauses = Clauses::of(query)?;
    if let Some((name, alias)) = clauses.table {
        if !binder.is_table(&dotted(name)) {
            let message = format!("there is no table {}; the table is called t", abbreviate(name));
            return Err(binder.error_near(name_start(name), message));
        }
        binder.table_alias = alias;
    }
    binder.context.no_aggregates = None;
    let SelectList { names, items: selected } = bind_list(binder, clauses.items, verb)?;

    binder.context.no_aggregates = Some("in WHERE; a condition on groups goes in HAVING");
    let condition = clauses.filter.map(|syntax| bind_where(binder, syntax)).transpose()?;
    let condition = condition.unwrap_or_else(|| Expr::truth(Truth::True));
    binder.context.no_aggregates = None;

    let (mut sorted, mut entries) = (Vec::new(), Vec::new());
    for entry in &clauses.order_by {
        for item in bind_sort(binder, entry, &selected)? {
            if item.expr.reads_columns() {
                item.check_ordered(binder, "sorted")?;
                sorted.push(item);
                entries.push(entry);
            }
        }
    }

    let (shape, indexes) = bind_shape(binder, &clauses, &selected, &sorted)?;
    let (output_fields, sorted_fields) = indexes.split_at(selected.len());
    let outputs = names.into_iter().zip(output_fields).map(|(name, &field)| Output { name, field });
    let mut seen = HashSet::new();
    let sorts = sorted_fields.iter().zip(entries).filter(|(field, _)| seen.insert(**field));
    let order = sorts.map(|(&field, entry)| SortKey {
        field,
        descending: entry.descending,
        nulls_first: entry.nulls_first,
    });
    let (filter, shape) = match shape {
        Shape::Rows { fields } if clauses.table.is_none() && !binder.context.names_columns => {
            (Predicate::Const(false), one_row(fields, condition))
        }
        shape => (to_predicate(condition, binder.columns), shape),
    };

    binder.context.no_aggregates = Some("in LIMIT or OFFSET");
    let limit = row_count(binder, clauses.limit, "LIMIT")?;
    let offset = row_count(binder, clauses.offset, "OFFSET")?.unwrap_or(0);
    let (outputs, order) = (outputs.collect(), order.collect());
    Ok(Statement { filter, shape, outputs, order, limit, offset })
}

/// Binds the condition of a WHERE. A part with `COLUMNS` must hold for each of its columns.
pub(in crate::plan::bind) fn bind_where(binder: &mut Binder, syntax: &ast::Expr) -> Result<Expr> {
    let mut conditions = Vec::new();
    for part in chain_operands(syntax, &BinaryOperator::And) {
        conditions.extend(expand(binder, |binder| bind_filter(binder, part))?.0);
    }
    connect(Operator::And, conditions)
}

/// The shape of `SELECT 1 + 1`, which names neither the table nor a column, and so is not about the
/// table's rows. It is the single group of no rows.
fn one_row(fields: Vec<Expr>, condition: Expr) -> Shape {
    let groups = Groups::new(Vec::new(), vec![Aggregate::count_rows()]);
    Shape::Groups(Groups { fields, having: on_groups(condition), ..groups })
}

/// The number after LIMIT or OFFSET. NULL is the same as leaving the clause out.
fn row_count(binder: &mut Binder, syntax: Option<&ast::Expr>, clause: &str) -> Result<Option<u64>> {
    let Some(syntax) = syntax else { return Ok(None) };
    let bound = bind(binder, syntax)?;
    let count = match bound.to_literal()? {
        _ if bound.is_null() => return Ok(None),
        Some(Literal::Number(numeral)) => Some(numeral.floor(0)),
        _ => None,
    };
    match count {
        Some((count, true)) if !count.is_negative() => {
            Ok(Some(count.min(i64::MAX.into()).as_i128() as u64))
        }
        _ => {
            Err(binder.error(syntax, format!("expected a whole number, 0 or more, after {clause}")))
        }
    }
}
