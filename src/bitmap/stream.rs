//! Streams of bit spans: making them, merging them, and cutting them up again.
//!
//! Every codec decodes to spans and encodes from them, so any two codecs convert and combine in
//! time proportional to their compressed sizes. An encoder takes an *exact* stream, whose spans add
//! up to exactly the vector's length. [`fit`] and [`merge`] yield such streams.

use super::Op;
use crate::kernel::span::BitSpan;
use crate::kernel::words::low_bits;
use std::iter::{from_fn, repeat_n};
use std::ops::Range;

/// Plain words as spans. Words of equal bits extend the span before them.
pub(super) fn from_words(mut words: &[u64]) -> impl Iterator<Item = BitSpan> + Clone {
    from_fn(move || {
        let (&first, rest) = words.split_first()?;
        let span = BitSpan::literal(first, 64);
        let clean = rest.iter().take_while(|&&word| word == span.sign()).count();
        words = &rest[clean..];
        Some(BitSpan { len: 64 * (clean as u64 + 1), ..span })
    })
}

/// Ascending, disjoint runs of ones as spans.
pub(super) fn from_runs(runs: impl Iterator<Item = Range<u64>>) -> impl Iterator<Item = BitSpan> {
    let mut position = 0;
    runs.flat_map(move |run| {
        let gap = run.start - std::mem::replace(&mut position, run.end);
        [BitSpan::fill(false, gap), BitSpan::fill(true, run.end - run.start)]
    })
}

/// Replaces a used-up `span` with the next one that is not empty, or at the end with endless zeros.
#[inline(always)]
fn refill(spans: &mut impl Iterator<Item = BitSpan>, span: &mut BitSpan) {
    while span.len == 0 {
        *span = spans.next().unwrap_or(BitSpan::fill(false, u64::MAX));
    }
}

/// Exactly `len` bits: `spans` cut short, or extended with zeros.
pub(super) fn fit<I: Iterator<Item = BitSpan>>(spans: I, len: u64) -> Fit<I> {
    Fit { spans, len }
}

#[derive(Clone)]
pub(super) struct Fit<I> {
    spans: I,
    len: u64,
}

impl<I: Iterator<Item = BitSpan>> Iterator for Fit<I> {
    type Item = BitSpan;

    #[inline(always)]
    fn next(&mut self) -> Option<BitSpan> {
        if self.len == 0 {
            return None;
        }
        let mut span = BitSpan::default();
        refill(&mut self.spans, &mut span);
        span = span.take(self.len);
        self.len -= span.len;
        Some(span)
    }
}

/// Exactly `len` bits of `left op right`, each extended with zeros.
///
/// Each step takes as many bits as both current spans have left, and so uses up at least one.
///
/// On two VLC vectors this is the merge of Corrales, Chiu and Sawin (Algorithms 1 and 2). Spans end
/// where segments do, so every step covers a whole number of units of the two lengths' GCD. The
/// paper takes one unit of a literal at a time, which costs it a factor of ten at a GCD of 1; a step
/// here takes all the units that are ready. Its cases, fill or literal on either side, are one
/// operation on sign-extended bits.
pub(super) fn merge(
    op: Op,
    mut left: impl Iterator<Item = BitSpan>,
    mut right: impl Iterator<Item = BitSpan>,
    mut len: u64,
) -> impl Iterator<Item = BitSpan> {
    let (mut a, mut b) = (BitSpan::default(), BitSpan::default());
    from_fn(move || {
        if len == 0 {
            return None;
        }
        refill(&mut left, &mut a);
        refill(&mut right, &mut b);
        let step = a.len.min(b.len).min(len);
        let bits = op.apply(a.bits as u64, b.bits as u64) as i64;
        (a, b, len) = (a.skip(step), b.skip(step), len - step);
        Some(BitSpan { bits, len: step })
    })
}

/// Cuts an exact stream into segments of `width` bits, at most 64, the last padded with zeros.
///
/// Calls `emit(segment, repeats)`. Only a segment of equal bits is repeated.
#[inline(always)]
pub(super) fn segments(
    spans: impl Iterator<Item = BitSpan>,
    width: u32,
    mut emit: impl FnMut(u64, u64),
) {
    let width = u64::from(width);
    let mask = low_bits(width);
    let (mut partial, mut filled) = (0, 0);
    for mut span in spans {
        while filled + span.len >= width {
            let is_fill = filled == 0 && span.bits as u64 == span.sign();
            let repeats = if is_fill { span.len / width } else { 1 };
            emit((partial | (span.bits as u64) << filled) & mask, repeats);
            span = span.skip(repeats * width - filled);
            (partial, filled) = (0, 0);
        }
        partial |= span.head() << filled;
        filled += span.len;
    }
    if filled > 0 {
        emit(partial, 1);
    }
}

