//! Matching a computed condition of one column against that column's bins, by finding the keys that
//! pass it. From then on it is a term like any other.
//!
//! Each bin starts as one open *span* of offsets. In each round, interval arithmetic decides some
//! of the open spans, and the others are cut into narrower ones. For `2 * x + 1 > 700`, cut four
//! ways:
//!
//! ```text
//! round 1    bins        0..=99 out    100..=1123 open    1124..=5000 in
//! round 2    of bin 1    100..=355 open    356..=611 in    612..=867 in    868..=1123 in
//! keys       100 to 355 are evaluated, and those from 350 up pass
//! ```
//!
//! A bin leaves the rounds when few of its keys are open, or when too many of its spans are, as
//! with `x % 10 = 3`. What is then still open is finished in the cheapest way that the bin allows:
//!
//! | Way | Suits |
//! |---|---|
//! | Each open key is evaluated once | A dictionary, a narrow range of codes, or what the rounds left |
//! | The bin's stored values are evaluated, in the order of their ranks | More keys than rows |
//! | The row check | A bin without values, or one of whose rows other terms leave few |

use super::bin_match::BinMatch;
use super::prober::Prober;
use super::split_bin::BinTest;
use crate::bitmap::BLOCK_BITS;
use crate::compute;
use crate::error::Result;
use crate::kernel::packed::width_of;
use crate::kernel::words;
use crate::key::KeySet;
use crate::store::{Dictionary, Rank, StoredColumn};
use arrow::array::BooleanBufferBuilder;
use arrow::buffer::BooleanBuffer;

/// Deciding one range costs about as much as evaluating this many keys.
const RANGE_COST: u64 = 16;

/// A round has a fixed cost, so it is given about this many ranges even if few spans are open.
const RANGES_PER_ROUND: usize = 64;

/// It is quicker to evaluate this many open keys of a bin than to run another round.
const FEW_KEYS: u64 = 256;

/// Any bin may have this many keys or values evaluated, and this many ranges, however few its rows.
const MIN_BUDGET: u64 = 1024;

/// A condition with more nodes has no [`MIN_BUDGET`] of ranges, since each round would be slow.
const MAX_CHEAP_NODES: usize = 256;

/// The row check costs about as much for one row as evaluating this many keys or stored values.
const ROW_CHECK_COST: f64 = 4.0;

/// The offsets `first..=last` of one bin.
#[derive(Clone, Copy)]
struct Span {
    bin: usize,
    first: u64,
    last: u64,
}

impl Span {
    fn keys(self) -> u64 {
        (self.last - self.first).saturating_add(1)
    }

    /// Cuts it into at most `ways` spans of about equal width.
    fn cut(self, ways: u64) -> impl Iterator<Item = Self> {
        self.chunks((self.last - self.first) / ways + 1)
    }

    fn chunks(self, width: u64) -> impl Iterator<Item = Self> {
        let firsts = std::iter::successors(Some(self.first), move |first| {
            first.checked_add(width).filter(|&next| next <= self.last)
        });
        firsts.map(move |first| Self {
            first,
            last: self.last.min(first.saturating_add(width - 1)),
            ..self
        })
    }
}

/// What has been found out about one bin. An offset that is in neither list is dropped.
#[derive(Clone, Default)]
struct Findings {
    /// Ranges of offsets, as [`KeySet::from_ranges`] takes them.
    kept: Vec<(u64, Option<u64>)>,
    /// Those that are left to the row check.
    open: Vec<(u64, Option<u64>)>,
    /// Whether the lists are of no use, because the bin's stored values are to be evaluated.
    needs_values: bool,
}

