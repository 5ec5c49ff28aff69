//! Moving bits between a dense string and the marked that a mask marks.
//!
//! A bin's values are stored densely, one for each set bit of the bin's vector. [`scatter`] carries
//! verdicts on values to their positions, and [`gather`] carries live positions to their values.

use super::prefetch::prefetch;
use super::words;

/// The marked at which two vectors of one length differ. A range-encoded bin is such a difference,
/// and computing it on the way saves a pass that would only wait for memory.
#[derive(Clone, Copy)]
pub(crate) struct Mask<'a>(pub(crate) &'a [u64], pub(crate) &'a [u64]);

impl Mask<'_> {
    /// How many marked come before `bit`.
    pub(crate) fn rank(self, bit: usize) -> usize {
        let (a, b) = (&self.0[..bit / 64], &self.1[..bit / 64]);
        let partial = (self.0[bit / 64] ^ self.1[bit / 64]) & !(!0 << (bit % 64));
        let whole = words::count(a) + words::count(b) - 2 * words::count_and(a, b);
        whole as usize + partial.count_ones() as usize
    }

    /// Its words four at a time, and those left over. Reading the fours also asks for the words that
    /// follow the mask in memory.
    #[inline(always)]
    fn fours(self) -> (impl Iterator<Item = [u64; 4]>, impl Iterator<Item = u64>) {
        let ((a, a_rest), (b, b_rest)) = (self.0.as_chunks::<4>(), self.1.as_chunks::<4>());
        let fours = a.iter().zip(b).map(move |(a, b)| {
            prefetch(a, size_of_val(self.0));
            prefetch(b, size_of_val(self.0));
            [a[0] ^ b[0], a[1] ^ b[1], a[2] ^ b[2], a[3] ^ b[3]]
        });
        (fours, a_rest.iter().zip(b_rest).map(|(a, b)| a ^ b))
    }
}

/// Flips the bit of `target` at the `i`-th marked_bit of `mask` wherever bit `i` of `dense` is set.
///
/// `dense` needs one word more than `mask` has.
#[inline]
pub(crate) fn scatter(dense: &[u64], mask: Mask, target: &mut [u64]) {
    assert!(dense.len() > mask.0.len());
    #[cfg(target_arch = "x86_64")]
    if super::cpu::has_fast_pdep() {
        // SAFETY: the processor has the features that the function enables.
        return unsafe { bmi2::scatter(dense, mask, target) };
    }
    portable::scatter(dense, mask, target);
}

/// Writes the bits of `source` at the marked of `mask` to the start of `dense`, and returns how
/// many there are. The rest of the last word written is zero.
///
/// `dense` needs one word more than `mask` has.
#[inline]
pub(crate) fn gather(source: &[u64], mask: Mask, dense: &mut [u64]) -> usize {
    assert!(dense.len() > mask.0.len());
    #[cfg(target_arch = "x86_64")]
    if super::cpu::has_fast_pdep() {
        // SAFETY: the processor has the features that the function enables.
        return unsafe { bmi2::gather(source, mask, dense) };
    }
    portable::gather(source, mask, dense)
}

// A bin has few of a word's positions, so one word of dense bits usually serves four of the mask.

#[inline(always)]
fn scatter_with(dense: &[u64], mask: Mask, target: &mut [u64], deposit: impl Fn(u64, u64) -> u64) {
    let mut used = 0;
    let mut take = |count: u32| {
        let (index, shift) = (used / 64, used % 64);
        used += count as usize;
        dense[index] >> shift | dense[index + 1] << 1 << (63 - shift)
    };
    let (fours, rest) = target[..mask.0.len()].as_chunks_mut::<4>();
    let (masks, left_over) = mask.fours();
    for (words, marked) in fours.iter_mut().zip(masks) {
        let counts = marked.map(u64::count_ones);
        if let total @ ..64 = counts.iter().sum() {
            let mut bits = take(total);
            for at in 0..4 {
                words[at] ^= deposit(bits, marked[at]);
                bits >>= counts[at];
            }
        } else {
            (0..4).for_each(|at| words[at] ^= deposit(take(counts[at]), marked[at]));
        }
    }
    for (word, marked) in rest.iter_mut().zip(left_over) {
        *word ^= deposit(take(marked.count_ones()), marked);
    }
}

