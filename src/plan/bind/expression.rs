//! Walks the syntax tree of an expression, from its leaves up.
//!
//! Values and conditions nest within each other, as in `(a + 1 > b) IS NULL`, so one recursion
//! serves both. Every function here binds a node's children through [`bind`], and leaves the
//! meaning of the node itself to the file for its kind.

use super::aggregate::bind_aggregate;
use super::binder::Binder;
use super::bound_expr::{BoundExpr, BoundValue};
use super::call::{
    apply, apply_function, apply_sign, extract, interval_of, operator_name, plus, unknown_function,
};
use super::cast::{cast, cast_to};
use super::choice::{self, CHOICES};
use super::comparison::{self, compare, to_condition};
use super::like::like;
use super::literal::read_literal;
use super::logic;
use super::name::bind_name;
use super::wildcard::bind_columns;
use crate::compute::functions;
use crate::error::Result;
use crate::expr::text::abbreviate;
use crate::expr::{CastKind, Comparator, Expr, Operator, SqlType, Truth, TruthTable};
use crate::plan::aggregate;
use crate::plan::parse::calls::Call;
use crate::plan::parse::syntax::{chain_operands, dotted, unwrapped};
use sqlparser::ast::{self, BinaryOperator, InTarget, TypedString, UnaryOperator};

/// Binds any expression.
pub(super) fn bind<'e>(binder: &mut Binder, syntax: &'e ast::Expr) -> Result<BoundExpr<'e>> {
    Ok(BoundExpr { syntax, value: binder.nested(|binder| value(binder, syntax))? })
}

/// Binds an expression whose value is wanted.
pub(super) fn bind_value(binder: &mut Binder, syntax: &ast::Expr) -> Result<Expr> {
    bind(binder, syntax)?.to_expr(binder)
}

/// Binds an expression that must be a condition.
pub(super) fn bind_condition(binder: &mut Binder, syntax: &ast::Expr) -> Result<Expr> {
    let operand = bind(binder, syntax)?;
    to_condition(binder, &operand)
}

/// Binds a condition that is to become a predicate on the table's rows, as that of WHERE is.
pub(super) fn bind_filter(binder: &mut Binder, syntax: &ast::Expr) -> Result<Expr> {
    let was_in_filter = std::mem::replace(&mut binder.is_in_filter, true);
    let condition = bind_condition(binder, syntax);
    binder.is_in_filter = was_in_filter;
    condition
}

fn bind_all<'e>(
    binder: &mut Binder,
    list: impl IntoIterator<Item = &'e ast::Expr>,
) -> Result<Vec<BoundExpr<'e>>> {
    list.into_iter().map(|syntax| bind(binder, syntax)).collect()
}

fn value(binder: &mut Binder, syntax: &ast::Expr) -> Result<BoundValue> {
    use ast::Expr as E;
    Ok(BoundValue::Expr(match syntax {
        E::Nested(inner) => return Ok(bind(binder, inner)?.value),
        E::Identifier(name) => bind_name(binder, std::slice::from_ref(name))?,
        E::CompoundIdentifier(path) => bind_name(binder, path)?,
        E::Value(value) => return literal(binder, syntax, value),
        E::TypedString(TypedString { data_type, value, uses_odbc_syntax: false }) => {
            let text = BoundExpr { syntax, value: literal(binder, syntax, value)? };
            return cast(binder, text, data_type, CastKind::Explicit);
        }
        E::Cast { kind, expr, data_type, format: None } => {
            let kind =
                if *kind == ast::CastKind::TryCast { CastKind::Try } else { CastKind::Explicit };
            let operand = bind(binder, expr)?;
            return cast(binder, operand, data_type, kind);
        }
        E::UnaryOp { op: UnaryOperator::Plus, expr } => {
            let operand = bind(binder, expr)?;
            return plus(binder, operand);
        }
        E::UnaryOp { op: UnaryOperator::Minus, expr } => {
            let operand = bind(binder, expr)?;
            return apply_sign(binder, syntax, "-", operand);
        }
        E::UnaryOp { op: UnaryOperator::BitwiseNot, expr } => {
            let operand = bind(binder, expr)?;
            apply(binder, syntax, "~", &[operand])?
        }
        E::BinaryOp { op, .. } if operator_name(op).is_some() => {
            return operator_chain(binder, syntax);
        }
        E::Function(function) if dotted(&function.name).eq_ignore_ascii_case("COLUMNS") => {
            bind_columns(binder, syntax, function)?
        }
        E::Function(function) => return call(binder, syntax, &Call::of(binder.sql, function)?),
        E::Case { operand, conditions, else_result, .. } => binder.in_branch(|binder| {
            case(binder, operand.as_deref(), conditions, else_result.as_deref())
        })?,
        E::Extract { field, expr, .. } => {
            let operand = bind(binder, expr)?;
            extract(binder, syntax, field, operand)?
        }
        E::Interval(interval) => {
            let amount = bind(binder, &interval.value)?;
            match &interval.leading_field {
                None => cast_to(binder, &amount, &SqlType::Interval, CastKind::Explicit)?,
                Some(unit) => interval_of(binder, syntax, amount, unit)?,
            }
        }
        _ => condition(binder, syntax)?,
    }))
}

