//! Arithmetic in `f64`: the operators and functions, and the steps that apply them.

use crate::key::literal::compare_floats;
use crate::key::numeral::Numeral;
use crate::source::ColumnId;
use sqlparser::ast::BinaryOperator;

/// A function of one argument. It takes many values at once, so that its loop is vectorized.
pub(crate) type Unary = fn(&mut [f64]);

/// A function of two arguments, which leaves its results in place of the first.
pub(crate) type Binary = fn(&mut [f64], &[f64]);

/// A step of a stack machine. A formula is a flat list of these, so a long one needs no recursion.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    Column(ColumnId),
    /// `None` is NULL.
    Constant(Option<f64>),
    Unary(Unary),
    /// Null where either argument is.
    Binary(Binary),
    /// The other argument where one is null.
    Choice(Binary),
}

impl Step {
    pub(super) fn column(&self) -> Option<ColumnId> {
        match self {
            Self::Column(id) => Some(*id),
            _ => None,
        }
    }
}

pub(super) const NEGATE: Unary = |x| map(x, |x| -x);
pub(super) const ABS: Unary = |x| map(x, f64::abs);

pub(super) fn operator(operator: &BinaryOperator) -> Option<Binary> {
    Some(match operator {
        BinaryOperator::Plus => |x, y| zip(x, y, |x, y| x + y),
        BinaryOperator::Minus => |x, y| zip(x, y, |x, y| x - y),
        BinaryOperator::Multiply => |x, y| zip(x, y, |x, y| x * y),
        BinaryOperator::Divide => |x, y| zip(x, y, |x, y| x / y),
        BinaryOperator::Modulo => |x, y| zip(x, y, |x, y| x % y),
        // This is sqlparser's name for `^`.
        BinaryOperator::BitwiseXor => |x, y| zip(x, y, f64::powf),
        _ => return None,
    })
}

/// The exact result for two decimal literals, where DuckDB's is exact too: `0.1 + 0.2` is `0.3`.
pub(super) fn exactly(
    left: &Numeral,
    operator: &BinaryOperator,
    right: &Numeral,
) -> Option<Numeral> {
    let ((x, x_scale), (y, y_scale)) = (left.to_scaled()?, right.to_scaled()?);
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

pub(super) fn unary(name: &str) -> Option<Unary> {
    Some(match name {
        "abs" => ABS,
        "sign" => |x| map(x, |x| f64::from(i8::from(x > 0.0) - i8::from(x < 0.0))),
        "floor" => |x| map(x, f64::floor),
        "ceil" | "ceiling" => |x| map(x, f64::ceil),
        "trunc" => |x| map(x, f64::trunc),
        "round" => |x| map(x, f64::round),
        "sqrt" => |x| map(x, f64::sqrt),
        "cbrt" => |x| map(x, f64::cbrt),
        "exp" => |x| map(x, f64::exp),
        "ln" => |x| map(x, f64::ln),
        "log" | "log10" => |x| map(x, f64::log10),
        "log2" => |x| map(x, f64::log2),
        "sin" => |x| map(x, f64::sin),
        "cos" => |x| map(x, f64::cos),
        "tan" => |x| map(x, f64::tan),
        "asin" => |x| map(x, f64::asin),
        "acos" => |x| map(x, f64::acos),
        "atan" => |x| map(x, f64::atan),
        "sinh" => |x| map(x, f64::sinh),
        "cosh" => |x| map(x, f64::cosh),
        "tanh" => |x| map(x, f64::tanh),
        "asinh" => |x| map(x, |x| inverse_hyperbolic(x.abs(), f64::asinh).copysign(x)),
        "acosh" => |x| map(x, |x| inverse_hyperbolic(x, f64::acosh)),
        "atanh" => |x| map(x, f64::atanh),
        "degrees" => |x| map(x, f64::to_degrees),
        "radians" => |x| map(x, f64::to_radians),
        _ => return None,
    })
}

pub(super) fn binary(name: &str) -> Option<Binary> {
    Some(match name {
        "pow" | "power" => |x, y| zip(x, y, f64::powf),
        "mod" => |x, y| zip(x, y, |x, y| x % y),
        "atan2" => |x, y| zip(x, y, f64::atan2),
        "log" => |base, x| zip(base, x, |base, x| x.log10() / base.log10()),
        "round" => |x, digits| zip(x, digits, round),
        _ => return None,
    })
}

/// The functions that take any number of arguments and pass over the nulls among them.
pub(super) fn choice(name: &str) -> Option<Binary> {
    Some(match name {
        "least" => |x, y| zip(x, y, |x, y| if compare_floats(y, x).is_lt() { y } else { x }),
        "greatest" => |x, y| zip(x, y, |x, y| if compare_floats(y, x).is_gt() { y } else { x }),
        _ => return None,
    })
}

/// The standard library's `asinh` and `acosh` overflow near `f64::MAX`, where both are ln 2x.
fn inverse_hyperbolic(x: f64, function: fn(f64) -> f64) -> f64 {
    if x > 1e150 { x.ln() + std::f64::consts::LN_2 } else { function(x) }
}

fn round(x: f64, digits: f64) -> f64 {
    let unit = 10_f64.powf(digits.round().abs());
    let rounded = if digits < 0.0 { (x / unit).round() * unit } else { (x * unit).round() / unit };
    match rounded.is_finite() {
        true => rounded,
        false if digits < 0.0 && x.is_finite() => 0.0,
        false => x,
    }
}

#[inline]
fn map(values: &mut [f64], function: impl Fn(f64) -> f64) {
    values.iter_mut().for_each(|x| *x = function(*x));
}

#[inline]
fn zip(values: &mut [f64], others: &[f64], function: impl Fn(f64, f64) -> f64) {
    values.iter_mut().zip(others).for_each(|(x, &y)| *x = function(*x, y));
}
