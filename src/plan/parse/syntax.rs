//! Looks through the parts of a syntax tree that carry no meaning: quotes, parentheses and the
//! nesting of a chain.

use sqlparser::ast::{BinaryOperator, Expr, Ident, ObjectName};

/// The parts of a name, without their quotes and with dots between them.
pub(in crate::plan) fn dotted(name: &ObjectName) -> String {
    let parts = name.0.iter().map(|part| part.as_ident().map_or("", |part| &part.value));
    parts.collect::<Vec<_>>().join(".")
}

/// The expression without the parentheses around it.
pub(in crate::plan) fn unwrapped(mut expr: &Expr) -> &Expr {
    while let Expr::Nested(inner) = expr {
        expr = inner;
    }
    expr
}

/// The parts of a name or a dotted path, or `None` for any other expression.
pub(in crate::plan) fn path(expr: &Expr) -> Option<&[Ident]> {
    match unwrapped(expr) {
        Expr::Identifier(name) => Some(std::slice::from_ref(name)),
        Expr::CompoundIdentifier(path) => Some(path),
        _ => None,
    }
}

/// The operands of a chain such as `a OR b OR …`, from left to right. Any other expression is its
/// own one operand. Such a tree is as deep as it is long, so it is walked in a loop.
pub(in crate::plan) fn chain_operands<'e>(
    mut expr: &'e Expr,
    operator: &BinaryOperator,
) -> Vec<&'e Expr> {
    let mut operands = Vec::new();
    while let Expr::BinaryOp { left, op, right } = expr
        && op == operator
    {
        operands.push(&**right);
        expr = left;
    }
    operands.push(expr);
    operands.reverse();
    operands
}
