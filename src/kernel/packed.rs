//! Bit packing: numbers of a fixed width, stored end to end with the lowest bit first.
//!
//! Number `i` takes bits `i * width` up to `(i + 1) * width` of the bytes. An index stores a bin's
//! offsets and a row map's gaps in this way. Any one number is read with a single unaligned load.

use super::prefetch::{AHEAD, LINE, prefetch};

/// The maximum width of a number. One 8-byte load covers this many bits, wherever in its first byte
/// the number starts.
pub(crate) const MAX_WIDTH: u32 = 56;

/// The bytes that must follow the last number, so that a load at its first byte stays in bounds.
pub(crate) const PADDING: usize = 8;

/// The number of bits needed for numbers up to and including `greatest`.
#[inline]
pub(crate) fn width_of(greatest: u64) -> u32 {
    u64::BITS - greatest.leading_zeros()
}

/// The bytes that `count` numbers take, without padding.
pub(crate) fn byte_len(count: usize, width: u32) -> usize {
    (count * width as usize).div_ceil(8)
}

/// Appends the low `width` bits of each number.
pub(crate) fn pack<T: Copy + Into<u64>>(numbers: &[T], width: u32, out: &mut Vec<u8>) {
    debug_assert!(width <= MAX_WIDTH);
    let (start, len) = (out.len(), byte_len(numbers.len(), width));
    out.resize(start + len + 8, 0);
    let (mut at, mut open, mut used) = (start, 0, 0);
    for &number in numbers {
        open |= (number.into() & !(!0 << width)) << used;
        out[at..at + 8].copy_from_slice(&open.to_le_bytes());
        used += width;
        at += used as usize / 8;
        open >>= used & !7;
        used %= 8;
    }
    out.truncate(start + len);
}

/// The bits from number `bit` on, of which at least [`MAX_WIDTH`] are valid. It returns zero if the
/// load would run past the end of `bytes`.
#[inline(always)]
fn bits_at(bytes: &[u8], bit: usize) -> u64 {
    let eight = bytes.get(bit / 8..).and_then(<[u8]>::first_chunk);
    eight.map_or(0, |eight| u64::from_le_bytes(*eight) >> (bit % 8))
}

/// The number at `index`.
#[inline(always)]
pub(crate) fn get(bytes: &[u8], width: u32, index: usize) -> u64 {
    bits_at(bytes, index * width as usize) & !(!0 << width)
}

/// Numbers that are stored in two parts: an optional top byte, and the packed bits below it.
#[derive(Clone, Copy)]
pub(crate) struct TwoPlanes<'a> {
    /// The top byte of each number, or nothing if the numbers have only their packed bits.
    pub(crate) head: &'a [u8],
    /// The low `width` bits of each number, packed and followed by [`PADDING`].
    pub(crate) tail: &'a [u8],
    pub(crate) width: u32,
}

impl TwoPlanes<'_> {
    #[inline(always)]
    pub(crate) fn get(self, index: usize) -> u64 {
        u64::from(self.head.get(index).copied().unwrap_or_default()) << self.width
            | get(self.tail, self.width, index)
    }

    /// Prefetches the packed bits of one number.
    #[inline(always)]
    pub(crate) fn prefetch(self, index: usize) {
        prefetch(self.tail, index * self.width as usize / 8);
    }
}

/// Unpacks the number at index `start + i` for each set bit `i` of `chosen`. `out` must have one
/// element for each set bit.
#[inline]
pub(crate) fn pick(numbers: TwoPlanes, start: usize, chosen: &[u64], out: &mut [u64]) {
    #[cfg(target_arch = "x86_64")]
    if super::cpu::has_avx2() {
        // SAFETY: the processor has the features that the function enables.
        return unsafe { bmi2::pick(numbers, start, chosen, out) };
    }
    portable::pick(numbers, start, chosen, out);
}

/// Unpacks numbers of 1 to 7 bits to a byte each. Each word of `out` takes eight numbers, and as
/// many are unpacked as fill `out`.
#[inline]
pub(crate) fn widen(bytes: &[u8], width: u32, out: &mut [u64]) {
    debug_assert!((1..8).contains(&width));
    #[cfg(target_arch = "x86_64")]
    if super::cpu::has_fast_pdep() {
        // SAFETY: the processor has the features that the function enables.
        return unsafe { bmi2::widen(bytes, width, out) };
    }
    portable::widen(bytes, width, out);
}

/// The loop of [`widen`], where `to_bytes` turns eight packed numbers into eight bytes.
#[inline(always)]
fn widen_with(bytes: &[u8], width: u32, out: &mut [u64], to_bytes: impl Fn(u64) -> u64) {
    let width = width as usize;
    let (lines, rest) = out.as_chunks_mut::<8>();
    let eight = |bytes: &[u8], number| to_bytes(bits_at(bytes, 8 * number * width));
    for (line, first) in lines.iter_mut().zip((0..).step_by(8)) {
        prefetch(bytes, first * width + AHEAD);
        // One bounds check serves all eight loads.
        *line = match bytes.get(first * width..).and_then(<[u8]>::first_chunk::<LINE>) {
            Some(near) => std::array::from_fn(|at| to_bytes(bits_at(near, 8 * at * (width % 8)))),
            None => std::array::from_fn(|at| eight(bytes, first + at)),
        };
    }
    rest.iter_mut().zip(8 * lines.len()..).for_each(|(word, at)| *word = eight(bytes, at));
}

