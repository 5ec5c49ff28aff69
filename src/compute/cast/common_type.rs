//! The type that several expressions are brought to, as the branches of a CASE are.

use crate::compute::unscaled::{precision, read, scale, whole_digits};
use crate::expr::{Expr, IntegerType, SqlType};
use arrow::datatypes::{DECIMAL128_MAX_PRECISION, DECIMAL256_MAX_PRECISION};

/// The type that all the expressions can be cast to, or `None` if they have none in common.
///
/// The types are merged from left to right. A text literal takes the type of the others, and so
/// does an integer literal that fits the type beside it.
pub(crate) fn common_type(exprs: &[Expr]) -> Option<SqlType> {
    let mut typed = exprs.iter().filter(|expr| !expr.is_text_literal());
    let first = typed.next();
    let mut common = first.map_or(SqlType::Null, |first| first.sql_type().clone());
    let mut literal = first.and_then(integer_literal);
    for expr in typed {
        common = match (&common, literal.take(), expr.sql_type(), integer_literal(expr)) {
            (&SqlType::Integer(integer), None, _, Some(value))
            | (_, Some(value), &SqlType::Integer(integer), None)
                if integer.holds(value) =>
            {
                SqlType::Integer(integer)
            }
            (common, _, next, _) => merge(common, next)?,
        };
    }
    let is_text = common == SqlType::Null && exprs.iter().any(Expr::is_text_literal);
    Some(if is_text { SqlType::Text } else { common })
}

/// The value of an integer that was written without a type.
pub(in crate::compute) fn integer_literal(expr: &Expr) -> Option<i128> {
    let is_integer = matches!(expr.sql_type(), SqlType::Integer(_));
    let value = expr.as_constant().filter(|_| is_integer && expr.is_literal())?;
    Some(read::<i128>(value)[0])
}

/// The narrowest type that holds the values of two others. A float takes any other number, though
/// it may round it.
pub(in crate::compute) fn merge(a: &SqlType, b: &SqlType) -> Option<SqlType> {
    use SqlType as T;
    Some(match (a, b) {
        _ if a == b => a.clone(),
        (T::Null, other) | (other, T::Null) => other.clone(),
        (T::Boolean, integer @ T::Integer(_)) | (integer @ T::Integer(_), T::Boolean) => {
            integer.clone()
        }
        (&T::Integer(a), &T::Integer(b)) => T::Integer(merge_integers(a, b)),
        _ if a.is_exact() && b.is_exact() => {
            let scale = scale(a).max(scale(b));
            let digits = whole_digits(a).max(whole_digits(b)) + scale;
            // Every computed decimal has 38 digits, of which its values use far fewer, and few
            // programs read a wider one. So 38 are kept while half of them stay before the point.
            let is_narrow = |each: &T| precision(each) <= DECIMAL128_MAX_PRECISION.into();
            let leaves_room = scale <= (DECIMAL128_MAX_PRECISION / 2).into();
            let max = match leaves_room && is_narrow(a) && is_narrow(b) {
                true => DECIMAL128_MAX_PRECISION,
                false => DECIMAL256_MAX_PRECISION,
            };
            T::Decimal { precision: digits.min(max.into()) as u8, scale: scale as i8 }
        }
        (T::Float, exact) | (exact, T::Float)
            if exact.is_exact() && whole_digits(exact) <= f32::MAX_10_EXP =>
        {
            T::Float
        }
        _ if a.is_number() && b.is_number() => T::Double,
        (T::Date, timestamp @ T::Timestamp { .. }) | (timestamp @ T::Timestamp { .. }, T::Date) => {
            timestamp.clone()
        }
        (T::Timestamp { unit: a, zone }, T::Timestamp { unit: b, zone: other_zone }) => {
            T::Timestamp { unit: *a.max(b), zone: zone.as_ref().or(other_zone.as_ref()).cloned() }
        }
        (T::Time(a), T::Time(b)) => T::Time(*a.max(b)),
        _ => return None,
    })
}

fn merge_integers(a: IntegerType, b: IntegerType) -> IntegerType {
    use IntegerType as I;
    let holds_both = |wide: &I| {
        [a, b].iter().all(|each| wide.holds(each.range().0) && wide.holds(each.range().1))
    };
    [a, b, I::Int16, I::Int32, I::Int64].into_iter().find(holds_both).unwrap_or(I::Huge)
}
