//! Expanding and measuring packed fills and literals, two 32-bit words at a time.
//!
//! One `pext` drops all the flag and pad bits of such a *pair*. The work that is left follows the
//! number of fills, not of segments: the literals before a fill travel with it as one [`Piece`].
//! The shortest lengths, which have the most fills, go to [`spread`] instead.

use super::piece::{BLOCK_WORDS, Canvas, Piece, low_bits};
use super::spread;

/// Where the segments of one length lie in a pair. `bitmap::vlc` draws the layout.
#[derive(Debug)]
pub(crate) struct Layout {
    /// The bits in a segment, without its flag.
    pub(crate) length: u32,
    /// The segments in a 32-bit word.
    pub(crate) slots: u32,
    /// The largest count that a fill holds.
    pub(crate) max_count: u64,
    /// The flag bit of every segment.
    pub(crate) flags: u64,
    /// The other bits of every segment.
    pub(crate) payload: u64,
    /// For each flag bit, how many payload bits belong to earlier segments.
    before: [u8; 64],
}

static LAYOUTS: [Layout; 29] = {
    let mut layouts = [const { Layout::new(3) }; 29];
    let mut index = 0;
    while index < layouts.len() {
        layouts[index] = Layout::new(index as u32 + 3);
        index += 1;
    }
    layouts
};

impl Layout {
    pub(super) const fn new(length: u32) -> Self {
        let slots = 32 / (length + 1);
        let (mut flags, mut payload, mut before) = (0, 0, [0; 64]);
        let mut slot = 0;
        while slot < 2 * slots {
            let start = slot / slots * 32 + slot % slots * (length + 1);
            flags |= 1 << (start + length);
            payload |= low_bits(length as u64) << start;
            before[(start + length) as usize] = (slot * length) as u8;
            slot += 1;
        }
        Self { length, slots, max_count: low_bits(length as u64 - 1), flags, payload, before }
    }

    /// The layout for a segment length from 3 to 31.
    pub(crate) fn of(length: u32) -> &'static Self {
        &LAYOUTS[length as usize - 3]
    }

    /// The bits that a pair of nothing but literals stands for.
    #[inline(always)]
    fn width(&self) -> u32 {
        2 * self.slots * self.length
    }

    /// The bits that a pair stands for, and how many of them are set.
    #[inline(always)]
    fn measure(&self, pair: u64) -> (u64, u64) {
        let length = u64::from(self.length);
        let mut fills = pair & self.flags;
        let literals = pair & self.payload & !(fills - (fills >> length));
        let (mut bits, mut ones) = (u64::from(self.width()), u64::from(literals.count_ones()));
        while fills != 0 {
            let fill = pair >> (fills.trailing_zeros() - self.length);
            let run = (fill & self.max_count) * length;
            bits = bits - length + run;
            ones += run * (fill >> (length - 1) & 1);
            fills &= fills - 1;
        }
        (bits, ones)
    }

    /// The portable twin of `pext(pair, self.payload)`.
    #[inline(always)]
    fn compact(&self, pair: u64) -> u64 {
        let mut lanes = low_bits(self.length.into()) * (1 << 32 | 1);
        let mut halves = pair & lanes;
        for slot in 1..self.slots {
            lanes <<= self.length;
            halves |= pair >> slot & lanes;
        }
        halves & low_bits(32) | halves >> 32 << (self.slots * self.length)
    }

    /// The pieces of one pair.
    #[inline(always)]
    pub(crate) fn pieces(&self, pair: u64) -> Pair<'_> {
        self.pair(pair, self.compact(pair))
    }

    #[inline(always)]
    fn pair(&self, pair: u64, payload: u64) -> Pair<'_> {
        Pair { layout: self, payload, fills: pair & self.flags, taken: 0 }
    }
}

/// A pair that is being taken apart.
#[derive(Clone)]
pub(crate) struct Pair<'a> {
    layout: &'a Layout,
    /// The segments without their flags, side by side.
    payload: u64,
    /// The flags of the fills still to come.
    fills: u64,
    /// The bits of `payload` that have been handed out.
    taken: u32,
}

impl Pair<'_> {
    /// The next fill, together with the literals before it.
    #[inline(always)]
    fn next_fill(&mut self) -> Option<Piece> {
        if self.fills == 0 {
            return None;
        }
        let Layout { length, max_count, ref before, .. } = *self.layout;
        let start = u32::from(before[self.fills.trailing_zeros() as usize]);
        self.fills &= self.fills - 1;
        let fill = self.payload >> start;
        let sign = (fill << (64 - length)) as i64 >> 63;
        let bits = (self.payload & !(!0 << start)) as i64 | sign << start;
        let len = u64::from(start - self.taken) + (fill & max_count) * u64::from(length);
        let piece = Piece { bits: bits >> self.taken, len };
        self.taken = start + length;
        Some(piece)
    }

    /// The literals after the last fill.
    #[inline(always)]
    fn rest(&self) -> Piece {
        Piece::literal(self.payload >> self.taken, self.layout.width() - self.taken)
    }
}

