//! The table of SQL's scalar functions, and the kernels of the arithmetic operators.
//!
//! A function is one entry in [`FUNCTIONS`]. The binder looks a name up there, picks the overload
//! that takes the call's number of arguments, and words the errors. Nothing else lists functions.

use crate::expr::{BinaryKernel, Comparator, UnaryKernel};
use crate::key::literal::compare_floats;
use Overload::{Abs, Binary, Choice, CompareAbs, Constant, Unary};

/// What a function does with one particular number of arguments. All arguments are numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Overload {
    /// No argument.
    Constant(f64),
    /// One argument. The result is null where it is.
    Unary(UnaryKernel),
    /// Two arguments. The result is null where either is.
    Binary(BinaryKernel),
    /// One argument or more, of which the kernel picks one, two at a time. Nulls are skipped.
    Choice(BinaryKernel),
    /// One argument, as `Unary(ABS)`. It stands apart because an index answers `abs(x) < c`.
    Abs,
    /// One argument `x`. The call is the condition `abs(x) comparator value`, which an index
    /// answers too.
    CompareAbs(Comparator, f64),
}

/// Every scalar function, by its name in lower case, in alphabetical order.
const FUNCTIONS: &[(&str, &[Overload])] = &[
    ("abs", &[Abs]),
    ("acos", &[Unary(|x| map(x, f64::acos))]),
    ("acosh", &[Unary(|x| map(x, acosh))]),
    ("asin", &[Unary(|x| map(x, f64::asin))]),
    ("asinh", &[Unary(|x| map(x, asinh))]),
    ("atan", &[Unary(|x| map(x, f64::atan))]),
    ("atan2", &[Binary(|y, x| zip(y, x, f64::atan2))]),
    ("atanh", &[Unary(|x| map(x, f64::atanh))]),
    ("cbrt", &[Unary(|x| map(x, f64::cbrt))]),
    ("ceil", &[Unary(|x| map(x, f64::ceil))]),
    ("ceiling", &[Unary(|x| map(x, f64::ceil))]),
    ("cos", &[Unary(|x| map(x, f64::cos))]),
    ("cosh", &[Unary(|x| map(x, f64::cosh))]),
    ("degrees", &[Unary(|x| map(x, f64::to_degrees))]),
    ("exp", &[Unary(|x| map(x, f64::exp))]),
    ("floor", &[Unary(|x| map(x, f64::floor))]),
    ("greatest", &[Choice(|x, y| zip(x, y, greatest))]),
    ("isfinite", &[CompareAbs(Comparator::Less, f64::INFINITY)]),
    ("isinf", &[CompareAbs(Comparator::Equal, f64::INFINITY)]),
    ("isnan", &[CompareAbs(Comparator::Equal, f64::NAN)]),
    ("least", &[Choice(|x, y| zip(x, y, least))]),
    ("ln", &[Unary(|x| map(x, f64::ln))]),
    ("log", &[Unary(|x| map(x, f64::log10)), Binary(|base, x| zip(base, x, log))]),
    ("log10", &[Unary(|x| map(x, f64::log10))]),
    ("log2", &[Unary(|x| map(x, f64::log2))]),
    ("mod", &[Binary(MODULO)]),
    ("pi", &[Constant(std::f64::consts::PI)]),
    ("pow", &[Binary(POWER)]),
    ("power", &[Binary(POWER)]),
    ("radians", &[Unary(|x| map(x, f64::to_radians))]),
    ("round", &[Unary(|x| map(x, f64::round)), Binary(|x, digits| zip(x, digits, round))]),
    ("sign", &[Unary(|x| map(x, sign))]),
    ("sin", &[Unary(|x| map(x, f64::sin))]),
    ("sinh", &[Unary(|x| map(x, f64::sinh))]),
    ("sqrt", &[Unary(|x| map(x, f64::sqrt))]),
    ("tan", &[Unary(|x| map(x, f64::tan))]),
    ("tanh", &[Unary(|x| map(x, f64::tanh))]),
    ("trunc", &[Unary(|x| map(x, f64::trunc))]),
];

