//! Working out a formula for many rows at once.

use super::values;
use crate::error::{Error, Result};
use crate::plan::Step;
use crate::source::ColumnId;
use arrow::array::{Array, ArrayRef, Float64Array};
use arrow::buffer::NullBuffer;
use std::collections::BTreeMap;
use std::sync::Arc;

/// An entry of the stack.
struct Numbers {
    values: Vec<f64>,
    nulls: Option<NullBuffer>,
}

impl Numbers {
    fn fill_nulls_from(&mut self, other: &Self) {
        if let Some(nulls) = &self.nulls {
            (!nulls.inner()).set_indices().for_each(|row| self.values[row] = other.values[row]);
        }
    }
}

pub(super) fn run(
    steps: &[Step],
    arrays: &BTreeMap<ColumnId, ArrayRef>,
    rows: usize,
) -> Result<ArrayRef> {
    let mut stack: Vec<Numbers> = Vec::new();
    let pop = |stack: &mut Vec<_>| stack.pop().ok_or_else(|| Error::compute("a malformed formula"));
    for step in steps {
        let result = match *step {
            Step::Column(id) => Numbers {
                values: values::floats(&arrays[&id])?.into(),
                nulls: arrays[&id].logical_nulls(),
            },
            Step::Constant(value) => Numbers {
                values: vec![value.unwrap_or_default(); rows],
                nulls: value.is_none().then(|| NullBuffer::new_null(rows)),
            },
            Step::Unary(function) => {
                let mut x = pop(&mut stack)?;
                function(&mut x.values);
                x
            }
            Step::Binary(function) => {
                let (y, mut x) = (pop(&mut stack)?, pop(&mut stack)?);
                function(&mut x.values, &y.values);
                Numbers { nulls: NullBuffer::union(x.nulls.as_ref(), y.nulls.as_ref()), ..x }
            }
            Step::Choice(function) => {
                let (mut y, mut x) = (pop(&mut stack)?, pop(&mut stack)?);
                // A choice between a value and itself is that value.
                x.fill_nulls_from(&y);
                y.fill_nulls_from(&x);
                function(&mut x.values, &y.values);
                let nulls = x.nulls.zip(y.nulls).map(|(x, y)| (x.inner() | y.inner()).into());
                Numbers { values: x.values, nulls }
            }
        };
        stack.push(result);
    }
    let Numbers { values, nulls } = pop(&mut stack)?;
    Ok(Arc::new(Float64Array::new(values.into(), nulls)))
}
