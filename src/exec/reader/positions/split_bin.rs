//! Settling a split bin: finding which of its positions pass a term that cuts through it.
//!
//! A bin keeps each value as an *offset* from its lowest code, and stores the top byte of every offset
//! apart from the other bits. The top bytes are compared 64 at a time. They decide all positions but
//! those whose top byte *ties* with that of a bound, about one in 256, and only those read their other
//! bits. With offsets of 12 bits, and a term that passes the offsets from `0x5a8` up:
//!
//! ```text
//! rank        0      1      2      3      4
//! offset      0x3f0  0x5a2  0xc11  0x5ac  0x5b0
//! top byte    3f     5a     c1     5a     5b       5b to ff surely pass, and 5a ties
//! surely      0      0      1      0      1
//! ties               0             1               read in full, and compared with 0x5a8
//! passes      0      0      1      1      1
//! ```
//!
//! A set of many short ranges, such as that of `x % 10 = 3`, ties on many top bytes. All offsets
//! are then read in full, and looked up in a table with a bit for each.
//!
//! The result has a bit for each *rank*. The block accumulator then scatters those bits (`pdep`) to
//! the bin's positions.

use crate::bitmap::{BLOCK_BITS, BLOCK_WORDS};
use crate::kernel::compare::{ByteSet, match_bytes, match_each};
use crate::kernel::words;
use crate::key::KeySet;
use crate::store::{Bin, BinValues, Rank, Ranks};
use arrow::buffer::BooleanBuffer;

/// A set gets a table if it has at least this many bounds. Each ties on one top byte of 256, and a
/// tie costs as much as some ten look-ups in the table.
const MIN_TABLE_BOUNDS: usize = 24;

/// A table may have this many bits for each of the set's bounds, and is then no larger than they
/// are. It may also have a bit for each of the bin's rows.
const TABLE_BITS_PER_BOUND: u64 = 64;

/// Says which positions of a split bin pass.
pub(super) enum BinTest {
    Offsets(OffsetTest),
    /// A bit for each rank, which is known already.
    Ranks(BooleanBuffer),
}

impl BinTest {
    /// An estimate for the share of the bin's positions that pass.
    pub(super) fn selectivity(&self) -> f64 {
        match self {
            Self::Offsets(test) => test.selectivity,
            Self::Ranks(passes) => passes.count_set_bits() as f64 / passes.len() as f64,
        }
    }
}

/// A term's test, translated into the offsets of one bin.
pub(super) struct OffsetTest {
    /// The offsets that pass.
    offsets: KeySet<u64>,
    /// The top bytes all of whose offsets pass.
    sure: ByteSet,
    /// The top bytes of which some offsets pass, and maybe not all.
    tied: ByteSet,
    /// A bit for each offset, which is used in place of the top bytes. It is empty for most sets.
    table: Vec<u64>,
    /// The share of the bin's possible offsets that pass, as an estimate for the share of its rows.
    selectivity: f64,
}

impl OffsetTest {
    pub(super) fn new(offsets: KeySet<u64>, bin: &Bin) -> Self {
        let low_width = bin.width().saturating_sub(8);
        let (greatest, low_bits) = (bin.greatest_offset(), !(!0_u64 << low_width));
        let (mut sure, mut tied, mut passing) = (ByteSet::default(), ByteSet::default(), 0.0);
        let bounds = offsets.bounds().len();
        let has_table = low_width > 0
            && bounds >= MIN_TABLE_BOUNDS
            && greatest < (TABLE_BITS_PER_BOUND * bounds as u64).max(bin.count.into());
        let mut table = vec![0; if has_table { greatest as usize / 64 + 1 } else { 0 }];
        for (&first, end) in offsets.ranges().filter(|&(&first, _)| first <= greatest) {
            let last = end.map_or(greatest, |end| greatest.min(end - 1));
            passing += (last - first) as f64 + 1.0;
            if has_table {
                (first..=last).for_each(|offset| table[offset as usize / 64] |= 1 << (offset % 64));
                continue;
            }
            for top in first >> low_width..=last >> low_width {
                let (lowest, highest) = (top << low_width, top << low_width | low_bits);
                let all_pass = first <= lowest && greatest.min(highest) <= last;
                if all_pass { &mut sure } else { &mut tied }.insert(top as u8);
            }
        }
        Self { offsets, sure, tied, table, selectivity: passing / (greatest as f64 + 1.0) }
    }
}

/// Runs a [`BinTest`] on a bin's values. It holds one thread's buffers for that.
pub(super) struct SplitBinTester {
    /// A bit for each rank tested. The scatter kernel reads one word beyond the last.
    passes: [u64; BLOCK_WORDS + 1],
    /// Which of the ranks tested are ties, counted from the first.
    ties: Vec<usize>,
    /// Room for offsets of fewer than 8 bits, which are widened to a byte each, or for whole
    /// offsets.
    widened: Vec<u64>,
}