fn literal(binder: &Binder, syntax: &ast::Expr, value: &ast::ValueWithSpan) -> Result<BoundValue> {
    let literal = read_literal(&value.value).map_err(|expected| {
        binder.error(syntax, format!("expected {expected}, found {}", abbreviate(value)))
    })?;
    Ok(literal.map_or_else(|| BoundValue::Expr(Expr::null(SqlType::Null)), BoundValue::Literal))
}

/// Binds `a + b * c - …`. That tree is as deep as it is long, so its left side is walked in a loop,
/// and does not count as nesting.
fn operator_chain(binder: &mut Binder, syntax: &ast::Expr) -> Result<BoundValue> {
    let (mut first, mut links) = (syntax, Vec::new());
    while let ast::Expr::BinaryOp { left, op, right } = first
        && let Some(name) = operator_name(op)
    {
        links.push((first, name, right));
        first = left;
    }
    let mut result = bind(binder, first)?;
    for (syntax, name, right) in links.into_iter().rev() {
        let arguments = [result, bind(binder, right)?];
        result = BoundExpr::new(syntax, apply(binder, syntax, name, &arguments)?);
    }
    Ok(result.value)
}

/// Binds a call of a function or of an aggregate.
fn call(binder: &mut Binder, syntax: &ast::Expr, call: &Call) -> Result<BoundValue> {
    let name = call.name.as_str();
    let bind_arguments = |binder: &mut Binder| bind_all(binder, call.arguments.iter().copied());
    if let Some(usage) = aggregate::usage(name) {
        let bind_inputs = |binder: &mut Binder| {
            let arguments = bind_arguments(binder)?;
            Ok((arguments, call.filter.map(|filter| bind_filter(binder, filter)).transpose()?))
        };
        return bind_aggregate(binder, syntax, call, usage, bind_inputs).map(BoundValue::Expr);
    }
    let choice = CHOICES.iter().find(|(known, _)| *known == name);
    if choice.is_none() && functions::named(name).next().is_none() {
        let others = CHOICES.iter().map(|(name, _)| *name).chain(aggregate::names());
        return Err(unknown_function(binder, syntax, name, others));
    }
    if call.distinct || call.star {
        return Err(binder.error(syntax, format!("{name} takes neither DISTINCT nor *")));
    }
    if let Some(filter) = call.filter {
        let message = format!("{name} is not an aggregate, and takes no FILTER");
        return Err(binder.error(filter, message));
    }
    if let Some(&(_, usage)) = choice {
        let arguments = binder.in_branch(bind_arguments)?;
        return choice::choose(binder, syntax, name, usage, &arguments).map(BoundValue::Expr);
    }
    let arguments = bind_arguments(binder)?;
    apply_function(binder, syntax, name, arguments)
}

/// Binds `CASE [operand] WHEN … THEN … [ELSE …] END`.
fn case(
    binder: &mut Binder,
    operand: Option<&ast::Expr>,
    branches: &[ast::CaseWhen],
    otherwise: Option<&ast::Expr>,
) -> Result<Expr> {
    let operand = operand.map(|operand| bind(binder, operand)).transpose()?;
    let (mut conditions, mut values) = (Vec::new(), Vec::new());
    for branch in branches {
        let when = bind(binder, &branch.condition)?;
        conditions.push(match &operand {
            Some(operand) => {
                let copy = operand.duplicate(binder)?;
                compare(binder, &copy, Comparator::Equal, &when)?
            }
            None => to_condition(binder, &when)?,
        });
        values.push(bind(binder, &branch.result)?);
    }
    values.extend(bind_all(binder, otherwise)?);
    choice::case(binder, "CASE", conditions, &values)
}

