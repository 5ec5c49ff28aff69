//! What an expression's value is: a literal, a column, a formula or a condition.

use super::binder::{Binder, is_numeric};
use super::cast::Type;
use super::clauses::Call;
use super::excerpt::{brief, shown};
use super::formula::{self, ABS, NEGATE};
use super::term::View;
use super::{Condition, Step};
use crate::error::Result;
use crate::key::KeyType;
use crate::key::literal::{Literal, parse_hex};
use crate::key::number::Float;
use crate::key::numeral::Numeral;
use crate::source::ColumnId;
use sqlparser::ast::{self, BinaryOperator, CastKind, DataType, Expr, TypedString, UnaryOperator};

/// An expression and its meaning.
#[derive(Clone, Debug)]
pub(super) struct Operand<'e> {
    pub(super) expr: &'e Expr,
    pub(super) value: Value,
}

#[derive(Clone, Debug)]
pub(super) enum Value {
    Null,
    Literal(Literal),
    Column(ColumnId, View),
    Formula(Vec<Step>),
    Condition(Condition),
}

impl Value {
    pub(super) fn float(value: f64) -> Self {
        Self::Literal(Literal::Float(value, Float::Double))
    }

    /// The value of a formula's steps and one more, worked out now if they are constants.
    fn apply(mut steps: Vec<Step>, step: Step) -> Self {
        let result = match (&steps[..], step) {
            (&[Step::Constant(x)], Step::Unary(function)) => x.map(|mut x| {
                function(std::slice::from_mut(&mut x));
                x
            }),
            (
                &[Step::Constant(Some(mut x)), Step::Constant(Some(y))],
                Step::Binary(function) | Step::Choice(function),
            ) => {
                function(std::slice::from_mut(&mut x), &[y]);
                Some(x)
            }
            (&[Step::Constant(x), Step::Constant(y)], Step::Choice(_)) => x.or(y),
            (&[Step::Constant(_), Step::Constant(_)], _) => None,
            _ => {
                steps.push(step);
                return Self::Formula(steps);
            }
        };
        result.map_or(Self::Null, Self::float)
    }
}

