//! Times every codec on vectors as long as a partition. The chooser's costs are fitted to the
//! results of the `expand` group.

use crate::bitmap::{
    BLOCK_BITS, BLOCK_WORDS, BitVector, Blocks, Chooser, Codec, Op, Optimize, SegmentLength,
};
use crate::kernel::words;
use criterion::{Criterion, Throughput};
use rand::{RngExt, SeedableRng};
use std::cell::LazyCell;
use std::hint::black_box;

const LEN: usize = 1 << 20;
const BLOCKS: usize = LEN / BLOCK_BITS;

/// Each shape's name, and the mean lengths of its runs of zeros and of ones.
const SHAPES: [(&str, [f64; 2]); 5] = [
    ("long-runs", [2000.0, 2000.0]),
    ("short-runs", [125.0, 125.0]),
    ("sparse", [250.0, 1.0]),
    ("one-in-16", [15.0, 1.0]),
    ("noise", [2.0, 2.0]),
];

/// Expansion takes turns among this many vectors, so that the processor cannot learn their branches.
const VECTORS: u64 = 8;

/// Alternating runs, whose lengths are exponentially distributed.
fn runs(means: [f64; 2], seed: u64) -> Vec<u64> {
    let mut rng = rand_pcg::Pcg64::seed_from_u64(seed);
    let mut length = |mean: f64| 1 + ((1.0 - rng.random::<f64>()).ln() * (1.0 - mean)) as usize;
    let (mut bits, mut end) = (vec![0; LEN / 64], 0);
    while end < LEN {
        let start = LEN.min(end + length(means[0]));
        end = LEN.min(start + length(means[1]));
        (start..end).for_each(|at| bits[at / 64] |= 1 << (at % 64));
    }
    bits
}

fn encode(bits: &[u64], codec: Codec) -> BitVector {
    BitVector::from_words(bits, LEN as u64, codec).unwrap()
}

pub fn run(criterion: &mut Criterion) {
    read_from_memory(criterion);
    let vlc = [4, 7, 15, 31].map(|length| Codec::Vlc(SegmentLength::new(length).unwrap()));
    let others = [Codec::Concise, Codec::DGap, Codec::Roaring, Codec::Rrr, Codec::Bsp];
    for (shape, means) in SHAPES {
        let bits = LazyCell::new(|| (0..VECTORS).map(|seed| runs(means, seed)).collect::<Vec<_>>());
        for optimize in [Optimize::Balanced, Optimize::Size] {
            let chooser = Chooser { optimize, ..Chooser::default() };
            criterion.bench_function(&format!("choose/{shape}/{optimize}"), |bencher| {
                let bits = &bits[0];
                bencher.iter(|| chooser.choose(bits, LEN as u64));
            });
        }
        for codec in vlc.into_iter().chain(others) {
            time_codec(criterion, &format!("{shape}/{codec}"), codec, &|| &bits);
        }
    }
}

fn time_codec<'a>(
    criterion: &mut Criterion,
    name: &str,
    codec: Codec,
    bits: &dyn Fn() -> &'a Vec<Vec<u64>>,
) {
    let vectors = LazyCell::new(|| {
        let vectors: Vec<_> = bits().iter().map(|bits| Blocks::new(encode(bits, codec))).collect();
        println!("size {name}: {} bytes a block", vectors[0].vector().code_bytes() / BLOCKS);
        vectors
    });
    criterion.bench_function(&format!("expand/{name}"), |bencher| {
        let blocks = vectors.iter().flat_map(|vector| (0..BLOCKS).map(move |at| (vector, at)));
        let (mut blocks, mut out) = (blocks.cycle(), [0; BLOCK_WORDS]);
        bencher.iter(|| blocks.next().map(|(vector, at)| vector.expand(at, black_box(&mut out))));
    });
    criterion.bench_function(&format!("and/{name}"), |bencher| {
        let (left, right) = (vectors[0].vector(), vectors[1].vector());
        bencher.iter(|| left.combine(Op::And, right));
    });
    criterion.bench_function(&format!("encode/{name}"), |bencher| {
        let bits = &bits()[0];
        bencher.iter(|| encode(bits, codec));
    });
    criterion.bench_function(&format!("read/{name}"), |bencher| {
        let mut bytes = Vec::new();
        vectors[0].vector().write(&mut bytes);
        bencher.iter(|| Blocks::new(BitVector::read(&bytes).unwrap()));
    });
}

/// What expansion competes with: a block of plain words that no cache holds.
fn read_from_memory(criterion: &mut Criterion) {
    let memory = LazyCell::new(|| vec![[u64::MAX; BLOCK_WORDS]; 1 << 17]);
    let mut at = 0;
    let mut group = criterion.benchmark_group("expand");
    group.throughput(Throughput::Bytes(BLOCK_BITS as u64 / 8));
    group.bench_function("plain-from-memory", |bencher| {
        let (memory, mut live) = (&*memory, [u64::MAX; BLOCK_WORDS]);
        bencher.iter(|| {
            at = (at + 1) % memory.len();
            words::combine(Op::And, &mut live, &memory[at])
        });
    });
}
