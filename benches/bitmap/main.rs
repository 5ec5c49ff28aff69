//! Benchmarks of the kernels and codecs, and the experiments of the CONCISE and BSP papers.
//!
//! `cargo bench -- expand/` runs one group. Inputs are made when first needed, so a filter skips
//! them too. A line that starts with `size` reports the size of the input that is timed next.

// The kernels and block expansion are private to the library, so their sources are compiled in.
#[allow(dead_code, unused_imports)]
#[path = "../../src/bitmap/mod.rs"]
mod bitmap;
#[allow(dead_code, unused_imports)]
#[path = "../../src/kernel/mod.rs"]
mod kernel;

mod bsp_paper;
mod codecs;
mod concise_paper;
mod kernels;

use criterion::Criterion;
use std::time::Duration;

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(500))
        .configure_from_args();
    kernels::run(&mut criterion);
    codecs::run(&mut criterion);
    concise_paper::run(&mut criterion);
    bsp_paper::run(&mut criterion);
    criterion.final_summary();
}
