//! Testing every number in an array, with one result bit for each.
//!
//! A *plane* is an array with one small number for each row. A query tests the top bytes of a split
//! bin's values with [`match_bytes`], and a build turns slots into bit vectors with
//! [`match_range`].

use super::prefetch::{AHEAD, prefetch};

/// A set of byte values, as 256 bits that are laid out for lookup by SIMD byte shuffles. Byte `b`
/// is bit `(b >> 4) % 8` of `rows[b >> 7][b % 16]`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ByteSet {
    rows: [[u8; 16]; 2],
}

impl ByteSet {
    #[inline]
    pub(crate) fn insert(&mut self, byte: u8) {
        self.rows[usize::from(byte >> 7)][usize::from(byte % 16)] |= 1 << ((byte >> 4) % 8);
    }

    #[inline]
    pub(crate) fn contains(&self, byte: u8) -> bool {
        self.rows[usize::from(byte >> 7)][usize::from(byte % 16)] >> ((byte >> 4) % 8) & 1 == 1
    }

    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

/// Sets bit `i` of `out` to whether `plane[i]` is in `set`. The rest of the last word is zero.
#[inline]
pub(crate) fn match_bytes(plane: &[u8], set: &ByteSet, out: &mut [u64]) {
    #[cfg(target_arch = "x86_64")]
    if super::cpu::has_avx2() {
        // SAFETY: the processor has the features that the function enables.
        return unsafe { avx2::match_bytes(plane, set, out) };
    }
    portable::match_bytes(plane, set, out);
}

/// Sets bit `i` of `out` to whether `low <= plane[i] <= high`. The rest of the last word is zero.
#[inline]
pub(crate) fn match_range(plane: &[u16], low: u16, high: u16, out: &mut [u64]) {
    debug_assert!(low <= high);
    #[cfg(target_arch = "x86_64")]
    if super::cpu::has_avx2() {
        // SAFETY: the processor has the features that the function enables.
        return unsafe { avx2::match_range(plane, low, high, out) };
    }
    portable::match_range(plane, low, high, out);
}

/// Calls `word_of` on each 64 items, and stores the words in `out`. A last, shorter group is padded
/// for the call, and the bits of the padding are cleared.
#[inline(always)]
fn by_words<T: Copy + Default>(items: &[T], out: &mut [u64], word_of: impl Fn(&[T; 64]) -> u64) {
    let (whole, rest) = items.as_chunks::<64>();
    for (word, chunk) in out[..whole.len()].iter_mut().zip(whole) {
        prefetch(chunk, AHEAD);
        *word = word_of(chunk);
    }
    if !rest.is_empty() {
        let mut chunk = [T::default(); 64];
        chunk[..rest.len()].copy_from_slice(rest);
        out[whole.len()] = word_of(&chunk) & !(!0 << rest.len());
    }
}

/// Sets bit `i` of `out` to `test(items[i])`, in a form that compilers vectorise.
#[inline(always)]
pub(crate) fn match_each<T: Copy + Default>(
    items: &[T],
    out: &mut [u64],
    test: impl Fn(T) -> bool,
) {
    by_words(items, out, |chunk| {
        let mut flags = [0; 64];
        for (flag, &item) in flags.iter_mut().zip(chunk) {
            *flag = u8::from(test(item));
        }
        // The multiplication gathers the low bits of eight bytes into the product's top byte.
        let packed =
            |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        flags.as_chunks::<8>().0.iter().rev().fold(0, |word, eight| word << 8 | packed(eight))
    });
}

mod portable {
    use super::{ByteSet, match_each};

    pub(super) fn match_bytes(plane: &[u8], set: &ByteSet, out: &mut [u64]) {
        let table: [bool; 256] = std::array::from_fn(|byte| set.contains(byte as u8));
        match_each(plane, out, |byte| table[usize::from(byte)]);
    }

