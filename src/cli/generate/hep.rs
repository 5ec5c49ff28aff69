//! The shape `hep`: particle collisions, each described by its leading lepton and by what came with
//! it.
//!
//! A hidden "hardness" and the number of jets drive most columns, which makes them skewed and
//! correlated. Energies are in GeV.

use super::sampling::{Random, RowSampler, SyntheticColumn, normal};
use arrow::array::{ArrayRef, Float32Array, Int32Array};
use arrow::datatypes::DataType;
use rand::RngExt;
use rand_distr::Exp1;
use std::f64::consts::PI;
use std::sync::Arc;

/// The integer columns, each with its number of bins.
const COUNTS: [(&str, usize); 5] =
    [("charge", 2), ("nelectrons", 6), ("nmuons", 6), ("njets", 12), ("nvertices", 12)];
/// The float columns.
const MEASURES: [&str; 7] = ["pt", "eta", "phi", "mass", "met", "ht", "isolation"];

const Z_MASS: f64 = 91.19;
const Z_WIDTH: f64 = 2.5;

pub(super) fn columns() -> Vec<SyntheticColumn> {
    let column =
        |name: &str, data_type, bins| SyntheticColumn { name: name.to_owned(), data_type, bins };
    let counts = COUNTS.map(|(name, bins)| column(name, DataType::Int32, bins));
    let measures = MEASURES.map(|name| column(name, DataType::Float32, 12));
    counts.into_iter().chain(measures).collect()
}

pub(super) fn sampler(mut random: Random) -> RowSampler {
    Box::new(move |rows| {
        let events: Vec<_> = (0..rows).map(|_| event(&mut random)).collect();
        let counts = (0..COUNTS.len()).map(|i| -> ArrayRef {
            Arc::new(Int32Array::from_iter_values(events.iter().map(|event| event.0[i])))
        });
        let measures = (0..MEASURES.len()).map(|i| -> ArrayRef {
            Arc::new(Float32Array::from_iter_values(events.iter().map(|event| event.1[i] as f32)))
        });
        counts.chain(measures).collect()
    })
}

/// Draws one event. Its values are in the order of [`COUNTS`] and [`MEASURES`].
fn event(random: &mut Random) -> ([i32; 5], [f64; 7]) {
    let hardness = (0.5 * normal(random)).exp();
    let from_z = random.random_bool(0.2);
    let charge = if random.random_bool(0.53) { 1 } else { -1 };
    let (mut electrons, mut muons) = (poisson(random, 0.3), poisson(random, 0.4));
    let leading = if random.random_bool(0.55) { &mut muons } else { &mut electrons };
    *leading += if from_z { 2 } else { 1 };
    let jets = poisson(random, 2.0 * hardness).min(11);
    let vertices = (18.0 * (0.35 * normal(random)).exp()).ceil();

    let pt = 3.0 + 11.0 * hardness * (exponential(random) + exponential(random));
    let eta = normal(random) * 1.4 / hardness.powf(0.3);
    let phi = random.random_range(-PI..PI);
    let mass = if from_z { z_mass(random) } else { 2.0 + 30.0 * hardness * exponential(random) };
    let ht: f64 = (0..jets).map(|_| 30.0 + 25.0 * hardness * exponential(random)).sum();
    let invisible = if from_z { 0.0 } else { 15.0 * hardness * exponential(random) };
    let resolution = 4.0 + 0.5 * (ht + 5.0 * vertices).sqrt();
    let met = (invisible + resolution * normal(random)).hypot(resolution * normal(random));
    let isolation = exponential(random) * (1.0 + 0.1 * vertices + f64::from(jets)) / pt;

    let counts = [charge, electrons.min(5), muons.min(5), jets, vertices as i32];
    (counts, [pt, eta, phi, mass, met, ht, isolation])
}

/// Draws the mass of a Z boson: a Breit-Wigner peak without its far tails, blurred by the detector.
fn z_mass(random: &mut Random) -> f64 {
    let angle = random.random_range(-0.49 * PI..0.49 * PI);
    Z_MASS + Z_WIDTH / 2.0 * angle.tan() + 1.5 * normal(random)
}

fn exponential(random: &mut Random) -> f64 {
    random.sample(Exp1)
}

/// Draws from a Poisson distribution by counting arrivals. That method needs no set-up, which suits
/// a mean that changes with every event.
fn poisson(random: &mut Random, mean: f64) -> i32 {
    let (mut arrivals, mut time) = (0, exponential(random));
    while time < mean {
        arrivals += 1;
        time += exponential(random);
    }
    arrivals
}