#[inline(always)]
fn gather_with(
    source: &[u64],
    mask: Mask,
    dense: &mut [u64],
    extract: impl Fn(u64, u64) -> u64,
) -> usize {
    let (mut used, mut open) = (0, 0);
    let mut put = |bits: u64, count: u32| {
        let shift = used % 64;
        open |= bits << shift;
        dense[used / 64] = open;
        let spilled = bits >> 1 >> (63 - shift);
        open = std::hint::select_unpredictable(shift + count as usize >= 64, spilled, open);
        used += count as usize;
    };
    let (fours, rest) = source[..mask.0.len()].as_chunks::<4>();
    let (masks, left_over) = mask.fours();
    for (words, marked) in fours.iter().zip(masks) {
        let counts = marked.map(u64::count_ones);
        let part = |at: usize| extract(words[at], marked[at]);
        if let total @ ..64 = counts.iter().sum() {
            put((0..4).rev().fold(0, |bits, at| bits << counts[at] | part(at)), total);
        } else {
            (0..4).for_each(|at| put(part(at), counts[at]));
        }
    }
    for (&word, marked) in rest.iter().zip(left_over) {
        put(extract(word, marked), marked.count_ones());
    }
    dense[used / 64] = open;
    used
}

mod portable {
    use super::Mask;

    pub(super) fn scatter(dense: &[u64], mask: Mask, target: &mut [u64]) {
        super::scatter_with(dense, mask, target, |mut bits, mut marked| {
            if marked == !0 {
                return bits;
            }
            let mut word = 0;
            while marked != 0 {
                word |= marked & marked.wrapping_neg() & (bits & 1).wrapping_neg();
                bits >>= 1;
                marked &= marked - 1;
            }
            word
        });
    }

    pub(super) fn gather(source: &[u64], mask: Mask, dense: &mut [u64]) -> usize {
        super::gather_with(source, mask, dense, |word, marked| {
            if marked == !0 {
                return word;
            }
            let (mut bits, mut wanted) = (0, word & marked);
            while wanted != 0 {
                bits |= 1 << (marked & (wanted - 1) & !wanted).count_ones();
                wanted &= wanted - 1;
            }
            bits
        })
    }
}

#[cfg(target_arch = "x86_64")]
mod bmi2 {
    use super::Mask;
    use std::arch::x86_64::{_pdep_u64, _pext_u64};

    #[target_feature(enable = "bmi1,bmi2,popcnt")]
    pub(super) fn scatter(dense: &[u64], mask: Mask, target: &mut [u64]) {
        super::scatter_with(dense, mask, target, |bits, marked| _pdep_u64(bits, marked));
    }

    #[target_feature(enable = "bmi1,bmi2,popcnt")]
    pub(super) fn gather(source: &[u64], mask: Mask, dense: &mut [u64]) -> usize {
        super::gather_with(source, mask, dense, |word, marked| _pext_u64(word, marked))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::words::for_each_one;
    use rand::{Rng, SeedableRng};

    #[test]
    fn kernels_and_their_twins_move_each_bit_to_its_place() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(3);
        let bit = |words: &[u64], at: usize| words[at / 64] >> (at % 64) & 1;
        for len in (0..40).chain([256; 4]) {
            let source: Vec<u64> = (0..=len).map(|_| rng.next_u64()).collect();
            let mask: Vec<u64> = (0..len)
                .map(|_| {
                    let sparse = rng.next_u64() & rng.next_u64();
                    [0, !0, !1, rng.next_u64(), sparse, sparse, sparse][rng.next_u32() as usize % 7]
                })
                .collect();
            let upper: Vec<u64> = mask.iter().zip(&source).map(|(a, b)| a ^ b).collect();
            let marked = Mask(&source[..len], &upper);
            let (mut scattered, mut gathered, mut used) = (vec![7; len], vec![0; len + 1], 0);
            for_each_one(&mask, |marked_bit| {
                assert_eq!(marked.rank(marked_bit), used);
                scattered[marked_bit / 64] ^= bit(&source, used) << (marked_bit % 64);
                gathered[used / 64] |= bit(&source, marked_bit) << (used % 64);
                used += 1;
            });
            for kernel in [scatter, portable::scatter] {
                let mut target = vec![7; len];
                kernel(&source, marked, &mut target);
                assert_eq!(target, scattered);
            }
            for kernel in [gather, portable::gather] {
                let mut dense = vec![!0; len + 1];
                assert_eq!(kernel(&source, marked, &mut dense), used);
                assert_eq!(dense[..=used / 64], gathered[..=used / 64]);
            }
        }
    }
}