/// One [`BinMatch`] for each slot of the column. `share` is the share of the partition's rows that
/// the other terms are expected to leave, which is what the row check would have to read.
pub(super) fn match_computed(
    column: &StoredColumn,
    mut prober: Prober,
    share: f64,
) -> Result<Vec<BinMatch>> {
    let mut matches = match column.dictionary()? {
        // Without values, a key of bytes is known only if its bin has no other: "a" up to "a\0".
        Dictionary::Bounds(bounds) => {
            let is_single = |&bin: &usize| {
                bounds.value(2 * bin + 1).strip_suffix(&[0]) == Some(bounds.value(2 * bin))
            };
            let singles: Vec<usize> = (0..column.bins.len()).filter(is_single).collect();
            prober.probes.keys += singles.len() as u64;
            let answers = prober.codes(singles.iter().map(|&bin| 2 * bin as u64).collect())?;
            let mut matches = vec![BinMatch::Unknown; column.bins.len()];
            for (at, bin) in singles.into_iter().enumerate() {
                matches[bin] = BinMatch::whole(answers.get(at));
            }
            matches
        }
        _ => {
            let findings = vec![Findings::default(); column.bins.len()];
            KeySearch { column, prober: &mut prober, share, findings }.run()?
        }
    };
    if column.nulls > 0 {
        matches.push(BinMatch::whole(prober.null()?));
    }
    Ok(matches)
}

struct KeySearch<'a, 'p> {
    column: &'a StoredColumn,
    prober: &'a mut Prober<'p>,
    share: f64,
    findings: Vec<Findings>,
}

impl KeySearch<'_, '_> {
    fn run(mut self) -> Result<Vec<BinMatch>> {
        let bins = self.column.bins.iter().enumerate();
        let mut open: Vec<Span> = bins
            .map(|(bin, codes)| Span { bin, first: 0, last: codes.greatest_offset() })
            .collect();
        let tries_ranges = !compute::needs_each_value(&self.prober.computed.condition)
            && open.iter().any(|span| span.keys() > RANGE_COST);
        let mut each_key = Vec::new();
        while !open.is_empty() {
            if tries_ranges {
                open = self.decide(open)?;
            }
            let ways = (RANGES_PER_ROUND / open.len().max(1)).clamp(4, 32) as u64;
            let mut narrower = Vec::new();
            for spans in open.chunk_by(|a, b| a.bin == b.bin) {
                if tries_ranges && self.is_worth_cutting(spans) {
                    narrower.extend(spans.iter().flat_map(|span| span.cut(ways)));
                } else {
                    self.leave_rounds(spans, &mut each_key);
                }
            }
            open = narrower;
        }
        self.evaluate_keys(each_key)?;
        (0..self.findings.len()).map(|bin| self.match_bin(bin)).collect()
    }

    /// Runs one round, and returns the spans that stay open.
    fn decide(&mut self, spans: Vec<Span>) -> Result<Vec<Span>> {
        let ends =
            |span: &Span| [span.first, span.last].map(|at| self.column.bins[span.bin].code(at));
        let answers = self.prober.ranges(spans.iter().flat_map(ends).collect())?;
        let mut open = Vec::new();
        for (span, answer) in spans.into_iter().zip(answers) {
            match answer {
                Some(true) => {
                    self.findings[span.bin].kept.push((span.first, span.last.checked_add(1)))
                }
                Some(false) => {}
                None => open.push(span),
            }
        }
        Ok(open)
    }

    /// How many keys or stored values of a bin cost as much to evaluate as leaving it to the row
    /// check.
    fn budget(&self, bin: usize) -> u64 {
        let rows = f64::from(self.column.bins[bin].count);
        (rows * (ROW_CHECK_COST * self.share).min(1.0)) as u64
    }

    /// Whether more rounds are the cheapest way to finish the open spans of one bin.
    fn is_worth_cutting(&self, spans: &[Span]) -> bool {
        // If each span holds one bound, four ranges are decided for each two bits of its width.
        let ranges: u64 = spans.iter().map(|span| 2 * u64::from(width_of(span.keys()))).sum();
        let is_cheap = self.prober.computed.condition.size() <= MAX_CHEAP_NODES;
        let budget = self.budget(spans[0].bin) / RANGE_COST;
        keys_in(spans) > FEW_KEYS.max(2 * RANGE_COST * spans.len() as u64)
            && ranges <= budget.max(if is_cheap { MIN_BUDGET } else { 0 })
    }

