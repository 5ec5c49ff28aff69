//! Binds a comparison. What it becomes depends on its two sides:
//!
//! | Sides | Example | Result |
//! |---|---|---|
//! | NULL and anything | `x = NULL` | The constant unknown. |
//! | Two literals | `1 < 2` | A constant. |
//! | A column or a formula, and a literal | `pt > 20`, `x + y = 1` | A test against a set of keys. |
//! | Two columns or formulas | `pt > met` | A comparison row by row. |
//! | A condition and anything | `(x > 0) = TRUE` | A comparison of truth values. |

use super::binder::{Binder, is_numeric};
use super::bound_expr::{BoundExpr, BoundValue};
use super::key_ranges::{self, SignView};
use crate::error::{Error, Result};
use crate::expr::text::abbreviate;
use crate::expr::{Comparator, Condition, Scalar, Test, Truth, TruthTable};
use crate::key::KeyType;
use crate::key::literal::{Literal, parse_uuid};
use crate::plan::parse::excerpt::excerpt;
use arrow::datatypes::DataType;
use sqlparser::ast::{BinaryOperator, Expr};

/// Uses an operand where a condition is needed. A boolean column `b` means `b = TRUE`.
pub(super) fn to_condition(binder: &Binder, operand: BoundExpr) -> Result<Condition> {
    match operand.value {
        BoundValue::Condition(condition) => Ok(condition),
        BoundValue::Null => Ok(Condition::Const(Truth::Unknown)),
        BoundValue::Literal(ref literal) if let Ok(value) = literal.to_bool() => {
            Ok(Condition::Const(value.into()))
        }
        BoundValue::Column(id, _)
            if let Some(KeyType::Bool | KeyType::Null) = binder.columns[id].key_type =>
        {
            let yes =
                BoundExpr { expr: operand.expr, value: BoundValue::Literal(Literal::Bool(true)) };
            let text = abbreviate(excerpt(operand.expr));
            compare_as(binder, operand, Comparator::Equal, yes, text)
        }
        _ => {
            let found = operand.describe(binder);
            let message = format!("expected a condition, found {found}; compare it to something");
            Err(binder.error(operand.expr, message))
        }
    }
}

/// Binds `left comparator right`.
pub(super) fn compare(
    binder: &Binder,
    left: BoundExpr,
    comparator: Comparator,
    right: BoundExpr,
) -> Result<Condition> {
    let text =
        abbreviate(format_args!("{} {comparator} {}", excerpt(left.expr), excerpt(right.expr)));
    compare_as(binder, left, comparator, right, text)
}

/// As [`compare`], with the `text` that `explain` is to show for it.
pub(super) fn compare_as(
    binder: &Binder,
    left: BoundExpr,
    comparator: Comparator,
    right: BoundExpr,
    text: String,
) -> Result<Condition> {
    match (&left.value, &right.value) {
        (BoundValue::Null, _) | (_, BoundValue::Null) => Ok(Condition::Const(Truth::Unknown)),
        (BoundValue::Condition(_), _) | (_, BoundValue::Condition(_)) => {
            compare_conditions(binder, left, comparator, right)
        }
        (BoundValue::Literal(a), BoundValue::Literal(b)) => match a.compare(b) {
            Ok(order) => Ok(Condition::Const(comparator.holds(order).into())),
            Err(expected) => Err(mismatch(binder, &left, right.expr, expected)),
        },
        (BoundValue::Literal(_), _) => compare_as(binder, right, comparator.flipped(), left, text),
        (_, BoundValue::Literal(literal)) => {
            let test = literal_test(binder, &left, comparator, right.expr, literal)?;
            Ok(Condition::Test { scalar: tested_scalar(binder, left)?, test, text })
        }
        _ => compare_rows(binder, left, comparator, right, text),
    }
}

/// The test for `operand comparator literal`, where the operand is a column or a formula. `expr` is
/// the syntax of the literal.
pub(super) fn literal_test(
    binder: &Binder,
    operand: &BoundExpr,
    comparator: Comparator,
    expr: &Expr,
    literal: &Literal,
) -> Result<Test> {
    let (view, uuid) = match (&operand.value, literal) {
        // Arrow gives a UUID as 16 bytes, which its 36 characters could never equal.
        (&BoundValue::Column(id, view), Literal::Text(text))
            if *binder.columns[id].data_type() == DataType::FixedSizeBinary(16) =>
        {
            (view, parse_uuid(text).map(Literal::Binary))
        }
        (&BoundValue::Column(_, view), _) => (view, None),
        _ => (SignView::default(), None),
    };
    let literal = uuid.as_ref().unwrap_or(literal);
    key_ranges::comparing(operand.key_type(binder)?, view, comparator, literal)
        .map_err(|expected| mismatch(binder, operand, expr, expected))
}

