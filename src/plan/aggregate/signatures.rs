//! The names of the aggregate functions, the arguments that they take, and their result types.
//!
//! Several names may stand for one computation. `bool_and` is the minimum of booleans, `count_if`
//! is their sum, and `median` is the quantile of one half.

use super::function::Divisor::{Population, Sample};
use super::function::{Aggregate, AggregateFunction as F, Fraction};
use crate::compute::functions::Mismatch;
use crate::compute::{fold, typing};
use crate::expr::{CastKind, Expr, Predicate, SqlType};
use crate::key::KeyType;
use crate::key::array::cast;
use arrow::array::AsArray;
use arrow::datatypes::{
    DECIMAL128_MAX_PRECISION, DECIMAL256_MAX_PRECISION, DataType, Float64Type, TimeUnit,
};

/// One aggregate function as SQL has it.
struct Signature {
    /// Its name and its aliases, in lower case.
    names: &'static [&'static str],
    /// The arguments that it takes, for an error to show.
    usage: &'static str,
    resolve: fn(&[Expr]) -> Resolution,
}

type Resolution = Result<Aggregate, Mismatch>;

const fn signature(
    names: &'static [&'static str],
    usage: &'static str,
    resolve: fn(&[Expr]) -> Resolution,
) -> Signature {
    Signature { names, usage, resolve }
}

const SIGNATURES: &[Signature] = &[
    signature(&["count"], "* or value", count),
    signature(&["count_if", "countif"], "condition", |x| of_truths(F::Sum, x, SqlType::HUGEINT)),
    signature(&["bool_and"], "condition", |x| of_truths(F::Min, x, SqlType::Boolean)),
    signature(&["bool_or"], "condition", |x| of_truths(F::Max, x, SqlType::Boolean)),
    signature(&["sum"], "number or interval", sum),
    signature(&["avg", "mean"], "number, date, time or interval", average),
    signature(&["min"], "value", |x| one_of_the_values(F::Min, x)),
    signature(&["max"], "value", |x| one_of_the_values(F::Max, x)),
    signature(&["arg_min", "argmin", "min_by"], "value, key", |x| value_by_key(F::ArgMin, x)),
    signature(&["arg_max", "argmax", "max_by"], "value, key", |x| value_by_key(F::ArgMax, x)),
    signature(&["var_samp", "variance"], "number", |x| statistic(F::Variance(Sample), x, 1)),
    signature(&["var_pop"], "number", |x| statistic(F::Variance(Population), x, 1)),
    signature(&["stddev_samp", "stddev"], "number", |x| statistic(F::Stddev(Sample), x, 1)),
    signature(&["stddev_pop"], "number", |x| statistic(F::Stddev(Population), x, 1)),
    signature(&["covar_samp"], "number, number", |x| statistic(F::Covariance(Sample), x, 2)),
    signature(&["covar_pop"], "number, number", |x| statistic(F::Covariance(Population), x, 2)),
    signature(&["corr"], "number, number", |x| statistic(F::Correlation, x, 2)),
    signature(&["median"], "value", median),
    signature(&["quantile_cont"], "number, date or time, fraction", continuous_quantile),
    signature(&["quantile_disc", "quantile"], "value, fraction", discrete_quantile),
];

/// The name of every aggregate function, in lower case.
pub(crate) fn names() -> impl Iterator<Item = &'static str> + Clone {
    SIGNATURES.iter().flat_map(|signature| signature.names).copied()
}

/// The arguments that the aggregate function with this lower-case name takes, for an error to show.
/// It is `None` if there is no such function.
pub(crate) fn usage(name: &str) -> Option<&'static str> {
    named(name).map(|signature| signature.usage)
}

fn named(name: &str) -> Option<&'static Signature> {
    SIGNATURES.iter().find(|signature| signature.names.contains(&name))
}

