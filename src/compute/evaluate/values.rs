//! The value of one node in each row of a block.

use super::faults::Faults;
use crate::error::{Error, Result};
use arrow::array::{Array, ArrayRef, UInt32Array};
use arrow::buffer::BooleanBuffer;

/// What evaluating a node gives.
#[derive(Clone)]
pub(in crate::compute) struct Values {
    /// A value for each row, or a single one that stands for all rows. A row with a fault is null.
    pub(in crate::compute) array: ArrayRef,
    pub(in crate::compute) faults: Faults,
}

impl Values {
    pub(super) fn new(array: ArrayRef) -> Self {
        Self { array, faults: Faults::default() }
    }
}

/// An array with a value for each of `rows` rows, from one that may have a single value for all.
pub(crate) fn expand(array: &ArrayRef, rows: usize) -> Result<ArrayRef> {
    if array.len() == rows {
        return Ok(array.clone());
    }
    arrow::compute::take(array, &UInt32Array::from(vec![0; rows]), None).map_err(Error::compute)
}

/// Does for bits what [`expand`] does for values.
pub(super) fn expand_bits(bits: BooleanBuffer, rows: usize) -> BooleanBuffer {
    if bits.len() == rows {
        bits
    } else {
        crate::compute::membership::constant(bits.value(0), rows)
    }
}

/// A bit for each of `rows` rows, which is set where the array is not null.
pub(super) fn validity(array: &ArrayRef, rows: usize) -> BooleanBuffer {
    let nulls = array.logical_nulls();
    nulls
        .map_or_else(|| BooleanBuffer::new_set(rows), |nulls| expand_bits(nulls.into_inner(), rows))
}
