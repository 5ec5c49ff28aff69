//! Makes a kernel of a function on single values, and so spares it the nulls and the constants.

use crate::expr::{Arguments, Failure, Kernel};
use arrow::array::{Array, ArrayRef, AsArray, PrimitiveArray};
use arrow::buffer::NullBuffer;
use arrow::datatypes::{ArrowPrimitiveType, DataType};
use std::sync::Arc;

/// The index at which an argument has the value of a row. A constant has one value for all rows.
#[inline(always)]
pub(super) fn index_of(array: &impl Array, row: usize) -> usize {
    if array.len() == 1 { 0 } else { row }
}

/// The rows in which any argument is null.
pub(super) fn any_null(arguments: &Arguments) -> Option<NullBuffer> {
    let of_argument = |array: &ArrayRef| match array.logical_nulls()? {
        nulls if nulls.null_count() == 0 => None,
        nulls if nulls.len() == arguments.rows => Some(nulls),
        _ => Some(NullBuffer::new_null(arguments.rows)),
    };
    let nulls = arguments.arrays.iter().filter_map(of_argument);
    nulls.fold(None, |all, nulls| NullBuffer::union(all.as_ref(), Some(&nulls)))
}

/// A kernel of one argument that cannot fail. `result` is the standard Arrow type of its result.
pub(super) fn unary<A: ArrowPrimitiveType, R: ArrowPrimitiveType>(
    result: DataType,
    function: impl Fn(A::Native) -> R::Native + Send + Sync + 'static,
) -> Kernel {
    Arc::new(move |arguments| {
        let values: PrimitiveArray<R> = arguments.arrays[0].as_primitive::<A>().unary(&function);
        Ok(Arc::new(values.with_data_type(result.clone())))
    })
}

/// A kernel of two arguments that cannot fail. The result is null where either is.
pub(super) fn binary<A: ArrowPrimitiveType, B: ArrowPrimitiveType, R: ArrowPrimitiveType>(
    result: DataType,
    function: impl Fn(A::Native, B::Native) -> R::Native + Send + Sync + 'static,
) -> Kernel {
    Arc::new(move |arguments| {
        let [a, b] = [0, 1].map(|index| &arguments.arrays[index]);
        let values = zip(a.as_primitive::<A>().values(), b.as_primitive::<B>().values(), &function);
        let values = PrimitiveArray::<R>::new(values.into(), any_null(arguments));
        Ok(Arc::new(values.with_data_type(result.clone())))
    })
}

/// As [`unary`], for a function that can fail.
pub(super) fn try_unary<A: ArrowPrimitiveType, R: ArrowPrimitiveType>(
    result: DataType,
    function: impl Fn(A::Native) -> Result<R::Native, Failure> + Send + Sync + 'static,
) -> Kernel {
    Arc::new(move |arguments| {
        let a = arguments.arrays[0].as_primitive::<A>().values();
        Ok(try_each_row::<R>(arguments, &result, |row| function(a[row])))
    })
}

/// As [`binary`], for a function that can fail.
pub(super) fn try_binary<A: ArrowPrimitiveType, B: ArrowPrimitiveType, R: ArrowPrimitiveType>(
    result: DataType,
    function: impl Fn(A::Native, B::Native) -> Result<R::Native, Failure> + Send + Sync + 'static,
) -> Kernel {
    Arc::new(move |arguments| {
        let arrays = arguments.arrays;
        let (a, b) = (arrays[0].as_primitive::<A>(), arrays[1].as_primitive::<B>());
        Ok(try_each_row::<R>(arguments, &result, |row| {
            function(a.values()[index_of(a, row)], b.values()[index_of(b, row)])
        }))
    })
}

/// Computes a value for each row. The result is null where any argument is, and a failure in such a
/// row does not count.
#[inline]
pub(super) fn try_each_row<R: ArrowPrimitiveType>(
    arguments: &mut Arguments,
    result: &DataType,
    value: impl Fn(usize) -> Result<R::Native, Failure>,
) -> ArrayRef {
    let nulls = any_null(arguments);
    let rows = 0..arguments.rows;
    let or_report = |row| {
        value(row).unwrap_or_else(|failure| {
            if nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row)) {
                arguments.fail(row, failure);
            }
            R::Native::default()
        })
    };
    let values: Vec<R::Native> = rows.map(or_report).collect();
    Arc::new(PrimitiveArray::<R>::new(values.into(), nulls).with_data_type(result.clone()))
}

/// Pairs the values of two arguments. Each case has a loop of its own, which can be vectorized.
#[inline]
pub(super) fn zip<A: Copy, B: Copy, R>(a: &[A], b: &[B], function: impl Fn(A, B) -> R) -> Vec<R> {
    match (a, b) {
        (&[a], b) => b.iter().map(|&b| function(a, b)).collect(),
        (a, &[b]) => a.iter().map(|&a| function(a, b)).collect(),
        (a, b) => a.iter().zip(b).map(|(&a, &b)| function(a, b)).collect(),
    }
}
