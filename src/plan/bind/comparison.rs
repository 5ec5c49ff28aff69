//! Binds a comparison. What it becomes depends on its two sides:
//!
//! | Sides | Example | Result |
//! |---|---|---|
//! | NULL and anything | `x = NULL` | The constant unknown. |
//! | Two constants | `1 < 2` | A constant. |
//! | A constant and anything else | `pt > 20`, `x + y = 1` | A test against a set of keys. |
//! | Two values that vary | `pt > met` | A comparison row by row. |

use super::binder::Binder;
use super::bound_expr::BoundExpr;
use super::key_ranges::{self, SignView};
use crate::compute::{Width, fold};
use crate::error::{Error, Result};
use crate::expr::text::abbreviate;
use crate::expr::{Comparator, Expr, KeyTest, Operator, SqlType, Test, Truth, TruthTable};
use crate::key::KeyType;
use crate::key::literal::{Literal, parse_uuid};
use crate::key::number::Float;
use crate::plan::parse::excerpt::excerpt;
use arrow::datatypes::DataType;
use sqlparser::ast::{self, BinaryOperator};
use std::sync::Arc;

/// Uses an operand where a condition is needed. A boolean value `b` means `b = TRUE`.
pub(super) fn to_condition(binder: &Binder, operand: &BoundExpr) -> Result<Expr> {
    match operand.as_expr() {
        _ if operand.is_null() => return Ok(Expr::truth(Truth::Unknown)),
        Some(expr) if expr.is_condition() => return Ok(expr.clone()),
        Some(expr) if *expr.sql_type() == SqlType::Boolean => {
            return Ok(expr.clone().equals_true(&abbreviate(excerpt(operand.syntax))));
        }
        _ => {}
    }
    if let Some(Ok(value)) = operand.to_literal()?.map(|literal| literal.to_bool()) {
        return Ok(Expr::truth(value.into()));
    }
    let (found, sql_type) = (operand.describe(binder), operand.sql_type());
    let message = format!(
        "expected a condition, found {found}; compare it to something ({sql_type} is not BOOLEAN)"
    );
    Err(binder.error(operand.syntax, message))
}

/// Binds `left comparator right`.
pub(super) fn compare(
    binder: &Binder,
    left: &BoundExpr,
    comparator: Comparator,
    right: &BoundExpr,
) -> Result<Expr> {
    if left.is_null() || right.is_null() {
        return Ok(Expr::truth(Truth::Unknown));
    }
    let label =
        abbreviate(format_args!("{} {comparator} {}", excerpt(left.syntax), excerpt(right.syntax)));
    let test = |operand, comparator, constant, literal| {
        let mut tests = LiteralTests::new(binder, operand)?;
        tests.add(binder, comparator, constant, literal)?;
        Ok(tests.into_condition(&label))
    };
    match (&left.to_literal()?, &right.to_literal()?) {
        (Some(a), Some(b)) => match a.compare(b) {
            Ok(order) => Ok(Expr::truth(comparator.holds(order).into())),
            Err(expected) => Err(mismatch(binder, left, right, Some(expected))),
        },
        (None, Some(literal)) => test(left, comparator, right, literal),
        (Some(literal), None) => test(right, comparator.flipped(), left, literal),
        (None, None) => compare_rows(binder, left, comparator, right, &label),
    }
}

/// Binds `isnan`, `isinf` or `isfinite` of a column in a filter, as the comparison of `abs(column)`
/// that it is. It is `None` for any other call.
pub(super) fn float_class(
    binder: &Binder,
    syntax: &ast::Expr,
    name: &str,
    operand: &BoundExpr,
) -> Result<Option<Expr>> {
    let (comparator, limit) = match name {
        "isnan" => (Comparator::Equal, f64::NAN),
        "isinf" => (Comparator::Equal, f64::INFINITY),
        "isfinite" => (Comparator::Less, f64::INFINITY),
        _ => return Ok(None),
    };
    if !binder.is_in_filter || operand.as_expr().and_then(SignView::of).is_none() {
        return Ok(None);
    }
    let mut tests = LiteralTests { view: SignView::ABS, ..LiteralTests::new(binder, operand)? };
    tests.add(binder, comparator, operand, &Literal::Float(limit, Float::Double))?;
    Ok(Some(tests.into_condition(&abbreviate(excerpt(syntax)))))
}

/// Comparisons of one operand with literals, which are gathered into a single test of its keys.
pub(super) struct LiteralTests<'a> {
    operand: &'a BoundExpr<'a>,
    /// What is tested. That is the operand, or else the column under its signs and `abs`.
    subject: Expr,
    view: SignView,
    /// The tests so far, for the subject's own keys and then for those of its wider types.
    tests: Vec<(KeyType, Vec<Test>)>,
}

