//! The shape `uni`: fair, independent random bits, which no codec can compress until the rows are
//! sorted.

use super::sampling::{Random, RowSampler, SyntheticColumn, draw_columns};
use arrow::array::BooleanArray;
use arrow::datatypes::DataType;
use rand::RngExt;

const BITS: usize = 100;

pub(super) fn columns() -> Vec<SyntheticColumn> {
    (1..=BITS)
        .map(|bit| SyntheticColumn {
            name: format!("bit_{bit:03}"),
            data_type: DataType::Boolean,
            bins: 1,
        })
        .collect()
}

pub(super) fn sampler(mut random: Random) -> RowSampler {
    Box::new(move |rows| {
        draw_columns::<bool, BooleanArray>(rows, BITS, |row| row.fill_with(|| random.random()))
    })
}
