//! Binds LIKE and ILIKE. A constant pattern becomes a test, which an index can answer.

use super::binder::Binder;
use super::bound_expr::BoundExpr;
use super::call::apply;
use crate::compute::fold;
use crate::error::Result;
use crate::expr::text::abbreviate;
use crate::expr::{Expr, LikePattern, SqlType, Test, Truth};
use crate::key::literal::Literal;
use crate::plan::parse::excerpt::excerpt;

/// Binds `operand LIKE pattern`, or ILIKE if `ignore_case` is set. `escape` is what follows ESCAPE.
pub(super) fn like<'e>(
    binder: &Binder,
    operand: BoundExpr<'e>,
    pattern: BoundExpr<'e>,
    escape: Option<BoundExpr<'e>>,
    ignore_case: bool,
) -> Result<Expr> {
    let keyword = if ignore_case { "ILIKE" } else { "LIKE" };
    let character = escape.as_ref().map(|escape| escape_character(binder, escape)).transpose()?;
    let mut label = format!("{} {keyword} ", abbreviate(excerpt(operand.syntax)));
    label += &abbreviate(excerpt(pattern.syntax));
    if let Some(escape) = &escape {
        label += &format!(" ESCAPE {}", abbreviate(excerpt(escape.syntax)));
    }
    if pattern.is_null() {
        return Ok(Expr::truth(Truth::Unknown));
    }
    for (side, place) in [(&pattern, "after"), (&operand, "before")] {
        if side.sql_type() != SqlType::Text && !side.is_null() {
            let (found, sql_type) = (side.describe(binder), side.sql_type());
            let message = format!(
                "expected a string {place} {keyword}, found {found} ({sql_type} is not VARCHAR)"
            );
            return Err(binder.error(side.syntax, message));
        }
    }
    let Some(Literal::Text(text)) = pattern.to_literal()? else {
        let (syntax, name) = (operand.syntax, keyword.to_ascii_lowercase());
        let arguments: Vec<_> = [operand, pattern].into_iter().chain(escape).collect();
        return Ok(apply(binder, syntax, &name, &arguments)?.equals_true(&abbreviate(label)));
    };
    let Some(compiled) = LikePattern::new(&text, character.flatten(), ignore_case) else {
        return Err(binder.error(pattern.syntax, "a pattern cannot end with its escape character"));
    };
    if operand.is_null() {
        return Ok(Expr::truth(Truth::Unknown));
    }
    fold(operand.to_expr(binder)?.test(Test::like(compiled), &abbreviate(label)))
}

/// The character after ESCAPE. It is `None` for `ESCAPE ''`.
fn escape_character(binder: &Binder, escape: &BoundExpr) -> Result<Option<char>> {
    match escape.to_literal()? {
        Some(Literal::Text(text)) if text.chars().nth(1).is_none() => Ok(text.chars().next()),
        _ => Err(binder.error(escape.syntax, "expected one character after ESCAPE")),
    }
}
