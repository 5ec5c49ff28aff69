//! Walks the syntax tree of an expression, from its leaves up.
//!
//! Operands and conditions nest within each other, as in `(a + 1 > b) IS NULL`, so one recursion
//! serves both. Every function here binds a node's children through [`bind`], and leaves the
//! meaning of the node itself to the file for its kind.

use super::aggregate::aggregate_function;
use super::binder::Binder;
use super::bound_expr::{BoundExpr, BoundValue};
use super::cast::cast;
use super::comparison::{self, compare, compare_as, to_condition};
use super::key_ranges::SignView;
use super::like::{EscapeClause, like};
use super::literal::literal;
use super::{arithmetic, logic};
use crate::compute::functions::{self, Overload};
use crate::error::Result;
use crate::expr::text::abbreviate;
use crate::expr::{Condition, Instruction, Truth, TruthTable};
use crate::key::literal::Literal;
use crate::plan::parse::clauses::Call;
use crate::plan::parse::excerpt::excerpt;
use sqlparser::ast::{BinaryOperator, CastKind, Expr, InTarget, TypedString, UnaryOperator};

/// Binds any expression.
pub(super) fn bind<'e>(binder: &mut Binder, expr: &'e Expr) -> Result<BoundExpr<'e>> {
    Ok(BoundExpr { expr, value: binder.nested(|binder| value(binder, expr))? })
}

/// Binds an expression that must be a condition.
pub(super) fn bind_condition(binder: &mut Binder, expr: &Expr) -> Result<Condition> {
    let operand = bind(binder, expr)?;
    to_condition(binder, operand)
}

fn value(binder: &mut Binder, expr: &Expr) -> Result<BoundValue> {
    let column = |id| BoundValue::Column(id, SignView::default());
    match expr {
        Expr::Nested(inner) => Ok(bind(binder, inner)?.value),
        Expr::Identifier(name) => binder.column(std::slice::from_ref(name)).map(column),
        Expr::CompoundIdentifier(path) => binder.column(path).map(column),
        Expr::Value(value) => literal(binder, expr, value),
        Expr::TypedString(TypedString { data_type, value, uses_odbc_syntax: false }) => {
            cast(binder, BoundExpr { expr, value: literal(binder, expr, value)? }, data_type)
        }
        Expr::Cast {
            kind: CastKind::Cast | CastKind::DoubleColon,
            expr: inner,
            data_type,
            format: None,
        } => {
            let operand = bind(binder, inner)?;
            cast(binder, operand, data_type)
        }
        Expr::UnaryOp { op: op @ (UnaryOperator::Plus | UnaryOperator::Minus), expr } => {
            let operand = bind(binder, expr)?;
            arithmetic::with_signs(
                binder,
                operand,
                SignView { absolute: false, negated: *op == UnaryOperator::Minus },
            )
        }
        Expr::BinaryOp { op, .. } if arithmetic::kernel(op).is_some() => {
            arithmetic_chain(binder, expr)
        }
        Expr::Function(function) => call(binder, expr, Call::of(binder.sql, function)?),
        _ => condition(binder, expr).map(BoundValue::Condition),
    }
}

/// Binds `a + b * c - …`. That tree is as deep as it is long, so its left side is walked in a loop,
/// and does not count as nesting.
fn arithmetic_chain(binder: &mut Binder, expr: &Expr) -> Result<BoundValue> {
    let (mut first, mut links) = (expr, Vec::new());
    while let Expr::BinaryOp { left, op, right } = first
        && let Some(kernel) = arithmetic::kernel(op)
    {
        links.push((first, op, kernel, right));
        first = left;
    }
    let mut result = bind(binder, first)?;
    for (expr, op, kernel, right) in links.into_iter().rev() {
        let right = bind(binder, right)?;
        let value = match arithmetic::exact_result(&result.value, op, &right.value) {
            Some(numeral) => BoundValue::Literal(Literal::Number(numeral)),
            None => arithmetic::binary(binder, result, right, Instruction::Binary(kernel))?,
        };
        result = BoundExpr { expr, value };
    }
    Ok(result.value)
}

/// Binds a call of a scalar function, by its entry in the table of functions.
fn call(binder: &mut Binder, expr: &Expr, call: Call) -> Result<BoundValue> {
    let (name, arguments) = (call.name.as_str(), &call.arguments[..]);
    if aggregate_function(name).is_some() {
        return Err(binder.error(expr, format!("the aggregate {name} cannot be used here")));
    }
    let Some(overloads) = functions::overloads(name) else {
        return Err(binder.unsupported(expr, format_args!("the function {}", abbreviate(name))));
    };
    if call.distinct || call.star {
        return Err(binder.error(expr, format!("{name} takes neither DISTINCT nor *")));
    }
    let count = arguments.len();
    let Some(&overload) = overloads.iter().find(|overload| overload.takes(count)) else {
        let message = format!("{count} is the wrong number of arguments for {name}");
        return Err(binder.error(expr, message));
    };
    match overload {
        Overload::Constant(value) => Ok(BoundValue::float(value)),
        Overload::Unary(kernel) => {
            let x = bind(binder, arguments[0])?;
            arithmetic::unary(binder, x, kernel)
        }
        Overload::Binary(kernel) => {
            let (x, y) = (bind(binder, arguments[0])?, bind(binder, arguments[1])?);
            arithmetic::binary(binder, x, y, Instruction::Binary(kernel))
        }
        Overload::Choice(kernel) => {
            let mut result = bind(binder, arguments[0])?;
            for other in &arguments[1..] {
                let other = bind(binder, other)?;
                let value = arithmetic::binary(binder, result, other, Instruction::Choice(kernel))?;
                result = BoundExpr { expr, value };
            }
            Ok(result.value)
        }
        Overload::Abs => {
            let x = bind(binder, arguments[0])?;
            arithmetic::with_signs(binder, x, SignView::ABS)
        }
        Overload::CompareAbs(comparator, limit) => {
            let x = bind(binder, arguments[0])?;
            let value = arithmetic::with_signs(binder, x, SignView::ABS)?;
            let left = BoundExpr { expr: arguments[0], value };
            let right = BoundExpr { expr, value: BoundValue::float(limit) };
            let text = abbreviate(excerpt(expr));
            compare_as(binder, left, comparator, right, text).map(BoundValue::Condition)
        }
    }
}