impl Iterator for Pair<'_> {
    type Item = Piece;

    #[inline(always)]
    fn next(&mut self) -> Option<Piece> {
        self.next_fill().or_else(|| {
            let rest = self.rest();
            self.taken = self.layout.width();
            (rest.len > 0).then_some(rest)
        })
    }
}

/// Expands `pairs`, less their first `skip` bits, over all of `out`, with zeros after the last.
/// The skipped bits must end within the first pair.
pub(crate) fn expand(layout: &Layout, pairs: &[u64], skip: u64, out: &mut [u64; BLOCK_WORDS]) {
    #[cfg(target_arch = "x86_64")]
    if super::cpu::has_fast_pdep() {
        // SAFETY: the processor has the features that the function enables.
        return unsafe { avx2::expand(layout, pairs, skip, out) };
    }
    portable::expand(layout, pairs, skip, out);
}

/// What some leading pairs stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tally {
    pub(crate) pairs: usize,
    pub(crate) bits: u64,
    pub(crate) ones: u64,
}

/// Carries `from` forward to the pair that holds bit `position`, or else to the end.
pub(crate) fn seek(layout: &Layout, pairs: &[u64], from: Tally, position: u64) -> Tally {
    #[cfg(target_arch = "x86_64")]
    if super::cpu::has_avx2() {
        // SAFETY: the processor has the features that the function enables.
        return unsafe { avx2::seek(layout, pairs, from, position) };
    }
    portable::seek(layout, pairs, from, position)
}

mod portable {
    use super::{BLOCK_WORDS, Canvas, Layout, Tally, spread};

    pub(super) fn expand(layout: &Layout, pairs: &[u64], skip: u64, out: &mut [u64; BLOCK_WORDS]) {
        if layout.length <= spread::LONGEST {
            spread::expand(layout.length, pairs, skip, out, spread::squeeze);
        } else {
            paint(layout, pairs, skip, out, |pair| layout.compact(pair));
        }
    }

    #[inline(always)]
    pub(super) fn paint(
        layout: &Layout,
        pairs: &[u64],
        mut skip: u64,
        out: &mut [u64; BLOCK_WORDS],
        compact: impl Fn(u64) -> u64,
    ) {
        let mut canvas = Canvas::new(out);
        let mut pairs = pairs.iter().map(|&pair| layout.pair(pair, compact(pair)));
        if let Some(first) = pairs.next() {
            first.for_each(|piece| canvas.put_after(&mut skip, piece));
        }
        while !canvas.is_full() {
            let Some(mut pair) = pairs.next() else { break };
            while let Some(piece) = pair.next_fill() {
                canvas.put(piece);
            }
            canvas.put_short(pair.rest());
        }
        canvas.finish();
    }

    #[inline(always)]
    pub(super) fn seek(layout: &Layout, pairs: &[u64], from: Tally, position: u64) -> Tally {
        let rest = &pairs[from.pairs..];
        match layout.length {
            3 => advance(rest, from, position, spread::measure::<3>),
            4 => advance(rest, from, position, spread::measure::<4>),
            5 => advance(rest, from, position, spread::measure::<5>),
            6 => advance(rest, from, position, spread::measure::<6>),
            7 => advance(rest, from, position, spread::measure::<7>),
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
    use super::{BLOCK_WORDS, Layout, Tally, portable, spread};
    use std::arch::x86_64::_pext_u64;

    #[target_feature(enable = "avx2,bmi1,bmi2")]
    pub(super) fn expand(layout: &Layout, pairs: &[u64], skip: u64, out: &mut [u64; BLOCK_WORDS]) {
        if layout.length <= spread::LONGEST {
            spread::expand(layout.length, pairs, skip, out, |bytes, mask| _pext_u64(bytes, mask));
        } else {
            portable::paint(layout, pairs, skip, out, |pair| _pext_u64(pair, layout.payload));
        }
    }

    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    pub(super) fn seek(layout: &Layout, pairs: &[u64], from: Tally, position: u64) -> Tally {
        portable::seek(layout, pairs, from, position)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::piece::paint;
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
                    let pieces = pairs[..at.pairs].iter().flat_map(|&pair| layout.pieces(pair));
                    let sums = pieces.fold((0, 0), |sum, p| (sum.0 + p.len, sum.1 + p.ones()));
                    assert_eq!((at.bits, at.ones), sums);
                    let (pairs, skip) = (&pairs[at.pairs..], position - at.bits);
                    let (mut tuned, mut plain) = ([1; BLOCK_WORDS], [2; BLOCK_WORDS]);
                    expand(layout, pairs, skip, &mut tuned);
                    portable::expand(layout, pairs, skip, &mut plain);
                    assert_eq!(tuned, plain);
                    paint(pairs.iter().flat_map(|&pair| layout.pieces(pair)), skip, &mut plain);
                    assert_eq!(tuned, plain);
                }
            }
        }
    }
}
