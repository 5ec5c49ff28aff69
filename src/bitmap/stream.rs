//! Streams of pieces: making them, merging them, and cutting them up again.
//!
//! Every codec decodes to pieces and encodes from them, so any two convert and combine in time that
//! follows their compressed sizes. An encoder takes an *exact* stream, whose lengths add up to the
//! vector's; [`fit`] and [`merge`] yield such streams.

use super::Op;
use crate::kernel::piece::{Piece, low_bits};
use std::iter::{from_fn, repeat_n};
use std::ops::Range;

/// Plain words as pieces. Words of equal bits extend the piece before them.
pub(super) fn from_words(mut words: &[u64]) -> impl Iterator<Item = Piece> + Clone {
    from_fn(move || {
        let (&first, rest) = words.split_first()?;
        let piece = Piece::literal(first, 64);
        let clean = rest.iter().take_while(|&&word| word == piece.sign()).count();
        words = &rest[clean..];
        Some(Piece { len: 64 * (clean as u64 + 1), ..piece })
    })
}

/// Ascending, disjoint runs of ones as pieces.
pub(super) fn from_runs(runs: impl Iterator<Item = Range<u64>>) -> impl Iterator<Item = Piece> {
    let mut position = 0;
    runs.flat_map(move |run| {
        let gap = run.start - std::mem::replace(&mut position, run.end);
        [Piece::fill(false, gap), Piece::fill(true, run.end - run.start)]
    })
}

/// The next piece that is not empty, or endless zeros.
#[inline(always)]
fn refill(pieces: &mut impl Iterator<Item = Piece>, piece: &mut Piece) {
    while piece.len == 0 {
        *piece = pieces.next().unwrap_or(Piece::fill(false, u64::MAX));
    }
}

/// Exactly `len` bits: `pieces` cut short, or extended with zeros.
pub(super) fn fit<I: Iterator<Item = Piece>>(pieces: I, len: u64) -> Fit<I> {
    Fit { pieces, len }
}

#[derive(Clone)]
pub(super) struct Fit<I> {
    pieces: I,
    len: u64,
}

impl<I: Iterator<Item = Piece>> Iterator for Fit<I> {
    type Item = Piece;

    #[inline(always)]
    fn next(&mut self) -> Option<Piece> {
        if self.len == 0 {
            return None;
        }
        let mut piece = Piece::default();
        refill(&mut self.pieces, &mut piece);
        piece = piece.take(self.len);
        self.len -= piece.len;
        Some(piece)
    }
}

/// Exactly `len` bits of `left op right`, each extended with zeros.
///
/// Each step takes as many bits as both current pieces have left, and so uses up at least one.
///
/// On two VLC vectors this is the merge of Corrales, Chiu and Sawin (Algorithms 1 and 2). Pieces end
/// where segments do, so every step covers a whole number of units of the two lengths' GCD. The
/// paper takes one unit of a literal at a time, which costs it a factor of ten at a GCD of 1; a step
/// here takes all the units that are ready. Its cases, fill or literal on either side, are one
/// operation on sign-extended bits.
pub(super) fn merge(
    op: Op,
    mut left: impl Iterator<Item = Piece>,
    mut right: impl Iterator<Item = Piece>,
    mut len: u64,
) -> impl Iterator<Item = Piece> {
    let (mut a, mut b) = (Piece::default(), Piece::default());
    from_fn(move || {
        if len == 0 {
            return None;
        }
        refill(&mut left, &mut a);
        refill(&mut right, &mut b);
        let step = a.len.min(b.len).min(len);
        let bits = op.apply(a.bits as u64, b.bits as u64) as i64;
        (a, b, len) = (a.skip(step), b.skip(step), len - step);
        Some(Piece { bits, len: step })
    })
}

/// Cuts an exact stream into segments of `width` bits, at most 64, the last padded with zeros.
///
/// Calls `emit(segment, repeats)`. Only a segment of equal bits is repeated.
#[inline(always)]
pub(super) fn segments(
    pieces: impl Iterator<Item = Piece>,
    width: u32,
    mut emit: impl FnMut(u64, u64),
) {
    let width = u64::from(width);
    let mask = low_bits(width);
    let (mut partial, mut filled) = (0, 0);
    for mut piece in pieces {
        while filled + piece.len >= width {
            let is_fill = filled == 0 && piece.bits as u64 == piece.sign();
            let repeats = if is_fill { piece.len / width } else { 1 };
            emit((partial | (piece.bits as u64) << filled) & mask, repeats);
            piece = piece.skip(repeats * width - filled);
            (partial, filled) = (0, 0);
        }
        partial |= piece.head() << filled;
        filled += piece.len;
    }
    if filled > 0 {
        emit(partial, 1);
    }
}