pub(crate) const NEGATE: UnaryKernel = |x| map(x, |x| -x);
pub(crate) const ABS: UnaryKernel = |x| map(x, f64::abs);
pub(crate) const ADD: BinaryKernel = |x, y| zip(x, y, |x, y| x + y);
pub(crate) const SUBTRACT: BinaryKernel = |x, y| zip(x, y, |x, y| x - y);
pub(crate) const MULTIPLY: BinaryKernel = |x, y| zip(x, y, |x, y| x * y);
pub(crate) const DIVIDE: BinaryKernel = |x, y| zip(x, y, |x, y| x / y);
pub(crate) const MODULO: BinaryKernel = |x, y| zip(x, y, |x, y| x % y);
pub(crate) const POWER: BinaryKernel = |x, y| zip(x, y, f64::powf);

/// The overloads of the function with this lower-case name, or `None` if there is no such function.
pub(crate) fn overloads(name: &str) -> Option<&'static [Overload]> {
    FUNCTIONS.iter().find(|(known, _)| *known == name).map(|&(_, overloads)| overloads)
}

impl Overload {
    /// Whether a call with this many arguments means this overload.
    pub(crate) fn takes(self, argument_count: usize) -> bool {
        match self {
            Constant(_) => argument_count == 0,
            Unary(_) | Abs | CompareAbs(..) => argument_count == 1,
            Binary(_) => argument_count == 2,
            Choice(_) => argument_count >= 1,
        }
    }
}

/// Unlike `f64::signum`, this gives 0 for the zeros and for NaN.
fn sign(x: f64) -> f64 {
    f64::from(i8::from(x > 0.0) - i8::from(x < 0.0))
}

fn log(base: f64, x: f64) -> f64 {
    x.log10() / base.log10()
}

fn least(x: f64, y: f64) -> f64 {
    if compare_floats(y, x).is_lt() { y } else { x }
}

fn greatest(x: f64, y: f64) -> f64 {
    if compare_floats(y, x).is_gt() { y } else { x }
}

fn asinh(x: f64) -> f64 {
    inverse_hyperbolic(x.abs(), f64::asinh).copysign(x)
}

fn acosh(x: f64) -> f64 {
    inverse_hyperbolic(x, f64::acosh)
}

/// The standard library's `asinh` and `acosh` overflow near `f64::MAX`, where both equal ln(2x).
fn inverse_hyperbolic(x: f64, function: fn(f64) -> f64) -> f64 {
    if x > 1e150 { x.ln() + std::f64::consts::LN_2 } else { function(x) }
}

/// Rounds to `digits` decimals, or to tens, hundreds and so on if `digits` is negative.
fn round(x: f64, digits: f64) -> f64 {
    let unit = 10_f64.powf(digits.round().abs());
    let rounded = if digits < 0.0 { (x / unit).round() * unit } else { (x * unit).round() / unit };
    // If the scaling overflows, the unit is either far coarser than `x` or far finer than its
    // digits.
    match rounded.is_finite() {
        true => rounded,
        false if digits < 0.0 && x.is_finite() => 0.0,
        false => x,
    }
}

/// Applies a function of one value to every row.
#[inline]
fn map(values: &mut [f64], function: impl Fn(f64) -> f64) {
    values.iter_mut().for_each(|x| *x = function(*x));
}

/// Applies a function of two values to every row.
#[inline]
fn zip(values: &mut [f64], others: &[f64], function: impl Fn(f64, f64) -> f64) {
    values.iter_mut().zip(others).for_each(|(x, &y)| *x = function(*x, y));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_in_lower_case_and_in_order_without_repeats() {
        assert!(FUNCTIONS.is_sorted_by(|a, b| a.0 < b.0));
        assert!(FUNCTIONS.iter().all(|(name, _)| *name == name.to_lowercase()));
    }

    #[test]
    fn no_call_fits_two_overloads() {
        for (name, overloads) in FUNCTIONS {
            for count in 0..4 {
                assert!(overloads.iter().filter(|o| o.takes(count)).count() <= 1, "{name}");
            }
        }
    }
}
