//! `least` and `greatest`, of values of any ordered type.

use super::operands::{number_in_text, whole_text};
use crate::compute::cast::common_type;
use crate::compute::elementwise::index_of;
use crate::compute::functions::overload::{Mismatch, Overload, Resolution};
use crate::error::{Error, Result};
use crate::expr::{Arguments, Comparator, Expr, Kernel, Monotonicity, SqlType};
use crate::key::interval;
use crate::key::literal::compare_floats;
use arrow::array::{Array, ArrayRef, AsArray, DynComparator, make_comparator};
use arrow::compute::{SortOptions, interleave};
use arrow::datatypes::{
    ArrowPrimitiveType, DataType, Float32Type, Float64Type, IntervalMonthDayNanoType,
};
use std::cmp::Ordering;
use std::sync::Arc;

/// Picks the value that is less or greater than all others, as `comparator` says, or the first of
/// several that are equal. Nulls are skipped, and NaN is the highest float.
pub(super) fn extreme(arguments: &[Expr], comparator: Comparator) -> Resolution {
    let is_fraction = |each: &Expr| number_in_text(each).is_some() && whole_text(each).is_none();
    let result = match common_type(arguments) {
        _ if arguments.is_empty() => return Err(Mismatch::Types),
        Some(SqlType::Nested(_)) => return Err(Mismatch::Types),
        // A literal such as '1.5' is not rounded to the type of the others.
        Some(exact) if exact.is_exact() && arguments.iter().any(is_fraction) => SqlType::Double,
        Some(common) => common,
        None => return Err(Mismatch::Types),
    };
    let kernel: Kernel = Arc::new(move |arguments| {
        let (first, others) = (arguments.arrays[0].clone(), &arguments.arrays[1..]);
        let best =
            others.iter().try_fold(first, |best, next| pick(arguments, &best, next, comparator))?;
        // DuckDB drops the sign of a zero here in a FLOAT, though not in a DOUBLE.
        Ok(match best.as_primitive_opt::<Float32Type>() {
            Some(floats) => Arc::new(floats.unary::<_, Float32Type>(|x| x + 0.0)),
            None => best,
        })
    });
    let parameters = vec![result.clone(); arguments.len()];
    Ok(Overload::new(parameters, result, kernel).with(Monotonicity::Exact))
}

/// Takes `next` in the rows where it beats `best`.
fn pick(
    arguments: &Arguments,
    best: &ArrayRef,
    next: &ArrayRef,
    comparator: Comparator,
) -> Result<ArrayRef> {
    let rows = best.len().max(next.len());
    if *best.data_type() == DataType::Null {
        return Ok(if best.len() == rows { best } else { next }.clone());
    }
    let order = order(next, best)?;
    let (best_nulls, next_nulls) = (best.nulls(), next.nulls());
    let pick = |row| {
        let (i, j) = (index_of(best, row), index_of(next, row));
        let is_better = next_nulls.is_none_or(|nulls| nulls.is_valid(j))
            && (best_nulls.is_some_and(|nulls| nulls.is_null(i)) || comparator.holds(order(j, i)));
        if is_better { (1, j) } else { (0, i) }
    };
    let picks: Vec<(usize, usize)> = (0..rows).map(pick).collect();
    // A long constant is copied to every row that takes it.
    let sizes = [best, next].map(constant_bytes);
    if sizes != [0, 0] {
        arguments.check_text_bytes(picks.iter().map(|&(side, _)| sizes[side]).sum())?;
    }
    interleave(&[best, next], &picks).map_err(Error::compute)
}

/// The length of a constant text or binary, and 0 for any other argument.
fn constant_bytes(array: &ArrayRef) -> usize {
    match array.data_type() {
        DataType::LargeUtf8 if array.len() == 1 => array.as_string::<i64>().value(0).len(),
        DataType::LargeBinary if array.len() == 1 => array.as_binary::<i64>().value(0).len(),
        _ => 0,
    }
}

/// Orders a value of one array against a value of another. Arrow's own order does not suit floats,
/// whose zeros and NaNs it tells apart, or intervals, which it compares field by field.
fn order(a: &ArrayRef, b: &ArrayRef) -> Result<DynComparator> {
    fn by<T: ArrowPrimitiveType>(
        [a, b]: [&ArrayRef; 2],
        order: impl Fn(T::Native, T::Native) -> Ordering + Send + Sync + 'static,
    ) -> DynComparator {
        let [a, b] = [a, b].map(|array| array.as_primitive::<T>().values().clone());
        Box::new(move |i, j| order(a[i], b[j]))
    }
    Ok(match a.data_type() {
        DataType::Float32 => by::<Float32Type>([a, b], |x, y| compare_floats(x.into(), y.into())),
        DataType::Float64 => by::<Float64Type>([a, b], compare_floats),
        DataType::Interval(_) => by::<IntervalMonthDayNanoType>([a, b], |x, y| {
            interval::length(x).cmp(&interval::length(y))
        }),
        _ => make_comparator(a, b, SortOptions::default()).map_err(Error::compute)?,
    })
}
