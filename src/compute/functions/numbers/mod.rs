//! The arithmetic operators, and the functions of numbers.
//!
//! A function of floats is one line here: its name, its arguments, its code and its monotonicity.
//! The other files have the functions whose types depend on those of their arguments.

mod arithmetic;
mod bits;
mod extremes;
mod floats;
mod operands;
mod pieces;
mod rounding;
#[cfg(test)]
mod tests;

use super::overload::{Function, function};
use crate::compute::unscaled::Rounding;
use crate::expr::Comparator;
use crate::expr::Monotonicity::{Approximate, Exact};
use floats::{binary, unary};

pub(super) const FUNCTIONS: &[Function] = &[
    function("+", "x, y", arithmetic::add),
    function("-", "x, y", arithmetic::subtract),
    function("-", "x", arithmetic::negate),
    function("*", "x, y", arithmetic::multiply),
    function("/", "x, y", arithmetic::divide),
    function("//", "x, y", arithmetic::quotient),
    function("%", "x, y", arithmetic::remainder),
    function("^", "x, y", |a| binary(a, f64::powf, pieces::of_power())),
    function("&", "integer, integer", bits::and),
    function("|", "integer, integer", bits::or),
    function("~", "integer", bits::not),
    function("<<", "integer, bits", bits::shift_left),
    function(">>", "integer, bits", bits::shift_right),
    function("abs", "x", arithmetic::abs),
    function("acos", "x", |a| unary(a, f64::acos, Approximate)),
    function("acosh", "x", |a| unary(a, floats::acosh, Approximate)),
    function("asin", "x", |a| unary(a, f64::asin, Approximate)),
    function("asinh", "x", |a| unary(a, floats::asinh, Approximate)),
    function("atan", "x", |a| unary(a, f64::atan, Approximate)),
    function("atan2", "y, x", |a| binary(a, f64::atan2, pieces::of_atan2())),
    function("atanh", "x", |a| unary(a, floats::atanh, Approximate)),
    function("bit_count", "integer", bits::count),
    function("cbrt", "x", |a| unary(a, f64::cbrt, Approximate)),
    function("ceil", "x", |a| rounding::to_whole(a, Rounding::Up)),
    function("ceiling", "x", |a| rounding::to_whole(a, Rounding::Up)),
    function("cos", "x", |a| unary(a, f64::cos, pieces::of_cos())),
    function("cosh", "x", |a| unary(a, f64::cosh, pieces::by_signs(Approximate))),
    function("degrees", "x", |a| unary(a, f64::to_degrees, Exact)),
    function("exp", "x", |a| unary(a, f64::exp, Approximate)),
    function("floor", "x", |a| rounding::to_whole(a, Rounding::Down)),
    function("greatest", "value, …", |a| extremes::extreme(a, Comparator::Greater)),
    function("hypot", "x, y", |a| binary(a, f64::hypot, pieces::by_signs(Approximate))),
    function("isfinite", "x", |a| floats::test(a, f64::is_finite)),
    function("isinf", "x", |a| floats::test(a, f64::is_infinite)),
    function("isnan", "x", |a| floats::test(a, f64::is_nan)),
    function("least", "value, …", |a| extremes::extreme(a, Comparator::Less)),
    function("ln", "x", |a| unary(a, f64::ln, Approximate)),
    function("log", "x", |a| unary(a, f64::log10, Approximate)),
    function("log", "base, x", |a| binary(a, floats::log, pieces::of_log())),
    function("log10", "x", |a| unary(a, f64::log10, Approximate)),
    function("log2", "x", |a| unary(a, f64::log2, Approximate)),
    function("mod", "x, y", arithmetic::remainder),
    function("pi", "", |a| floats::constant(a, std::f64::consts::PI)),
    function("pow", "x, y", |a| binary(a, f64::powf, pieces::of_power())),
    function("power", "x, y", |a| binary(a, f64::powf, pieces::of_power())),
    function("radians", "x", |a| unary(a, f64::to_radians, Exact)),
    function("round", "x [, digits]", |a| rounding::to_digits(a, Rounding::Nearest)),
    function("sign", "x", arithmetic::sign),
    function("sin", "x", |a| unary(a, f64::sin, pieces::of_sin())),
    function("sinh", "x", |a| unary(a, f64::sinh, Approximate)),
    function("sqrt", "x", |a| unary(a, f64::sqrt, Exact)),
    function("tan", "x", |a| unary(a, f64::tan, pieces::of_tan())),
    function("tanh", "x", |a| unary(a, f64::tanh, Approximate)),
    function("trunc", "x [, digits]", |a| rounding::to_digits(a, Rounding::TowardZero)),
    function("xor", "integer, integer", bits::xor),
];
