//! Combining and counting the bits of plain words, which is most of the work of a filter.

/// A bitwise operation on two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// Bits set in both.
    And,
    /// Bits set in either.
    Or,
    /// Bits set in exactly one.
    Xor,
    /// Bits set in the first and not in the second.
    AndNot,
}

impl Op {
    #[inline(always)]
    pub(crate) fn apply(self, left: u64, right: u64) -> u64 {
        match self {
            Self::And => left & right,
            Self::Or => left | right,
            Self::Xor => left ^ right,
            Self::AndNot => left & !right,
        }
    }
}

/// Sets `target` to `target op operand`, over the words that both have. Returns whether any bit in
/// those words is set afterwards.
#[inline]
pub(crate) fn combine(op: Op, target: &mut [u64], operand: &[u64]) -> bool {
    #[cfg(target_arch = "x86_64")]
    if super::cpu::has_avx2() {
        // SAFETY: the processor has the features that the function enables.
        return unsafe { avx2::combine(op, target, operand) };
    }
    portable::combine(op, target, operand)
}

/// The number of set bits.
#[inline]
pub(crate) fn count(words: &[u64]) -> u64 {
    count_and(words, words)
}

/// The number of bits that are set in both, over the words that both have.
#[inline]
pub(crate) fn count_and(left: &[u64], right: &[u64]) -> u64 {
    #[cfg(target_arch = "x86_64")]
    if super::cpu::has_avx2() {
        // SAFETY: the processor has the features that the function enables.
        return unsafe { avx2::count_and(left, right) };
    }
    portable::count_and(left, right)
}

/// A word whose lowest `count` bits are set. If `count` is 64 or more, all bits are.
#[inline(always)]
pub(crate) const fn low_bits(count: u64) -> u64 {
    if count < 64 { (1 << count) - 1 } else { !0 }
}

/// The words of `len` bits that are all set.
pub(crate) fn ones(len: usize) -> Vec<u64> {
    let mut words = vec![!0; len.div_ceil(64)];
    truncate(&mut words, len);
    words
}

/// Clears every bit from `len` on.
#[inline]
pub(crate) fn truncate(words: &mut [u64], len: usize) {
    if let Some((partial, rest)) = words.get_mut(len / 64..).and_then(<[u64]>::split_first_mut) {
        *partial &= !(!0 << (len % 64));
        rest.fill(0);
    }
}

/// Calls `visit` with the number of each set bit, in order.
#[inline(always)]
pub(crate) fn for_each_one(words: &[u64], mut visit: impl FnMut(usize)) {
    for (index, &word) in words.iter().enumerate() {
        let mut rest = word;
        while rest != 0 {
            visit(index * 64 + rest.trailing_zeros() as usize);
            rest &= rest - 1;
        }
    }
}

mod portable {
    use super::Op;

    #[inline(always)]
    pub(super) fn combine(op: Op, target: &mut [u64], operand: &[u64]) -> bool {
        #[inline(always)]
        fn run(op: Op, target: &mut [u64], operand: &[u64]) -> bool {
            let mut any = 0;
            for (word, &other) in target.iter_mut().zip(operand) {
                *word = op.apply(*word, other);
                any |= *word;
            }
            any != 0
        }
        // Each call has a constant operation, so the compiler makes a vectorised loop for each.
        match op {
            Op::And => run(Op::And, target, operand),
            Op::Or => run(Op::Or, target, operand),
            Op::Xor => run(Op::Xor, target, operand),
            Op::AndNot => run(Op::AndNot, target, operand),
        }
    }

    #[inline(always)]
    pub(super) fn count_and(left: &[u64], right: &[u64]) -> u64 {
        left.iter().zip(right).map(|(a, b)| u64::from((a & b).count_ones())).sum()
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::{Op, portable};
    use bytemuck::cast;
    use std::arch::x86_64::*;

    #[target_feature(enable = "avx2")]
    pub(super) fn combine(op: Op, target: &mut [u64], operand: &[u64]) -> bool {
        portable::combine(op, target, operand)
    }

    /// Looks up the count of each 4 bits with a byte shuffle. The counts are added up as bytes, and
    /// are widened only once in every 64 words, before a byte can overflow.
    #[target_feature(enable = "avx2,popcnt")]
    pub(super) fn count_and(left: &[u64], right: &[u64]) -> u64 {
        let len = left.len().min(right.len());
        let (left_runs, left_rest) = left[..len].as_chunks::<64>();
        let (right_runs, right_rest) = right[..len].as_chunks::<64>();
        let table = _mm256_broadcastsi128_si256(_mm_setr_epi8(
            0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4,
        ));
        let nibble = _mm256_set1_epi8(0x0f);
        let mut total = _mm256_setzero_si256();
        for (a, b) in left_runs.iter().zip(right_runs) {
            let mut bytes = _mm256_setzero_si256();
            for (&a, &b) in a.as_chunks::<4>().0.iter().zip(b.as_chunks::<4>().0) {
                let both = _mm256_and_si256(cast(a), cast(b));
                let low = _mm256_and_si256(both, nibble);
                let high = _mm256_and_si256(_mm256_srli_epi16::<4>(both), nibble);
                bytes = _mm256_add_epi8(bytes, _mm256_shuffle_epi8(table, low));
                bytes = _mm256_add_epi8(bytes, _mm256_shuffle_epi8(table, high));
            }
            total = _mm256_add_epi64(total, _mm256_sad_epu8(bytes, _mm256_setzero_si256()));
        }
        cast::<_, [u64; 4]>(total).iter().sum::<u64>() + portable::count_and(left_rest, right_rest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng};

    #[test]
    fn kernels_agree_with_their_twins_at_every_length_and_alignment() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(1);
        let words: Vec<u64> =
            (0..600).map(|i| if i < 300 && i % 97 > 20 { !0 } else { rng.next_u64() }).collect();
        for len in 0..200 {
            let (a, b) = (&words[len % 4..][..len], &words[300 - len..][..len]);
            assert_eq!(count_and(a, b), portable::count_and(a, b));
            for op in [Op::And, Op::Or, Op::Xor, Op::AndNot] {
                let (mut tuned, mut plain) = (a.to_vec(), a.to_vec());
                assert_eq!(combine(op, &mut tuned, b), portable::combine(op, &mut plain, b));
                assert_eq!(tuned, plain);
            }
        }
    }

    #[test]
    fn truncation_leaves_the_bits_before_it() {
        for len in [0, 1, 63, 64, 65, 150, 192, 500] {
            let mut words = [!0; 3];
            truncate(&mut words, len);
            let mut ones = Vec::new();
            for_each_one(&words, |bit| ones.push(bit));
            assert_eq!(ones, (0..len.min(192)).collect::<Vec<_>>());
        }
    }
}
