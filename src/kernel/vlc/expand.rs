//! Expanding pairs into a block, and finding the pair that holds a given bit.
//!
//! One `pext` drops all the flag and padding bits of a pair, which leaves consecutive literals side
//! by side. They are then written together with the fill that follows them, as one span. So the
//! work depends on the number of fills rather than of codes. The shortest segment lengths have the
//! most fills, and go to [`short_segments`] instead.

use super::layout::PairLayout;
use super::short_segments;
use crate::kernel::block::BLOCK_WORDS;
use crate::kernel::span::BlockWriter;

/// Overwrites the block `out` with the bits of `pairs`, leaving out the first `skip` bits, which
/// must end within the first pair. If the pairs end before the block does, the rest is zeros.
pub(crate) fn expand(layout: &PairLayout, pairs: &[u64], skip: u64, out: &mut [u64; BLOCK_WORDS]) {
    #[cfg(target_arch = "x86_64")]
    if crate::kernel::cpu::has_fast_pdep() {
        // SAFETY: the processor has the features that the function enables.
        return unsafe { avx2::expand(layout, pairs, skip, out) };
    }
    portable::expand(layout, pairs, skip, out);
}

/// Totals over the first pairs of a vector: how many pairs, how many bits they stand for, and how
/// many of those are set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tally {
    pub(crate) pairs: usize,
    pub(crate) bits: u64,
    pub(crate) ones: u64,
}

/// Returns the totals of all pairs before the one that holds bit `position`, or of all pairs if
/// none does. The search resumes at `from`, which is the default or an earlier result.
pub(crate) fn seek(layout: &PairLayout, pairs: &[u64], from: Tally, position: u64) -> Tally {
    #[cfg(target_arch = "x86_64")]
    if crate::kernel::cpu::has_avx2() {
        // SAFETY: the processor has the features that the function enables.
        return unsafe { avx2::seek(layout, pairs, from, position) };
    }
    portable::seek(layout, pairs, from, position)
}

mod portable {
    use super::{BLOCK_WORDS, BlockWriter, PairLayout, Tally, short_segments};

    pub(super) fn expand(
        layout: &PairLayout,
        pairs: &[u64],
        skip: u64,
        out: &mut [u64; BLOCK_WORDS],
    ) {
        if layout.length <= short_segments::MAX_SHORT_LENGTH {
            short_segments::expand(layout.length, pairs, skip, out, short_segments::pack_bytes);
        } else {
            expand_long(layout, pairs, skip, out, |pair| layout.compact(pair));
        }
    }

    /// Expands segments that are too long for [`short_segments`]. `compact` extracts the payload
    /// bits of a pair.
    #[inline(always)]
    pub(super) fn expand_long(
        layout: &PairLayout,
        pairs: &[u64],
        mut skip: u64,
        out: &mut [u64; BLOCK_WORDS],
        compact: impl Fn(u64) -> u64,
    ) {
        let mut writer = BlockWriter::new(out);
        let mut pairs = pairs.iter().map(|&pair| layout.pair(pair, compact(pair)));
        if let Some(first) = pairs.next() {
            first.for_each(|span| writer.put_after(&mut skip, span));
        }
        while !writer.is_full() {
            let Some(mut pair) = pairs.next() else { break };
            while let Some(span) = pair.next_fill() {
                writer.put(span);
            }
            writer.put_short(pair.rest());
        }
        writer.finish();
    }

    #[inline(always)]
    pub(super) fn seek(layout: &PairLayout, pairs: &[u64], from: Tally, position: u64) -> Tally {
        let rest = &pairs[from.pairs..];
        match layout.length {
            3 => advance(rest, from, position, short_segments::measure::<3>),
            4 => advance(rest, from, position, short_segments::measure::<4>),
            5 => advance(rest, from, position, short_segments::measure::<5>),
            6 => advance(rest, from, position, short_segments::measure::<6>),
            7 => advance(rest, from, position, short_segments::measure::<7>),
            _ => advance(rest, from, position, |pair| layout.measure(pair)),
        }
    }

    #[inline(always)]
    fn advance(
        pairs: &[u64],
        mut tally: Tally,
        position: u64,
        measure: impl Fn(u64) -> (u64, u64),
    ) -> Tally {
        for &pair in pairs {
            let (bits, ones) = measure(pair);
            if tally.bits + bits > position {
                break;
            }
            tally =
                Tally { pairs: tally.pairs + 1, bits: tally.bits + bits, ones: tally.ones + ones };
        }
        tally
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::{BLOCK_WORDS, PairLayout, Tally, portable, short_segments};
    use std::arch::x86_64::_pext_u64;

    #[target_feature(enable = "avx2,bmi1,bmi2")]
    pub(super) fn expand(
        layout: &PairLayout,
        pairs: &[u64],
        skip: u64,
        out: &mut [u64; BLOCK_WORDS],
    ) {
        if layout.length <= short_segments::MAX_SHORT_LENGTH {
            short_segments::expand(layout.length, pairs, skip, out, |bytes, mask| {
                _pext_u64(bytes, mask)
            });
        } else {
            portable::expand_long(layout, pairs, skip, out, |pair| _pext_u64(pair, layout.payload));
        }
    }

    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    pub(super) fn seek(layout: &PairLayout, pairs: &[u64], from: Tally, position: u64) -> Tally {
        portable::seek(layout, pairs, from, position)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::span::expand_spans;
    use crate::kernel::vlc::layout::LAYOUTS;
    use rand::{Rng, RngExt, SeedableRng};

    #[test]
    fn kernels_agree_with_their_twins_at_every_segment_length() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(3);
        for layout in &LAYOUTS {
            // Some counters keep their low bits only, or the first fill would cover the block.
            let lowest = layout.flags >> layout.length;
            let short = !(lowest * (layout.max_count & !15));
            for (fill_share, kept) in [(0.0, 0), (0.02, !0), (0.3, short), (1.0, short), (1.0, !0)]
            {
                let pairs: Vec<u64> = (0..rng.random_range(0..700))
                    .map(|_| match rng.random_bool(fill_share) {
                        true => rng.next_u64() & kept,
                        false => rng.next_u64() & layout.payload,
                    })
                    .collect();
                for _ in 0..8 {
                    let position = rng.random_range(0..40_000);
                    let at = seek(layout, &pairs, Tally::default(), position);
                    assert_eq!(at, portable::seek(layout, &pairs, Tally::default(), position));
                    let spans = pairs[..at.pairs].iter().flat_map(|&pair| layout.spans(pair));
                    let sums = spans.fold((0, 0), |sum, p| (sum.0 + p.len, sum.1 + p.ones()));
                    assert_eq!((at.bits, at.ones), sums);
                    let (pairs, skip) = (&pairs[at.pairs..], position - at.bits);
                    let (mut tuned, mut plain) = ([1; BLOCK_WORDS], [2; BLOCK_WORDS]);
                    expand(layout, pairs, skip, &mut tuned);
                    portable::expand(layout, pairs, skip, &mut plain);
                    assert_eq!(tuned, plain);
                    expand_spans(
                        pairs.iter().flat_map(|&pair| layout.spans(pair)),
                        skip,
                        &mut plain,
                    );
                    assert_eq!(tuned, plain);
                }
            }
        }
    }
}
