//! Figure 4 of the CONCISE paper: sets of 100,000 members, from uniform and Zipfian sweeps.

use crate::bitmap::{BitVector, Codec, Concise, Op, SegmentLength};
use criterion::{BatchSize, Criterion};
use rand::{RngExt, SeedableRng};
use roaring::RoaringBitmap;
use std::cell::LazyCell;

const MEMBERS: u64 = 100_000;
const DENSITIES: [f64; 5] = [0.005, 0.02, 0.1, 0.5, 0.999];
/// The paper's sweep goes on to 6 × 10^9, which is past what CONCISE can hold.
const ZIPFIAN_RANGES: [u64; 5] = [120_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000];

/// Draws `⌊range × a^power⌋` for uniform `a`, until there are enough distinct members.
fn draw(range: u64, power: i32, seed: u64) -> RoaringBitmap {
    let mut rng = rand_pcg::Pcg64::seed_from_u64(seed);
    let (mut set, mut count) = (RoaringBitmap::new(), 0);
    while count < MEMBERS {
        count += u64::from(set.insert((range as f64 * rng.random::<f64>().powi(power)) as u32));
    }
    set
}

pub fn run(criterion: &mut Criterion) {
    for density in DENSITIES {
        let range = (MEMBERS as f64 / density) as u64;
        time_point(criterion, &format!("uniform/{density}"), range, 1);
    }
    for range in ZIPFIAN_RANGES {
        time_point(criterion, &format!("zipfian/{range}"), range, 4);
    }
}

fn time_point(criterion: &mut Criterion, point: &str, range: u64, power: i32) {
    let sets = LazyCell::new(|| [1, 2].map(|seed| draw(range, power, seed)));
    let encode = |set, codec| BitVector::from_positions(set, range, codec).unwrap();
    let mut group = criterion.benchmark_group(format!("concise-paper/{point}"));
    for codec in [Codec::Concise, Codec::Vlc(SegmentLength::WAH), Codec::Roaring] {
        let vectors = LazyCell::new(|| {
            let vectors = [encode(&sets[0], codec), encode(&sets[1], codec)];
            let words = vectors[0].code_bytes() as f64 / 4.0 / MEMBERS as f64;
            println!("size {point}/{codec}: {words:.3} words a member");
            vectors
        });
        group.bench_function(format!("and/{codec}"), |bencher| {
            let [left, right] = &*vectors;
            bencher.iter(|| left.combine(Op::And, right));
        });
    }
    group.bench_function("append-all", |bencher| {
        let members: Vec<u32> = sets[0].iter().collect();
        bencher.iter(|| {
            let mut set = Concise::default();
            members.iter().for_each(|&member| set.append(member).unwrap());
            set
        });
    });
    group.bench_function("remove-one", |bencher| {
        let set = Concise::new(&encode(&sets[0], Codec::Concise)).unwrap();
        let median = sets[0].select(MEMBERS as u32 / 2).unwrap();
        bencher.iter_batched_ref(|| set.clone(), |set| set.remove(median), BatchSize::LargeInput);
    });
}