/// Binds every other kind of expression, all of which are conditions or unsupported.
fn condition(binder: &mut Binder, expr: &Expr) -> Result<Condition> {
    use Expr as E;
    let condition = match expr {
        E::BinaryOp { op: op @ (BinaryOperator::And | BinaryOperator::Or), .. } => {
            logical_chain(binder, expr, op)?
        }
        E::BinaryOp { left, op, right } => comparison(binder, left, op, right)?,
        E::UnaryOp { op: UnaryOperator::Not, expr } => {
            bind_condition(binder, expr)?.map(TruthTable::NOT)
        }
        E::IsTrue(inner) | E::IsNotTrue(inner) => {
            bind_condition(binder, inner)?.map(TruthTable::is(Truth::True))
        }
        E::IsFalse(inner) | E::IsNotFalse(inner) => {
            bind_condition(binder, inner)?.map(TruthTable::is(Truth::False))
        }
        E::IsNull(inner) | E::IsNotNull(inner) | E::IsUnknown(inner) | E::IsNotUnknown(inner) => {
            logic::is_null(bind(binder, inner)?)
        }
        E::IsDistinctFrom(left, right) | E::IsNotDistinctFrom(left, right) => {
            let sides = [bind(binder, left)?, bind(binder, right)?];
            logic::not_distinct(binder, sides)?.not_if(matches!(expr, E::IsDistinctFrom(..)))
        }
        E::Between { expr, negated, low, high } => {
            let (x, low, high) = (bind(binder, expr)?, bind(binder, low)?, bind(binder, high)?);
            logic::between(binder, x, low, high)?.not_if(*negated)
        }
        E::In { expr, target: InTarget::List(members), negated, global: false } => {
            let x = bind(binder, expr)?;
            logic::in_list(binder, x, members, bind)?.not_if(*negated)
        }
        E::Like { negated, any: false, expr: x, pattern, escape_char }
        | E::ILike { negated, any: false, expr: x, pattern, escape_char } => {
            let x = bind(binder, x)?;
            let escape = escape_char.as_deref().map(|escape| bind(binder, escape)).transpose()?;
            let escape = escape.map(|escape| EscapeClause::new(binder, escape)).transpose()?;
            let pattern = bind(binder, pattern)?;
            like(binder, x, pattern, escape, matches!(expr, E::ILike { .. }))?.not_if(*negated)
        }
        E::Tuple(_) => return Err(binder.unsupported(expr, "a row of values, (a, b),")),
        E::AllOp { .. } => return Err(binder.unsupported(expr, "ALL")),
        _ => return Err(binder.unsupported(expr, "this kind of expression")),
    };
    let is_not =
        matches!(expr, E::IsNotTrue(_) | E::IsNotFalse(_) | E::IsNotNull(_) | E::IsNotUnknown(_));
    Ok(condition.not_if(is_not))
}

/// Binds `a OR b OR …`, or the same with AND, as one node. As in [`arithmetic_chain`], the left
/// side is walked in a loop.
fn logical_chain(
    binder: &mut Binder,
    expr: &Expr,
    connective: &BinaryOperator,
) -> Result<Condition> {
    let (mut first, mut parts) = (expr, Vec::new());
    while let Expr::BinaryOp { left, op, right } = first
        && op == connective
    {
        parts.push(&**right);
        first = left;
    }
    parts.push(first);
    let parts =
        parts.iter().rev().map(|part| bind_condition(binder, part)).collect::<Result<_>>()?;
    Ok(if *connective == BinaryOperator::And {
        Condition::And(parts)
    } else {
        Condition::Or(parts)
    })
}

fn comparison(
    binder: &mut Binder,
    left: &Expr,
    operator: &BinaryOperator,
    right: &Expr,
) -> Result<Condition> {
    const CHAINED: &str = "comparisons cannot be chained; join them with AND, or use BETWEEN";
    let Some(comparator) = comparison::comparator(operator) else {
        return Err(binder.unsupported(left, format_args!("the operator {operator}")));
    };
    if matches!(left, Expr::BinaryOp { op, .. } if comparison::comparator(op).is_some()) {
        return Err(binder.error(right, CHAINED));
    }
    let (left, right) = (bind(binder, left)?, bind(binder, right)?);
    compare(binder, left, comparator, right)
}
