//! Binds a SELECT: its columns, aggregates, groups, order and limit.
//!
//! SELECT, GROUP BY and ORDER BY each *mention* fields, which are columns or aggregates. The
//! distinct fields make the statement's [`Shape`], and each mention is then replaced by its field's
//! index.

use super::aggregate::{aggregate_function, bind_aggregate};
use super::binder::Binder;
use super::bound_expr::BoundValue;
use super::expression::{bind, bind_condition};
use crate::error::Result;
use crate::expr::text::abbreviate;
use crate::expr::{ColumnId, Condition, Truth};
use crate::key::literal::Literal;
use crate::plan::parse::clauses::{Call, Clauses, check_plain_star, dotted, path, unwrapped};
use crate::plan::parse::excerpt::{call_text, excerpt};
use crate::plan::parse::limits::TERMS;
use crate::plan::parse::location::{name_start, start};
use crate::plan::statement::{Aggregate, Output, Shape, SortKey, Statement};
use sqlparser::ast::{self, Expr, Query, SelectItem, SelectItemQualifiedWildcardKind};
use std::collections::{HashMap, HashSet};

/// A value that is computed for each row of the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum ResultField {
    Column(ColumnId),
    Aggregate(Aggregate),
}

/// One mention of a field in the statement.
#[derive(Clone, Copy)]
struct Mention<'q> {
    field: ResultField,
    /// The expression that errors point at. It is `None` for a column that comes from a `*`.
    expr: Option<&'q Expr>,
}

/// The list after SELECT, with `*` expanded. It has a name and a mention for each column of the
/// result.
#[derive(Default)]
struct SelectList<'q> {
    names: Vec<String>,
    mentions: Vec<Mention<'q>>,
    /// The field that each alias stands for, by the alias in lower case. It is `None` if different
    /// fields have the same alias.
    aliases: HashMap<String, Option<ResultField>>,
}

/// Binds a whole statement. Without a WHERE, its filter is the constant true.
pub(super) fn bind_select<'a>(
    mut binder: Binder<'a>,
    query: &'a Query,
) -> Result<Statement<Condition>> {
    let clauses = Clauses::of(query)?;
    if let Some((name, alias)) = clauses.table {
        if !binder.is_table(&dotted(name)) {
            let message = format!("there is no table {}; the table is called t", abbreviate(name));
            return Err(binder.error_near(name_start(name), message));
        }
        binder.table_alias = alias;
    }
    let binder = &mut binder;
    let list = select_list(binder, clauses.items)?;
    let filter = clauses
        .filter
        .map_or(Ok(Condition::Const(Truth::True)), |expr| bind_condition(binder, expr))?;

    let mut sorts = Vec::new();
    for sort in &clauses.order_by {
        match sort.expr {
            Some(expr) => sorts.push((reference(binder, expr, &list, true)?, sort)),
            None => sorts.extend(list.mentions.iter().map(|&mention| (mention, sort))),
        }
    }
    let sorted: Vec<Mention> = sorts.iter().map(|&(mention, _)| mention).collect();
    check_ordered(binder, &sorted, "sorted")?;

    let (shape, fields) = shape(binder, &clauses, &list, &sorted)?;
    let indexes: HashMap<ResultField, usize> = fields.into_iter().zip(0..).collect();
    let index = |mention: &Mention| match (indexes.get(&mention.field), mention.field) {
        (Some(&index), _) => Ok(index),
        (None, ResultField::Column(id)) if !clauses.distinct => {
            let name = binder.columns[id].name();
            Err(misuse(
                binder,
                mention,
                format!("\"{name}\" must be in GROUP BY or in an aggregate"),
            ))
        }
        (None, _) => Err(misuse(binder, mention, DISTINCT_RULE)),
    };
    let outputs = list.names.into_iter().zip(&list.mentions);
    let outputs = outputs.map(|(name, mention)| Ok(Output { name, field: index(mention)? }));
    let outputs = outputs.collect::<Result<_>>()?;
    let (mut order, mut seen) = (Vec::new(), HashSet::new());
    for (mention, sort) in sorts.iter().filter(|(mention, _)| seen.insert(mention.field)) {
        let (descending, nulls_first) = (sort.descending, sort.nulls_first);
        order.push(SortKey { field: index(mention)?, descending, nulls_first });
    }
    let limit = row_count(binder, clauses.limit, "LIMIT")?;
    let offset = row_count(binder, clauses.offset, "OFFSET")?.unwrap_or(0);
    Ok(Statement { filter, shape, outputs, order, limit, offset })
}