/// A call of the aggregate function with this lower-case name, with its types checked. `count`
/// without arguments is `count(*)`.
pub(crate) fn resolve(
    name: &str,
    arguments: Vec<Expr>,
    distinct: bool,
    filter: Option<Predicate>,
) -> Resolution {
    let aggregate = (named(name).ok_or(Mismatch::Types)?.resolve)(&arguments)?;
    let filter = filter.filter(|filter| !matches!(filter, Predicate::Const(true)));
    let distinct =
        distinct && !matches!(aggregate.function, F::Min | F::Max | F::ArgMin | F::ArgMax);
    if distinct {
        check_ordered(arguments.first().ok_or(Mismatch::Types)?, 0)?;
    }
    let is_never_null = |value: &Expr| value.as_constant().is_some() && !value.is_null();
    if aggregate.function == F::Count && !distinct && is_never_null(&arguments[0]) {
        return Ok(Aggregate { filter, ..Aggregate::count_rows() });
    }
    Ok(Aggregate { distinct, filter, ..aggregate })
}

fn count(arguments: &[Expr]) -> Resolution {
    match arguments {
        [] => Ok(Aggregate::count_rows()),
        [_] => Ok(Aggregate::new(F::Count, arguments.to_vec(), SqlType::BIGINT)),
        _ => Err(Mismatch::Types),
    }
}

fn of_truths(function: F, arguments: &[Expr], result: SqlType) -> Resolution {
    let [condition] = arguments else { return Err(Mismatch::Types) };
    if !matches!(condition.sql_type(), SqlType::Boolean | SqlType::Null) {
        return Err(Mismatch::Types);
    }
    Ok(Aggregate::new(function, vec![converted(condition, &SqlType::Boolean)?], result))
}

/// The sum of a column of wide decimals has 76 digits. A computed decimal may have 38 digits only
/// because arithmetic gives them to every result, so its sum has 38 too, which more programs can
/// read.
fn sum(arguments: &[Expr]) -> Resolution {
    let [value] = arguments else { return Err(Mismatch::Types) };
    let result = match *value.sql_type() {
        SqlType::Null | SqlType::Boolean | SqlType::Integer(_) => SqlType::HUGEINT,
        SqlType::Float | SqlType::Double => SqlType::Double,
        SqlType::Decimal { precision, scale } => {
            let is_wide = precision > DECIMAL128_MAX_PRECISION
                || value.as_column().is_some()
                    && matches!(KeyType::of(value.data_type()), Some(KeyType::WideDecimal { .. }));
            let precision =
                if is_wide { DECIMAL256_MAX_PRECISION } else { DECIMAL128_MAX_PRECISION };
            SqlType::Decimal { precision, scale }
        }
        SqlType::Interval => SqlType::Interval,
        _ => return Err(Mismatch::Types),
    };
    Ok(Aggregate::new(F::Sum, arguments.to_vec(), result))
}

fn average(arguments: &[Expr]) -> Resolution {
    use TimeUnit::{Microsecond, Millisecond, Nanosecond, Second};
    let [value] = arguments else { return Err(Mismatch::Types) };
    let result = match value.sql_type() {
        SqlType::Null | SqlType::Boolean => SqlType::Double,
        number if number.is_number() => SqlType::Double,
        SqlType::Date => SqlType::Timestamp { unit: Nanosecond, zone: None },
        SqlType::Timestamp { unit: Second | Millisecond, zone } => {
            SqlType::Timestamp { unit: Microsecond, zone: zone.clone() }
        }
        own @ (SqlType::Timestamp { .. } | SqlType::Time(_) | SqlType::Interval) => own.clone(),
        _ => return Err(Mismatch::Types),
    };
    Ok(Aggregate::new(F::Avg, arguments.to_vec(), result))
}

fn one_of_the_values(function: F, arguments: &[Expr]) -> Resolution {
    let [value] = arguments else { return Err(Mismatch::Types) };
    check_ordered(value, 0)?;
    Ok(Aggregate::new(function, arguments.to_vec(), value.sql_type().clone()))
}

