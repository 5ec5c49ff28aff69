//! The shape `stock`: a row for each company, and a column for each trading day that says whether
//! its share price rose.
//!
//! A day's return is the sum of three parts: the market's return times the company's beta, the
//! return of its sector, and noise of its own.

use super::sampling::{Random, RowSampler, SyntheticColumn, draw_columns, normal};
use arrow::array::BooleanArray;
use arrow::datatypes::DataType;
use rand::RngExt;

const DAYS: usize = 1080;
const SECTORS: usize = 11;

pub(super) fn columns() -> Vec<SyntheticColumn> {
    (1..=DAYS)
        .map(|day| SyntheticColumn {
            name: format!("up_{day:04}"),
            data_type: DataType::Boolean,
            bins: 1,
        })
        .collect()
}

pub(super) fn sampler(mut random: Random) -> RowSampler {
    let mut returns = |mean: f64, deviation: f64| -> Vec<f64> {
        (0..DAYS).map(|_| mean + deviation * normal(&mut random)).collect()
    };
    let market = returns(0.0003, 0.01);
    let sectors: [_; SECTORS] = std::array::from_fn(|_| returns(0.0, 0.007));
    Box::new(move |rows| {
        draw_columns::<_, BooleanArray>(rows, DAYS, |row| {
            let sector = &sectors[random.random_range(0..SECTORS)];
            let beta = 1.0 + 0.4 * normal(&mut random);
            let volatility = 0.02 * (0.4 * normal(&mut random)).exp();
            for (day, up) in row.iter_mut().enumerate() {
                *up = beta * market[day] + sector[day] + volatility * normal(&mut random) > 0.0;
            }
        })
    })
}