impl SplitBinTester {
    pub(super) fn new() -> Self {
        Self { passes: [0; _], ties: Vec::new(), widened: Vec::new() }
    }

    /// Tests at most a block's worth of ranks, and returns a bit for each: whether it passes. The
    /// words after those that the ranks fill mean nothing.
    pub(super) fn settle(&mut self, values: &BinValues, ranks: Ranks, test: &BinTest) -> &[u64] {
        match test {
            BinTest::Offsets(test) if test.table.is_empty() => {
                self.by_top_bytes(values, ranks, test)
            }
            BinTest::Offsets(test) => self.by_table(values, ranks, &test.table),
            BinTest::Ranks(passes) => {
                let passes = passes.slice(ranks.first.index(), ranks.len);
                let words = passes.bit_chunks().iter_padded();
                self.passes.iter_mut().zip(words).for_each(|(to, from)| *to = from);
            }
        }
        &self.passes
    }

    fn by_table(&mut self, values: &BinValues, ranks: Ranks, table: &[u64]) {
        self.widened.resize(self.widened.len().max(ranks.len), 0);
        let offsets = &mut self.widened[..ranks.len];
        values.pick(ranks.first, &words::ones(ranks.len), offsets);
        // Only a forged index has an offset beyond the table.
        let word = |offset: u64| table.get(offset as usize / 64).copied().unwrap_or_default();
        match_each(offsets, &mut self.passes, |offset| word(offset) >> (offset % 64) & 1 == 1);
    }

    fn by_top_bytes(&mut self, values: &BinValues, ranks: Ranks, test: &OffsetTest) {
        let top_bytes = values.top_bytes(ranks, &mut self.widened);
        // Each tie is a cache miss, so all are prefetched before any is read.
        self.ties.clear();
        if !test.tied.is_empty() {
            match_bytes(top_bytes, &test.tied, &mut self.passes);
            words::for_each_one(&self.passes[..ranks.len.div_ceil(64)], |at| {
                values.prefetch(ranks.nth(at));
                self.ties.push(at);
            });
        }
        match_bytes(top_bytes, &test.sure, &mut self.passes);
        for &at in &self.ties {
            let passes = test.offsets.contains(&values.offset(ranks.nth(at)));
            self.passes[at / 64] |= u64::from(passes) << (at % 64);
        }
    }

    /// How many of a bin's `len` values pass.
    pub(super) fn count(&mut self, values: &BinValues, len: usize, test: &BinTest) -> u64 {
        let count_from = |first: usize| {
            let ranks = Ranks { first: Rank(first as u32), len: BLOCK_BITS.min(len - first) };
            words::count(&self.settle(values, ranks, test)[..ranks.len.div_ceil(64)])
        };
        (0..len).step_by(BLOCK_BITS).map(count_from).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn the_top_bytes_never_contradict_the_whole_offsets() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(11);
        for greatest in [1, 5, 255, 256, 257, 1000, 4095, 5000] {
            for _ in 0..20 {
                let bin = Bin { count: 1, least: 0, greatest, step: 1 };
                let mut range = || {
                    let start = rng.random_range(0..=greatest);
                    (start, start + rng.random_range(1..=greatest / 3 + 1))
                };
                let ranges = [range(), range(), range()];
                let set = KeySet::from_ranges(ranges.map(|(a, b)| (a, Some(b))).to_vec());
                let test = OffsetTest::new(set, &bin);

                let passes = |offset| ranges.iter().any(|&(a, b)| (a..b).contains(&offset));
                let low_width = bin.width().saturating_sub(8);
                let tops: Vec<u8> = (0..=greatest).map(|at| (at >> low_width) as u8).collect();
                let [sure, tied] = [&test.sure, &test.tied].map(|set| {
                    let mut bits = vec![0; tops.len().div_ceil(64)];
                    match_bytes(&tops, set, &mut bits);
                    move |at: u64| bits[at as usize / 64] >> (at % 64) & 1 == 1
                });
                for offset in (0..=greatest).filter(|&offset| !tied(offset)) {
                    assert_eq!(sure(offset), passes(offset), "{offset} in {ranges:?}");
                }
                // Only the two ends of a range can tie, and then only if the byte hides some bits.
                let ties = (0..=greatest).filter(|&offset| tied(offset)).count() as u64;
                assert!(ties <= if low_width == 0 { 0 } else { 6 << low_width });
                let passing = (0..=greatest).filter(|&offset| passes(offset)).count();
                assert_eq!(test.selectivity, passing as f64 / (greatest + 1) as f64);
            }
        }
    }
}
