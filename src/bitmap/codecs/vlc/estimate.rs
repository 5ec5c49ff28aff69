//! The exact size of a vector at every segment length, from one pass over its runs.
//!
//! Without fills there is one code for each segment. Only a run that covers two whole segments or
//! more changes that, so a run is of no interest to lengths above half its own.

use crate::bitmap::{LengthChoice, SegmentLength};
use crate::kernel::vlc::PairLayout;
use std::ops::Range;

/// Sizes a vector of `len` bits at several lengths at once.
pub(in crate::bitmap) struct Estimator {
    len: u64,
    /// Shortest length first.
    sizes: Vec<VlcSize>,
}

/// The numbers of codes and of fills that a vector has at one segment length.
pub(in crate::bitmap) struct VlcSize {
    pub(in crate::bitmap) length: SegmentLength,
    pub(in crate::bitmap) fills: u64,
    pub(in crate::bitmap) codes: u64,
    segment: Divisor,
    counter: Divisor,
}

impl VlcSize {
    pub(in crate::bitmap) fn words(&self) -> u64 {
        self.codes.div_ceil(PairLayout::of(self.length.get()).codes_per_word.into())
    }

    #[inline(always)]
    fn add(&mut self, start: u64, end: u64) {
        let segments = self.segment.floor(end).saturating_sub(self.segment.ceil(start));
        let codes = self.counter.ceil(segments);
        self.codes -= segments - codes;
        self.fills += if segments > 1 { codes } else { 0 };
    }
}

impl Estimator {
    pub(in crate::bitmap) fn new(lengths: LengthChoice, len: u64) -> Self {
        let size = |length: SegmentLength| VlcSize {
            length,
            fills: 0,
            codes: len.div_ceil(length.get().into()),
            segment: Divisor::new(length.get().into()),
            counter: Divisor::new(PairLayout::of(length.get()).max_count),
        };
        Self { len, sizes: lengths.lengths().map(size).collect() }
    }

    /// Takes account of one whole run of `bit`.
    #[inline(always)]
    pub(in crate::bitmap) fn add(&mut self, bit: bool, run: Range<u64>) {
        if run.end == self.len && !bit {
            // The zeros that pad the last segment lengthen this run.
            for size in &mut self.sizes {
                size.add(run.start, run.end.next_multiple_of(size.segment.value));
            }
            return;
        }
        let half = (run.end - run.start) / 2;
        for size in self.sizes.iter_mut().take_while(|size| size.segment.value <= half) {
            size.add(run.start, run.end);
        }
    }

    /// Longest length first, so that the first of the smallest wins a tie as the paper asks.
    pub(in crate::bitmap) fn sizes(&self) -> impl Iterator<Item = &VlcSize> {
        self.sizes.iter().rev()
    }
}

/// Division by multiplication, exact while the dividend times the divisor is below 2^64.
struct Divisor {
    value: u64,
    reciprocal: u64,
}

impl Divisor {
    fn new(value: u64) -> Self {
        Self { value, reciprocal: u64::MAX / value + 1 }
    }

    #[inline(always)]
    fn floor(&self, dividend: u64) -> u64 {
        ((u128::from(dividend) * u128::from(self.reciprocal)) >> 64) as u64
    }

    #[inline(always)]
    fn ceil(&self, dividend: u64) -> u64 {
        self.floor(dividend + self.value - 1)
    }
}
