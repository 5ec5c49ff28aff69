//! Expanding a block from its *transitions*: the positions at which a bit differs from the one
//! before. Codecs that store runs expand through this.
//!
//! A transition flips every bit from there on. The first pass applies that flip only within the
//! transition's own word, which leaves the word's top bit set if the later words still have to be
//! flipped. A second pass carries the top bits forward. No branch depends on the length of a run.
//! With words of four bits, and transitions at 1, 3, 6 and 13:
//!
//! ```text
//! first pass    0110  0011  0000  0111
//! second pass   0110  0011  1111  1000     the second word ends in 1, so the rest are flipped
//! ```

use super::block::{BLOCK_BITS, BLOCK_WORDS};

/// Overwrites `out` with bits that start as `first` and change at each of the ascending
/// `transitions`. It stops at the first transition beyond the block.
#[inline(always)]
pub(crate) fn expand(
    first: bool,
    transitions: impl Iterator<Item = usize>,
    out: &mut [u64; BLOCK_WORDS],
) {
    out.fill(0);
    for transition in transitions.take_while(|&transition| transition < BLOCK_BITS) {
        out[transition / 64] ^= !0 << (transition % 64);
    }
    carry(first, out);
}

/// Flips every word if `first` is set, and flips each word again for every earlier word whose top
/// bit was set.
#[inline]
fn carry(first: bool, words: &mut [u64; BLOCK_WORDS]) {
    #[cfg(target_arch = "x86_64")]
    if super::cpu::has_avx2() {
        // SAFETY: the processor has the features that the function enables.
        return unsafe { avx2::carry(first, words) };
    }
    portable::carry(first, words);
}

mod portable {
    pub(super) fn carry(first: bool, words: &mut [u64]) {
        let mut flip = -i64::from(first);
        for word in words {
            let top = *word as i64 >> 63;
            *word ^= flip as u64;
            flip ^= top;
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::BLOCK_WORDS;
    use bytemuck::cast;
    use std::arch::x86_64::*;

    /// Gathers the top bits of 64 words into one, whose running parity says which words to flip.
    #[target_feature(enable = "avx2")]
    pub(super) fn carry(first: bool, words: &mut [u64; BLOCK_WORDS]) {
        let mut flip = -i64::from(first) as u64;
        for run in words.as_chunks_mut::<64>().0 {
            let (quads, _) = run.as_chunks_mut::<4>();
            let mut parity = 0;
            for (index, &quad) in quads.iter().enumerate() {
                parity |= (_mm256_movemask_pd(cast(quad)) as u64) << (4 * index);
            }
            for shift in [1, 2, 4, 8, 16, 32] {
                parity ^= parity << shift;
            }
            let mut flips = _mm256_set1_epi64x((parity << 1 ^ flip) as i64);
            let lanes = _mm256_setr_epi64x(1, 2, 4, 8);
            for quad in quads {
                let mask = _mm256_cmpeq_epi64(_mm256_and_si256(flips, lanes), lanes);
                *quad = cast(_mm256_xor_si256(cast(*quad), mask));
                flips = _mm256_srli_epi64::<4>(flips);
            }
            flip ^= (parity as i64 >> 63) as u64;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, RngExt, SeedableRng};

    #[test]
    fn a_bit_is_flipped_once_for_each_transition_up_to_it() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(13);
        for share in [0.0, 0.0002, 0.01, 0.5, 1.0] {
            for first in [false, true] {
                let transitions: Vec<_> = (0..20_000).filter(|_| rng.random_bool(share)).collect();
                let mut out = [rng.next_u64(); BLOCK_WORDS];
                expand(first, transitions.iter().copied(), &mut out);
                for at in 0..BLOCK_BITS {
                    let flipped =
                        transitions.partition_point(|&transition| transition <= at) % 2 == 1;
                    assert_eq!(out[at / 64] >> (at % 64) & 1 == 1, first != flipped);
                }
                let mut plain = out;
                carry(first, &mut out);
                portable::carry(first, &mut plain);
                assert_eq!(out, plain);
            }
        }
    }
}
