//! Fair, independent random bits, which no code can shrink until the rows are sorted.

use super::{Column, Model, Random, draw_columns};
use arrow::array::BooleanArray;
use arrow::datatypes::DataType;
use rand::RngExt;

const BITS: usize = 100;

pub(super) fn columns() -> Vec<Column> {
    (1..=BITS)
        .map(|bit| Column { name: format!("bit_{bit:03}"), data_type: DataType::Boolean, bins: 1 })
        .collect()
}

pub(super) fn model(mut random: Random) -> Model {
    Box::new(move |rows| {
        draw_columns::<bool, BooleanArray>(rows, BITS, |row| row.fill_with(|| random.random()))
    })
}