/// An exact stream of `len` bits as plain words.
pub(super) fn to_words(spans: impl Iterator<Item = BitSpan>, len: u64) -> Vec<u64> {
    let mut words = Vec::with_capacity(len.div_ceil(64) as usize);
    segments(spans, 64, |word, repeats| words.extend(repeat_n(word, repeats as usize)));
    words
}

/// The bits in a chunk, within which D-Gap and Roaring number positions in 16 bits.
pub(super) const CHUNK_BITS: u64 = 1 << 16;

/// Cuts an exact stream into chunks, the last perhaps short, and calls `emit(start, spans, len)`.
pub(super) fn chunks(
    spans: impl Iterator<Item = BitSpan>,
    mut emit: impl FnMut(u64, &[BitSpan], u32),
) {
    let (mut chunk, mut start, mut filled) = (Vec::new(), 0, 0);
    for mut span in spans {
        while filled + span.len >= CHUNK_BITS {
            chunk.push(span.take(CHUNK_BITS - filled));
            span = span.skip(CHUNK_BITS - filled);
            emit(start, &chunk, CHUNK_BITS as u32);
            chunk.clear();
            (start, filled) = (start + CHUNK_BITS, 0);
        }
        chunk.push(span);
        filled += span.len;
    }
    if filled > 0 {
        emit(start, &chunk, filled as u32);
    }
}

/// The positions at which a bit differs from the one before it. A zero comes before the first.
pub(super) fn transitions(mut spans: impl Iterator<Item = BitSpan>) -> impl Iterator<Item = u64> {
    let (mut start, mut end, mut changes, mut last) = (0, 0, 0, 0);
    from_fn(move || {
        while changes == 0 {
            let span = spans.next()?;
            if span.len > 0 {
                let bits = span.bits as u64;
                changes = (bits ^ (bits << 1 | last)) & low_bits(span.len);
                last = span.skip(span.len - 1).bits as u64 & 1;
                (start, end) = (end, end + span.len);
            }
        }
        let transition = start + u64::from(changes.trailing_zeros());
        changes &= changes - 1;
        Some(transition)
    })
}

/// The runs of ones among the first `len` bits, each as long as it can be.
pub(super) fn runs(
    spans: impl Iterator<Item = BitSpan>,
    len: u64,
) -> impl Iterator<Item = Range<u64>> {
    let mut transitions = transitions(fit(spans, len));
    from_fn(move || Some(transitions.next()?..transitions.next().unwrap_or(len)))
}

/// Calls `visit(bit, run)` for each whole run of at least six equal bits among the first `len` bits
/// of `words`, and also for the last run. A shorter run cannot hold two segments of any code, so it
/// never becomes a fill.
#[inline(always)]
pub(super) fn for_each_long_run(words: &[u64], len: u64, mut visit: impl FnMut(bool, Range<u64>)) {
    let (mut start, mut last) = (0, 0);
    for (at, &word) in (0..len).step_by(64).zip(words) {
        let transitions = (word ^ (word << 1 | last)) & low_bits(len - at);
        last = word >> 63;
        if transitions == 0 {
            continue;
        }
        // Keep the transitions that have no other in the five bits before them within this word.
        let near = transitions << 1 | transitions << 2;
        let mut ends = transitions & !(near | near << 2 | transitions << 5);
        while ends != 0 {
            let end = u64::from(ends.trailing_zeros());
            let earlier = (transitions & low_bits(end)).checked_ilog2();
            let run = earlier.map_or(start, |transition| at + u64::from(transition))..at + end;
            if run.end - run.start >= 6 {
                visit(word >> end & 1 == 0, run);
            }
            ends &= ends - 1;
        }
        start = at + u64::from(transitions.ilog2());
    }
    if start < len {
        visit(words[(start / 64) as usize] >> (start % 64) & 1 == 1, start..len);
    }
}

/// The number of set bits among the first `len`.
pub(super) fn rank(spans: impl Iterator<Item = BitSpan>, len: u64) -> u64 {
    fit(spans, len).map(BitSpan::ones).sum()
}

/// The bit at `position`.
pub(super) fn get(spans: impl Iterator<Item = BitSpan>, mut position: u64) -> bool {
    for span in spans {
        if position < span.len {
            return span.skip(position).bits & 1 == 1;
        }
        position -= span.len;
    }
    false
}