/// Binds every other kind of expression, all of which are conditions or unsupported.
fn condition(binder: &mut Binder, syntax: &ast::Expr) -> Result<Expr> {
    use ast::Expr as E;
    let condition = match syntax {
        E::BinaryOp { op: op @ (BinaryOperator::And | BinaryOperator::Or), .. } => {
            logical_chain(binder, syntax, op)?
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
            let operand = bind(binder, inner)?;
            logic::is_null(binder, &operand)?
        }
        E::IsDistinctFrom(left, right) | E::IsNotDistinctFrom(left, right) => {
            let (left, right) = (bind(binder, left)?, bind(binder, right)?);
            logic::not_distinct(binder, &left, &right)?
                .not_if(matches!(syntax, E::IsDistinctFrom(..)))
        }
        E::Between { expr, negated, low, high } => {
            let (x, low, high) = (bind(binder, expr)?, bind(binder, low)?, bind(binder, high)?);
            logic::between(binder, &x, &low, &high)?.not_if(*negated)
        }
        E::In { expr, target: InTarget::List(members), negated, global: false } => {
            let is_member = if let E::Tuple(row) = unwrapped(expr) {
                row_in(binder, row, members)?
            } else {
                let x = bind(binder, expr)?;
                logic::in_list(binder, &x, members, bind)?
            };
            is_member.not_if(*negated)
        }
        E::Like { negated, any: false, expr: x, pattern, escape_char }
        | E::ILike { negated, any: false, expr: x, pattern, escape_char } => {
            let x = bind(binder, x)?;
            let escape = escape_char.as_deref().map(|escape| bind(binder, escape)).transpose()?;
            let pattern = bind(binder, pattern)?;
            like(binder, x, pattern, escape, matches!(syntax, E::ILike { .. }))?.not_if(*negated)
        }
        E::Tuple(_) => {
            let what = "a row of values, (a, b), anywhere but beside =, <> or IN,";
            return Err(binder.unsupported(syntax, what));
        }
        E::AllOp { .. } => return Err(binder.unsupported(syntax, "ALL")),
        _ => return Err(binder.unsupported(syntax, "this kind of expression")),
    };
    let is_not =
        matches!(syntax, E::IsNotTrue(_) | E::IsNotFalse(_) | E::IsNotNull(_) | E::IsNotUnknown(_));
    Ok(condition.not_if(is_not))
}

/// Binds `(a, b, …) IN (members)`.
fn row_in(binder: &mut Binder, row: &[ast::Expr], members: &[ast::Expr]) -> Result<Expr> {
    let row = bind_all(binder, row)?;
    let equals = |member: &ast::Expr| {
        let values = match unwrapped(member) {
            ast::Expr::Tuple(values) => bind_all(binder, values)?,
            single => bind_all(binder, [single])?,
        };
        match &values[..] {
            [single] if single.is_null() => Ok(Expr::truth(Truth::Unknown)),
            _ => logic::rows_equal(binder, &row, &values, member),
        }
    };
    logic::connect(Operator::Or, members.iter().map(equals).collect::<Result<_>>()?)
}

/// Binds `a OR b OR …`, or the same with AND, as one node.
fn logical_chain(
    binder: &mut Binder,
    syntax: &ast::Expr,
    connective: &BinaryOperator,
) -> Result<Expr> {
    let parts = chain_operands(syntax, connective).into_iter();
    let parts = parts.map(|part| bind_condition(binder, part)).collect::<Result<_>>()?;
    let is_and = *connective == BinaryOperator::And;
    logic::connect(if is_and { Operator::And } else { Operator::Or }, parts)
}

fn comparison(
    binder: &mut Binder,
    left: &ast::Expr,
    operator: &BinaryOperator,
    right: &ast::Expr,
) -> Result<Expr> {
    const CHAINED: &str = "comparisons cannot be chained; join them with AND, or use BETWEEN";
    let Some(comparator) = comparison::comparator(operator) else {
        return Err(binder.unsupported(left, format_args!("the operator {operator}")));
    };
    match (left, comparator) {
        (ast::Expr::BinaryOp { op, .. }, _) if comparison::comparator(op).is_some() => {
            Err(binder.connective_error(right).unwrap_or_else(|| binder.error(right, CHAINED)))
        }
        (ast::Expr::Tuple(row), Comparator::Equal | Comparator::NotEqual) => {
            let equal = row_in(binder, row, std::slice::from_ref(right))?;
            Ok(equal.not_if(comparator == Comparator::NotEqual))
        }
        _ => {
            let (left, right) = (bind(binder, left)?, bind(binder, right)?);
            compare(binder, &left, comparator, &right).map_err(|error| {
                // `pt > 20 || good` compares `pt` with a concatenation.
                let is_concatenation = |side: &&ast::Expr| {
                    matches!(side, ast::Expr::BinaryOp { op: BinaryOperator::StringConcat, .. })
                };
                let side = [left.syntax, right.syntax].into_iter().find(is_concatenation);
                side.and_then(|side| binder.connective_error(side)).unwrap_or(error)
            })
        }
    }
}
