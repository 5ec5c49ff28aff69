//! Moving bits between a dense string and the positions that a mask marks.
//!
//! A bin's values are stored densely, by rank: one for each set bit of the bin's mask. Comparing
//! them gives one bit for each rank, and [`scatter`] carries those bits to their positions.
//! [`gather`] goes the other way, from selected positions to the ranks whose values are wanted. On
//! one word these are the instructions `pdep` and `pext`.
//!
//! ```text
//! position             0  1  2  3  4  5  6  7
//! lower vector         1  0  0  0  1  0  0  0
//! upper vector         1  1  1  0  1  1  0  1
//! mask (their XOR)     0  1  1  0  0  1  0  1
//! rank                    0  1        2     3
//!
//! scatter   dense         1  0        1     1     the values of ranks 0, 2 and 3 pass
//!           flips      0  1  0  0  0  1  0  1     so positions 1, 5 and 7 do
//!
//! gather    source     1  1  0  1  0  0  1  1     of the bin, positions 1 and 7 are selected
//!           dense         1  0        0     1     so ranks 0 and 3 are wanted
//! ```

use super::prefetch::prefetch;
use super::words;

/// A mask that is given as the XOR of two vectors of the same length.
///
/// A range-encoded bin is such an XOR. Computing it inside the kernels saves a separate pass, which
/// would do nothing but wait for memory.
#[derive(Clone, Copy)]
pub(crate) struct Mask<'a>(pub(crate) &'a [u64], pub(crate) &'a [u64]);

impl Mask<'_> {
    /// The number of set bits in the mask before bit number `bit`.
    pub(crate) fn rank(self, bit: usize) -> usize {
        let (a, b) = (&self.0[..bit / 64], &self.1[..bit / 64]);
        let partial = (self.0[bit / 64] ^ self.1[bit / 64]) & !(!0 << (bit % 64));
        let whole = words::count(a) + words::count(b) - 2 * words::count_and(a, b);
        whole as usize + partial.count_ones() as usize
    }

    /// The mask's words in groups of four, and then the words that are left over. Reading the
    /// groups also prefetches the words that follow both vectors in memory, which are usually the
    /// next block.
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

/// For each set bit `i` of `dense`, flips the bit of `target` at which `mask` has its `i`-th set
/// bit.
///
/// `dense` must have at least one word more than `mask`.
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

/// Copies the bits of `source` that `mask` marks to the start of `dense`, and returns how many
/// there are. The rest of the last word that is written is zero.
///
/// `dense` must have at least one word more than `mask`.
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

/// The loop of [`scatter`], where `deposit` is `pdep` or its portable twin.
///
/// A bin holds few of a word's positions, so 64 dense bits usually serve four words of the mask,
/// and are fetched once for all four.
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

/// The loop of [`gather`], where `extract` is `pext` or its portable twin. It also takes four words
/// of the mask at a time.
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
    fn kernels_and_their_twins_move_each_bit_to_its_target() {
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

    #[test]
    fn the_example_moves_the_bits_that_are_shown() {
        // Bit 0 is the rightmost here.
        let mask = Mask(&[0b0001_0001], &[0b1011_0111]);
        let (mut target, mut dense) = ([0], [0; 2]);
        scatter(&[0b1101, 0], mask, &mut target);
        assert_eq!(target, [0b1010_0010]);
        assert_eq!(gather(&[0b1100_1011], mask, &mut dense), 4);
        assert_eq!(dense[0], 0b1001);
    }
}
