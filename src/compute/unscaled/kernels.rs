//! Makes a kernel of a function on unscaled values, and checks that each result fits its type.

use super::arrays::{read, write};
use super::digits::range;
use super::widths::Unscaled;
use crate::compute::elementwise::{any_null, zip};
use crate::expr::{Arguments, Failure, Kernel, SqlType};
use arrow::array::ArrayRef;
use arrow::datatypes::DataType;
use std::cell::Cell;
use std::sync::Arc;

/// A kernel of one integer or decimal. `None`, or a value beyond the result's type, is an overflow.
pub(in crate::compute) fn unary<T: Unscaled>(
    result: &SqlType,
    function: impl Fn(T) -> Option<T> + Send + Sync + 'static,
) -> Kernel {
    let output = Output::new(result);
    Arc::new(move |arguments| {
        let x = read::<T>(&arguments.arrays[0]);
        Ok(output.compute(arguments, &x, &[()], |x, ()| function(x).ok_or(Failure::Overflow)))
    })
}

/// A kernel of two integers or decimals. A value beyond the result's type is an overflow.
pub(in crate::compute) fn binary<T: Unscaled>(
    result: &SqlType,
    function: impl Fn(T, T) -> Result<T, Failure> + Send + Sync + 'static,
) -> Kernel {
    let output = Output::new(result);
    Arc::new(move |arguments| {
        let [x, y] = [0, 1].map(|index| read::<T>(&arguments.arrays[index]));
        Ok(output.compute(arguments, &x, &y, &function))
    })
}

/// The type of a kernel's result, and its range.
pub(in crate::compute) struct Output<T> {
    data_type: DataType,
    range: (T, T),
}

impl<T: Unscaled> Output<T> {
    pub(in crate::compute) fn new(sql_type: &SqlType) -> Self {
        Self { data_type: sql_type.data_type(), range: range(sql_type) }
    }

    /// Computes the result from the values of two arguments. The main loop only notes that some row
    /// has failed, and a second one then finds out which.
    #[inline]
    pub(in crate::compute) fn compute<A: Copy, B: Copy>(
        &self,
        arguments: &mut Arguments,
        a: &[A],
        b: &[B],
        function: impl Fn(A, B) -> Result<T, Failure>,
    ) -> ArrayRef {
        let (min, max) = self.range;
        let checked = |a, b| match function(a, b) {
            Ok(value) if value < min || value > max => Err(Failure::Overflow),
            result => result,
        };
        let has_failed = Cell::new(false);
        let values = zip(a, b, |a, b| {
            checked(a, b).unwrap_or_else(|_| {
                has_failed.set(true);
                T::ZERO
            })
        });
        let nulls = any_null(arguments);
        if has_failed.get() {
            for row in 0..arguments.rows {
                let result = checked(a[row.min(a.len() - 1)], b[row.min(b.len() - 1)]);
                if let Err(failure) = result
                    && nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row))
                {
                    arguments.fail(row, failure);
                }
            }
        }
        write(values.into(), nulls, &self.data_type)
    }
}
