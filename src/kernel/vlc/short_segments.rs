//! Expanding and measuring VLC with segments of at most seven bits, with no branch for each code.
//!
//! A short length is chosen where fills are many, and a branch on each code would be mispredicted
//! all the time. So a block is expanded in two passes. The first gives each segment a byte of its
//! own: every code writes its segment into a zeroed array, and moves on by its count. The second
//! packs the low `L` bits of those bytes together, eight bytes at a time. With `L = 3`:
//!
//! ```text
//! codes         literal 101 | fill of 2 × 000 | fill of 2 × 111
//! first pass    101..... 000..... 000..... 111..... 111.....
//! second pass   101 000 000 111 111
//! ```

use super::layout::PairLayout;
use crate::kernel::block::{BLOCK_BITS, BLOCK_WORDS};
use crate::kernel::words::low_bits;

/// The longest segment that fits in a byte together with its flag.
pub(crate) const MAX_SHORT_LENGTH: u32 = 7;

/// The most bytes that unpacking one pair can write: eight fills of 63 segments each, and the
/// overshoot of the last.
const MAX_PAIR_BYTES: usize = 8 * 63 + 64;

const EACH_BYTE: u64 = u64::from_le_bytes([1; 8]);

static TWO_OF_3: [[u8; 16]; 1 << 8] = two_codes(3);
static TWO_OF_4: [[u8; 16]; 1 << 10] = two_codes(4);

/// Builds a table that decodes two codes at once. The entry for their bits holds their segments, of
/// which there are at most 14, and in its last byte the number of segments.
const fn two_codes<const N: usize>(length: usize) -> [[u8; 16]; N] {
    let (ones, mut table) = ((1 << length) - 1, [[0; 16]; N]);
    let mut index = 0;
    while index < 2 * N {
        let code = (index / 2) >> (index % 2 * (length + 1));
        let (segment, mut count) = match code >> (length - 1) & 3 {
            0 | 1 => (code & ones, 1),
            2 => (0, code & ones >> 1),
            _ => (ones, code & ones >> 1),
        };
        let entry = &mut table[index / 2];
        while count > 0 {
            entry[entry[15] as usize] = segment as u8;
            entry[15] += 1;
            count -= 1;
        }
        index += 1;
    }
    table
}

/// Does the work of [`super::expand()`] for a length up to [`MAX_SHORT_LENGTH`]. `pack_bytes` is
/// `pext` or its portable twin.
#[inline(always)]
pub(super) fn expand(
    length: u32,
    pairs: &[u64],
    skip: u64,
    out: &mut [u64; BLOCK_WORDS],
    pack_bytes: impl Fn(u64, u64) -> u64,
) {
    /// The bytes needed for a block's segments, for those that are skipped before it, and for what
    /// the last pair writes beyond it.
    const fn room(length: usize) -> usize {
        BLOCK_BITS / length + 2 * MAX_PAIR_BYTES + 16
    }
    let skip = if pairs.is_empty() { 0 } else { skip as usize };
    match length {
        3 => expand_at::<3, 4, { room(3) }>(pairs, skip, out, pack_bytes),
        4 => expand_at::<4, 8, { room(4) }>(pairs, skip, out, pack_bytes),
        5 => expand_at::<5, 16, { room(5) }>(pairs, skip, out, pack_bytes),
        6 => expand_at::<6, 32, { room(6) }>(pairs, skip, out, pack_bytes),
        _ => expand_at::<7, 64, { room(7) }>(pairs, skip, out, pack_bytes),
    }
}

/// Expands at the segment length `L`. `RUN` is one more than the largest count of a fill at that
/// length, and `ROOM` is the size of the array of segments.
#[inline(always)]
fn expand_at<const L: usize, const RUN: usize, const ROOM: usize>(
    pairs: &[u64],
    skip: usize,
    out: &mut [u64; BLOCK_WORDS],
    pack_bytes: impl Fn(u64, u64) -> u64,
) {
    let mut segments = [0; ROOM];
    let needed = (skip + BLOCK_BITS).div_ceil(L);
    let mut end = 0;
    for &pair in pairs {
        if end >= needed {
            break;
        }
        end += unpack_pair::<L, RUN>(pair, &mut segments[end..][..MAX_PAIR_BYTES]);
    }

    let mut packed = [0; BLOCK_WORDS + 2];
    let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut packed);
    let groups = &segments[skip / L..].as_chunks().0[..(8 * BLOCK_WORDS + 1).div_ceil(L)];
    for (step, &group) in groups.iter().enumerate() {
        let bits = pack_bytes(u64::from_le_bytes(group), EACH_BYTE * low_bits(L as u64));
        bytes[L * step..][..8].copy_from_slice(&bits.to_le_bytes());
    }
    // The block may start inside a segment.
    let shift = skip % L;
    for (index, word) in out.iter_mut().enumerate() {
        let [low, high] = [packed[index], packed[index + 1]].map(u64::from_le);
        *word = low >> shift | high << 1 << (63 - shift);
    }
}

