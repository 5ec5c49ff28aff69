//! Reads a literal that has no type in front of it: `NULL`, `TRUE`, `1.5e3`, `'text'` or `x'00ff'`.
//!
//! A number is kept exactly as it is written, and text is kept as text. What either means depends
//! on what it is compared with.

use super::binder::Binder;
use super::bound_expr::BoundValue;
use crate::error::Result;
use crate::expr::text::abbreviate;
use crate::key::literal::{Literal, parse_hex};
use crate::key::numeral::Numeral;
use sqlparser::ast::{self, Expr};

/// Binds `value`. If it is malformed, the error points at `expr`.
pub(super) fn literal(
    binder: &Binder,
    expr: &Expr,
    value: &ast::ValueWithSpan,
) -> Result<BoundValue> {
    let (literal, expected) = match &value.value {
        ast::Value::Null => return Ok(BoundValue::Null),
        ast::Value::Boolean(value) => return Ok(BoundValue::Literal(Literal::Bool(*value))),
        ast::Value::SingleQuotedString(text) => {
            return Ok(BoundValue::Literal(Literal::Text(text.clone())));
        }
        ast::Value::Number(text, _) => (Numeral::parse(text).map(Literal::Number), "a number"),
        ast::Value::HexStringLiteral(digits) => {
            (parse_hex(digits).map(Literal::Binary), "pairs of hexadecimal digits")
        }
        _ => (None, "a literal"),
    };
    let malformed =
        || binder.error(expr, format!("expected {expected}, found {}", abbreviate(value)));
    literal.map(BoundValue::Literal).ok_or_else(malformed)
}
