//! Takes apart a function call, a `COLUMNS(…)` or a `*`, and refuses the modifiers that graybit
//! lacks.
//!
//! As in [`clauses`](super::clauses), a call's and a star's patterns name every field, so that a
//! new one cannot be silently ignored.

use super::caret::{error_near, refusal, refuse, unsupported};
use super::location::name_start;
use super::syntax::dotted;
use crate::error::Result;
use crate::expr::text::abbreviate;
use sqlparser::ast::{
    DuplicateTreatment, ExcludeSelectItem, Expr, Function, FunctionArg, FunctionArgExpr,
    FunctionArgumentList, FunctionArguments, ObjectName, Value, WildcardAdditionalOptions,
};

/// A call of a function or an aggregate.
pub(crate) struct Call<'q> {
    /// The function's name, in lower case.
    pub(crate) name: String,
    pub(crate) distinct: bool,
    /// Whether a `*` stands among the arguments.
    pub(crate) star: bool,
    pub(crate) arguments: Vec<&'q Expr>,
    /// The condition of `FILTER (WHERE …)`.
    pub(crate) filter: Option<&'q Expr>,
}

/// What stands inside a `COLUMNS(…)`.
pub(crate) enum ColumnsArgument<'q> {
    /// A `*`, with its modifiers if it has any.
    Star(Option<&'q WildcardAdditionalOptions>),
    Pattern(&'q str),
}

impl<'q> Call<'q> {
    /// Takes apart a call in the statement `sql`. It fails if the call has any other clause.
    pub(crate) fn of(sql: &str, function: &'q Function) -> Result<Self> {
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
            (null_treatment.is_some(), "IGNORE NULLS or RESPECT NULLS"),
            (over.is_some(), "a window function (OVER)"),
            (!clauses.is_empty(), "WHERE, ORDER BY or LIMIT inside a call"),
        ])?;
        let mut call = Self {
            name: dotted(name).to_ascii_lowercase(),
            distinct: *duplicate_treatment == Some(DuplicateTreatment::Distinct),
            star: false,
            arguments: Vec::with_capacity(args.len()),
            filter: filter.as_deref(),
        };
        for argument in args {
            match argument {
                FunctionArg::Unnamed(FunctionArgExpr::Expr(expr)) => call.arguments.push(expr),
                FunctionArg::Unnamed(FunctionArgExpr::Wildcard) if !call.star => call.star = true,
                _ => {
                    let what = format!("this form of argument to {}", abbreviate(&call.name));
                    return Err(error_near(sql, name_start(name), unsupported(what)));
                }
            }
        }
        Ok(call)
    }
}

impl<'q> ColumnsArgument<'q> {
    /// Takes apart a call of `COLUMNS` in the statement `sql`.
    pub(crate) fn of(sql: &str, function: &'q Function) -> Result<Self> {
        if let (FunctionArguments::List(list), None) = (&function.args, &function.filter)
            && let FunctionArgumentList { duplicate_treatment: None, args, clauses } = list
            && let ([FunctionArg::Unnamed(argument)], []) = (&args[..], &clauses[..])
        {
            match argument {
                FunctionArgExpr::Wildcard => return Ok(Self::Star(None)),
                FunctionArgExpr::WildcardWithOptions(options) => {
                    return Ok(Self::Star(Some(options)));
                }
                FunctionArgExpr::Expr(Expr::Value(value))
                    if let Value::SingleQuotedString(pattern) = &value.value =>
                {
                    return Ok(Self::Pattern(pattern));
                }
                _ => {}
            }
        }
        let message = "expected * or a regular expression in single quotes inside COLUMNS()";
        Err(error_near(sql, name_start(&function.name), message))
    }
}

/// The names in a `* EXCLUDE (…)`. It fails if the `*` has any other modifier.
pub(crate) fn excluded_names(options: &WildcardAdditionalOptions) -> Result<&[ObjectName]> {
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
        (opt_except.is_some(), "EXCEPT"),
        (opt_replace.is_some(), "REPLACE"),
        (opt_rename.is_some(), "RENAME"),
        (opt_alias.is_some(), "an alias for *"),
    ])?;
    Ok(match opt_exclude {
        None => &[],
        Some(ExcludeSelectItem::Single(name)) => std::slice::from_ref(name),
        Some(ExcludeSelectItem::Multiple(names)) => names,
    })
}
