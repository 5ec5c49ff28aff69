//! The conditions of WHERE: AND, OR, NOT, IS, BETWEEN, IN and LIKE.

use super::binder::Binder;
use super::condition::{NOT, is};
use super::excerpt::{brief, joined, shown};
use super::operand::{Operand, Value};
use super::term::View;
use super::{Comparator, Condition, Pattern, Predicate, Subject, Test, Truth, lower};
use crate::error::Result;
use crate::key::KeyType;
use crate::key::literal::Literal;
use sqlparser::ast::{BinaryOperator, Expr, InTarget, UnaryOperator};

impl Binder<'_> {
    pub(super) fn predicate(&mut self, expr: &Expr) -> Result<Predicate> {
        Ok(lower::lower(self.condition(expr)?, self.columns))
    }

    fn condition(&mut self, expr: &Expr) -> Result<Condition> {
        let operand = self.operand(expr)?;
        self.truth(operand)
    }

    /// An operand as a condition.
    pub(super) fn truth(&self, operand: Operand) -> Result<Condition> {
        match operand.value {
            Value::Condition(condition) => Ok(condition),
            Value::Null => Ok(Condition::Const(Truth::Unknown)),
            Value::Literal(ref literal) if let Ok(value) = literal.to_bool() => {
                Ok(Condition::Const(value.into()))
            }
            Value::Column(id, _)
                if let Some(KeyType::Bool | KeyType::Null) = self.columns[id].key_type =>
            {
                let yes =
                    Operand { expr: operand.expr, value: Value::Literal(Literal::Bool(true)) };
                let text = brief(shown(operand.expr));
                self.compare_as(operand, Comparator::Equal, yes, text)
            }
            _ => {
                let found = self.found(&operand);
                let message =
                    format!("expected a condition, found {found}; compare it to something");
                Err(self.error(operand.expr, message))
            }
        }
    }

    /// Any expression that is not a number, a name or a call.
    pub(super) fn logic(&mut self, expr: &Expr) -> Result<Condition> {
        use Expr as E;
        let negated = matches!(
            expr,
            E::IsNotTrue(_) | E::IsNotFalse(_) | E::IsNotNull(_) | E::IsNotUnknown(_)
        );
        let condition = match expr {
            E::BinaryOp { op: op @ (BinaryOperator::And | BinaryOperator::Or), .. } => {
                self.chain(expr, op)?
            }
            E::BinaryOp { left, op, right } => self.comparison(left, op, right)?,
            E::UnaryOp { op: UnaryOperator::Not, expr } => self.condition(expr)?.map(NOT),
            E::IsTrue(inner) | E::IsNotTrue(inner) => self.condition(inner)?.map(is(Truth::True)),
            E::IsFalse(inner) | E::IsNotFalse(inner) => {
                self.condition(inner)?.map(is(Truth::False))
            }
            E::IsNull(inner)
            | E::IsNotNull(inner)
            | E::IsUnknown(inner)
            | E::IsNotUnknown(inner) => is_null(self.operand(inner)?),
            E::IsDistinctFrom(left, right) => self.not_distinct(left, right)?.map(NOT),
            E::IsNotDistinctFrom(left, right) => self.not_distinct(left, right)?,
            E::Between { expr, negated, low, high } => {
                self.between(expr, low, high)?.not_if(*negated)
            }
            E::In { expr, target: InTarget::List(members), negated, global: false } => {
                self.in_list(expr, members)?.not_if(*negated)
            }
            E::Like { negated, any: false, expr: subject, pattern, escape_char }
            | E::ILike { negated, any: false, expr: subject, pattern, escape_char } => {
                let ignore_case = matches!(expr, E::ILike { .. });
                self.like(subject, pattern, escape_char.as_deref(), ignore_case)?.not_if(*negated)
            }
            E::Tuple(_) => return Err(self.unsupported(expr, "a row of values, (a, b),")),
            E::AllOp { .. } => return Err(self.unsupported(expr, "ALL")),
            _ => return Err(self.unsupported(expr, "this kind of expression")),
        };
        Ok(condition.not_if(negated))
    }

    /// `a OR b OR …` is as deep as it is long, so its left side is walked in a loop.
    fn chain(&mut self, expr: &Expr, connective: &BinaryOperator) -> Result<Condition> {
        let (mut first, mut parts) = (expr, Vec::new());
        while let Expr::BinaryOp { left, op, right } = first
            && op == connective
        {
            parts.push(&**right);
            first = left;
        }
        parts.push(first);
        let parts = parts.iter().rev().map(|part| self.condition(part)).collect::<Result<_>>()?;
        Ok(if *connective == BinaryOperator::And {
            Condition::And(parts)
        } else {
            Condition::Or(parts)
        })
    }

    fn not_distinct(&mut self, left: &Expr, right: &Expr) -> Result<Condition> {
        let sides = [self.operand(left)?, self.operand(right)?];
        let constants = sides.iter().filter(|side| matches!(side.value, Value::Literal(_))).count();
        let [left, right] = match sides {
            [Operand { value: Value::Null, .. }, other]
            | [other, Operand { value: Value::Null, .. }] => return Ok(is_null(other)),
            sides => sides,
        };
        let mut alternatives = Vec::new();
        if constants == 0 {
            let nulls = [self.copy(&left)?, self.copy(&right)?].map(is_null);
            alternatives.push(Condition::And(nulls.into()));
        }
        let equal = self.compare(left, Comparator::Equal, right)?.map(is(Truth::True));
        Ok(either(equal, alternatives))
    }

    fn between(&mut self, subject: &Expr, low: &Expr, high: &Expr) -> Result<Condition> {
        let (subject, low, high) =
            (self.operand(subject)?, self.operand(low)?, self.operand(high)?);
        let copy = self.copy(&subject)?;
        Ok(Condition::And(vec![
            self.compare(copy, Comparator::GreaterOrEqual, low)?,
            self.compare(subject, Comparator::LessOrEqual, high)?,
        ]))
    }

    /// The literals become one set of keys. Any other member is a comparison of its own.
    fn in_list(&mut self, expr: &Expr, members: &[Expr]) -> Result<Condition> {
        let operand = self.operand(expr)?;
        let varies = matches!(operand.value, Value::Column(..) | Value::Formula(_));
        let (mut sets, mut listed, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for member in members {
            let member = self.operand(member)?;
            match &member.value {
                Value::Null => others.push(Condition::Const(Truth::Unknown)),
                Value::Literal(literal) if varies => {
                    sets.push(self.test(&operand, Comparator::Equal, member.expr, literal)?);
                    listed.push(member.expr);
                }
                value => {
                    self.add_terms(usize::from(!matches!(value, Value::Literal(_))))?;
                    let copy = self.copy(&operand)?;
                    others.push(self.compare(copy, Comparator::Equal, member)?);
                }
            }
        }
        if sets.is_empty() {
            return Ok(Condition::Or(others));
        }
        let list = joined(listed.iter().map(|member| shown(member)), ", ");
        let text = brief(format_args!("{} IN ({list})", shown(expr)));
        let subject = self.tested(operand)?;
        Ok(either(Condition::Test { subject, test: Test::union(sets), text }, others))
    }

    /// A second use of an operand. It counts as terms, so that copies cannot multiply the work.
    fn copy<'e>(&mut self, operand: &Operand<'e>) -> Result<Operand<'e>> {
        const BYTES_IN_A_TERM: usize = 256;
        self.add_terms(match &operand.value {
            Value::Condition(_) => {
                let what = "a condition in BETWEEN, IN or IS DISTINCT FROM";
                return Err(self.unsupported(operand.expr, what));
            }
            Value::Formula(steps) => steps.len() / 2,
            Value::Literal(Literal::Text(text)) => text.len() / BYTES_IN_A_TERM,
            Value::Literal(Literal::Binary(bytes)) => bytes.len() / BYTES_IN_A_TERM,
            Value::Literal(Literal::Number(numeral)) => numeral.digit_count() / BYTES_IN_A_TERM,
            Value::Literal(_) | Value::Null | Value::Column(..) => 0,
        })?;
        Ok(operand.clone())
    }

    fn like(
        &mut self,
        subject: &Expr,
        pattern: &Expr,
        escape: Option<&Expr>,
        ignore_case: bool,
    ) -> Result<Condition> {
        let keyword = if ignore_case { "ILIKE" } else { "LIKE" };
        let operand = self.operand(subject)?;
        let compiled = self.pattern(pattern, escape, ignore_case)?;
        match (&operand.value, compiled) {
            (Value::Literal(Literal::Text(text)), Some(pattern)) => {
                Ok(Condition::Const(pattern.matches(text.as_bytes()).into()))
            }
            (&Value::Column(id, _), Some(compiled))
                if self.columns[id].key_type == Some(KeyType::Text) =>
            {
                let (subject, pattern) = (shown(subject), shown(pattern));
                let text = match escape.map(shown) {
                    Some(escape) => {
                        brief(format_args!("{subject} {keyword} {pattern} ESCAPE {escape}"))
                    }
                    None => brief(format_args!("{subject} {keyword} {pattern}")),
                };
                Ok(Condition::Test {
                    subject: Subject::Column(id),
                    test: compiled.into_test(),
                    text,
                })
            }
            (&Value::Column(id, _), _) if self.columns[id].key_type == Some(KeyType::Null) => {
                Ok(Condition::Const(Truth::Unknown))
            }
            (Value::Null, _) | (_, None) => Ok(Condition::Const(Truth::Unknown)),
            _ => {
                let found = self.found(&operand);
                Err(self
                    .error(subject, format!("expected a string before {keyword}, found {found}")))
            }
        }
    }

    /// `None` for NULL.
    fn pattern(
        &mut self,
        pattern: &Expr,
        escape: Option<&Expr>,
        ignore_case: bool,
    ) -> Result<Option<Pattern>> {
        let escape = match escape {
            None => None,
            Some(expr) => match self.operand(expr)?.value {
                Value::Literal(Literal::Text(text)) if text.chars().nth(1).is_none() => {
                    text.chars().next()
                }
                _ => return Err(self.error(expr, "expected one character after ESCAPE")),
            },
        };
        let operand = self.operand(pattern)?;
        let message = match &operand.value {
            Value::Null => return Ok(None),
            Value::Literal(Literal::Text(text)) => match Pattern::new(text, escape, ignore_case) {
                Some(pattern) => return Ok(Some(pattern)),
                None => "a pattern cannot end with its escape character".to_owned(),
            },
            _ => format!("expected a pattern in single quotes, found {}", self.found(&operand)),
        };
        Err(self.error(pattern, message))
    }

    /// `isnan`, `isinf` and `isfinite`, as comparisons that the index answers.
    pub(super) fn float_class(&mut self, call: &Expr, name: &str, x: &Expr) -> Result<Condition> {
        let (comparator, bound) = match name {
            "isnan" => (Comparator::Equal, f64::NAN),
            "isinf" => (Comparator::Equal, f64::INFINITY),
            _ => (Comparator::Less, f64::INFINITY),
        };
        let operand = self.operand(x)?;
        let value = self.viewed(operand, View { absolute: true, negated: false })?;
        let bound = Operand { expr: call, value: Value::float(bound) };
        self.compare_as(Operand { expr: x, value }, comparator, bound, brief(shown(call)))
    }
}

fn is_null(operand: Operand) -> Condition {
    let present = |subject| Condition::Test {
        subject,
        test: Test::Always(true),
        text: brief(shown(operand.expr)),
    };
    let known = match operand.value {
        Value::Null => Condition::Const(Truth::Unknown),
        Value::Literal(_) => Condition::Const(Truth::True),
        Value::Column(id, _) => present(Subject::Column(id)),
        Value::Formula(steps) => present(Subject::Formula(steps)),
        Value::Condition(condition) => condition,
    };
    known.map(is(Truth::Unknown))
}

fn either(first: Condition, mut others: Vec<Condition>) -> Condition {
    if others.is_empty() {
        return first;
    }
    others.insert(0, first);
    Condition::Or(others)
}
