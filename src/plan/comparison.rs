//! What it means to compare two operands, and whether an index can answer it.

use super::binder::{Binder, is_numeric};
use super::condition::{IDENTITY, NOT};
use super::excerpt::{brief, shown};
use super::operand::{Operand, Value};
use super::term::View;
use super::{Comparator, Condition, Subject, Test, Truth};
use crate::error::{Error, Result};
use crate::key::KeyType;
use crate::key::literal::{Literal, parse_uuid};
use arrow::datatypes::DataType;
use sqlparser::ast::{BinaryOperator, Expr};

const CHAINED: &str = "comparisons cannot be chained; join them with AND, or use BETWEEN";

impl Binder<'_> {
    pub(super) fn comparison(
        &mut self,
        left: &Expr,
        operator: &BinaryOperator,
        right: &Expr,
    ) -> Result<Condition> {
        let Some(comparator) = comparator(operator) else {
            return Err(self.unsupported(left, format_args!("the operator {operator}")));
        };
        if matches!(left, Expr::BinaryOp { op, .. } if self::comparator(op).is_some()) {
            return Err(self.error(right, CHAINED));
        }
        let (left, right) = (self.operand(left)?, self.operand(right)?);
        self.compare(left, comparator, right)
    }

    pub(super) fn compare(
        &self,
        left: Operand,
        comparator: Comparator,
        right: Operand,
    ) -> Result<Condition> {
        let text = brief(format_args!("{} {comparator} {}", shown(left.expr), shown(right.expr)));
        self.compare_as(left, comparator, right, text)
    }

    /// A comparison that `explain` shows as `text`.
    pub(super) fn compare_as(
        &self,
        left: Operand,
        comparator: Comparator,
        right: Operand,
        text: String,
    ) -> Result<Condition> {
        match (&left.value, &right.value) {
            (Value::Null, _) | (_, Value::Null) => Ok(Condition::Const(Truth::Unknown)),
            (Value::Condition(_), _) | (_, Value::Condition(_)) => {
                self.compare_conditions(left, comparator, right)
            }
            (Value::Literal(a), Value::Literal(b)) => match a.compare(b) {
                Ok(order) => Ok(Condition::Const(comparator.holds(order).into())),
                Err(expected) => Err(self.mismatch(&left, right.expr, expected)),
            },
            (Value::Literal(_), _) => self.compare_as(right, comparator.flipped(), left, text),
            (_, Value::Literal(literal)) => {
                let test = self.test(&left, comparator, right.expr, literal)?;
                Ok(Condition::Test { subject: self.tested(left)?, test, text })
            }
            _ => self.compare_rows(left, comparator, right, text),
        }
    }

    /// The keys of a column or a formula that compare so with a literal.
    pub(super) fn test(
        &self,
        operand: &Operand,
        comparator: Comparator,
        expr: &Expr,
        literal: &Literal,
    ) -> Result<Test> {
        let (view, uuid) = match (&operand.value, literal) {
            // Arrow gives a UUID as 16 bytes, which its 36 characters could never equal.
            (&Value::Column(id, view), Literal::Text(text))
                if *self.columns[id].data_type() == DataType::FixedSizeBinary(16) =>
            {
                (view, parse_uuid(text).map(Literal::Binary))
            }
            (&Value::Column(_, view), _) => (view, None),
            _ => (View::default(), None),
        };
        let literal = uuid.as_ref().unwrap_or(literal);
        Test::comparing(self.operand_type(operand)?, view, comparator, literal)
            .map_err(|expected| self.mismatch(operand, expr, expected))
    }

    /// What [`Self::test`] applies to. A column's view is already part of the test.
    pub(super) fn tested(&self, operand: Operand) -> Result<Subject> {
        match operand.value {
            Value::Column(id, _) => Ok(Subject::Column(id)),
            _ => self.steps(operand).map(Subject::Formula),
        }
    }

    /// Two plain columns compare exactly. Anything else is arithmetic.
    fn compare_rows(
        &self,
        left: Operand,
        comparator: Comparator,
        right: Operand,
        text: String,
    ) -> Result<Condition> {
        let types = (self.operand_type(&left)?, self.operand_type(&right)?);
        if types.0 == KeyType::Null || types.1 == KeyType::Null {
            return Ok(Condition::Const(Truth::Unknown));
        }
        if !are_comparable(types) {
            let (a, b) = (self.found(&left), self.found(&right));
            return Err(self.error(right.expr, format!("cannot compare {a} with {b}")));
        }
        let subject = |operand: Operand| match operand.value {
            Value::Column(id, view) if view == View::default() => Ok(Subject::Column(id)),
            _ => self.steps(operand).map(Subject::Formula),
        };
        Ok(Condition::Compare { sides: [subject(left)?, subject(right)?], comparator, text })
    }

    fn compare_conditions(
        &self,
        left: Operand,
        comparator: Comparator,
        right: Operand,
    ) -> Result<Condition> {
        if !matches!(comparator, Comparator::Equal | Comparator::NotEqual) {
            return Err(self.error(right.expr, "conditions can be compared only by = and <>"));
        }
        let side = |operand: Operand| match &operand.value {
            // As a condition 2 is true, yet it does not equal TRUE.
            Value::Literal(Literal::Number(_) | Literal::Float(..)) => {
                Err(self.error(operand.expr, "expected TRUE or FALSE beside a condition"))
            }
            _ => self.truth(operand),
        };
        let same = match [side(left)?, side(right)?] {
            [Condition::Const(truth), other] | [other, Condition::Const(truth)] => {
                other.map([NOT, [Truth::Unknown; 3], IDENTITY][truth as usize])
            }
            sides => Condition::Same(Box::new(sides)),
        };
        Ok(same.not_if(comparator == Comparator::NotEqual))
    }

    fn mismatch(&self, operand: &Operand, literal: &Expr, expected: &str) -> Error {
        let (subject, found) = (self.found(operand), brief(shown(literal)));
        self.error(literal, format!("cannot compare {subject} with {found}: expected {expected}"))
    }
}

fn comparator(operator: &BinaryOperator) -> Option<Comparator> {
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

fn are_comparable(types: (KeyType, KeyType)) -> bool {
    use KeyType as K;
    match types {
        (K::Text | K::Binary, K::Text | K::Binary) => true,
        (K::Instant { .. }, K::Instant { .. }) | (K::Time { .. }, K::Time { .. }) => true,
        (a, b) => [a, b].into_iter().all(|side| is_numeric(side) || side == K::Bool),
    }
}
