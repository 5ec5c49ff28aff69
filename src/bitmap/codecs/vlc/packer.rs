//! Turning segments into codes, and packing the codes into words.

use crate::bitmap::{bits, stream};
use crate::kernel::span::BitSpan;
use crate::kernel::vlc::PairLayout;
use crate::kernel::words::low_bits;
use std::hint::select_unpredictable;

/// Encodes one vector. Both ways of feeding it return the pairs, and the number of 32-bit words
/// that are in use.
pub(super) struct Packer {
    layout: &'static PairLayout,
    pairs: Vec<u64>,
    /// The pair that is being filled.
    pair: u64,
    /// The flag bits of the codes in `pair` that are not yet written.
    free: u64,
}

impl Packer {
    pub(super) fn new(layout: &'static PairLayout) -> Self {
        Self { layout, pairs: Vec::new(), pair: 0, free: layout.flags }
    }

    /// Packs an exact stream.
    #[inline(always)]
    pub(super) fn spans(mut self, spans: impl Iterator<Item = BitSpan>) -> (Vec<u64>, usize) {
        let ones = low_bits(self.layout.length.into());
        let (mut open, mut count) = (0, 0);
        stream::segments(spans, self.layout.length, |segment, repeats| {
            if segment != open || segment != 0 && segment != ones {
                self.put_run(open, count);
                (open, count) = (segment, 0);
            }
            count += repeats;
        });
        self.put_run(open, count);
        self.finish()
    }

    /// Packs the first `len` bits of plain words.
    ///
    /// It looks at as many segments at once as fit in 64 bits, and visits only those that start a
    /// code: the ones that differ from the segment before, or hold both zeros and ones.
    pub(super) fn words(mut self, words: &[u64], len: u64) -> (Vec<u64>, usize) {
        let length = self.layout.length;
        let (ones, per_window) = (low_bits(length.into()), 64 / length);
        let width = per_window * length;
        let lowest = low_bits(width.into()) / ones;
        let highest = lowest << (length - 1);
        let lower = highest - lowest;
        let segment_of: [u8; 64] = std::array::from_fn(|bit| bit as u8 / length as u8);
        let total = len.div_ceil(length.into());

        let (mut open, mut opened_at) = (0, 0);
        let mut first = 0;
        while first < total {
            let at = first * u64::from(length);
            let window = bits::field(words, at, width) & low_bits(len - at);
            let news = window ^ (window << length | open) | (window ^ window << 1) & !lowest;
            let exists = low_bits((total - first) * u64::from(length));
            let mut starts = (((news & lower) + lower) | news) & highest & exists;
            while starts != 0 {
                let top = starts.trailing_zeros();
                let index = first + u64::from(segment_of[top as usize]);
                self.put_run(open, index - opened_at);
                (open, opened_at) = (window >> (top + 1 - length) & ones, index);
                starts &= starts - 1;
            }
            first += u64::from(per_window);
            if window == 0 || window == low_bits(width.into()) {
                // Whole words that go on with this run need no windows.
                let (next, same) = ((at + u64::from(width)) / 64, (window & 1).wrapping_neg());
                let rest = words.get(next as usize..(len / 64) as usize).unwrap_or_default();
                if rest.first_chunk() == Some(&[same; 8]) {
                    let clean = rest.iter().take_while(|&&word| word == same).count() as u64;
                    first = 64 * (next + clean) / u64::from(length);
                }
            }
        }
        self.put_run(open, total - opened_at);
        self.finish()
    }

    /// Writes `count` copies of a segment. Only a segment of equal bits may have more than one.
    #[inline(always)]
    fn put_run(&mut self, segment: u64, mut count: u64) {
        let PairLayout { length, max_count, .. } = *self.layout;
        while count > 0 {
            let taken = count.min(max_count);
            let fill = 1 << length | segment & !max_count | taken;
            self.put(select_unpredictable(taken == 1, segment, fill));
            count -= taken;
        }
    }

    #[inline(always)]
    fn put(&mut self, code: u64) {
        self.pair |= code << (self.free.trailing_zeros() - self.layout.length);
        self.free &= self.free - 1;
        if self.free == 0 {
            self.pairs.push(self.pair);
            (self.pair, self.free) = (0, self.layout.flags);
        }
    }

    /// The pairs, and the number of words in them.
    fn finish(mut self) -> (Vec<u64>, usize) {
        let used = (self.layout.flags ^ self.free).count_ones();
        let words = 2 * self.pairs.len() + used.div_ceil(self.layout.codes_per_word) as usize;
        if used > 0 {
            self.pairs.push(self.pair);
        }
        (self.pairs, words)
    }
}