/// Writes a pair's segments to `out`, a byte for each, and returns their number. `out` must hold
/// zeros. Only the low `L` bits of each byte have a meaning.
#[inline(always)]
fn unpack_pair<const L: usize, const RUN: usize>(pair: u64, out: &mut [u8]) -> usize {
    let layout = const { &PairLayout::new(L as u32) };
    let codes_per_word = layout.codes_per_word as usize;
    let start = |nth: usize| nth / codes_per_word * 32 + nth % codes_per_word * (L + 1);
    let field = |fields: u64, nth| (fields >> start(nth)) as u8;
    let mut end = 0;
    if L <= 4 {
        let table = if L == 3 { &TWO_OF_3[..] } else { &TWO_OF_4[..] };
        for two in 0..codes_per_word {
            let entry = &table[(pair >> start(2 * two)) as usize % table.len()];
            out[end..][..16].copy_from_slice(entry);
            end += usize::from(entry[15] % 16);
        }
        out[end..][..16].fill(0);
        return end;
    }
    let fills = pair & layout.flags;
    if L == 7 && fills == 0 {
        out[..8].copy_from_slice(&pair.to_le_bytes());
        return 8;
    }
    // For all codes at once: the flags of the fills of ones, each code's segment, and each code's
    // count, which is 1 for a literal.
    let full = fills & pair << 1;
    let segments = pair & !(fills - (fills >> L)) | (full - (full >> L));
    let counts = pair & ((fills >> 1) - (fills >> L)) | (fills ^ layout.flags) >> L;
    if full == 0 {
        for nth in 0..2 * codes_per_word {
            out[end] = field(segments, nth);
            end += usize::from(field(counts, nth)) % RUN;
        }
    } else {
        // Each segment is written as many times as the longest possible fill needs, and the next
        // code overwrites the excess.
        for nth in 0..2 * codes_per_word {
            out[end..][..RUN].copy_from_slice(&[field(segments, nth); RUN]);
            end += usize::from(field(counts, nth)) % RUN;
        }
        out[end..][..RUN].fill(0);
    }
    end
}

/// The number of bits that a pair stands for, and how many of them are set.
#[inline(always)]
pub(super) fn measure<const L: usize>(pair: u64) -> (u64, u64) {
    let layout = const { &PairLayout::new(L as u32) };
    // Adds up the counters of the fills that have these flags, in both words of the pair at once.
    let segments = |fills: u64| {
        let counters = pair & ((fills >> 1) - (fills >> L));
        let lanes = layout.max_count * (1 << 32 | 1);
        let sums: u64 = (0..32 / (L + 1)).map(|nth| counters >> (nth * (L + 1)) & lanes).sum();
        (sums >> 32) + (sums & low_bits(32))
    };
    let fills = pair & layout.flags;
    let literals = layout.payload & !(fills - (fills >> L));
    let bits = u64::from(literals.count_ones()) + L as u64 * segments(fills);
    (bits, u64::from((pair & literals).count_ones()) + L as u64 * segments(fills & pair << 1))
}

/// The portable twin of `pext(bytes, mask)`, for a mask of the same low bits of every byte.
#[inline(always)]
pub(super) fn pack_bytes(bytes: u64, mask: u64) -> u64 {
    let spare = (mask as u8).leading_zeros();
    let join = |lanes: u64, even: u64, gap: u32| lanes & even | (lanes & !even) >> gap;
    let twos = join(bytes & mask, 0x00ff_00ff_00ff_00ff, spare);
    let fours = join(twos, 0x0000_ffff_0000_ffff, 2 * spare);
    join(fours, 0x0000_0000_ffff_ffff, 4 * spare)
}