    /// Chooses how to finish the open spans of one bin.
    fn leave_rounds(&mut self, spans: &[Span], each_key: &mut Vec<Span>) {
        let (bin, keys) = (spans[0].bin, keys_in(spans));
        let (rows, budget) =
            (u64::from(self.column.bins[bin].count), self.budget(bin).max(MIN_BUDGET));
        let findings = &mut self.findings[bin];
        if self.column.has_values && keys > FEW_KEYS.max(rows / 2) && rows <= budget {
            findings.needs_values = true;
        } else if keys <= budget {
            each_key.extend(spans);
        } else {
            findings.open.extend(spans.iter().map(|span| (span.first, span.last.checked_add(1))));
        }
    }

    /// Evaluates every key of these spans, about a block of them at a time.
    fn evaluate_keys(&mut self, spans: Vec<Span>) -> Result<()> {
        let mut spans =
            spans.into_iter().flat_map(|span| span.chunks(BLOCK_BITS as u64)).peekable();
        while spans.peek().is_some() {
            let (mut batch, mut codes) = (Vec::new(), Vec::new());
            while let Some(span) = spans.next_if(|_| codes.len() < BLOCK_BITS) {
                let bin = self.column.bins[span.bin];
                batch.push((span, codes.len()));
                codes.extend((0..span.keys()).map(|at| bin.code(span.first + at)));
            }
            self.prober.probes.keys += codes.len() as u64;
            let answers = self.prober.codes(codes)?;
            for (span, start) in batch {
                let Findings { kept, open, .. } = &mut self.findings[span.bin];
                for (ranges, bits) in [(kept, &answers.kept), (open, &answers.open)] {
                    let range = |(start, end): (usize, usize)| {
                        (span.first + start as u64, span.first.checked_add(end as u64))
                    };
                    ranges.extend(bits.slice(start, span.keys() as usize).set_slices().map(range));
                }
            }
        }
        Ok(())
    }

    fn match_bin(&mut self, number: usize) -> Result<BinMatch> {
        let Findings { kept, mut open, needs_values } = std::mem::take(&mut self.findings[number]);
        if needs_values {
            return self.evaluate_values(number);
        }
        let (bin, has_values) = (&self.column.bins[number], self.column.has_values);
        let of_ranges = |ranges| BinMatch::of_offsets(KeySet::from_ranges(ranges), bin, has_values);
        if open.is_empty() {
            return Ok(of_ranges(kept));
        }
        open.extend(&kept);
        Ok(BinMatch::between(of_ranges(kept), of_ranges(open)))
    }

    /// Evaluates the value of each of a bin's positions. That needs neither Parquet nor the row
    /// map.
    fn evaluate_values(&mut self, number: usize) -> Result<BinMatch> {
        let (bin, values) = (self.column.bins[number], self.column.values(number)?);
        let (rows, greatest) = (bin.count as usize, bin.greatest_offset());
        let [mut kept, mut open] = [(); 2].map(|()| BooleanBufferBuilder::new(rows));
        for first in (0..rows).step_by(BLOCK_BITS) {
            let mut codes = vec![0; BLOCK_BITS.min(rows - first)];
            values.pick(Rank(first as u32), &words::ones(codes.len()), &mut codes);
            // The `min` keeps an offset from a forged file within the bin.
            codes.iter_mut().for_each(|code| *code = bin.code(greatest.min(*code)));
            let answers = self.prober.codes(codes)?;
            kept.append_buffer(&answers.kept);
            open.append_buffer(&answers.open);
        }
        self.prober.probes.stored_values += rows as u64;
        let of_ranks = |passes: BooleanBuffer| match passes.count_set_bits() {
            passing if passing == 0 || passing == rows => BinMatch::whole(Some(passing > 0)),
            _ => BinMatch::Split(BinTest::Ranks(passes).into()),
        };
        let (kept, open) = (kept.finish(), open.finish());
        Ok(match open.count_set_bits() {
            0 => of_ranks(kept),
            _ => BinMatch::between(of_ranks(kept.clone()), of_ranks(&kept | &open)),
        })
    }
}

fn keys_in(spans: &[Span]) -> u64 {
    spans.iter().fold(0, |keys, span| keys.saturating_add(span.keys()))
}
