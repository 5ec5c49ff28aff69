//! Numbering the blocks of one class without a table of them.
//!
//! A block's *offset* is the number of smaller blocks with as many ones. Its `k`-th lowest one, at
//! bit `p`, adds the `C(p, k)` blocks that agree above `p` and have `k` ones below it.

use crate::kernel::words::low_bits;
use std::hint::select_unpredictable;

/// `BINOMIALS[k][n]` is `n` choose `k`.
static BINOMIALS: [[u64; 64]; 64] = {
    let mut table = [[0; 64]; 64];
    table[0] = [1; 64];
    let mut n = 1;
    while n < 64 {
        let mut k = 1;
        while k <= n {
            table[k][n] = table[k][n - 1] + table[k - 1][n - 1];
            k += 1;
        }
        n += 1;
    }
    table
};

/// The number of blocks of `size` bits with `class` ones.
#[inline(always)]
pub(super) fn blocks_in_class(size: u32, class: u32) -> u64 {
    BINOMIALS[class as usize % 64][size as usize % 64]
}

pub(super) fn encode(mut block: u64) -> u64 {
    let (mut offset, mut class) = (0, 0);
    while block != 0 {
        class += 1;
        offset += blocks_in_class(block.trailing_zeros(), class);
        block &= block - 1;
    }
    offset
}

/// Decodes `N` blocks from their top bit down to bit `lowest`, and leaves the bits below it zero.
///
/// Each bit waits for a load that depends on the bit before, so several blocks in step take little
/// longer than one.
#[inline(always)]
pub(super) fn scan<const N: usize>(size: u32, mut codes: [(u32, u64); N], lowest: u32) -> [u64; N] {
    let mut blocks = [0; N];
    for position in (lowest..size).rev() {
        for ((class, offset), block) in codes.iter_mut().zip(&mut blocks) {
            let (rest, is_zero) = offset.overflowing_sub(blocks_in_class(position, *class));
            *offset = select_unpredictable(is_zero, *offset, rest);
            *class -= u32::from(!is_zero);
            *block = *block << 1 | u64::from(!is_zero);
        }
    }
    blocks.map(|block| block << lowest)
}

/// Up to this many ones or zeros, a binary search for each beats a scan of every bit.
const FEW: u32 = 3;

/// Decodes a block if it has few ones or few zeros.
#[inline(always)]
pub(super) fn search(size: u32, class: u32, offset: u64) -> Option<u64> {
    let ones = |class: u32, mut offset: u64| {
        let mut block = 0;
        for row in BINOMIALS[1..=class as usize].iter().rev() {
            let position = row.partition_point(|&smaller| smaller <= offset) - 1;
            offset -= row[position];
            block |= 1 << position;
        }
        block
    };
    if class <= FEW {
        Some(ones(class, offset))
    } else if size - class <= FEW {
        // Flipping every bit reverses the order of a class.
        let mirrored = blocks_in_class(size, class) - 1 - offset;
        Some(ones(size - class, mirrored) ^ low_bits(size.into()))
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_offset_is_a_blocks_place_among_those_of_its_class() {
        assert_eq!([0b011, 0b101, 0b110].map(encode), [0, 1, 2]);
        let mut seen = [0; 12];
        for block in 0..1_u64 << 11 {
            let class = block.count_ones();
            let offset = seen[class as usize];
            seen[class as usize] += 1;
            assert_eq!(encode(block), offset);
            assert_eq!(scan(11, [(class, offset)], 0), [block]);
            assert_eq!(scan(11, [(class, offset)], 6), [block & !63]);
            assert_eq!(search(11, class, offset), (class <= 3 || class >= 8).then_some(block));
        }
    }
}
