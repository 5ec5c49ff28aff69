//! Translates a DataFusion filter into a graybit predicate that keeps at least the same rows.
//!
//! Where no exact translation exists, the predicate keeps a superset of the rows, and DataFusion
//! checks them again. But the negation of a superset is not a superset. So NOT is never applied to
//! a finished translation. It is carried down to the leaves as a [`Goal`], and each leaf gives a
//! superset of the rows that are wanted of it.
//!
//! For example, with an integer `a` and a function `f` that graybit lacks:
//!
//! ```text
//! a > 1 AND f(b)        "a" > 1        a superset: f(b) is left out
//! NOT (a > 1 OR f(b))   NOT ("a" > 1)  a superset: both parts must be false
//! NOT (a > 1 AND f(b))  nothing        any row may be one where f(b) is false
//! ```

use crate::literal;
use crate::operand::{Nans, Operand, is_call_of};
use crate::pattern::Pattern;
use datafusion::arrow::datatypes::{DataType, Schema};
use datafusion::common::ScalarValue;
use datafusion::functions::math::nans::IsNanFunc;
use datafusion::logical_expr::expr::InList;
use datafusion::logical_expr::{BinaryExpr, Expr, Like, Operator};

/// A graybit predicate that is true for all of the wanted rows, and perhaps for others. In an
/// `Option<Condition>`, `None` means that no row can be ruled out.
pub(crate) struct Condition {
    /// The predicate's text, with parentheses where it needs them to be an operand of AND or OR.
    pub(crate) sql: String,
    /// Whether it is true for the wanted rows only.
    pub(crate) is_exact: bool,
}

impl Condition {
    /// Translates `filter`, wanting the rows where it is true. Parts that are nested more than
    /// `depth` levels deep count as untranslatable.
    pub(crate) fn of(filter: &Expr, schema: &Schema, depth: usize) -> Option<Self> {
        Translator { schema, depth }.rows(filter, Goal { value: true, or_null: false })
    }

    /// The AND of the parts. A part without a translation is left out, which makes the result
    /// inexact.
    pub(crate) fn all(parts: impl Iterator<Item = Option<Self>>) -> Option<Self> {
        let mut is_whole = true;
        let known = parts.inspect(|part| is_whole &= part.is_some()).flatten().collect();
        Self::joined(known, " AND ").map(|all| all.exact_if(is_whole))
    }

    /// The OR of the parts, which has a translation only if every part has one.
    fn any(parts: impl Iterator<Item = Option<Self>>) -> Option<Self> {
        Self::joined(parts.collect::<Option<_>>()?, " OR ")
    }

    fn joined(mut parts: Vec<Self>, operator: &str) -> Option<Self> {
        if parts.len() < 2 {
            return parts.pop();
        }
        let texts: Vec<&str> = parts.iter().map(|part| part.sql.as_str()).collect();
        let is_exact = parts.iter().all(|part| part.is_exact);
        Some(Self { sql: format!("({})", texts.join(operator)), is_exact })
    }

    fn exact_if(self, is_exact: bool) -> Self {
        Self { is_exact: self.is_exact && is_exact, ..self }
    }
}

/// The rows that are wanted of a predicate: those where it has `value`, and perhaps also those
/// where it is null.
#[derive(Clone, Copy)]
struct Goal {
    value: bool,
    or_null: bool,
}

impl Goal {
    /// Given the goal for `NOT p`, returns the goal for `p`. If `negated` is false, there is no NOT
    /// and the goal stays the same.
    fn under(self, negated: bool) -> Self {
        Self { value: self.value != negated, ..self }
    }

    /// Given the goal for `p IS TRUE`, or for `p IS FALSE` if `truth` is false, returns the goal
    /// for `p`. Such a test is never null: where `p` is null, it is false.
    fn under_is(self, truth: bool) -> Self {
        Self { value: self.value == truth, or_null: !self.value }
    }

    /// The exact condition for this goal, given a predicate `sql` that means the same in both
    /// engines.
    fn of(self, sql: String) -> Condition {
        let sql = match (self.value, self.or_null) {
            (true, false) => sql,
            (false, false) => format!("NOT ({sql})"),
            (true, true) => format!("({sql}) IS NOT FALSE"),
            (false, true) => format!("({sql}) IS NOT TRUE"),
        };
        Condition { sql, is_exact: true }
    }
}

/// Walks down a filter. `depth` is the number of levels that it may still descend.
#[derive(Clone, Copy)]
struct Translator<'a> {
    schema: &'a Schema,
    depth: usize,
}

