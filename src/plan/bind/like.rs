//! Binds LIKE and ILIKE. The pattern and its escape character must be literals.

use super::binder::Binder;
use super::bound_expr::{BoundExpr, BoundValue};
use crate::error::Result;
use crate::expr::text::abbreviate;
use crate::expr::{Condition, LikePattern, Scalar, Test, Truth};
use crate::key::KeyType;
use crate::key::literal::Literal;
use crate::plan::parse::excerpt::excerpt;
use sqlparser::ast::Expr;

/// What follows ESCAPE.
#[derive(Clone, Copy)]
pub(super) struct EscapeClause<'e> {
    expr: &'e Expr,
    /// It is `None` for `ESCAPE ''`.
    character: Option<char>,
}

impl<'e> EscapeClause<'e> {
    pub(super) fn new(binder: &Binder, operand: BoundExpr<'e>) -> Result<Self> {
        match operand.value {
            BoundValue::Literal(Literal::Text(text)) if text.chars().nth(1).is_none() => {
                Ok(Self { expr: operand.expr, character: text.chars().next() })
            }
            _ => Err(binder.error(operand.expr, "expected one character after ESCAPE")),
        }
    }
}

/// Binds `operand LIKE pattern`, or ILIKE if `ignore_case` is set.
pub(super) fn like(
    binder: &Binder,
    operand: BoundExpr,
    pattern: BoundExpr,
    escape: Option<EscapeClause>,
    ignore_case: bool,
) -> Result<Condition> {
    let keyword = if ignore_case { "ILIKE" } else { "LIKE" };
    let character = escape.and_then(|escape| escape.character);
    match (&operand.value, compile(binder, &pattern, character, ignore_case)?) {
        (BoundValue::Literal(Literal::Text(text)), Some(compiled)) => {
            Ok(Condition::Const(compiled.matches(text.as_bytes()).into()))
        }
        (&BoundValue::Column(id, _), Some(compiled))
            if binder.columns[id].key_type == Some(KeyType::Text) =>
        {
            let (column, pattern) = (excerpt(operand.expr), excerpt(pattern.expr));
            let text = match escape.map(|escape| excerpt(escape.expr)) {
                Some(escape) => {
                    abbreviate(format_args!("{column} {keyword} {pattern} ESCAPE {escape}"))
                }
                None => abbreviate(format_args!("{column} {keyword} {pattern}")),
            };
            Ok(Condition::Test { scalar: Scalar::Column(id), test: Test::like(compiled), text })
        }
        (&BoundValue::Column(id, _), _) if binder.columns[id].key_type == Some(KeyType::Null) => {
            Ok(Condition::Const(Truth::Unknown))
        }
        (BoundValue::Null, _) | (_, None) => Ok(Condition::Const(Truth::Unknown)),
        _ => {
            let found = operand.describe(binder);
            let message = format!("expected a string before {keyword}, found {found}");
            Err(binder.error(operand.expr, message))
        }
    }
}

/// Compiles a pattern. The result is `None` if the pattern is NULL.
fn compile(
    binder: &Binder,
    pattern: &BoundExpr,
    escape: Option<char>,
    ignore_case: bool,
) -> Result<Option<LikePattern>> {
    let message = match &pattern.value {
        BoundValue::Null => return Ok(None),
        BoundValue::Literal(Literal::Text(text)) => {
            match LikePattern::new(text, escape, ignore_case) {
                Some(compiled) => return Ok(Some(compiled)),
                None => "a pattern cannot end with its escape character".to_owned(),
            }
        }
        _ => format!("expected a pattern in single quotes, found {}", pattern.describe(binder)),
    };
    Err(binder.error(pattern.expr, message))
}
