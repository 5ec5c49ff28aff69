//! Rebuilds arithmetic in wider types, for the rows in which it overflows under a comparison.
//!
//! `a * b > 0` has an answer even where `a * b` does not fit 64 bits. For those rows the product is
//! computed again, first exactly, and if that overflows too, as a float:
//!
//! | Type | [`Width::Exact`] | [`Width::Double`] |
//! |---|---|---|
//! | An integer | HUGEINT | DOUBLE |
//! | A decimal | 76 digits, at the same scale | DOUBLE |
//!
//! Every other type stays as it is, so a function of floats gives the same value in any width.

use super::elementwise::unary;
use super::typing::{call, case, cast, coalesce};
use super::values::without_zeros;
use crate::expr::{
    CastKind, Expr, Kernel, Monotonicity, Operator, Routine, SqlType, with_enough_stack,
};
use arrow::datatypes::{DECIMAL256_MAX_PRECISION, DataType, Float32Type, Float64Type};
use std::sync::Arc;

/// How wide the integers and the decimals of a tree are made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Width {
    Exact,
    Double,
}

impl Width {
    /// In the order in which they are tried.
    pub(crate) const ALL: [Self; 2] = [Self::Exact, Self::Double];

    /// The type that [`widen`] gives an expression of this type.
    pub(crate) fn of(self, sql_type: &SqlType) -> SqlType {
        match (self, sql_type) {
            (Self::Exact, SqlType::Integer(_)) => SqlType::HUGEINT,
            (Self::Exact, &SqlType::Decimal { scale, .. }) => {
                SqlType::Decimal { precision: DECIMAL256_MAX_PRECISION, scale }
            }
            (Self::Double, exact) if exact.is_exact() => SqlType::Double,
            (_, other) => other.clone(),
        }
    }
}

/// The same expression, with the type that [`Width::of`] gives. It is `None` if it has no such
/// form.
pub(super) fn widen(expr: &Expr, width: Width) -> Option<Expr> {
    let wide = with_enough_stack(|| rebuild(expr, width)).unwrap_or_else(|| expr.clone());
    match (wide.sql_type(), width.of(expr.sql_type())) {
        // What is too great for a FLOAT becomes infinite, as in arithmetic on FLOATs.
        (SqlType::Double, SqlType::Float) => {
            let kernel = unary::<Float64Type, Float32Type>(DataType::Float32, |x| x as f32);
            Some(apply("float", kernel, wide, SqlType::Float))
        }
        (_, sql_type) => cast(wide, &sql_type, CastKind::Implicit),
    }
}

/// A call of a kernel that is in no table of functions.
fn apply(name: &'static str, kernel: Kernel, operand: Expr, result: SqlType) -> Expr {
    let routine = Routine::new(kernel, Monotonicity::Unknown);
    Expr::new(Operator::Call(name, routine), vec![operand], result)
}

/// The node on widened operands. It is `None` for a node that stays as it is: a leaf, a condition,
/// or a function that does not take the wider types.
fn rebuild(expr: &Expr, width: Width) -> Option<Expr> {
    let operands =
        || expr.operands().iter().map(|each| widen(each, width)).collect::<Option<Vec<_>>>();
    let loses_exactness = width == Width::Double && expr.sql_type().is_exact();
    match expr.operator() {
        Operator::Cast(CastKind::Implicit, _) => widen(&expr.operands()[0], width),
        Operator::Cast(kind, _) => cast(widen(&expr.operands()[0], width)?, expr.sql_type(), *kind),
        // On floats, `//` does not round.
        Operator::Call("//", _) if loses_exactness => {
            call("trunc", &[call("//", &operands()?).ok()?]).ok()
        }
        // On floats, the remainder by zero is NaN, and not null.
        Operator::Call("%" | "mod", _) if loses_exactness => {
            let [x, y] = operands()?.try_into().ok()?;
            let kernel: Kernel = Arc::new(|arguments| without_zeros(&arguments.arrays[0]));
            call("%", &[x, apply("nonzero", kernel, y, SqlType::Double)]).ok()
        }
        // The values of these depend on the width of their operands, so those keep their types.
        Operator::Call("~" | ">>" | "bit_count", _) => {
            let pairs = operands()?.into_iter().zip(expr.operands());
            let narrow = pairs.map(|(wide, own)| cast(wide, own.sql_type(), CastKind::Implicit));
            Some(expr.with_operands(narrow.collect::<Option<_>>()?))
        }
        // A decimal is rounded exactly only if the number of digits stays a constant.
        Operator::Call(name @ ("round" | "trunc"), _)
            if let [x, digits] = expr.operands()
                && digits.as_constant().is_some() =>
        {
            call(name, &[widen(x, width)?, digits.clone()]).ok()
        }
        Operator::Call(name, _) => {
            let mut operands = operands()?;
            call(name, &operands).ok().or_else(|| {
                // A constant may have to stay one, or to keep its type.
                for (wide, own) in operands.iter_mut().zip(expr.operands()) {
                    if !own.reads_columns() {
                        *wide = own.clone();
                    }
                }
                call(name, &operands).ok()
            })
        }
        Operator::Case => case(operands()?),
        Operator::Coalesce => coalesce(operands()?),
        _ => None,
    }
}