    pub(super) fn match_range(plane: &[u16], low: u16, high: u16, out: &mut [u64]) {
        match_each(plane, out, |item| item.wrapping_sub(low) <= high - low);
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::{ByteSet, by_words};
    use bytemuck::cast;
    use std::arch::x86_64::*;

    /// The top bit of each of the 64 bytes, as one word.
    #[target_feature(enable = "avx2")]
    #[inline]
    fn top_bits(low: __m256i, high: __m256i) -> u64 {
        let bits = |half| u64::from(_mm256_movemask_epi8(half).cast_unsigned());
        bits(low) | bits(high) << 32
    }

    #[target_feature(enable = "avx2")]
    pub(super) fn match_bytes(plane: &[u8], set: &ByteSet, out: &mut [u64]) {
        let [below, above] = set.rows.map(|row| _mm256_broadcastsi128_si256(cast(row)));
        let powers = _mm256_set1_epi64x(0x8040_2010_0804_0201_u64.cast_signed());
        let test = |bytes: __m256i| {
            // A shuffle gives zero where its index has the top bit set. So bytes below 128 are
            // looked up only in the first row, and the others only in the second.
            let flipped = _mm256_xor_si256(bytes, _mm256_set1_epi8(i8::MIN));
            let row = _mm256_or_si256(
                _mm256_shuffle_epi8(below, bytes),
                _mm256_shuffle_epi8(above, flipped),
            );
            let high = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(0x0f));
            let bit = _mm256_shuffle_epi8(powers, high);
            _mm256_cmpeq_epi8(_mm256_and_si256(row, bit), bit)
        };
        by_words(plane, out, |chunk| {
            let [low, high]: [__m256i; 2] = cast(*chunk);
            top_bits(test(low), test(high))
        });
    }

    #[target_feature(enable = "avx2")]
    pub(super) fn match_range(plane: &[u16], low: u16, high: u16, out: &mut [u64]) {
        let start = _mm256_set1_epi16(low.cast_signed());
        let span = _mm256_set1_epi16((high - low).cast_signed());
        let test = |items| {
            let offsets = _mm256_sub_epi16(items, start);
            _mm256_cmpeq_epi16(_mm256_min_epu16(offsets, span), offsets)
        };
        // Packing interleaves the two operands' lanes, and the permutation puts them back in order.
        let narrow =
            |a, b| _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(test(a), test(b)));
        by_words(plane, out, |chunk| {
            let [a, b, c, d]: [__m256i; 4] = cast(*chunk);
            top_bits(narrow(a, b), narrow(c, d))
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    fn packed(flags: impl Iterator<Item = bool>) -> [u64; 4] {
        let mut words = [0; 4];
        for (at, flag) in flags.enumerate() {
            words[at / 64] |= u64::from(flag) << (at % 64);
        }
        words
    }

    #[test]
    fn kernels_and_their_twins_match_at_every_length_and_alignment() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(4);
        let bytes: Vec<u8> = (0..300).map(|_| rng.random()).collect();
        let shorts: Vec<u16> = (0..300).map(|_| rng.random()).collect();
        for len in 0..=256 {
            let members: Vec<u8> = (0..len).map(|_| rng.random()).collect();
            let mut set = ByteSet::default();
            members.iter().for_each(|&byte| set.insert(byte));
            let plane = &bytes[len % 33..][..len];
            for kernel in [match_bytes, portable::match_bytes] {
                let mut out = [0; 4];
                kernel(plane, &set, &mut out);
                assert_eq!(out, packed(plane.iter().map(|byte| members.contains(byte))));
            }
            let plane = &shorts[len % 33..][..len];
            let (low, high) = (shorts[len].min(shorts[len + 1]), shorts[len].max(shorts[len + 1]));
            for kernel in [match_range, portable::match_range] {
                let mut out = [0; 4];
                kernel(plane, low, high, &mut out);
                assert_eq!(out, packed(plane.iter().map(|item| (low..=high).contains(item))));
            }
        }
    }
}
