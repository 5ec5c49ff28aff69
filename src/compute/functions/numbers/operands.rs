//! The types that the arguments of a function of numbers count as.

use crate::compute::cast::{integer_literal, merge};
use crate::compute::functions::Mismatch;
use crate::expr::{Expr, IntegerType, SqlType};
use crate::key::literal::Literal;
use crate::key::number::Float;

/// The type of the one argument, which must be a number.
pub(super) fn one(arguments: &[Expr]) -> Result<SqlType, Mismatch> {
    let [x] = arguments else { return Err(Mismatch::Types) };
    number_type(x)
}

/// The types of the two arguments, which must be numbers. An argument that was written without a
/// type takes that of the other, if it fits.
pub(super) fn two(arguments: &[Expr]) -> Result<[SqlType; 2], Mismatch> {
    let [x, y] = arguments else { return Err(Mismatch::Types) };
    Ok([beside(x, y)?, beside(y, x)?])
}

/// The type that both arguments are cast to, by `%` or `&` for example.
pub(super) fn shared(arguments: &[Expr]) -> Result<SqlType, Mismatch> {
    let types = two(arguments)?;
    match merge(&types[0], &types[1]).ok_or(Mismatch::Types)? {
        // Two integers of which neither holds the other meet in at least 64 bits.
        merged @ SqlType::Integer(IntegerType::Int16 | IntegerType::Int32)
            if !types.contains(&merged) =>
        {
            Ok(SqlType::BIGINT)
        }
        merged => Ok(merged),
    }
}

/// The type of a number. NULL and a constant text such as `'1.5'` count as numbers too.
pub(super) fn number_type(expr: &Expr) -> Result<SqlType, Mismatch> {
    match expr.sql_type() {
        number if number.is_number() => Ok(number.clone()),
        SqlType::Null => Ok(SqlType::BIGINT),
        SqlType::Text if expr.is_null() || whole_text(expr).is_some() => Ok(SqlType::BIGINT),
        _ => number_in_text(expr).map(|_| SqlType::Double).ok_or(Mismatch::Types),
    }
}

fn beside(expr: &Expr, other: &Expr) -> Result<SqlType, Mismatch> {
    let (own, others) = (number_type(expr)?, number_type(other)?);
    let whole = |each| integer_literal(each).or_else(|| whole_text(each));
    let fits = match others {
        _ if *expr.sql_type() == SqlType::Null => true,
        SqlType::Integer(integer) => {
            whole(other).is_none() && whole(expr).is_some_and(|value| integer.holds(value))
        }
        SqlType::Float => number_in_text(expr).is_some_and(|x| (x as f32).is_finite()),
        _ => false,
    };
    Ok(if fits { others } else { own })
}

/// The number that a constant text spells.
pub(super) fn number_in_text(expr: &Expr) -> Option<f64> {
    Literal::Text(expr.as_text()?.into()).to_float(Float::Double).ok()
}

/// The BIGINT that a constant text spells.
pub(super) fn whole_text(expr: &Expr) -> Option<i128> {
    expr.as_text()?.trim().parse::<i64>().ok().map(i128::from)
}
