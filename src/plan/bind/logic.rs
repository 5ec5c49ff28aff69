//! Binds the conditions that are shorthand for others:
//!
//! ```text
//! x BETWEEN a AND b             x >= a AND x <= b
//! x IN (1, 2, y, NULL)          x in the set {1, 2} OR x = y OR NULL
//! (x, y) IN ((1, 2), (3, 4))    (x = 1 AND y = 2) OR (x = 3 AND y = 4)
//! a IS NOT DISTINCT FROM b      (a = b) IS TRUE OR (a IS NULL AND b IS NULL)
//! x IS NULL                     (a test that every value of x passes) IS UNKNOWN
//! ```
//!
//! Their treatment of nulls then follows from three-valued logic. For example, `x NOT IN (1, NULL)`
//! keeps no row, because an OR with an unknown part is never false.

use super::binder::Binder;
use super::bound_expr::BoundExpr;
use super::comparison::{LiteralTests, compare};
use super::key_ranges::SignView;
use crate::compute::fold;
use crate::error::Result;
use crate::expr::text::{abbreviate, joined};
use crate::expr::{Comparator, Expr, Operator, Test, Truth, TruthTable};
use crate::plan::parse::excerpt::excerpt;
use sqlparser::ast;

/// The AND or the OR of some conditions. A single one stands for itself.
pub(super) fn connect(connective: Operator, mut parts: Vec<Expr>) -> Result<Expr> {
    match parts.pop() {
        Some(only) if parts.is_empty() => Ok(only),
        last => {
            parts.extend(last);
            fold(Expr::condition(connective, parts))
        }
    }
}

/// Binds `operand IS NULL`.
pub(super) fn is_null(binder: &Binder, operand: &BoundExpr) -> Result<Expr> {
    let known = match operand.as_expr() {
        None => Expr::truth(Truth::True),
        Some(expr) if expr.is_condition() => expr.clone(),
        Some(expr) => {
            let column = SignView::of(expr).filter(|_| binder.is_in_filter);
            let subject = column.map_or_else(|| expr.clone(), |(column, _)| column);
            fold(subject.test(Test::Always(true), &abbreviate(excerpt(operand.syntax))))?
        }
    };
    Ok(known.map(TruthTable::is(Truth::Unknown)))
}

/// Binds `left IS NOT DISTINCT FROM right`.
pub(super) fn not_distinct(
    binder: &mut Binder,
    left: &BoundExpr,
    right: &BoundExpr,
) -> Result<Expr> {
    if left.is_null() || right.is_null() {
        return is_null(binder, if left.is_null() { right } else { left });
    }
    let equal = compare(binder, left, Comparator::Equal, right)?.map(TruthTable::is(Truth::True));
    if left.to_literal()?.is_some() || right.to_literal()?.is_some() {
        return Ok(equal);
    }
    let sides = [left.duplicate(binder)?, right.duplicate(binder)?];
    let both_null = sides.iter().map(|side| is_null(binder, side)).collect::<Result<_>>()?;
    connect(Operator::Or, vec![equal, connect(Operator::And, both_null)?])
}

/// Binds `operand BETWEEN low AND high`.
pub(super) fn between(
    binder: &mut Binder,
    operand: &BoundExpr,
    low: &BoundExpr,
    high: &BoundExpr,
) -> Result<Expr> {
    let copy = operand.duplicate(binder)?;
    let ends = vec![
        compare(binder, &copy, Comparator::GreaterOrEqual, low)?,
        compare(binder, operand, Comparator::LessOrEqual, high)?,
    ];
    connect(Operator::And, ends)
}

/// Binds `operand IN (members)`. The constants become one set of keys, and any other member becomes
/// a comparison of its own.
///
/// `bind_member` is called for one member at a time, so that a long list is never held whole.
pub(super) fn in_list<'e>(
    binder: &mut Binder,
    operand: &BoundExpr,
    members: &'e [ast::Expr],
    bind_member: impl Fn(&mut Binder, &'e ast::Expr) -> Result<BoundExpr<'e>>,
) -> Result<Expr> {
    let has_keys = !operand.is_null() && operand.to_literal()?.is_none();
    let (mut tests, mut listed, mut parts) = (None, Vec::new(), Vec::new());
    for member in members {
        let member = bind_member(binder, member)?;
        match member.to_literal()? {
            _ if member.is_null() => parts.push(Expr::truth(Truth::Unknown)),
            Some(literal) if has_keys => {
                let tests = match &mut tests {
                    Some(tests) => tests,
                    none => none.insert(LiteralTests::new(binder, operand)?),
                };
                tests.add(binder, Comparator::Equal, &member, &literal)?;
                listed.push(member.syntax);
            }
            literal => {
                binder.add_terms(usize::from(literal.is_none()))?;
                let copy = operand.duplicate(binder)?;
                parts.push(compare(binder, &copy, Comparator::Equal, &member)?);
            }
        }
    }
    if let Some(tests) = tests {
        let list = joined(listed.iter().map(|member| excerpt(member)), ", ");
        let label = abbreviate(format_args!("{} IN ({list})", excerpt(operand.syntax)));
        parts.insert(0, tests.into_condition(&label));
    }
    connect(Operator::Or, parts)
}

/// Binds `(a, b, …) = (x, y, …)`. Inside such a row a null equals a null, as in DuckDB. `syntax`
/// is that of the right side.
pub(super) fn rows_equal(
    binder: &mut Binder,
    left: &[BoundExpr],
    right: &[BoundExpr],
    syntax: &ast::Expr,
) -> Result<Expr> {
    if left.len() != right.len() {
        let (expected, found) = (left.len(), right.len());
        let message = format!("expected {expected} values in parentheses, found {found}");
        return Err(binder.error(syntax, message));
    }
    let equal = |(left, right): (&BoundExpr, _)| {
        let copy = left.duplicate(binder)?;
        not_distinct(binder, &copy, right)
    };
    connect(Operator::And, left.iter().zip(right).map(equal).collect::<Result<_>>()?)
}
