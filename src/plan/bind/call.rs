//! Applies a function or an operator to bound arguments, and words the errors if they do not fit.

use super::binder::Binder;
use super::bound_expr::{BoundExpr, BoundValue};
use super::comparison::float_class;
use super::uuid::spell_if_uuid;
use crate::compute::functions::{self, Mismatch};
use crate::compute::{fold, typing};
use crate::error::{Error, Result};
use crate::expr::text::{abbreviate, joined};
use crate::expr::{Expr, Operator, SqlType};
use crate::key::literal::Literal;
use sqlparser::ast::{self, BinaryOperator};

/// The name that an operator has in the table of functions, or `None` if it is not there.
pub(super) fn operator_name(operator: &BinaryOperator) -> Option<&'static str> {
    Some(match operator {
        BinaryOperator::Plus => "+",
        BinaryOperator::Minus => "-",
        BinaryOperator::Multiply => "*",
        BinaryOperator::Divide => "/",
        BinaryOperator::DuckIntegerDivide => "//",
        BinaryOperator::Modulo => "%",
        // This is sqlparser's name for `^`, which is the power.
        BinaryOperator::BitwiseXor => "^",
        BinaryOperator::BitwiseAnd => "&",
        BinaryOperator::BitwiseOr => "|",
        BinaryOperator::PGBitwiseShiftLeft => "<<",
        BinaryOperator::PGBitwiseShiftRight => ">>",
        BinaryOperator::StringConcat => "||",
        _ => return None,
    })
}

/// Calls the function or the operator with this lower-case name. Errors point at `syntax`.
pub(super) fn apply(
    binder: &Binder,
    syntax: &ast::Expr,
    name: &str,
    arguments: &[BoundExpr],
) -> Result<Expr> {
    let to_expr = |argument: &BoundExpr| match name {
        "||" | "concat" => spell_if_uuid(binder, argument),
        _ => argument.to_expr(binder),
    };
    let exprs = arguments.iter().map(to_expr).collect::<Result<Vec<_>>>()?;
    let are_conditions = exprs.iter().all(|expr| *expr.sql_type() == SqlType::Boolean);
    let may_be_connective = matches!(name, "&" | "|" | "||" | "~");
    let advice = || may_be_connective.then(|| binder.connective_error(syntax)).flatten();
    if may_be_connective && are_conditions {
        let message = format!("{name} is not for conditions; join them with AND, OR and NOT");
        return Err(advice().unwrap_or_else(|| binder.error(syntax, message)));
    }
    let has_null = binder.is_in_filter && exprs.iter().any(Expr::is_null);
    // In a filter, a null of any type may stand for a number, as in `sqrt(NULL::DATE) > 0`.
    let with_untyped_nulls = |mismatch: Mismatch| {
        let untyped =
            |expr: &Expr| if expr.is_null() { Expr::null(SqlType::Null) } else { expr.clone() };
        let retry = || typing::call(name, &exprs.iter().map(untyped).collect::<Vec<_>>()).ok();
        has_null.then(retry).flatten().ok_or(mismatch)
    };
    match typing::call(name, &exprs).or_else(with_untyped_nulls) {
        // As a constant null it can be compared with anything, although `x + NULL::DATE` is a date.
        Ok(call) if has_null && matches!(name, "+" | "-" | "*" | "/") => {
            Ok(Expr::null(call.sql_type().clone()))
        }
        Ok(call) => {
            if let Operator::Call(_, routine) = call.operator() {
                binder.add_pattern_bytes(routine.pattern_bytes)?;
            }
            fold(call)
        }
        Err(mismatch) => Err(advice().unwrap_or_else(|| {
            let usages = functions::named(name).map(|function| function.usage);
            mismatch_error(binder, syntax, name, usages, arguments, mismatch)
        })),
    }
}

/// As [`apply`], for a call that is written with a name. A few of those become literals or tests.
pub(super) fn apply_function(
    binder: &Binder,
    syntax: &ast::Expr,
    name: &str,
    arguments: Vec<BoundExpr>,
) -> Result<BoundValue> {
    match <[BoundExpr; 1]>::try_from(arguments) {
        Ok([operand]) if name == "abs" => apply_sign(binder, syntax, name, operand),
        Ok([operand]) if let Some(test) = float_class(binder, syntax, name, &operand)? => {
            Ok(BoundValue::Expr(test))
        }
        Ok(arguments) => apply(binder, syntax, name, &arguments).map(BoundValue::Expr),
        Err(arguments) => apply(binder, syntax, name, &arguments).map(BoundValue::Expr),
    }
}