impl Translator<'_> {
    /// The condition for the rows that `goal` wants of `expr`.
    fn rows(self, expr: &Expr, goal: Goal) -> Option<Condition> {
        let inner = Self { depth: self.depth.checked_sub(1)?, ..self };
        match expr {
            Expr::Alias(alias) => inner.rows(&alias.expr, goal),
            Expr::Not(p) => inner.rows(p, goal.under(true)),
            Expr::IsTrue(p) => inner.rows(p, goal.under_is(true)),
            Expr::IsFalse(p) => inner.rows(p, goal.under_is(false)),
            Expr::IsNotTrue(p) => inner.rows(p, goal.under(true).under_is(true)),
            Expr::IsNotFalse(p) => inner.rows(p, goal.under(true).under_is(false)),
            Expr::IsNull(x) | Expr::IsUnknown(x) => self.is_null(x, goal),
            Expr::IsNotNull(x) | Expr::IsNotUnknown(x) => self.is_null(x, goal.under(true)),
            Expr::BinaryExpr(BinaryExpr { op: op @ (Operator::And | Operator::Or), .. }) => {
                let parts = chain(expr, *op).into_iter().map(|part| inner.rows(part, goal));
                if (*op == Operator::And) == goal.value {
                    Condition::all(parts)
                } else {
                    Condition::any(parts)
                }
            }
            Expr::BinaryExpr(BinaryExpr { left, op, right }) => match (&**left, &**right) {
                (x, Expr::Literal(value, _)) => self.comparison(x, *op, value, goal),
                (Expr::Literal(value, _), x) => self.comparison(x, op.swap()?, value, goal),
                _ => None,
            },
            Expr::InList(list) => self.in_list(list, goal.under(list.negated)),
            Expr::Like(like) => self.like(like, goal.under(like.negated)),
            Expr::Literal(value @ (ScalarValue::Boolean(_) | ScalarValue::Null), _) => {
                Some(goal.of(literal::sql(value)?))
            }
            Expr::ScalarFunction(call) if is_call_of::<IsNanFunc>(call) => {
                let x = self.operand(call.args.first()?).filter(|x| x.nans != Nans::Never)?;
                Some(goal.of(format!("isnan({})", x.sql)))
            }
            _ => {
                Some(goal.of(self.operand(expr).filter(|x| x.data_type == DataType::Boolean)?.sql))
            }
        }
    }

    fn operand(self, expr: &Expr) -> Option<Operand> {
        Operand::of(expr, self.schema, self.depth)
    }

    fn is_null(self, x: &Expr, goal: Goal) -> Option<Condition> {
        let not = if goal.value { "" } else { "NOT " };
        Some(Condition { sql: format!("{} IS {not}NULL", self.operand(x)?.sql), is_exact: true })
    }

    fn comparison(
        self,
        x: &Expr,
        op: Operator,
        value: &ScalarValue,
        goal: Goal,
    ) -> Option<Condition> {
        let (symbol, keeps_low_values) = match op {
            Operator::Eq => ("=", None),
            Operator::NotEq => ("<>", None),
            Operator::IsDistinctFrom => ("IS DISTINCT FROM", None),
            Operator::IsNotDistinctFrom => ("IS NOT DISTINCT FROM", None),
            Operator::Lt => ("<", Some(goal.value)),
            Operator::LtEq => ("<=", Some(goal.value)),
            Operator::Gt => (">", Some(!goal.value)),
            Operator::GtEq => (">=", Some(!goal.value)),
            _ => return None,
        };
        let x = self.operand(x)?;
        let rows = goal.of(format!("{} {symbol} {}", x.sql, x.literal(value)?));
        // graybit sorts every NaN above all numbers, but DataFusion sorts a NaN with its sign bit
        // set below them. So a test for high values may keep too many rows, and one for low values
        // must keep the NaNs too. Either way DataFusion has to check the rows again.
        Some(match keeps_low_values.filter(|_| x.nans == Nans::Signed) {
            None => rows,
            Some(false) => rows.exact_if(false),
            Some(true) => {
                Condition { sql: format!("({} OR isnan({}))", rows.sql, x.sql), is_exact: false }
            }
        })
    }

    fn in_list(self, InList { expr, list, .. }: &InList, goal: Goal) -> Option<Condition> {
        let x = self.operand(expr)?;
        let values: Vec<String> =
            list.iter().map(|item| x.literal(item.as_literal()?)).collect::<Option<_>>()?;
        (!values.is_empty()).then(|| goal.of(format!("{} IN ({})", x.sql, values.join(", "))))
    }

    fn like(self, like: &Like, goal: Goal) -> Option<Condition> {
        let x = self.operand(&like.expr).filter(|x| x.data_type.is_string())?;
        let pattern = Pattern::of(like)?;
        // A pattern that matches too many rows cannot be negated: it would miss some of the rows
        // that the true pattern does not match.
        (pattern.is_exact || goal.value)
            .then(|| goal.of(format!("{} {}", x.sql, pattern.sql)).exact_if(pattern.is_exact))
    }
}

/// Flattens `a AND b AND …` into its operands. It does not recurse, because such a chain is a tree
/// as deep as it is long.
fn chain(expr: &Expr, operator: Operator) -> Vec<&Expr> {
    let (mut pending, mut operands) = (vec![expr], Vec::new());
    while let Some(expr) = pending.pop() {
        match expr {
            Expr::BinaryExpr(BinaryExpr { left, op, right }) if *op == operator => {
                pending.extend([&**right, &**left]);
            }
            _ => operands.push(expr),
        }
    }
    operands
}
