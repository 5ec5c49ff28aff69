//! The parts of sqlparser's tree that graybit gives a meaning to.
//!
//! Most other clauses are refused as tokens, with a caret. Every field is named here all the same,
//! so that a clause which a later sqlparser adds fails to compile, and is never ignored.

use super::binder::Binder;
use super::excerpt::{brief, name_start, unsupported};
use crate::error::{Error, Result};
use sqlparser::ast::{
    Distinct, DuplicateTreatment, Expr, Function, FunctionArg, FunctionArgExpr,
    FunctionArgumentList, FunctionArguments, GroupByExpr, LimitClause, ObjectName, Offset, OrderBy,
    OrderByExpr, OrderByKind, OrderByOptions, OrderBySort, Query, Select, SelectFlavor, SelectItem,
    SetExpr, TableAlias, TableFactor, TableWithJoins, WildcardAdditionalOptions,
};

/// A SELECT.
pub(super) struct Clauses<'q> {
    pub(super) distinct: bool,
    pub(super) items: &'q [SelectItem],
    pub(super) table: Option<(&'q ObjectName, Option<&'q str>)>,
    pub(super) filter: Option<&'q Expr>,
    /// `None` is GROUP BY ALL.
    pub(super) group_by: Option<&'q [Expr]>,
    pub(super) order_by: Vec<Sort<'q>>,
    pub(super) limit: Option<&'q Expr>,
    pub(super) offset: Option<&'q Expr>,
}

/// An entry of ORDER BY.
pub(super) struct Sort<'q> {
    /// `None` is ALL.
    pub(super) expr: Option<&'q Expr>,
    pub(super) descending: bool,
    pub(super) nulls_first: bool,
}

/// A call of a function or an aggregate.
pub(super) struct Call<'q> {
    /// In lower case.
    pub(super) name: String,
    pub(super) distinct: bool,
    /// Whether a `*` stands among the arguments.
    pub(super) star: bool,
    pub(super) arguments: Vec<&'q Expr>,
}

impl Call<'_> {
    pub(super) fn is_aggregate(&self) -> bool {
        matches!(self.name.as_str(), "count" | "sum" | "avg" | "mean" | "min" | "max")
    }
}

fn refusal(what: &str) -> Error {
    Error::Sql { message: unsupported(what) }
}

/// Refuses the first clause that is present.
fn refuse(clauses: &[(bool, &str)]) -> Result<()> {
    clauses.iter().find(|(present, _)| *present).map_or(Ok(()), |(_, what)| Err(refusal(what)))
}

impl<'q> Clauses<'q> {
    pub(super) fn of(query: &'q Query) -> Result<Self> {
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
            (from.len() > 1, "a JOIN of several tables"),
            (!lateral_views.is_empty(), "LATERAL VIEW"),
            (prewhere.is_some(), "PREWHERE"),
            (!connect_by.is_empty(), "CONNECT BY"),
            (!group_modifiers.is_empty(), "a modifier of GROUP BY"),
            (!cluster_by.is_empty(), "CLUSTER BY"),
            (!distribute_by.is_empty(), "DISTRIBUTE BY"),
            (!sort_by.is_empty(), "SORT BY"),
            (having.is_some(), "HAVING"),
            (!named_window.is_empty(), "WINDOW"),
            (qualify.is_some(), "QUALIFY"),
            (value_table_mode.is_some(), "SELECT AS"),
            (*flavor != SelectFlavor::Standard, "FROM before SELECT"),
        ])?;
        Ok(Self {
            distinct: matches!(distinct, Some(Distinct::Distinct)),
            items: projection,
            table: from.first().map(table).transpose()?,
            filter: selection.as_ref(),
            group_by,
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

fn sorts(order_by: &OrderBy) -> Result<Vec<Sort<'_>>> {
    let sort = |expr, OrderByOptions { sort, nulls_first }: &OrderByOptions| {
        let descending = match sort {
            None | Some(OrderBySort::Asc) => false,
            Some(OrderBySort::Desc) => true,
            Some(OrderBySort::Using(_)) => return Err(refusal("ORDER BY USING")),
        };
        Ok(Sort { expr, descending, nulls_first: nulls_first.unwrap_or(false) })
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

pub(super) fn check_plain_star(options: &WildcardAdditionalOptions) -> Result<()> {
    let WildcardAdditionalOptions {
        wildcard_token: _,
        opt_ilike,
        opt_exclude,
        opt_except,
        opt_replace,
        opt_rename,
        opt_alias,
    } = options;
    refuse(&[
        (opt_ilike.is_some(), "* ILIKE"),
        (opt_exclude.is_some(), "EXCLUDE"),
        (opt_except.is_some(), "EXCEPT"),
        (opt_replace.is_some(), "REPLACE"),
        (opt_rename.is_some(), "RENAME"),
        (opt_alias.is_some(), "an alias for *"),
    ])
}

/// The parts of a name, without their quotes and with dots between them.
pub(super) fn dotted(name: &ObjectName) -> String {
    let parts = name.0.iter().map(|part| part.as_ident().map_or("", |part| &part.value));
    parts.collect::<Vec<_>>().join(".")
}

impl Binder<'_> {
    pub(super) fn call<'q>(&self, function: &'q Function) -> Result<Call<'q>> {
        let Function {
            name,
            uses_odbc_syntax,
            parameters,
            args,
            within_group,
            filter,
            null_treatment,
            over,
        } = function;
        let FunctionArguments::List(FunctionArgumentList { duplicate_treatment, args, clauses }) =
            args
        else {
            return Err(refusal("a subquery"));
        };
        refuse(&[
            (*uses_odbc_syntax, "ODBC syntax"),
            (!matches!(parameters, FunctionArguments::None), "a function with parameters"),
            (!within_group.is_empty(), "WITHIN GROUP"),
            (filter.is_some(), "FILTER"),
            (null_treatment.is_some(), "IGNORE NULLS or RESPECT NULLS"),
            (over.is_some(), "a window function (OVER)"),
            (!clauses.is_empty(), "WHERE, ORDER BY or LIMIT inside a call"),
        ])?;
        let mut call = Call {
            name: dotted(name).to_ascii_lowercase(),
            distinct: *duplicate_treatment == Some(DuplicateTreatment::Distinct),
            star: false,
            arguments: Vec::with_capacity(args.len()),
        };
        for argument in args {
            match argument {
                FunctionArg::Unnamed(FunctionArgExpr::Expr(expr)) => call.arguments.push(expr),
                FunctionArg::Unnamed(FunctionArgExpr::Wildcard) if !call.star => call.star = true,
                _ => {
                    let what = format!("this form of argument to {}", brief(&call.name));
                    return Err(self.error_near(name_start(name), unsupported(what)));
                }
            }
        }
        Ok(call)
    }
}