impl Binder<'_> {
    pub(super) fn operand<'e>(&mut self, expr: &'e Expr) -> Result<Operand<'e>> {
        Ok(Operand { expr, value: self.nested(|binder| binder.value(expr))? })
    }

    fn value(&mut self, expr: &Expr) -> Result<Value> {
        let column = |id| Value::Column(id, View::default());
        match expr {
            Expr::Nested(inner) => Ok(self.operand(inner)?.value),
            Expr::Identifier(name) => self.column(std::slice::from_ref(name)).map(column),
            Expr::CompoundIdentifier(path) => self.column(path).map(column),
            Expr::Value(value) => self.literal(expr, value),
            Expr::TypedString(TypedString { data_type, value, uses_odbc_syntax: false }) => {
                self.cast(Operand { expr, value: self.literal(expr, value)? }, data_type)
            }
            Expr::Cast {
                kind: CastKind::Cast | CastKind::DoubleColon,
                expr: inner,
                data_type,
                format: None,
            } => {
                let operand = self.operand(inner)?;
                self.cast(operand, data_type)
            }
            Expr::UnaryOp { op: op @ (UnaryOperator::Plus | UnaryOperator::Minus), expr } => {
                let operand = self.operand(expr)?;
                self.viewed(operand, View { absolute: false, negated: *op == UnaryOperator::Minus })
            }
            Expr::BinaryOp { op, .. } if formula::operator(op).is_some() => self.arithmetic(expr),
            Expr::Function(function) => self.function(expr, self.call(function)?),
            _ => self.logic(expr).map(Value::Condition),
        }
    }

    fn literal(&self, expr: &Expr, value: &ast::ValueWithSpan) -> Result<Value> {
        let (literal, expected) = match &value.value {
            ast::Value::Null => return Ok(Value::Null),
            ast::Value::Boolean(value) => return Ok(Value::Literal(Literal::Bool(*value))),
            ast::Value::SingleQuotedString(text) => {
                return Ok(Value::Literal(Literal::Text(text.clone())));
            }
            ast::Value::Number(text, _) => (Numeral::parse(text).map(Literal::Number), "a number"),
            ast::Value::HexStringLiteral(digits) => {
                (parse_hex(digits).map(Literal::Binary), "pairs of hexadecimal digits")
            }
            _ => (None, "a literal"),
        };
        let malformed = || self.error(expr, format!("expected {expected}, found {}", brief(value)));
        literal.map(Value::Literal).ok_or_else(malformed)
    }

    fn cast(&self, operand: Operand, data_type: &DataType) -> Result<Value> {
        let expr = operand.expr;
        let Some(target) = Type::named(data_type) else {
            let message = match expr {
                Expr::TypedString(_) => "expected an operator before the text, or a type, found",
                _ => "expected a type such as DOUBLE, DATE or TIMESTAMP, found",
            };
            return Err(self.error(expr, format!("{message} `{}`", brief(data_type))));
        };
        match operand.value {
            Value::Null => Ok(Value::Null),
            Value::Literal(literal) => {
                target.cast(literal).map(Value::Literal).map_err(|expected| {
                    let (found, target) = (brief(shown(expr)), brief(data_type));
                    self.error(
                        expr,
                        format!("cannot read {found} as {target}: expected {expected}"),
                    )
                })
            }
            _ if target == Type::Float(Float::Double) => self.steps(operand).map(Value::Formula),
            _ => Err(self.unsupported(expr, "a CAST of a column to any type but DOUBLE")),
        }
    }

    /// A number through `abs` and then a sign. A column stays a column, for the index to answer.
    pub(super) fn viewed(&self, operand: Operand, outer: View) -> Result<Value> {
        let View { absolute, negated } = outer;
        Ok(match operand.value {
            Value::Column(id, inner) if self.columns[id].key_type.is_some_and(is_numeric) => {
                let negated = negated != (inner.negated && !absolute);
                Value::Column(id, View { absolute: absolute || inner.absolute, negated })
            }
            Value::Literal(Literal::Number(numeral)) => {
                let numeral = if absolute { numeral.abs() } else { numeral };
                Value::Literal(Literal::Number(if negated { numeral.negated() } else { numeral }))
            }
            Value::Literal(Literal::Float(value, format)) => {
                let value = if absolute { value.abs() } else { value };
                Value::Literal(Literal::Float(if negated { -value } else { value }, format))
            }
            Value::Null => Value::Null,
            Value::Literal(Literal::Text(_)) => return Err(self.not_a_number(&operand)),
            _ => {
                let mut steps = self.steps(operand)?;
                steps.extend(view_steps(outer));
                Value::Formula(steps)
            }
        })
    }

    /// `a + b * c - …` is as deep as it is long, so its left side is walked in a loop.
    fn arithmetic(&mut self, expr: &Expr) -> Result<Value> {
        let (mut first, mut links) = (expr, Vec::new());
        while let Expr::BinaryOp { left, op, right } = first
            && let Some(function) = formula::operator(op)
        {
            links.push((first, op, function, right));
            first = left;
        }
        let mut result = self.operand(first)?;
        for (expr, op, function, right) in links.into_iter().rev() {
            let right = self.operand(right)?;
            let value = match exact_result(&result.value, op, &right.value) {
                Some(numeral) => Value::Literal(Literal::Number(numeral)),
                None => self.combine(result, right, Step::Binary(function))?,
            };
            result = Operand { expr, value };
        }
        Ok(result.value)
    }

    fn combine(&self, left: Operand, right: Operand, step: Step) -> Result<Value> {
        let mut steps = self.steps(left)?;
        steps.extend(self.steps(right)?);
        Ok(Value::apply(steps, step))
    }

    fn function(&mut self, expr: &Expr, call: Call) -> Result<Value> {
        let name = call.name.as_str();
        if call.is_aggregate() {
            return Err(self.error(expr, format!("the aggregate {name} cannot be used here")));
        }
        let (unary, binary) = (formula::unary(name), formula::binary(name));
        let choice = formula::choice(name);
        let is_known = matches!(name, "pi" | "isnan" | "isinf" | "isfinite");
        if !is_known && unary.is_none() && binary.or(choice).is_none() {
            return Err(self.unsupported(expr, format_args!("the function {}", brief(name))));
        }
        if call.distinct || call.star {
            return Err(self.error(expr, format!("{name} takes neither DISTINCT nor *")));
        }
        match (name, &call.arguments[..], unary, binary, choice) {
            ("pi", [], ..) => Ok(Value::float(std::f64::consts::PI)),
            ("isnan" | "isinf" | "isfinite", [x], ..) => {
                self.float_class(expr, name, x).map(Value::Condition)
            }
            ("abs", [x], ..) => {
                let x = self.operand(x)?;
                self.viewed(x, View { absolute: true, negated: false })
            }
            (_, [x], Some(function), ..) => {
                let x = self.operand(x)?;
                Ok(Value::apply(self.steps(x)?, Step::Unary(function)))
            }
            (_, [x, y], _, Some(function), _) => {
                let (x, y) = (self.operand(x)?, self.operand(y)?);
                self.combine(x, y, Step::Binary(function))
            }
            (_, [first, others @ ..], .., Some(function)) => {
                let mut result = self.operand(first)?;
                for other in others {
                    let other = self.operand(other)?;
                    let value = self.combine(result, other, Step::Choice(function))?;
                    result = Operand { expr, value };
                }
                Ok(result.value)
            }
            (_, arguments, ..) => {
                let count = arguments.len();
                Err(self
                    .error(expr, format!("{count} is the wrong number of arguments for {name}")))
            }
        }
    }

    /// The steps that work out a number in `f64`.
    pub(super) fn steps(&self, operand: Operand) -> Result<Vec<Step>> {
        match operand.value {
            Value::Null => Ok(vec![Step::Constant(None)]),
            Value::Formula(steps) => Ok(steps),
            Value::Column(id, view) if self.columns[id].key_type.is_some_and(is_numeric) => {
                Ok(std::iter::once(Step::Column(id)).chain(view_steps(view)).collect())
            }
            Value::Literal(ref literal)
                if !matches!(literal, Literal::Bool(_))
                    && let Ok(value) = literal.to_float(Float::Double) =>
            {
                Ok(vec![Step::Constant(Some(value))])
            }
            _ => Err(self.not_a_number(&operand)),
        }
    }

    fn not_a_number(&self, operand: &Operand) -> crate::Error {
        self.error(operand.expr, format!("expected a number, found {}", self.found(operand)))
    }

    /// An operand as an error names it.
    pub(super) fn found(&self, operand: &Operand) -> String {
        match operand.value {
            Value::Column(id, _) => self.describe(id),
            Value::Condition(_) => "a condition".to_owned(),
            _ => brief(shown(operand.expr)),
        }
    }

    /// The key type of a column, or that of a formula's results.
    pub(super) fn operand_type(&self, operand: &Operand) -> Result<KeyType> {
        match operand.value {
            Value::Column(id, _) => self.key_type(id, operand.expr, "compared"),
            _ => Ok(KeyType::Float(Float::Double)),
        }
    }
}

fn view_steps(view: View) -> impl Iterator<Item = Step> {
    [view.absolute.then_some(ABS), view.negated.then_some(NEGATE)]
        .into_iter()
        .flatten()
        .map(Step::Unary)
}

fn exact_result(left: &Value, operator: &BinaryOperator, right: &Value) -> Option<Numeral> {
    match (left, right) {
        (Value::Literal(Literal::Number(left)), Value::Literal(Literal::Number(right))) => {
            formula::exactly(left, operator, right)
        }
        _ => None,
    }
}