impl<'a> LiteralTests<'a> {
    pub(super) fn new(binder: &Binder, operand: &'a BoundExpr<'a>) -> Result<Self> {
        let expr = operand.to_expr(binder)?;
        let seen_through = SignView::of(&expr).filter(|_| binder.is_in_filter);
        let (subject, view) = seen_through.unwrap_or((expr, SignView::default()));
        let mut key_types = vec![key_type(binder, operand, &subject)?];
        if subject.as_column().is_none() && subject.sql_type().is_number() {
            let wider = Width::ALL.map(|width| width.of(subject.sql_type()).data_type());
            key_types.extend(wider.iter().filter_map(KeyType::of));
        }
        let tests = key_types.into_iter().map(|key_type| (key_type, Vec::new())).collect();
        Ok(Self { operand, subject, view, tests })
    }

    /// Also passes the values for which `operand comparator literal` holds. `constant` is the
    /// expression whose value the literal is.
    pub(super) fn add(
        &mut self,
        binder: &Binder,
        comparator: Comparator,
        constant: &BoundExpr,
        literal: &Literal,
    ) -> Result<()> {
        // Arrow gives a UUID as 16 bytes, which its 36 characters could never equal.
        let uuid = match (binder.table_column(&self.subject), literal) {
            (Some(id), Literal::Text(text))
                if *binder.columns[id].data_type() == DataType::FixedSizeBinary(16) =>
            {
                parse_uuid(text).map(Literal::Binary)
            }
            _ => None,
        };
        let literal = uuid.as_ref().unwrap_or(literal);
        for (key_type, tests) in &mut self.tests {
            let test = key_ranges::comparing(*key_type, self.view, comparator, literal);
            let mismatch = |expected| mismatch(binder, self.operand, constant, Some(expected));
            tests.push(test.map_err(mismatch)?);
        }
        Ok(())
    }

    /// The condition that any of the comparisons holds.
    pub(super) fn into_condition(self, label: &str) -> Expr {
        let mut unions = self.tests.into_iter().map(|(_, tests)| Test::union(tests));
        let test = unions.next().unwrap_or(Test::Always(false));
        // A test of a condition is an operator such as NOT, and so can be pushed down as one.
        if self.subject.is_condition() {
            let result = |key| match &test {
                Test::Keys(keys) => Truth::from(keys.contains(&key)),
                other => Truth::from(*other == Test::Always(true)),
            };
            return self.subject.map(TruthTable([result(0), Truth::Unknown, result(1)]));
        }
        let wider = unions.next().zip(unions.next()).map(<[Test; 2]>::from);
        let operator = Operator::Test(Arc::new(KeyTest { test, wider }), label.into());
        Expr::condition(operator, vec![self.subject])
    }
}

/// The key type of an operand's tree. It fails for a list, a map or a struct.
fn key_type(binder: &Binder, operand: &BoundExpr, expr: &Expr) -> Result<KeyType> {
    let refusal = || format!("{} cannot be compared", operand.describe(binder));
    KeyType::of(expr.data_type()).ok_or_else(|| binder.error(operand.syntax, refusal()))
}

/// Compares two values row by row. Each keeps its type, so they compare exactly.
fn compare_rows(
    binder: &Binder,
    left: &BoundExpr,
    comparator: Comparator,
    right: &BoundExpr,
    label: &str,
) -> Result<Expr> {
    let (a, b) = (left.to_expr(binder)?, right.to_expr(binder)?);
    for (operand, expr) in [(left, &a), (right, &b)] {
        if matches!(expr.sql_type(), SqlType::Nested(_)) {
            key_type(binder, operand, expr)?;
        }
    }
    if !are_comparable(a.sql_type(), b.sql_type()) {
        return Err(mismatch(binder, left, right, None));
    }
    fold(Expr::condition(Operator::Compare(comparator, label.into()), vec![a, b]))
}

/// The error for two operands that cannot be compared. If `right` is a literal, `expected` says
/// what it should have been.
fn mismatch(binder: &Binder, left: &BoundExpr, right: &BoundExpr, expected: Option<&str>) -> Error {
    let (a, b) = (left.describe(binder), right.describe(binder));
    let expected = expected.map(|expected| format!(": expected {expected}")).unwrap_or_default();
    let types = format!("the types are {} and {}", left.sql_type(), right.sql_type());
    binder.error(right.syntax, format!("cannot compare {a} with {b}{expected} ({types})"))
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
fn are_comparable(a: &SqlType, b: &SqlType) -> bool {
    use SqlType as T;
    match (a, b) {
        (T::Text | T::Binary, T::Text | T::Binary) => true,
        (T::Date | T::Timestamp { .. }, T::Date | T::Timestamp { .. }) => true,
        (T::Time(_), T::Time(_)) | (T::Interval, T::Interval) => true,
        _ => [a, b].into_iter().all(|side| side.is_number() || *side == T::Boolean),
    }
}
