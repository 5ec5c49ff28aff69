//! Binds CASE, and the functions that choose between their arguments as it does.
//!
//! These are not in the table of functions, because a function needs all of its arguments. Here a
//! branch that a row does not take may fail in that row, and no error comes of it.

use super::binder::Binder;
use super::bound_expr::BoundExpr;
use super::call::mismatch_error;
use super::comparison::{compare, to_condition};
use crate::compute::functions::Mismatch;
use crate::compute::{common_type, fold, typing};
use crate::error::{Error, Result};
use crate::expr::{Comparator, Expr, SqlType};
use sqlparser::ast;

/// The name and the arguments of each function that [`choose`] binds.
pub(super) const CHOICES: [(&str, &str); 4] = [
    ("coalesce", "value, …"),
    ("if", "condition, value, value"),
    ("ifnull", "value, value"),
    ("nullif", "value, value"),
];

/// Binds a call of one of [`CHOICES`]. An error shows `usage` if the number of arguments is wrong.
pub(super) fn choose(
    binder: &mut Binder,
    syntax: &ast::Expr,
    name: &str,
    usage: &str,
    arguments: &[BoundExpr],
) -> Result<Expr> {
    Ok(match (name, arguments) {
        ("coalesce", [_, ..]) | ("ifnull", [_, _]) => {
            let exprs = to_exprs(binder, arguments)?;
            let node = typing::coalesce(exprs.clone());
            fold(node.ok_or_else(|| no_common_type(binder, name, arguments, &exprs))?)?
        }
        ("if", [condition, values @ ..]) if values.len() == 2 => {
            case(binder, name, vec![to_condition(binder, condition)?], values)?
        }
        ("nullif", [value, other]) => {
            let equal = compare(binder, value, Comparator::Equal, other)?;
            let null = BoundExpr::new(syntax, Expr::null(SqlType::Null));
            let values = [null, value.duplicate(binder)?];
            case(binder, name, vec![equal], &values)?
        }
        _ => {
            let usages = [usage].into_iter();
            return Err(mismatch_error(binder, syntax, name, usages, arguments, Mismatch::Types));
        }
    })
}

/// Binds a CASE, which errors call `name`. There is a value for each condition, and perhaps one
/// more, which is that of ELSE.
pub(super) fn case(
    binder: &Binder,
    name: &str,
    conditions: Vec<Expr>,
    values: &[BoundExpr],
) -> Result<Expr> {
    let exprs = to_exprs(binder, values)?;
    let otherwise = exprs.get(conditions.len()).cloned().unwrap_or(Expr::null(SqlType::Null));
    let branches = conditions.into_iter().zip(exprs.iter().cloned()).flat_map(<[Expr; 2]>::from);
    let node = typing::case(branches.chain([otherwise]).collect());
    fold(node.ok_or_else(|| no_common_type(binder, name, values, &exprs))?)
}

fn to_exprs(binder: &Binder, values: &[BoundExpr]) -> Result<Vec<Expr>> {
    values.iter().map(|value| value.to_expr(binder)).collect()
}

/// The error for values that have no type in common. It points at the first that does not fit.
fn no_common_type(binder: &Binder, name: &str, values: &[BoundExpr], exprs: &[Expr]) -> Error {
    let counts: Vec<usize> = (1..exprs.len()).collect();
    let fitting = counts.partition_point(|&count| common_type(&exprs[..count]).is_some());
    let earlier = common_type(&exprs[..fitting]).unwrap_or(SqlType::Null);
    let (found, sql_type) = (values[fitting].describe(binder), exprs[fitting].sql_type());
    let message =
        format!("{name} cannot mix {earlier} with {sql_type}; found {found}, so add a cast");
    binder.error(values[fitting].syntax, message)
}