/// What a [`literal_test`] is applied to. A column's signs and `abs` are dropped, since the test
/// already accounts for them.
pub(super) fn tested_scalar(binder: &Binder, operand: BoundExpr) -> Result<Scalar> {
    match operand.value {
        BoundValue::Column(id, _) => Ok(Scalar::Column(id)),
        _ => operand.into_formula(binder).map(Scalar::Formula),
    }
}

/// Compares two values that both vary by row. A plain column keeps its type, so two of them compare
/// exactly. Anything else is a formula in `f64`.
fn compare_rows(
    binder: &Binder,
    left: BoundExpr,
    comparator: Comparator,
    right: BoundExpr,
    text: String,
) -> Result<Condition> {
    let types = (left.key_type(binder)?, right.key_type(binder)?);
    if types.0 == KeyType::Null || types.1 == KeyType::Null {
        return Ok(Condition::Const(Truth::Unknown));
    }
    if !are_comparable(types) {
        let (a, b) = (left.describe(binder), right.describe(binder));
        return Err(binder.error(right.expr, format!("cannot compare {a} with {b}")));
    }
    let scalar = |operand: BoundExpr| match operand.value {
        BoundValue::Column(id, view) if view == SignView::default() => Ok(Scalar::Column(id)),
        _ => operand.into_formula(binder).map(Scalar::Formula),
    };
    Ok(Condition::Compare { sides: [scalar(left)?, scalar(right)?], comparator, text })
}

/// Binds a comparison such as `(a > 0) = (b > 0)`, in which at least one side is a condition.
fn compare_conditions(
    binder: &Binder,
    left: BoundExpr,
    comparator: Comparator,
    right: BoundExpr,
) -> Result<Condition> {
    if !matches!(comparator, Comparator::Equal | Comparator::NotEqual) {
        return Err(binder.error(right.expr, "conditions can be compared only by = and <>"));
    }
    let side = |operand: BoundExpr| match &operand.value {
        // A number is refused: as a condition 2 would be true, yet it does not equal TRUE.
        BoundValue::Literal(Literal::Number(_) | Literal::Float(..)) => {
            Err(binder.error(operand.expr, "expected TRUE or FALSE beside a condition"))
        }
        _ => to_condition(binder, operand),
    };
    let same = match [side(left)?, side(right)?] {
        [Condition::Const(truth), other] | [other, Condition::Const(truth)] => {
            other.map(TruthTable::equals(truth))
        }
        sides => Condition::Same(Box::new(sides)),
    };
    Ok(same.not_if(comparator == Comparator::NotEqual))
}

/// The error for a literal that cannot be read as the operand's type.
fn mismatch(binder: &Binder, operand: &BoundExpr, literal: &Expr, expected: &str) -> Error {
    let (subject, found) = (operand.describe(binder), abbreviate(excerpt(literal)));
    binder.error(literal, format!("cannot compare {subject} with {found}: expected {expected}"))
}

/// The comparator that an operator stands for, or `None` if it is no comparison.
pub(super) fn comparator(operator: &BinaryOperator) -> Option<Comparator> {
    Some(match operator {
        BinaryOperator::Eq => Comparator::Equal,
        BinaryOperator::NotEq => Comparator::NotEqual,
        BinaryOperator::Lt => Comparator::Less,
        BinaryOperator::LtEq => Comparator::LessOrEqual,
        BinaryOperator::Gt => Comparator::Greater,
        BinaryOperator::GtEq => Comparator::GreaterOrEqual,
        _ => return None,
    })
}

/// Whether values of two types can be compared row by row. Booleans count as numbers.
fn are_comparable(types: (KeyType, KeyType)) -> bool {
    use KeyType as K;
    match types {
        (K::Text | K::Binary, K::Text | K::Binary) => true,
        (K::Instant { .. }, K::Instant { .. }) | (K::Time { .. }, K::Time { .. }) => true,
        (a, b) => [a, b].into_iter().all(|side| is_numeric(side) || side == K::Bool),
    }
}
