//! Binds the conditions that are shorthand for others:
//!
//! ```text
//! x BETWEEN a AND b           x >= a AND x <= b
//! x IN (1, 2, y, NULL)        x in the set {1, 2} OR x = y OR NULL
//! a IS NOT DISTINCT FROM b    (a = b) IS TRUE OR (a IS NULL AND b IS NULL)
//! x IS NULL                   (a test that every value of x passes) IS UNKNOWN
//! ```
//!
//! Their treatment of nulls then follows from three-valued logic. For example, `x NOT IN (1, NULL)`
//! keeps no row, because an OR with an unknown part is never false.

use super::binder::Binder;
use super::bound_expr::{BoundExpr, BoundValue};
use super::comparison::{compare, literal_test, tested_scalar};
use crate::error::Result;
use crate::expr::text::{abbreviate, joined};
use crate::expr::{Comparator, Condition, Scalar, Test, Truth, TruthTable};
use crate::key::literal::Literal;
use crate::plan::parse::excerpt::excerpt;
use sqlparser::ast::Expr;

/// Binds `operand IS NULL`.
pub(super) fn is_null(operand: BoundExpr) -> Condition {
    let present = |scalar| Condition::Test {
        scalar,
        test: Test::Always(true),
        text: abbreviate(excerpt(operand.expr)),
    };
    let known = match operand.value {
        BoundValue::Null => Condition::Const(Truth::Unknown),
        BoundValue::Literal(_) => Condition::Const(Truth::True),
        BoundValue::Column(id, _) => present(Scalar::Column(id)),
        BoundValue::Formula(formula) => present(Scalar::Formula(formula)),
        BoundValue::Condition(condition) => condition,
    };
    known.map(TruthTable::is(Truth::Unknown))
}

/// Binds `a IS NOT DISTINCT FROM b`.
pub(super) fn not_distinct(binder: &mut Binder, sides: [BoundExpr; 2]) -> Result<Condition> {
    let constants =
        sides.iter().filter(|side| matches!(side.value, BoundValue::Literal(_))).count();
    let [left, right] = match sides {
        [BoundExpr { value: BoundValue::Null, .. }, other]
        | [other, BoundExpr { value: BoundValue::Null, .. }] => return Ok(is_null(other)),
        sides => sides,
    };
    let mut alternatives = Vec::new();
    if constants == 0 {
        let nulls = [duplicate(binder, &left)?, duplicate(binder, &right)?].map(is_null);
        alternatives.push(Condition::And(nulls.into()));
    }
    let equal = compare(binder, left, Comparator::Equal, right)?.map(TruthTable::is(Truth::True));
    Ok(either(equal, alternatives))
}

/// Binds `operand BETWEEN low AND high`.
pub(super) fn between(
    binder: &mut Binder,
    operand: BoundExpr,
    low: BoundExpr,
    high: BoundExpr,
) -> Result<Condition> {
    let copy = duplicate(binder, &operand)?;
    Ok(Condition::And(vec![
        compare(binder, copy, Comparator::GreaterOrEqual, low)?,
        compare(binder, operand, Comparator::LessOrEqual, high)?,
    ]))
}

/// Binds `operand IN (members)`. The literals become one set of keys, and any other member becomes
/// a comparison of its own.
///
/// `bind_member` is called for one member at a time, so that a long list is never held whole.
pub(super) fn in_list<'e>(
    binder: &mut Binder,
    operand: BoundExpr,
    members: &'e [Expr],
    bind_member: impl Fn(&mut Binder, &'e Expr) -> Result<BoundExpr<'e>>,
) -> Result<Condition> {
    let varies = matches!(operand.value, BoundValue::Column(..) | BoundValue::Formula(_));
    let (mut sets, mut listed, mut others) = (Vec::new(), Vec::new(), Vec::new());
    for member in members {
        let member = bind_member(binder, member)?;
        match &member.value {
            BoundValue::Null => others.push(Condition::Const(Truth::Unknown)),
            BoundValue::Literal(literal) if varies => {
                sets.push(literal_test(binder, &operand, Comparator::Equal, member.expr, literal)?);
                listed.push(member.expr);
            }
            value => {
                binder.add_terms(usize::from(!matches!(value, BoundValue::Literal(_))))?;
                let copy = duplicate(binder, &operand)?;
                others.push(compare(binder, copy, Comparator::Equal, member)?);
            }
        }
    }
    if sets.is_empty() {
        return Ok(Condition::Or(others));
    }
    let list = joined(listed.iter().map(|member| excerpt(member)), ", ");
    let text = abbreviate(format_args!("{} IN ({list})", excerpt(operand.expr)));
    let scalar = tested_scalar(binder, operand)?;
    Ok(either(Condition::Test { scalar, test: Test::union(sets), text }, others))
}

/// Clones an operand for a second use. Its size counts against the limit on terms, so that a short
/// statement cannot grow into a huge plan.
fn duplicate<'e>(binder: &mut Binder, operand: &BoundExpr<'e>) -> Result<BoundExpr<'e>> {
    const BYTES_IN_A_TERM: usize = 256;
    binder.add_terms(match &operand.value {
        BoundValue::Condition(_) => {
            let what = "a condition in BETWEEN, IN or IS DISTINCT FROM";
            return Err(binder.unsupported(operand.expr, what));
        }
        BoundValue::Formula(formula) => formula.len() / 2,
        BoundValue::Literal(Literal::Text(text)) => text.len() / BYTES_IN_A_TERM,
        BoundValue::Literal(Literal::Binary(bytes)) => bytes.len() / BYTES_IN_A_TERM,
        BoundValue::Literal(Literal::Number(numeral)) => numeral.digit_count() / BYTES_IN_A_TERM,
        BoundValue::Literal(_) | BoundValue::Null | BoundValue::Column(..) => 0,
    })?;
    Ok(operand.clone())
}

/// The OR of `first` and the others, or `first` alone if there are no others.
fn either(first: Condition, mut others: Vec<Condition>) -> Condition {
    if others.is_empty() {
        return first;
    }
    others.insert(0, first);
    Condition::Or(others)
}
