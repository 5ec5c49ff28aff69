//! Where the codes lie in a pair of words, for each segment length, and how one pair is decoded.

use crate::kernel::span::BitSpan;
use crate::kernel::words::low_bits;

/// The masks and sizes that describe a pair at one segment length.
#[derive(Debug)]
pub(crate) struct PairLayout {
    /// The number of bits in a segment. Its code has one more, for the flag.
    pub(crate) length: u32,
    /// The number of codes in a 32-bit word.
    pub(crate) codes_per_word: u32,
    /// The most segments that one fill can stand for. It is also the mask of a fill's counter.
    pub(crate) max_count: u64,
    /// The mask of every code's flag bit, which is set for a fill.
    pub(crate) flags: u64,
    /// The mask of every code's other bits.
    pub(crate) payload: u64,
    /// Indexed by the number of a flag's bit: how many payload bits belong to earlier codes.
    before: [u8; 64],
}

/// The layout for each segment length from 3 to 31.
pub(super) static LAYOUTS: [PairLayout; 29] = {
    let mut layouts = [const { PairLayout::new(3) }; 29];
    let mut index = 0;
    while index < layouts.len() {
        layouts[index] = PairLayout::new(index as u32 + 3);
        index += 1;
    }
    layouts
};

impl PairLayout {
    pub(super) const fn new(length: u32) -> Self {
        let codes_per_word = 32 / (length + 1);
        let (mut flags, mut payload, mut before) = (0, 0, [0; 64]);
        let mut nth = 0;
        while nth < 2 * codes_per_word {
            let start = nth / codes_per_word * 32 + nth % codes_per_word * (length + 1);
            flags |= 1 << (start + length);
            payload |= low_bits(length as u64) << start;
            before[(start + length) as usize] = (nth * length) as u8;
            nth += 1;
        }
        Self {
            length,
            codes_per_word,
            max_count: low_bits(length as u64 - 1),
            flags,
            payload,
            before,
        }
    }

    /// The layout for a segment length from 3 to 31.
    pub(crate) fn of(length: u32) -> &'static Self {
        &LAYOUTS[length as usize - 3]
    }

    /// The number of bits that a pair stands for if all its codes are literals.
    #[inline(always)]
    fn width(&self) -> u32 {
        2 * self.codes_per_word * self.length
    }

    /// The number of bits that a pair stands for, and how many of them are set.
    #[inline(always)]
    pub(super) fn measure(&self, pair: u64) -> (u64, u64) {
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
    pub(super) fn compact(&self, pair: u64) -> u64 {
        let mut lanes = low_bits(self.length.into()) * (1 << 32 | 1);
        let mut halves = pair & lanes;
        for nth in 1..self.codes_per_word {
            lanes <<= self.length;
            halves |= pair >> nth & lanes;
        }
        halves & low_bits(32) | halves >> 32 << (self.codes_per_word * self.length)
    }

    /// Decodes one pair.
    #[inline(always)]
    pub(crate) fn spans(&self, pair: u64) -> PairDecoder<'_> {
        self.pair(pair, self.compact(pair))
    }

    /// Starts to decode a pair whose `payload` bits have already been extracted.
    #[inline(always)]
    pub(super) fn pair(&self, pair: u64, payload: u64) -> PairDecoder<'_> {
        PairDecoder { layout: self, payload, fills: pair & self.flags, taken: 0 }
    }
}

/// An iterator over the spans of one pair.
#[derive(Clone)]
pub(crate) struct PairDecoder<'a> {
    layout: &'a PairLayout,
    /// The codes without their flags, side by side.
    payload: u64,
    /// The flags of the fills still to come.
    fills: u64,
    /// The number of bits of `payload` that have been decoded.
    taken: u32,
}

impl PairDecoder<'_> {
    /// The next fill, together with the literals before it.
    #[inline(always)]
    pub(super) fn next_fill(&mut self) -> Option<BitSpan> {
        if self.fills == 0 {
            return None;
        }
        let PairLayout { length, max_count, ref before, .. } = *self.layout;
        let start = u32::from(before[self.fills.trailing_zeros() as usize]);
        self.fills &= self.fills - 1;
        let fill = self.payload >> start;
        let sign = (fill << (64 - length)) as i64 >> 63;
        let bits = (self.payload & !(!0 << start)) as i64 | sign << start;
        let len = u64::from(start - self.taken) + (fill & max_count) * u64::from(length);
        let span = BitSpan { bits: bits >> self.taken, len };
        self.taken = start + length;
        Some(span)
    }

    /// The literals after the last fill.
    #[inline(always)]
    pub(super) fn rest(&self) -> BitSpan {
        BitSpan::literal(self.payload >> self.taken, self.layout.width() - self.taken)
    }
}

impl Iterator for PairDecoder<'_> {
    type Item = BitSpan;

    #[inline(always)]
    fn next(&mut self) -> Option<BitSpan> {
        self.next_fill().or_else(|| {
            let rest = self.rest();
            self.taken = self.layout.width();
            (rest.len > 0).then_some(rest)
        })
    }
}