/// Binds the list after SELECT, and names each column of the result.
fn select_list<'q>(binder: &Binder, items: &'q [SelectItem]) -> Result<SelectList<'q>> {
    let mut list = SelectList::default();
    for item in items {
        let (expr, alias) = match item {
            SelectItem::UnnamedExpr(expr) => (expr, None),
            SelectItem::ExprWithAlias { expr, alias } => (expr, Some(&alias.value)),
            SelectItem::ExprWithAliases { expr, aliases: _ } => {
                return Err(binder.unsupported(expr, "a list of aliases"));
            }
            SelectItem::Wildcard(options) | SelectItem::QualifiedWildcard(_, options) => {
                check_plain_star(options)?;
                check_star_qualifier(binder, item)?;
                for (id, column) in binder.columns.star() {
                    column.check_readable()?;
                    list.names.push(column.name());
                    list.mentions.push(Mention { field: ResultField::Column(id), expr: None });
                }
                TERMS.check(list.names.len())?;
                continue;
            }
        };
        let field = field(binder, expr, "SELECT")?;
        if let Some(alias) = alias {
            let known = list.aliases.entry(alias.to_lowercase()).or_insert(Some(field));
            *known = known.filter(|&known| known == field);
        }
        list.names.push(match (alias, field, unwrapped(expr)) {
            (Some(alias), ..) => alias.clone(),
            (_, _, Expr::Function(function)) => call_text(binder.sql, function).to_owned(),
            (_, ResultField::Column(id), _) => binder.columns[id].field.name().clone(),
            (_, ResultField::Aggregate(_), expr) => abbreviate(excerpt(expr)),
        });
        list.mentions.push(Mention { field, expr: Some(expr) });
    }
    Ok(list)
}

/// Checks that the `x` of `x.*` names the table.
fn check_star_qualifier(binder: &Binder, item: &SelectItem) -> Result<()> {
    let SelectItem::QualifiedWildcard(qualifier, _) = item else { return Ok(()) };
    let offset = match qualifier {
        SelectItemQualifiedWildcardKind::ObjectName(name) if binder.is_table(&dotted(name)) => {
            return Ok(());
        }
        SelectItemQualifiedWildcardKind::ObjectName(name) => name_start(name),
        SelectItemQualifiedWildcardKind::Expr(expr) => start(expr),
    };
    Err(binder.error_near(
        offset,
        "expected the table's name before .*; name a struct's fields one by one",
    ))
}

/// Binds a column or an aggregate. `clause` is named in the error for anything else.
fn field(binder: &Binder, expr: &Expr, clause: &str) -> Result<ResultField> {
    if let Some(path) = path(expr) {
        return binder.column(path).map(ResultField::Column);
    }
    let what = match unwrapped(expr) {
        Expr::Function(function) => {
            let call = Call::of(binder.sql, function)?;
            if let Some(function) = aggregate_function(&call.name) {
                return bind_aggregate(binder, expr, function, &call).map(ResultField::Aggregate);
            }
            format!("the function {}", abbreviate(call.name.to_uppercase()))
        }
        _ => "an expression".to_owned(),
    };
    let message = format!("{what} is not supported in {clause}; expected a column or an aggregate");
    Err(binder.error(expr, message))
}

/// Binds an entry of ORDER BY or GROUP BY: a field, an alias, or the number of an item of SELECT.
///
/// If a name is both an alias and a column, ORDER BY means the alias, and GROUP BY the column.
fn reference<'q>(
    binder: &Binder,
    expr: &'q Expr,
    list: &SelectList,
    in_order_by: bool,
) -> Result<Mention<'q>> {
    let clause = if in_order_by { "ORDER BY" } else { "GROUP BY" };
    let field = match unwrapped(expr) {
        Expr::Value(value) if let ast::Value::Number(ordinal, _) = &value.value => {
            let index = ordinal.parse::<usize>().ok().and_then(|n| n.checked_sub(1));
            let count = list.mentions.len();
            let beyond =
                || binder.error(expr, format!("expected a number from 1 to {count} in {clause}"));
            index.and_then(|index| list.mentions.get(index)).ok_or_else(beyond)?.field
        }
        Expr::Identifier(name)
            if let Some(aliased) = list.aliases.get(&name.value.to_lowercase())
                && (in_order_by || field(binder, expr, clause).is_err()) =>
        {
            aliased.ok_or_else(|| binder.error(expr, "two columns of the result have this name"))?
        }
        _ => field(binder, expr, clause)?,
    };
    Ok(Mention { field, expr: Some(expr) })
}