/// An exact stream of `len` bits as plain words.
pub(super) fn to_words(pieces: impl Iterator<Item = Piece>, len: u64) -> Vec<u64> {
    let mut words = Vec::with_capacity(len.div_ceil(64) as usize);
    segments(pieces, 64, |word, repeats| words.extend(repeat_n(word, repeats as usize)));
    words
}

/// The bits in a chunk, within which D-Gap and Roaring number positions in 16 bits.
pub(super) const CHUNK_BITS: u64 = 1 << 16;

/// Cuts an exact stream into chunks, the last perhaps short, and calls `emit(start, pieces, len)`.
pub(super) fn chunks(
    pieces: impl Iterator<Item = Piece>,
    mut emit: impl FnMut(u64, &[Piece], u32),
) {
    let (mut chunk, mut start, mut filled) = (Vec::new(), 0, 0);
    for mut piece in pieces {
        while filled + piece.len >= CHUNK_BITS {
            chunk.push(piece.take(CHUNK_BITS - filled));
            piece = piece.skip(CHUNK_BITS - filled);
            emit(start, &chunk, CHUNK_BITS as u32);
            chunk.clear();
            (start, filled) = (start + CHUNK_BITS, 0);
        }
        chunk.push(piece);
        filled += piece.len;
    }
    if filled > 0 {
        emit(start, &chunk, filled as u32);
    }
}

/// The positions at which a bit differs from the one before it. A zero comes before the first.
pub(super) fn edges(mut pieces: impl Iterator<Item = Piece>) -> impl Iterator<Item = u64> {
    let (mut start, mut end, mut changes, mut last) = (0, 0, 0, 0);
    from_fn(move || {
        while changes == 0 {
            let piece = pieces.next()?;
            if piece.len > 0 {
                let bits = piece.bits as u64;
                changes = (bits ^ (bits << 1 | last)) & low_bits(piece.len);
                last = piece.skip(piece.len - 1).bits as u64 & 1;
                (start, end) = (end, end + piece.len);
            }
        }
        let edge = start + u64::from(changes.trailing_zeros());
        changes &= changes - 1;
        Some(edge)
    })
}

/// The longest runs of ones among the first `len` bits.
pub(super) fn runs(
    pieces: impl Iterator<Item = Piece>,
    len: u64,
) -> impl Iterator<Item = Range<u64>> {
    let mut edges = edges(fit(pieces, len));
    from_fn(move || Some(edges.next()?..edges.next().unwrap_or(len)))
}

/// Calls `visit(bit, run)` for each longest run of six bits or more among the first `len` of
/// `words`, and for the last run. No shorter one holds two segments of any code.
#[inline(always)]
pub(super) fn for_each_long_run(words: &[u64], len: u64, mut visit: impl FnMut(bool, Range<u64>)) {
    let (mut start, mut last) = (0, 0);
    for (at, &word) in (0..len).step_by(64).zip(words) {
        let edges = (word ^ (word << 1 | last)) & low_bits(len - at);
        last = word >> 63;
        if edges == 0 {
            continue;
        }
        // The edges that have no other in the five places before them, as far as this word shows.
        let near = edges << 1 | edges << 2;
        let mut ends = edges & !(near | near << 2 | edges << 5);
        while ends != 0 {
            let end = u64::from(ends.trailing_zeros());
            let earlier = (edges & low_bits(end)).checked_ilog2();
            let run = earlier.map_or(start, |edge| at + u64::from(edge))..at + end;
            if run.end - run.start >= 6 {
                visit(word >> end & 1 == 0, run);
            }
            ends &= ends - 1;
        }
        start = at + u64::from(edges.ilog2());
    }
    if start < len {
        visit(words[(start / 64) as usize] >> (start % 64) & 1 == 1, start..len);
    }
}

/// The number of set bits among the first `len`.
pub(super) fn rank(pieces: impl Iterator<Item = Piece>, len: u64) -> u64 {
    fit(pieces, len).map(Piece::ones).sum()
}

/// The bit at `position`.
pub(super) fn get(pieces: impl Iterator<Item = Piece>, mut position: u64) -> bool {
    for piece in pieces {
        if position < piece.len {
            return piece.skip(position).bits & 1 == 1;
        }
        position -= piece.len;
    }
    false
}