mod portable {
    use super::{LINE, MAX_WIDTH, TwoPlanes, bits_at, prefetch};

    #[inline(always)]
    pub(super) fn pick(numbers: TwoPlanes, start: usize, chosen: &[u64], mut out: &mut [u64]) {
        // If enough numbers are chosen to touch most cache lines, the same is likely in the next
        // call, so the numbers that it will read are prefetched.
        let is_dense = out.len() >= 2 * chosen.len();
        let (width, ahead) = (numbers.width as usize, 64 * chosen.len());
        for (&word, first) in chosen.iter().zip((start..).step_by(64)) {
            if is_dense {
                prefetch(numbers.head, first + ahead);
                for line in 0..(8 * width).div_ceil(LINE) {
                    prefetch(numbers.tail, (first + ahead) * width / 8 + line * LINE);
                }
            }
            let picked = out.split_off_mut(..word.count_ones() as usize).unwrap_or_default();
            let head = numbers.head.get(first..).and_then(<[u8]>::first_chunk::<64>);
            let tail = numbers.tail.get(first * width / 8..).and_then(<[u8]>::first_chunk::<512>);
            // With arrays of a fixed length and a capped width, the compiler drops the bounds
            // checks.
            let (skip, width) = (first * width % 8, width.min(MAX_WIDTH as usize));
            let low = |tail: &[u8; 512], at| bits_at(tail, skip + at * width) & !(!0 << width);
            match (head, tail) {
                (Some(head), Some(tail)) => {
                    fill(picked, word, |at| u64::from(head[at]) << width | low(tail, at));
                }
                (_, Some(tail)) if numbers.head.is_empty() => {
                    fill(picked, word, |at| low(tail, at))
                }
                _ => fill(picked, word, |at| numbers.get(first + at)),
            }
        }
    }

    #[inline(always)]
    fn fill(picked: &mut [u64], mut word: u64, number: impl Fn(usize) -> u64) {
        for target in picked {
            *target = number(word.trailing_zeros() as usize % 64);
            word &= word - 1;
        }
    }

    /// Without `pdep`, the eight numbers are moved apart in three steps: into two groups of four,
    /// then four groups of two, and then single bytes.
    pub(super) fn widen(bytes: &[u8], width: u32, out: &mut [u64]) {
        let low = |bits: u32| !(!0_u64 << bits);
        let (four, two, one) =
            (low(4 * width), low(2 * width) * 0x1_0000_0001, low(width) * 0x0001_0001_0001_0001);
        super::widen_with(bytes, width, out, |bits| {
            let halves = bits & four | (bits >> (4 * width) & four) << 32;
            let quarters = halves & two | (halves >> (2 * width) & two) << 16;
            quarters & one | (quarters >> width & one) << 8
        });
    }
}

#[cfg(target_arch = "x86_64")]
mod bmi2 {
    #[target_feature(enable = "bmi1,bmi2,popcnt")]
    pub(super) fn pick(numbers: super::TwoPlanes, start: usize, chosen: &[u64], out: &mut [u64]) {
        super::portable::pick(numbers, start, chosen, out);
    }

    #[target_feature(enable = "bmi2")]
    pub(super) fn widen(bytes: &[u8], width: u32, out: &mut [u64]) {
        let mask = !(!0_u64 << width) * 0x0101_0101_0101_0101;
        super::widen_with(bytes, width, out, |bits| std::arch::x86_64::_pdep_u64(bits, mask));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng};

    #[test]
    fn numbers_of_every_width_come_back_one_at_a_time_picked_and_widened() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(5);
        for width in 0..=MAX_WIDTH {
            let numbers: Vec<u64> = (0..641).map(|_| rng.next_u64()).collect();
            let wanted: Vec<u64> = numbers.iter().map(|number| number % (1 << width)).collect();
            let mut bytes = Vec::new();
            pack(&numbers, width, &mut bytes);
            assert_eq!(bytes.len(), (641 * width as usize).div_ceil(8));
            bytes.extend([0; PADDING]);
            assert_eq!((0..641).map(|index| get(&bytes, width, index)).collect::<Vec<_>>(), wanted);
            let head: Vec<u8> = (0..641).map(|at| at as u8).collect();
            let chosen: Vec<u64> = (0..9).map(|_| rng.next_u64()).chain([1 << 57]).collect();
            for head in [&head[..], &[]] {
                let mut picked = Vec::new();
                crate::kernel::words::for_each_one(&chosen, |at| {
                    let top = if head.is_empty() { 0 } else { (7 + at as u64) % 256 };
                    picked.push(top << width | wanted[7 + at]);
                });
                for kernel in [pick, portable::pick] {
                    let mut out = vec![0; picked.len()];
                    kernel(TwoPlanes { head, tail: &bytes, width }, 7, &chosen, &mut out);
                    assert_eq!(out, picked);
                }
            }
            for len in (0..80).filter(|_| (1..8).contains(&width)) {
                for kernel in [widen, portable::widen] {
                    let mut out = vec![0; len];
                    kernel(&bytes, width, &mut out);
                    let widened = out.iter().flat_map(|word| word.to_le_bytes().map(u64::from));
                    assert_eq!(widened.collect::<Vec<_>>(), wanted[..8 * len]);
                }
            }
        }
    }
}
