//! Table 1 of the BSP paper: uniform sets in a universe of 2^32, with the time to build and search.

use crate::bitmap::{BitVector, BspOptions, Codec, Pruning};
use criterion::Criterion;
use rand::{RngExt, SeedableRng};
use std::cell::LazyCell;
use std::collections::BTreeSet;

/// The members of a set, the sets to average over, and the paper's mean size in bytes.
const TABLE_1: [(usize, u64, f64); 5] = [
    (10, 100, 37.3),
    (100, 100, 362.9),
    (1000, 100, 3218.9),
    (10_000, 10, 28_039.7),
    (100_000, 3, 238_910.0),
];

fn draw(members: usize, seed: u64) -> BitVector {
    let mut rng = rand_pcg::Pcg64::seed_from_u64(seed);
    let mut set = BTreeSet::new();
    while set.len() < members {
        set.insert(rng.random());
    }
    BitVector::from_positions(set, 1 << 32, Codec::Bsp).unwrap()
}

pub fn run(criterion: &mut Criterion) {
    for (members, trials, paper) in TABLE_1 {
        let sets =
            LazyCell::new(|| (0..trials).map(|seed| draw(members, seed)).collect::<Vec<_>>());
        let mut group = criterion.benchmark_group(format!("bsp-paper/{members}"));
        for (name, pruning) in [("forward", Pruning::ForwardSplit), ("back", Pruning::PruneBack)] {
            let options = BspOptions { pruning, ..BspOptions::default() };
            let first = LazyCell::new(|| {
                let bytes: usize = sets.iter().map(|set| set.to_bsp(options).code_bytes()).sum();
                let mean = bytes as f64 / trials as f64;
                println!("size {members}/{name}: {mean:.1} bytes, and {paper} in the paper");
                &sets[0]
            });
            group.bench_function(format!("build/{name}"), |bencher| {
                let set = *first;
                bencher.iter(|| set.to_bsp(options));
            });
        }
        let mut rng = rand_pcg::Pcg64::seed_from_u64(u64::MAX);
        group.bench_function("contains", |bencher| {
            let set = &sets[0];
            bencher.iter(|| set.contains(rng.random()));
        });
    }
}
