//! Casts, in their three spellings: `DATE '…'`, `'…'::DATE` and `CAST('…' AS DATE)`.
//!
//! The cast of a literal is done here, once. A column or a formula can only be cast to DOUBLE.

use super::binder::Binder;
use super::bound_expr::{BoundExpr, BoundValue};
use crate::error::Result;
use crate::expr::text::abbreviate;
use crate::key::literal::{self, Expected, Literal};
use crate::key::number::Float;
use crate::key::time;
use crate::plan::parse::excerpt::excerpt;
use sqlparser::ast::{DataType, Expr, TypeModifier};

/// Casts an operand to the type that `data_type` names.
pub(super) fn cast(
    binder: &Binder,
    operand: BoundExpr,
    data_type: &DataType,
) -> Result<BoundValue> {
    let expr = operand.expr;
    let Some(target) = CastType::named(data_type) else {
        let message = match expr {
            Expr::TypedString(_) => "expected an operator before the text, or a type, found",
            _ => "expected a type such as DOUBLE, DATE or TIMESTAMP, found",
        };
        return Err(binder.error(expr, format!("{message} `{}`", abbreviate(data_type))));
    };
    match operand.value {
        BoundValue::Null => Ok(BoundValue::Null),
        BoundValue::Literal(literal) => {
            target.cast(literal).map(BoundValue::Literal).map_err(|expected| {
                let (found, target) = (abbreviate(excerpt(expr)), abbreviate(data_type));
                binder.error(expr, format!("cannot read {found} as {target}: expected {expected}"))
            })
        }
        _ if target == CastType::Float(Float::Double) => {
            operand.into_formula(binder).map(BoundValue::Formula)
        }
        _ => Err(binder.unsupported(expr, "a CAST of a column to any type but DOUBLE")),
    }
}

/// A type that a literal can be cast to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum CastType {
    Bool,
    /// An integer, or a decimal with `scale` digits after the point.
    Exact {
        scale: u8,
    },
    Float(Float),
    Text,
    Binary,
    Uuid,
    Date,
    Timestamp {
        tick_nanos: i128,
    },
    Time,
}

impl CastType {
    /// The type with this name. No type's name reaches sqlparser as a keyword, so it reports them
    /// all as custom types.
    fn named(data_type: &DataType) -> Option<Self> {
        let DataType::Custom(name, modifiers) = data_type else { return None };
        let name = name.to_string().to_ascii_uppercase();
        Some(match (name.as_str(), &modifiers[..]) {
            ("BOOLEAN" | "BOOL", []) => Self::Bool,
            ("TINYINT" | "SMALLINT" | "INTEGER" | "INT" | "BIGINT" | "HUGEINT", [])
            | ("UTINYINT" | "USMALLINT" | "UINTEGER" | "UBIGINT" | "UHUGEINT", [])
            | ("INT1" | "INT2" | "INT4" | "INT8" | "INT16" | "INT32" | "INT64", [])
            | ("DECIMAL" | "NUMERIC", [TypeModifier::Number(..)]) => Self::Exact { scale: 0 },
            ("DECIMAL" | "NUMERIC", []) => Self::Exact { scale: 3 },
            ("DECIMAL" | "NUMERIC", [TypeModifier::Number(..), TypeModifier::Number(scale, _)]) => {
                Self::Exact { scale: scale.parse().ok()? }
            }
            ("FLOAT" | "REAL" | "FLOAT4", []) => Self::Float(Float::Single),
            ("DOUBLE" | "FLOAT8", []) => Self::Float(Float::Double),
            ("VARCHAR" | "TEXT" | "STRING", [] | [TypeModifier::Number(..)]) => Self::Text,
            ("BLOB" | "BYTEA" | "BINARY" | "VARBINARY", []) => Self::Binary,
            ("UUID", []) => Self::Uuid,
            ("DATE", []) => Self::Date,
            ("TIMESTAMP" | "TIMESTAMPTZ" | "TIMESTAMP_NS" | "DATETIME", []) => {
                Self::Timestamp { tick_nanos: 1 }
            }
            ("TIMESTAMP_US", []) => Self::Timestamp { tick_nanos: 1_000 },
            ("TIMESTAMP_MS", []) => Self::Timestamp { tick_nanos: 1_000_000 },
            ("TIMESTAMP_S", []) => Self::Timestamp { tick_nanos: 1_000_000_000 },
            ("TIME" | "TIMETZ" | "TIME_NS", []) => Self::Time,
            _ => return None,
        })
    }

    /// Casts a literal. A cast to a float may round, and a cast to a date drops the time of day.
    /// Any other cast is refused if it would change the value.
    fn cast(self, literal: Literal) -> Result<Literal, Expected> {
        const UNROUNDED: Expected = "a value that the type holds without rounding";
        let is_infinite = |nanos: i128| nanos.abs() == time::INFINITY;
        Ok(match (self, literal) {
            (Self::Bool, literal) => Literal::Bool(literal.to_bool()?),
            (Self::Exact { scale }, literal) => match literal.to_numeral()? {
                numeral
                    if numeral.floor(scale.into()).1
                        && numeral.round(Float::Double).is_finite() =>
                {
                    Literal::Number(numeral)
                }
                _ => return Err(UNROUNDED),
            },
            (Self::Float(Float::Double), literal) => {
                Literal::Float(literal.to_float(Float::Double)?, Float::Double)
            }
            (Self::Float(format), literal) => {
                Literal::Float((literal.to_float(format)? as f32).into(), format)
            }
            (Self::Text, same @ Literal::Text(_)) | (Self::Binary, same @ Literal::Binary(_)) => {
                same
            }
            (Self::Text, _) => return Err("text in single quotes"),
            (Self::Binary, literal) => Literal::Binary(literal.to_binary()?),
            (Self::Uuid, literal) => match &literal {
                Literal::Text(text) => literal::parse_uuid(text).map(Literal::Binary),
                _ => None,
            }
            .ok_or("a UUID such as 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'")?,
            (Self::Date, Literal::Text(text)) => Literal::Instant(time::parse_date(&text)?),
            (Self::Date, literal) => Literal::Instant(match literal.to_instant()? {
                nanos if is_infinite(nanos) => nanos,
                nanos => nanos - nanos.rem_euclid(time::DAY.into()),
            }),
            (Self::Timestamp { tick_nanos }, literal) => match literal.to_instant()? {
                nanos if is_infinite(nanos) || nanos % tick_nanos == 0 => Literal::Instant(nanos),
                _ => return Err(UNROUNDED),
            },
            (Self::Time, literal) => Literal::Time(literal.to_time()?),
        })
    }
}
