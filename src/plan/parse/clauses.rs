//! Picks the clauses that graybit supports out of a SELECT's tree, and refuses all others.
//!
//! Most unsupported clauses never get here, since their words are refused as tokens, with a caret.
//! Even so, the patterns here name every field and never use `..`. If a later sqlparser adds a
//! clause, this file fails to compile, so the clause cannot be silently ignored.

use super::caret::{left_to_others, refusal, refuse};
use crate::error::{Error, Result};
use sqlparser::ast::{
    Distinct, Expr, GroupByExpr, LimitClause, ObjectName, Offset, OrderBy, OrderByExpr,
    OrderByKind, OrderByOptions, OrderBySort, Query, Select, SelectFlavor, SelectItem, SetExpr,
    TableAlias, TableFactor, TableWithJoins,
};

/// The clauses of a SELECT, with their expressions not yet bound.
pub(crate) struct Clauses<'q> {
    pub(crate) distinct: bool,
    pub(crate) items: &'q [SelectItem],
    /// The table's name and its alias, if there is a FROM.
    pub(crate) table: Option<(&'q ObjectName, Option<&'q str>)>,
    pub(crate) filter: Option<&'q Expr>,
    /// `None` stands for GROUP BY ALL. Without a GROUP BY, the list is empty.
    pub(crate) group_by: Option<&'q [Expr]>,
    pub(crate) having: Option<&'q Expr>,
    pub(crate) order_by: Vec<OrderByEntry<'q>>,
    pub(crate) limit: Option<&'q Expr>,
    pub(crate) offset: Option<&'q Expr>,
}

/// An entry of ORDER BY.
pub(crate) struct OrderByEntry<'q> {
    /// `None` stands for ORDER BY ALL.
    pub(crate) expr: Option<&'q Expr>,
    pub(crate) descending: bool,
    pub(crate) nulls_first: bool,
}

impl<'q> Clauses<'q> {
    /// Takes a query apart. It fails if the query has any other clause.
    pub(crate) fn of(query: &'q Query) -> Result<Self> {
        let Query {
            with,
            body,
            order_by,
            limit_clause,
            fetch,
            locks,
            for_clause,
            settings,
            format_clause,
            pipe_operators,
        } = query;
        refuse(&[
            (with.is_some(), "WITH"),
            (fetch.is_some(), "FETCH"),
            (!locks.is_empty() || for_clause.is_some(), "FOR"),
            (settings.is_some(), "SETTINGS"),
            (format_clause.is_some(), "FORMAT"),
            (!pipe_operators.is_empty(), "a pipe operator"),
        ])?;
        let SetExpr::Select(select) = &**body else {
            return Err(refusal("a query that is not one SELECT"));
        };
        let (limit, offset) = match limit_clause {
            None => (None, None),
            Some(LimitClause::LimitOffset { limit, offset, limit_by }) => {
                refuse(&[(!limit_by.is_empty(), "LIMIT BY")])?;
                (limit.as_ref(), offset.as_ref().map(|Offset { value, rows: _ }| value))
            }
            Some(LimitClause::OffsetCommaLimit { offset, limit }) => (Some(limit), Some(offset)),
        };
        let order_by = order_by.as_ref().map_or(Ok(Vec::new()), sorts)?;
        Ok(Self { order_by, limit, offset, ..Self::of_select(select)? })
    }

