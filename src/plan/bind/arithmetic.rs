//! Builds formulas from operands that are already bound, and folds constants.
//!
//! Folding matters for more than speed. `x > 2 * pi()` compares a column with a literal only after
//! its right side is folded, and only then can an index answer it.

use super::binder::{Binder, is_numeric};
use super::bound_expr::{BoundExpr, BoundValue, sign_instructions};
use super::key_ranges::SignView;
use crate::compute::functions::{ADD, DIVIDE, MODULO, MULTIPLY, POWER, SUBTRACT};
use crate::error::Result;
use crate::expr::{BinaryKernel, Instruction, UnaryKernel};
use crate::key::literal::Literal;
use crate::key::numeral::Numeral;
use sqlparser::ast::BinaryOperator;

/// The kernel of an arithmetic operator, or `None` for any other operator.
pub(super) fn kernel(operator: &BinaryOperator) -> Option<BinaryKernel> {
    Some(match operator {
        BinaryOperator::Plus => ADD,
        BinaryOperator::Minus => SUBTRACT,
        BinaryOperator::Multiply => MULTIPLY,
        BinaryOperator::Divide => DIVIDE,
        BinaryOperator::Modulo => MODULO,
        // This is sqlparser's name for `^`.
        BinaryOperator::BitwiseXor => POWER,
        _ => return None,
    })
}

/// Applies `abs`, a sign or both to a number. A column stays a column, so that an index can answer
/// a comparison of it, and a literal stays exact.
pub(super) fn with_signs(
    binder: &Binder,
    operand: BoundExpr,
    outer: SignView,
) -> Result<BoundValue> {
    let SignView { absolute, negated } = outer;
    Ok(match operand.value {
        BoundValue::Column(id, inner) if binder.columns[id].key_type.is_some_and(is_numeric) => {
            // An outer `abs` cancels the inner sign, and otherwise two signs cancel each other.
            let negated = negated != (inner.negated && !absolute);
            BoundValue::Column(id, SignView { absolute: absolute || inner.absolute, negated })
        }
        BoundValue::Literal(Literal::Number(numeral)) => {
            let numeral = if absolute { numeral.abs() } else { numeral };
            BoundValue::Literal(Literal::Number(if negated { numeral.negated() } else { numeral }))
        }
        BoundValue::Literal(Literal::Float(value, format)) => {
            let value = if absolute { value.abs() } else { value };
            BoundValue::Literal(Literal::Float(if negated { -value } else { value }, format))
        }
        BoundValue::Null => BoundValue::Null,
        BoundValue::Literal(Literal::Text(_)) => return Err(operand.not_a_number(binder)),
        _ => {
            let mut formula = operand.into_formula(binder)?;
            formula.extend(sign_instructions(outer));
            BoundValue::Formula(formula)
        }
    })
}

/// Applies a function of one argument.
pub(super) fn unary(binder: &Binder, x: BoundExpr, kernel: UnaryKernel) -> Result<BoundValue> {
    Ok(push_or_fold(x.into_formula(binder)?, Instruction::Unary(kernel)))
}

/// Applies an instruction that takes two arguments.
pub(super) fn binary(
    binder: &Binder,
    left: BoundExpr,
    right: BoundExpr,
    instruction: Instruction,
) -> Result<BoundValue> {
    let mut formula = left.into_formula(binder)?;
    formula.extend(right.into_formula(binder)?);
    Ok(push_or_fold(formula, instruction))
}

/// Appends an instruction to those that compute its arguments. If the arguments are constants, it
/// is run now instead, with the same kernel that a row would get.
fn push_or_fold(mut formula: Vec<Instruction>, instruction: Instruction) -> BoundValue {
    let result = match (&formula[..], instruction) {
        (&[Instruction::Constant(x)], Instruction::Unary(kernel)) => x.map(|mut x| {
            kernel(std::slice::from_mut(&mut x));
            x
        }),
        (
            &[Instruction::Constant(Some(mut x)), Instruction::Constant(Some(y))],
            Instruction::Binary(kernel) | Instruction::Choice(kernel),
        ) => {
            kernel(std::slice::from_mut(&mut x), &[y]);
            Some(x)
        }
        (&[Instruction::Constant(x), Instruction::Constant(y)], Instruction::Choice(_)) => x.or(y),
        (&[Instruction::Constant(_), Instruction::Constant(_)], _) => None,
        _ => {
            formula.push(instruction);
            return BoundValue::Formula(formula);
        }
    };
    result.map_or(BoundValue::Null, BoundValue::float)
}

/// The exact result of an operator on two decimal literals, where DuckDB's is exact too:
/// `0.1 + 0.2` is `0.3`. It is `None` for other operands, for `/` and `^`, and on overflow.
pub(super) fn exact_result(
    left: &BoundValue,
    operator: &BinaryOperator,
    right: &BoundValue,
) -> Option<Numeral> {
    let scaled = |value: &BoundValue| match value {
        BoundValue::Literal(Literal::Number(numeral)) => numeral.to_scaled(),
        _ => None,
    };
    let ((x, x_scale), (y, y_scale)) = (scaled(left)?, scaled(right)?);
    if *operator == BinaryOperator::Multiply {
        return Some(Numeral::from_scaled(x.checked_mul(y)?, x_scale + y_scale));
    }
    let scale = x_scale.max(y_scale);
    let x = x.checked_mul(10_i128.pow(scale - x_scale))?;
    let y = y.checked_mul(10_i128.pow(scale - y_scale))?;
    let result = match operator {
        BinaryOperator::Plus => x.checked_add(y),
        BinaryOperator::Minus => x.checked_sub(y),
        BinaryOperator::Modulo => x.checked_rem(y),
        _ => None,
    };
    Some(Numeral::from_scaled(result?, scale))
}