/// Binds `extract(part FROM operand)` as a call of `date_part`.
pub(super) fn extract(
    binder: &Binder,
    syntax: &ast::Expr,
    part: &ast::DateTimeField,
    operand: BoundExpr,
) -> Result<Expr> {
    let part = BoundExpr { syntax, value: BoundValue::Literal(Literal::Text(word(part))) };
    apply(binder, syntax, "date_part", &[part, operand])
}

/// Binds `INTERVAL (amount) unit` as a call of a function such as `to_days`.
pub(super) fn interval_of(
    binder: &Binder,
    syntax: &ast::Expr,
    amount: BoundExpr,
    unit: &ast::DateTimeField,
) -> Result<Expr> {
    let name = match word(unit).trim_end_matches('s') {
        "century" => "to_centuries".to_owned(),
        "millennium" | "millennia" => "to_millennia".to_owned(),
        stem => format!("to_{stem}s"),
    };
    apply(binder, syntax, &name, &[amount])
}

/// The part of EXTRACT, or the unit of INTERVAL, in lower case.
fn word(field: &ast::DateTimeField) -> String {
    match field {
        ast::DateTimeField::Custom(name) => name.value.to_ascii_lowercase(),
        known => known.to_string().to_ascii_lowercase(),
    }
}

/// Applies `-` or `abs`. A number that is written out stays a literal, and so stays exact.
pub(super) fn apply_sign(
    binder: &Binder,
    syntax: &ast::Expr,
    name: &str,
    operand: BoundExpr,
) -> Result<BoundValue> {
    Ok(match operand.value {
        BoundValue::Literal(Literal::Number(numeral)) => {
            let numeral = if name == "-" { numeral.negated() } else { numeral.abs() };
            BoundValue::Literal(Literal::Number(numeral))
        }
        _ => BoundValue::Expr(apply(binder, syntax, name, &[operand])?),
    })
}

/// Applies the sign `+`, which changes nothing.
pub(super) fn plus(binder: &Binder, operand: BoundExpr) -> Result<BoundValue> {
    let sql_type = operand.sql_type();
    if sql_type.is_number() || sql_type == SqlType::Interval || operand.is_null() {
        return Ok(operand.value);
    }
    let message = format!("expected a number, found {} ({sql_type})", operand.describe(binder));
    Err(binder.error(operand.syntax, message))
}

/// The error for arguments that a function does not take. `usages` are the lists that it does take.
pub(super) fn mismatch_error<'a>(
    binder: &Binder,
    syntax: &ast::Expr,
    name: &str,
    usages: impl Iterator<Item = &'a str> + Clone,
    arguments: &[BoundExpr],
    mismatch: Mismatch,
) -> Error {
    if let Mismatch::Argument(index, message) = mismatch {
        return binder.error(arguments.get(index).map_or(syntax, |each| each.syntax), message);
    }
    let types = || abbreviate(joined(arguments.iter().map(BoundExpr::sql_type), ", "));
    let found = abbreviate(joined(arguments.iter().map(|each| each.describe(binder)), " and "));
    match arguments {
        [left, right] if !name.starts_with(char::is_alphabetic) => {
            let (a, b) = (left.sql_type(), right.sql_type());
            binder.error(right.syntax, format!("cannot compute {a} {name} {b}; found {found}"))
        }
        [_] if !name.starts_with(char::is_alphabetic) => {
            binder.error(syntax, format!("cannot apply {name} to {}; found {found}", types()))
        }
        _ => {
            let expected = joined(usages.map(|usage| format!("{name}({usage})")), " or ");
            let found = if arguments.is_empty() { "no argument" } else { &found };
            let message =
                format!("cannot compute {name}({}); expected {expected}, found {found}", types());
            binder.error(syntax, message)
        }
    }
}

/// The error for a name that no function has. `others` are those that are not in the table.
pub(super) fn unknown_function<'a>(
    binder: &Binder,
    syntax: &ast::Expr,
    name: &str,
    others: impl Iterator<Item = &'a str>,
) -> Error {
    let typed: String = name.chars().take(100).collect();
    let known = functions::all().map(|function| function.name).chain(others);
    let known = known.filter(|known| known.starts_with(char::is_alphabetic));
    // A name that goes on from the typed one is the likeliest, as `stddev` is for `std`. Among names
    // that are equally far, one that starts in the same way is the likelier.
    let shared = |known: &str| typed.bytes().zip(known.bytes()).take_while(|(a, b)| a == b).count();
    let distance = |known: &&str| {
        let edits = strsim::osa_distance(&typed, known);
        (edits > 1 && !known.starts_with(&typed), edits, usize::MAX - shared(known))
    };
    let (name, nearest) = (abbreviate(name), known.min_by_key(distance).unwrap_or_default());
    let message = format!("the function {name} is not supported; the nearest name is {nearest}");
    binder.error(syntax, message)
}