    fn of_select(select: &'q Select) -> Result<Self> {
        let Select {
            select_token: _,
            optimizer_hints,
            distinct,
            select_modifiers,
            top,
            top_before_distinct: _,
            projection,
            exclude,
            into,
            from,
            lateral_views,
            prewhere,
            selection,
            connect_by,
            group_by,
            cluster_by,
            distribute_by,
            sort_by,
            having,
            named_window,
            qualify,
            window_before_qualify: _,
            value_table_mode,
            flavor,
        } = select;
        let (group_by, group_modifiers) = match group_by {
            GroupByExpr::All(modifiers) => (None, modifiers),
            GroupByExpr::Expressions(keys, modifiers) => (Some(&keys[..]), modifiers),
        };
        refuse(&[
            (!optimizer_hints.is_empty(), "an optimizer hint"),
            (matches!(distinct, Some(Distinct::On(_))), "DISTINCT ON"),
            (select_modifiers.is_some(), "a modifier of SELECT"),
            (top.is_some(), "TOP"),
            (exclude.is_some(), "EXCLUDE"),
            (into.is_some(), "INTO"),
            (!lateral_views.is_empty(), "LATERAL VIEW"),
            (prewhere.is_some(), "PREWHERE"),
            (!connect_by.is_empty(), "CONNECT BY"),
            (!group_modifiers.is_empty(), "a modifier of GROUP BY"),
            (!cluster_by.is_empty(), "CLUSTER BY"),
            (!distribute_by.is_empty(), "DISTRIBUTE BY"),
            (!sort_by.is_empty(), "SORT BY"),
            (!named_window.is_empty(), "WINDOW"),
            (qualify.is_some(), "QUALIFY"),
            (value_table_mode.is_some(), "SELECT AS"),
            (*flavor == SelectFlavor::FromFirstNoSelect, "a clause between FROM and SELECT"),
        ])?;
        if from.len() > 1 {
            return Err(Error::Sql { message: left_to_others("a JOIN of several tables") });
        }
        Ok(Self {
            distinct: matches!(distinct, Some(Distinct::Distinct)),
            items: projection,
            table: from.first().map(table).transpose()?,
            filter: selection.as_ref(),
            group_by,
            having: having.as_ref(),
            order_by: Vec::new(),
            limit: None,
            offset: None,
        })
    }
}

fn table(from: &TableWithJoins) -> Result<(&ObjectName, Option<&str>)> {
    let TableWithJoins { relation, joins } = from;
    let TableFactor::Table {
        name,
        alias,
        args,
        with_hints,
        version,
        with_ordinality,
        partitions,
        json_path,
        sample,
        index_directives,
        inheritance,
    } = relation
    else {
        return Err(refusal("a subquery"));
    };
    refuse(&[
        (!joins.is_empty(), "JOIN"),
        (args.is_some(), "the table is called t, and a table function"),
        (!with_hints.is_empty() || !index_directives.is_empty(), "a table hint"),
        (version.is_some(), "a table version"),
        (*with_ordinality, "WITH ORDINALITY"),
        (!partitions.is_empty(), "PARTITION"),
        (json_path.is_some(), "a JSON path"),
        (sample.is_some(), "TABLESAMPLE"),
        (inheritance.is_some(), "table inheritance"),
    ])?;
    let Some(TableAlias { explicit: _, name: alias, columns, at }) = alias else {
        return Ok((name, None));
    };
    refuse(&[(!columns.is_empty(), "renaming the table's columns"), (at.is_some(), "AT")])?;
    Ok((name, Some(&alias.value)))
}

fn sorts(order_by: &OrderBy) -> Result<Vec<OrderByEntry<'_>>> {
    let sort = |expr, OrderByOptions { sort, nulls_first }: &OrderByOptions| {
        let descending = match sort {
            None | Some(OrderBySort::Asc) => false,
            Some(OrderBySort::Desc) => true,
            Some(OrderBySort::Using(_)) => return Err(refusal("ORDER BY USING")),
        };
        Ok(OrderByEntry { expr, descending, nulls_first: nulls_first.unwrap_or(false) })
    };
    let OrderBy { kind, interpolate } = order_by;
    refuse(&[(interpolate.is_some(), "INTERPOLATE")])?;
    match kind {
        OrderByKind::All(options) => Ok(vec![sort(None, options)?]),
        OrderByKind::Expressions(entries) => entries
            .iter()
            .map(|OrderByExpr { expr, options, with_fill }| {
                refuse(&[(with_fill.is_some(), "WITH FILL")])?;
                sort(Some(expr), options)
            })
            .collect(),
    }
}
