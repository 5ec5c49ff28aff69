//! Casts, in their spellings `DATE '…'`, `x::DATE`, `CAST(x AS DATE)` and `TRY_CAST(x AS DATE)`.

use super::binder::Binder;
use super::bound_expr::{BoundExpr, BoundValue};
use super::type_name::CastTarget;
use super::uuid::spell_if_uuid;
use crate::compute::{self, fold, typing};
use crate::error::{Error, Result};
use crate::expr::text::abbreviate;
use crate::expr::{CastKind, Expr, IntegerType, SqlType};
use crate::key::literal::{Expected, Literal, parse_uuid};
use crate::key::number::Float;
use crate::key::time;
use crate::plan::parse::excerpt::excerpt;
use arrow::datatypes::{TimeUnit, i256};
use sqlparser::ast::{self, DataType};

/// Casts an operand to the type that `name` stands for.
pub(super) fn cast(
    binder: &Binder,
    operand: BoundExpr,
    name: &DataType,
    kind: CastKind,
) -> Result<BoundValue> {
    let syntax = operand.syntax;
    let unreadable = |expected| {
        let (found, target) = (abbreviate(excerpt(syntax)), abbreviate(name));
        binder.error(syntax, format!("cannot read {found} as {target}: expected {expected}"))
    };
    let target = CastTarget::named(name).map_err(|expected| {
        let or_operator = match syntax {
            ast::Expr::TypedString(_) => "an operator before the text, or ",
            _ => "",
        };
        binder.error(
            syntax,
            format!("expected {or_operator}{expected}, found `{}`", abbreviate(name)),
        )
    })?;
    let sql_type = match (target, &operand.value) {
        (CastTarget::Type(sql_type), _) => sql_type,
        (CastTarget::Uuid, BoundValue::Literal(written @ Literal::Text(text))) => {
            let (written, sql_type) = (written.clone(), SqlType::Binary);
            return match parse_uuid(text).map(Literal::Binary) {
                Some(exact) => Ok(BoundValue::CastLiteral { written, sql_type, exact }),
                None if kind == CastKind::Try => Ok(BoundValue::Expr(Expr::null(sql_type))),
                None => Err(unreadable(UUID)),
            };
        }
        (CastTarget::Uuid, _) if operand.is_null() => SqlType::Binary,
        (CastTarget::Uuid, _) => return Err(unreadable(UUID)),
    };
    let mut expected = None;
    if let BoundValue::Literal(written) = &operand.value {
        match exact_cast(written, &sql_type) {
            Ok(Some(exact)) if kind == CastKind::Explicit => {
                return Ok(BoundValue::CastLiteral { written: written.clone(), sql_type, exact });
            }
            outcome => expected = outcome.err(),
        }
    }
    match (cast_to(binder, &operand, &sql_type, kind), expected) {
        (Err(Error::Sql { .. }), Some(expected)) => Err(unreadable(expected)),
        (cast, _) => cast.map(BoundValue::Expr),
    }
}

const UUID: Expected = "a UUID in quotes, such as 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'";

/// Casts an operand. A constant that does not fit is refused at once, with a caret, unless it
/// stands in a branch that no row may take.
pub(super) fn cast_to(
    binder: &Binder,
    operand: &BoundExpr,
    sql_type: &SqlType,
    kind: CastKind,
) -> Result<Expr> {
    let expr = match sql_type {
        SqlType::Text => spell_if_uuid(binder, operand)?,
        _ => operand.to_expr(binder)?,
    };
    let Some(cast) = typing::cast(expr.clone(), sql_type, kind) else {
        let (from, found) = (expr.sql_type(), operand.describe(binder));
        let message = format!("cannot cast {from} to {sql_type}; found {found}");
        return Err(binder.error(operand.syntax, message));
    };
    let cast = fold(cast)?;
    match (expr.as_constant(), cast.as_constant()) {
        // After a cast, even to its own type, a literal does not take the type of its neighbours.
        (_, Some(value)) => Ok(Expr::constant(value.clone(), sql_type.clone())),
        (Some(value), None) if !binder.is_in_branch => {
            match compute::evaluate(&cast, &|_| value.clone(), 1) {
                Err(Error::Compute { message }) => Err(binder.error(operand.syntax, message)),
                outcome => outcome.map(|_| cast),
            }
        }
        _ => Ok(cast),
    }
}

/// The value that a comparison sees for the cast of a literal. Times keep all nine of their
/// decimals. It is `None` if the cast would round the value or does not fit, which the cast's
/// kernel decides.
fn exact_cast(literal: &Literal, sql_type: &SqlType) -> Result<Option<Literal>, Expected> {
    let is_infinite = |nanos: i128| nanos.abs() == time::INFINITY;
    let exact_number = |scale: i8, fits: &dyn Fn(i256) -> bool| {
        let numeral = literal.to_numeral()?;
        let (unscaled, is_exact) = numeral.floor(scale.into());
        Ok((is_exact && fits(unscaled)).then_some(Literal::Number(numeral)))
    };
    Ok(Some(match (sql_type, literal) {
        (SqlType::Boolean, _) => Literal::Bool(literal.to_bool()?),
        // HUGEINT and UHUGEINT each reach a little further than 38 digits.
        (SqlType::Integer(IntegerType::Huge), _) => {
            return exact_number(0, &|value: i256| (value >> 1_u8).to_i128().is_some());
        }
        (SqlType::Integer(integer), _) => {
            return exact_number(0, &|value| value.to_i128().is_some_and(|x| integer.holds(x)));
        }
        (&SqlType::Decimal { precision, scale }, _) => {
            let limit = i256::from_i128(10).wrapping_pow(precision.into());
            return exact_number(scale, &|value| value.wrapping_abs() < limit);
        }
        (SqlType::Double, _) => Literal::Float(literal.to_float(Float::Double)?, Float::Double),
        (SqlType::Float, _) => match literal.to_float(Float::Single)? {
            value if value.is_finite() && value.abs() > f32::MAX.into() => return Ok(None),
            value => Literal::Float(value, Float::Single),
        },
        (SqlType::Text, Literal::Text(_)) => literal.clone(),
        (SqlType::Binary, _) => Literal::Binary(literal.to_binary()?),
        (SqlType::Date, Literal::Text(text)) => Literal::Instant(time::parse_date(text)?),
        (SqlType::Date | SqlType::Timestamp { .. }, _) => {
            let tick = match sql_type {
                SqlType::Timestamp { unit: TimeUnit::Second, .. } => time::SECOND,
                SqlType::Timestamp { unit: TimeUnit::Millisecond, .. } => time::MILLISECOND,
                _ => 1,
            };
            match literal.to_instant()? {
                nanos if is_infinite(nanos) || nanos % i128::from(tick) == 0 => {
                    Literal::Instant(nanos)
                }
                _ => return Ok(None),
            }
        }
        (SqlType::Time(_), _) => Literal::Time(literal.to_time()?),
        _ => return Ok(None),
    }))
}
