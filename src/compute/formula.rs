//! The stack machine that evaluates a formula for many rows at once.

use super::values;
use crate::error::{Error, Result};
use crate::expr::{ColumnId, Instruction};
use arrow::array::{Array, ArrayRef, Float64Array};
use arrow::buffer::NullBuffer;
use std::collections::BTreeMap;
use std::sync::Arc;

/// An entry of the stack: a number for each row. The numbers of null rows are arbitrary.
struct StackEntry {
    values: Vec<f64>,
    nulls: Option<NullBuffer>,
}

impl StackEntry {
    /// Copies the values of `other` into the null rows, which stay marked as null.
    fn fill_nulls_from(&mut self, other: &Self) {
        if let Some(nulls) = &self.nulls {
            (!nulls.inner()).set_indices().for_each(|row| self.values[row] = other.values[row]);
        }
    }
}

/// Evaluates a formula to a `Float64Array`. Each of `arrays` has `rows` values and no dictionary.
pub(super) fn evaluate(
    formula: &[Instruction],
    arrays: &BTreeMap<ColumnId, ArrayRef>,
    rows: usize,
) -> Result<ArrayRef> {
    let mut stack: Vec<StackEntry> = Vec::new();
    let pop = |stack: &mut Vec<_>| stack.pop().ok_or_else(|| Error::compute("a malformed formula"));
    for instruction in formula {
        let result = match *instruction {
            Instruction::Column(id) => StackEntry {
                values: values::floats(&arrays[&id])?.into(),
                nulls: arrays[&id].logical_nulls(),
            },
            Instruction::Constant(value) => StackEntry {
                values: vec![value.unwrap_or_default(); rows],
                nulls: value.is_none().then(|| NullBuffer::new_null(rows)),
            },
            Instruction::Unary(kernel) => {
                let mut x = pop(&mut stack)?;
                kernel(&mut x.values);
                x
            }
            Instruction::Binary(kernel) => {
                let (y, mut x) = (pop(&mut stack)?, pop(&mut stack)?);
                kernel(&mut x.values, &y.values);
                StackEntry { nulls: NullBuffer::union(x.nulls.as_ref(), y.nulls.as_ref()), ..x }
            }
            Instruction::Choice(kernel) => {
                let (mut y, mut x) = (pop(&mut stack)?, pop(&mut stack)?);
                // Where one side is null, it takes the value of the other, so the kernel picks that
                // value either way. The result is null only where both sides are.
                x.fill_nulls_from(&y);
                y.fill_nulls_from(&x);
                kernel(&mut x.values, &y.values);
                let nulls = x.nulls.zip(y.nulls).map(|(x, y)| (x.inner() | y.inner()).into());
                StackEntry { values: x.values, nulls }
            }
        };
        stack.push(result);
    }
    let StackEntry { values, nulls } = pop(&mut stack)?;
    Ok(Arc::new(Float64Array::new(values.into(), nulls)))
}