/// Decides between rows and groups, and lists the fields in the order that the shape has them.
///
/// A column that is neither grouped nor aggregated is left out. The caller reports it, at its
/// mention.
fn shape(
    binder: &Binder,
    clauses: &Clauses,
    list: &SelectList,
    sorted: &[Mention],
) -> Result<(Shape, Vec<ResultField>)> {
    let selected = &list.mentions[..];
    let (columns, aggregates) = distinct_fields(&[selected, sorted].concat());
    let (selected_columns, selected_aggregates) = distinct_fields(selected);
    let grouped: Vec<Mention> = match clauses.group_by {
        None => {
            selected.iter().copied().filter(|m| matches!(m.field, ResultField::Column(_))).collect()
        }
        Some(keys) => {
            keys.iter().map(|key| reference(binder, key, list, false)).collect::<Result<_>>()?
        }
    };
    if let Some(mention) = grouped.iter().find(|m| matches!(m.field, ResultField::Aggregate(_))) {
        return Err(misuse(binder, mention, "an aggregate cannot be in GROUP BY"));
    }
    check_ordered(binder, &grouped, "grouped")?;
    let mut keys = distinct_fields(&grouped).0;

    if clauses.distinct {
        check_ordered(binder, selected, "compared")?;
        let within = |some: &[ColumnId], all: &[ColumnId]| {
            let all: HashSet<_> = all.iter().collect();
            some.iter().all(|id| all.contains(id))
        };
        // Without aggregates, DISTINCT is a GROUP BY of the selected columns. With them, it is
        // allowed only where it changes nothing, because every key of the groups is selected.
        if aggregates.is_empty() && (keys.is_empty() || within(&selected_columns, &keys)) {
            keys = selected_columns;
        } else if !within(&keys, &selected_columns) || aggregates != selected_aggregates {
            return Err(binder.error_near(None, DISTINCT_RULE));
        }
    }
    if keys.is_empty() && aggregates.is_empty() {
        let fields = columns.iter().copied().map(ResultField::Column).collect();
        return Ok((Shape::Rows { columns }, fields));
    }
    let fields = keys.iter().copied().map(ResultField::Column);
    let fields = fields.chain(aggregates.iter().copied().map(ResultField::Aggregate)).collect();
    Ok((Shape::Groups { keys, aggregates }, fields))
}

/// Checks that the mentioned columns have keys. A list, for one, has none, and so cannot be `used`,
/// which is a word such as "sorted".
fn check_ordered(binder: &Binder, mentions: &[Mention], used: &str) -> Result<()> {
    mentions.iter().try_for_each(|mention| match mention.field {
        ResultField::Column(id) if binder.columns[id].key_type.is_none() => {
            Err(misuse(binder, mention, format!("{} cannot be {used}", binder.describe(id))))
        }
        _ => Ok(()),
    })
}

/// An error with a caret under a mention, unless it came from a `*`.
fn misuse(binder: &Binder, mention: &Mention, message: impl std::fmt::Display) -> crate::Error {
    binder.error_near(mention.expr.and_then(start), message)
}

/// The number after LIMIT or OFFSET. NULL is the same as leaving the clause out.
fn row_count(binder: &mut Binder, expr: Option<&Expr>, clause: &str) -> Result<Option<u64>> {
    let Some(expr) = expr else { return Ok(None) };
    let count = match bind(binder, expr)?.value {
        BoundValue::Null => return Ok(None),
        BoundValue::Literal(Literal::Number(numeral)) => Some(numeral.floor(0)),
        _ => None,
    };
    match count {
        Some((count, true)) if !count.is_negative() => {
            Ok(Some(count.min(i64::MAX.into()).as_i128() as u64))
        }
        _ => Err(binder.error(expr, format!("expected a whole number, 0 or more, after {clause}"))),
    }
}

const DISTINCT_RULE: &str = "with DISTINCT, SELECT must list all that GROUP BY and ORDER BY name, \
                             and no column that is outside the groups";

/// The columns and the aggregates that are mentioned, each once, in the order of first mention.
fn distinct_fields(mentions: &[Mention]) -> (Vec<ColumnId>, Vec<Aggregate>) {
    let (mut seen, mut columns, mut aggregates) = (HashSet::new(), Vec::new(), Vec::new());
    for mention in mentions.iter().filter(|mention| seen.insert(mention.field)) {
        match mention.field {
            ResultField::Column(id) => columns.push(id),
            ResultField::Aggregate(aggregate) => aggregates.push(aggregate),
        }
    }
    (columns, aggregates)
}
