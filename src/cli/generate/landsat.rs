//! The shape `landsat`: tiles of satellite images after a singular value decomposition.
//!
//! The components shrink from first to last. Kinds of land cover form clusters in the first ones,
//! and the last ones are nearly all noise.

use super::sampling::{Random, RowSampler, SyntheticColumn, draw_columns, normal};
use arrow::array::Float32Array;
use arrow::datatypes::DataType;
use rand::RngExt;

const COMPONENTS: usize = 58;
/// The number of kinds of land cover.
const COVERS: usize = 12;

pub(super) fn columns() -> Vec<SyntheticColumn> {
    (1..=COMPONENTS)
        .map(|rank| SyntheticColumn {
            name: format!("svd_{rank:02}"),
            data_type: DataType::Float32,
            bins: 9,
        })
        .collect()
}

pub(super) fn sampler(mut random: Random) -> RowSampler {
    let centres: [[f64; COMPONENTS]; COVERS] = std::array::from_fn(|_| {
        std::array::from_fn(|component| 3.0 * normal(&mut random) / (1.0 + component as f64))
    });
    Box::new(move |rows| {
        draw_columns::<_, Float32Array>(rows, COMPONENTS, |row| {
            // The lesser of two draws makes the first covers common and the last ones rare.
            let cover = random.random_range(0..COVERS).min(random.random_range(0..COVERS));
            let contrast = (0.3 * normal(&mut random)).exp();
            for (component, (value, centre)) in row.iter_mut().zip(centres[cover]).enumerate() {
                let singular_value = 100.0 / (1.0 + component as f64);
                *value = (singular_value * (centre + contrast * normal(&mut random))) as f32;
            }
        })
    })
}