fn value_by_key(function: F, arguments: &[Expr]) -> Resolution {
    let [value, key] = arguments else { return Err(Mismatch::Types) };
    check_ordered(key, 1)?;
    Ok(Aggregate::new(function, arguments.to_vec(), value.sql_type().clone()))
}

/// A statistic of `count` numbers. They are not cast, since DOUBLE would round large integers.
fn statistic(function: F, arguments: &[Expr], count: usize) -> Resolution {
    let is_number = |each: &Expr| each.sql_type().is_number() || *each.sql_type() == SqlType::Null;
    if arguments.len() != count || !arguments.iter().all(is_number) {
        return Err(Mismatch::Types);
    }
    Ok(Aggregate::new(function, arguments.to_vec(), SqlType::Double))
}

/// The median of values that cannot be interpolated, such as text, is the lower of the middle two.
fn median(arguments: &[Expr]) -> Resolution {
    let [value] = arguments else { return Err(Mismatch::Types) };
    check_ordered(value, 0)?;
    match value.sql_type() {
        SqlType::Timestamp { unit: TimeUnit::Nanosecond, zone: None } => {
            one_of_the_values(F::ContinuousQuantile(Fraction::HALF), arguments)
        }
        _ => interpolated(value, Fraction::HALF)
            .or_else(|_| one_of_the_values(F::DiscreteQuantile(Fraction::HALF), arguments)),
    }
}

fn continuous_quantile(arguments: &[Expr]) -> Resolution {
    let [value, wanted] = arguments else { return Err(Mismatch::Types) };
    check_ordered(value, 0)?;
    interpolated(value, fraction(wanted)?)
}

fn discrete_quantile(arguments: &[Expr]) -> Resolution {
    let [_, wanted] = arguments else { return Err(Mismatch::Types) };
    one_of_the_values(F::DiscreteQuantile(fraction(wanted)?), &arguments[..1])
}

fn interpolated(value: &Expr, fraction: Fraction) -> Resolution {
    let unit = TimeUnit::Microsecond;
    let result = match value.sql_type() {
        SqlType::Null | SqlType::Integer(_) => SqlType::Double,
        SqlType::Date => SqlType::TIMESTAMP,
        SqlType::Timestamp { zone, .. } => SqlType::Timestamp { unit, zone: zone.clone() },
        own @ (SqlType::Time(TimeUnit::Microsecond) | SqlType::Interval) => own.clone(),
        number if number.is_number() => number.clone(),
        _ => return Err(Mismatch::Types),
    };
    // Integers are quicker to read as they are, and only two of each group need to become floats.
    let is_integer = matches!(value.sql_type(), SqlType::Integer(_));
    let value = if is_integer { value.clone() } else { converted(value, &result)? };
    Ok(Aggregate::new(F::ContinuousQuantile(fraction), vec![value], result))
}

/// The second argument of a quantile.
fn fraction(argument: &Expr) -> Result<Fraction, Mismatch> {
    let number = argument.as_constant().filter(|_| argument.sql_type().is_number());
    let number = number.and_then(|value| cast(value, &DataType::Float64).ok());
    match number.and_then(|value| value.as_primitive::<Float64Type>().iter().next()?) {
        Some(number @ -1.0..=1.0) => Ok(Fraction::new(number)),
        _ => Err(Mismatch::Argument(1, "expected a constant from 0 to 1 as the fraction".into())),
    }
}

/// Checks that the values of the argument with this index can be compared with each other.
fn check_ordered(argument: &Expr, index: usize) -> Result<(), Mismatch> {
    if KeyType::of(argument.data_type()).is_some() {
        return Ok(());
    }
    let message = format!("values of type {} cannot be compared", argument.sql_type());
    Err(Mismatch::Argument(index, message))
}

fn converted(value: &Expr, to: &SqlType) -> Result<Expr, Mismatch> {
    let value = typing::cast(value.clone(), to, CastKind::Implicit).ok_or(Mismatch::Types)?;
    fold(value).map_err(|error| Mismatch::Argument(0, error.to_string()))
}
