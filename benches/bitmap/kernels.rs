//! Times each kernel on one block. With `GRAYBIT_KERNELS=portable` it times their portable twins.

use crate::bitmap::{BLOCK_BITS, BLOCK_WORDS, Op};
use crate::kernel::compare::{ByteSet, match_bytes, match_range};
use crate::kernel::scatter::{Mask, gather, scatter};
use crate::kernel::{transitions, words};
use criterion::{Criterion, Throughput};
use rand::{RngExt, SeedableRng};
use std::hint::black_box;

pub fn run(criterion: &mut Criterion) {
    let mut rng = rand_pcg::Pcg64::seed_from_u64(1);
    let mut noise = || -> Vec<u64> { (0..=BLOCK_WORDS).map(|_| rng.random()).collect() };
    let (source, lower, upper, mut dense) = (noise(), noise(), noise(), noise());
    let mask = Mask(&lower[..BLOCK_WORDS], &upper[..BLOCK_WORDS]);
    let bytes: Vec<u8> = (0..BLOCK_BITS).map(|_| rng.random()).collect();
    let bins: Vec<u16> = bytes.iter().map(|&byte| u16::from(byte % 16)).collect();
    let changes: Vec<usize> = (0..BLOCK_BITS).filter(|_| rng.random_bool(0.005)).collect();
    let mut set = ByteSet::default();
    (40..140).for_each(|byte| set.insert(byte));
    let mut out = [0; BLOCK_WORDS];

    let mut group = criterion.benchmark_group("kernel");
    group.throughput(Throughput::Elements(BLOCK_BITS as u64));
    let mut time = |name: &str, kernel: &mut dyn FnMut(&mut [u64; BLOCK_WORDS])| {
        group.bench_function(name, |bencher| bencher.iter(|| kernel(black_box(&mut out))));
    };
    time("combine", &mut |out| _ = black_box(words::combine(Op::Xor, out, &source)));
    time("count", &mut |out| _ = black_box(words::count(out)));
    time("match-bytes", &mut |out| match_bytes(&bytes, &set, out));
    time("match-range", &mut |out| match_range(&bins, 3, 9, out));
    time("scatter", &mut |out| scatter(&source, mask, out));
    time("gather", &mut |out| _ = black_box(gather(out, mask, &mut dense)));
    time("transitions", &mut |out| transitions::expand(false, changes.iter().copied(), out));
}
