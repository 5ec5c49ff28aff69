//! The shape `histo`: colour histograms of images. Each column is the share of an image's pixels in
//! one cell of a 4 × 4 × 4 RGB cube.
//!
//! An image is modelled as a few patches, whose pixels each scatter around one greyish colour.

use super::sampling::{Random, RowSampler, SyntheticColumn, draw_columns, normal};
use arrow::array::Float32Array;
use arrow::datatypes::DataType;
use rand::RngExt;
use rand_distr::Exp1;

const LEVELS: usize = 4;
const COLOURS: usize = LEVELS.pow(3);
/// Shares are rounded to whole pixels of a thumbnail this large, so that the colours that an image
/// lacks are exactly zero.
const PIXELS: f64 = 128.0 * 128.0;

fn levels(colour: usize) -> [usize; 3] {
    [colour / (LEVELS * LEVELS), colour / LEVELS % LEVELS, colour % LEVELS]
}

pub(super) fn columns() -> Vec<SyntheticColumn> {
    (0..COLOURS)
        .map(levels)
        .map(|[r, g, b]| format!("r{r}g{g}b{b}"))
        .map(|name| SyntheticColumn { name, data_type: DataType::Float32, bins: 3 })
        .collect()
}

pub(super) fn sampler(mut random: Random) -> RowSampler {
    Box::new(move |rows| {
        draw_columns::<_, Float32Array>(rows, COLOURS, |row| image(&mut random, row))
    })
}

fn image(random: &mut Random, shares: &mut [f32]) {
    let mut amounts = [0.0; COLOURS];
    for _ in 0..random.random_range(2..=6) {
        let area: f64 = random.sample(Exp1);
        let grey: f64 = random.random();
        let blur = random.random_range(0.05..0.15);
        let [red, green, blue] = [(); 3].map(|()| channel(grey + 0.15 * normal(random), blur));
        for (colour, amount) in amounts.iter_mut().enumerate() {
            let [r, g, b] = levels(colour);
            *amount += area * red[r] * green[g] * blue[b];
        }
    }
    let total: f64 = amounts.iter().sum();
    for (share, amount) in shares.iter_mut().zip(amounts) {
        *share = ((amount / total * PIXELS).round() / PIXELS) as f32;
    }
}

/// How a patch's pixels spread over the levels of one channel.
fn channel(centre: f64, blur: f64) -> [f64; LEVELS] {
    let weights: [f64; LEVELS] = std::array::from_fn(|level| {
        let distance = (level as f64 + 0.5) / LEVELS as f64 - centre.clamp(0.0, 1.0);
        (-0.5 * (distance / blur).powi(2)).exp()
    });
    let total: f64 = weights.iter().sum();
    weights.map(|weight| weight / total)
}
