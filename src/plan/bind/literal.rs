//! Literals, and the way between them and typed constants.
//!
//! A number is kept exactly as it is written, and text is kept as text. What either means depends
//! on what it is compared with. As the argument of a function, a literal has DuckDB's type:
//!
//! | Literal | Type |
//! |---|---|
//! | `42`, `5_000_000_000` | The first of INTEGER, BIGINT and HUGEINT that holds it |
//! | `1.50` | A decimal with the digits that are written, DECIMAL(3,2) |
//! | `1e3`, or any number of more than 38 digits | DOUBLE |

use crate::expr::{Expr, IntegerType, SqlType};
use crate::key::KeyType;
use crate::key::array::append_numbers;
use crate::key::literal::{Expected, Literal, parse_hex};
use crate::key::number::{Float, to_signed};
use crate::key::numeral::{Notation, Numeral};
use crate::key::time;
use arrow::array::{
    ArrayRef, AsArray, BooleanArray, Decimal128Array, Float64Array, Int32Array, Int64Array,
    LargeBinaryArray,
};
use arrow::datatypes::{
    DECIMAL128_MAX_PRECISION, Float32Type, Float64Type, IntervalMonthDayNanoType,
};
use arrow::util::display::array_value_to_string;
use sqlparser::ast;
use std::sync::Arc;

/// Reads `TRUE`, `1.5e3`, `'text'` or `x'00ff'`. The result is `None` for `NULL`.
pub(super) fn read_literal(value: &ast::Value) -> Result<Option<Literal>, Expected> {
    Ok(Some(match value {
        ast::Value::Null => return Ok(None),
        ast::Value::Boolean(value) => Literal::Bool(*value),
        ast::Value::SingleQuotedString(text) => Literal::Text(text.clone()),
        ast::Value::Number(text, _) => Literal::Number(Numeral::parse(text).ok_or("a number")?),
        ast::Value::HexStringLiteral(digits) => {
            Literal::Binary(parse_hex(digits).ok_or("pairs of hexadecimal digits")?)
        }
        _ => return Err("a literal"),
    }))
}

/// A literal that [`read_literal`] gave, as a constant of its own type.
pub(super) fn typed_literal(literal: &Literal) -> Expr {
    let (value, sql_type): (ArrayRef, _) = match literal {
        Literal::Bool(value) => (Arc::new(BooleanArray::from(vec![*value])), SqlType::Boolean),
        Literal::Number(numeral) => typed_number(numeral),
        Literal::Text(text) => return Expr::text_literal(text),
        Literal::Binary(bytes) => {
            (Arc::new(LargeBinaryArray::from_vec(vec![bytes])), SqlType::Binary)
        }
        Literal::Float(..) | Literal::Instant(_) | Literal::Time(_) | Literal::Interval(_) => {
            unreachable!("such a literal comes only from a cast")
        }
    };
    Expr::literal(value, sql_type)
}

fn typed_number(numeral: &Numeral) -> (ArrayRef, SqlType) {
    let decimal = |unscaled, sql_type: SqlType| {
        let array = Decimal128Array::from(vec![unscaled]).with_data_type(sql_type.data_type());
        (Arc::new(array) as ArrayRef, sql_type)
    };
    match numeral.notation() {
        Notation::Integer if let Some(value) = numeral.floor(0).0.to_i128() => {
            if let Ok(value) = i32::try_from(value) {
                return (Arc::new(Int32Array::from(vec![value])), SqlType::INTEGER);
            } else if let Ok(value) = i64::try_from(value) {
                return (Arc::new(Int64Array::from(vec![value])), SqlType::BIGINT);
            } else if IntegerType::Huge.holds(value) {
                return decimal(value, SqlType::HUGEINT);
            }
        }
        Notation::Decimal { digits, scale } if digits <= DECIMAL128_MAX_PRECISION.into() => {
            let sql_type = SqlType::Decimal { precision: digits as u8, scale: scale as i8 };
            return decimal(numeral.floor(scale as i64).0.as_i128(), sql_type);
        }
        _ => {}
    }
    (Arc::new(Float64Array::from(vec![numeral.round(Float::Double)])), SqlType::Double)
}

/// The literal that has a constant's value. It is `None` for a null.
pub(super) fn literal_of_constant(constant: &Expr) -> Option<Literal> {
    let value = constant.as_constant().filter(|_| !constant.is_null())?;
    let ticks = || {
        let mut keys = Vec::new();
        append_numbers(value, &mut keys).ok().map(|()| to_signed(keys[0]))
    };
    Some(match (constant.sql_type(), KeyType::of(value.data_type())?) {
        (SqlType::Boolean, _) => Literal::Bool(value.as_boolean().value(0)),
        (SqlType::Integer(_) | SqlType::Decimal { .. }, _) => {
            Literal::Number(Numeral::parse(&array_value_to_string(value, 0).ok()?)?)
        }
        (SqlType::Float, _) => {
            Literal::Float(value.as_primitive::<Float32Type>().value(0).into(), Float::Single)
        }
        (SqlType::Double, _) => {
            Literal::Float(value.as_primitive::<Float64Type>().value(0), Float::Double)
        }
        (SqlType::Text, _) => Literal::Text(value.as_string::<i64>().value(0).to_owned()),
        (SqlType::Binary, _) => Literal::Binary(value.as_binary::<i64>().value(0).to_vec()),
        (SqlType::Interval, _) => {
            Literal::Interval(value.as_primitive::<IntervalMonthDayNanoType>().value(0))
        }
        (_, KeyType::Instant { tick_nanos }) => Literal::Instant(time::nanos(ticks()?, tick_nanos)),
        (_, KeyType::Time { tick_nanos }) => Literal::Time(ticks()?.checked_mul(tick_nanos)?),
        _ => return None,
    })
}
