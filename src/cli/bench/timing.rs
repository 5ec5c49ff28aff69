//! Times the AND and the OR of pairs of vectors.
//!
//! The set is divided into four quarters, and pairs are drawn at random from each combination of
//! two quarters. Each operation is run the way a query would run it: as a compressed merge if both
//! vectors are small, and otherwise by expanding them a block at a time into an accumulator. Every
//! result is checked before it is timed.

use super::contender::Contender;
use super::vector_set::VectorSet;
use crate::bitmap::{BLOCK_BITS, BLOCK_WORDS, BitVector, Codec, Op};
use crate::error::{Error, Result};
use crate::exec::max_merged_bytes;
use crate::kernel::words;
use crate::store::Block::{Ones, Words, Zeros};
use crate::store::StoredVector;
use rand::{RngExt, SeedableRng};
use std::hint::black_box;
use std::time::{Duration, Instant};

/// How many pairs are drawn for each of the ten combinations of two quarters.
const PAIRS_PER_COMBINATION: usize = 10;

/// An operation's time is the best of this many runs. They follow one untimed run, whose result is
/// checked.
const RUNS: usize = 3;

/// The mean time of each operation on a pair. Each includes counting the result's set bits.
#[derive(Default)]
pub(crate) struct OperationTimes {
    /// The time of an AND, by the method that a query would choose.
    pub(crate) and: Duration,
    /// The time of an OR, by the method that a query would choose.
    pub(crate) or: Duration,
    /// The time of an AND that merges two compressed vectors into a third, however large they are.
    /// This is what the papers measure.
    pub(crate) merge_and: Duration,
}

/// Times the operations. `encoded` holds the set's vectors as the contender compressed them, each
/// at its own length.
pub(super) fn time(
    set: &VectorSet,
    encoded: &[BitVector],
    contender: Contender,
    seed: u64,
) -> Result<OperationTimes> {
    let (rows, mut pairs) = (set.rows(), draw(encoded.len(), seed));
    // Shorter vectors are extended with zeros, because in an index all vectors are equally long.
    let operand = |number: usize| -> Result<_> {
        let vector = &encoded[number];
        // `best` may have picked for a short vector a codec that cannot hold a long one.
        let codec =
            Some(vector.codec()).filter(|codec| rows <= codec.max_len()).unwrap_or(Codec::Roaring);
        let extended = match vector.len() == rows {
            true => vector.clone(),
            false => {
                BitVector::from_positions(vector.iter(), rows, codec).map_err(Error::compute)?
            }
        };
        Ok((SparseWords::of(&set.vectors[number].words, rows), extended))
    };
    // In a small set the same pair is drawn many times. It is timed once, and weighted by its
    // draws.
    pairs.sort_unstable();
    let mut total = OperationTimes::default();
    for draws in pairs.chunk_by(|a, b| a == b) {
        let ((left_bits, left), (right_bits, right)) =
            (operand(draws[0][0])?, operand(draws[0][1])?);
        let max_bytes = max_merged_bytes(rows as usize);
        let is_short = |vector: &BitVector| {
            vector.codec() != Codec::Plain && vector.code_bytes() as u64 <= max_bytes
        };
        let are_short = is_short(&left) && is_short(&right);
        let run = |op: Op, merging: bool| {
            let execute = if merging { time_merge } else { time_accumulator };
            execute(op, [&left, &right], &left_bits.combine(op, &right_bits))
                .map(|time| time * draws.len() as u32)
                .ok_or_else(|| contender.bug("the result of an operation"))
        };
        let merge_and = run(Op::And, true)?;
        total.merge_and += merge_and;
        total.and += if are_short { merge_and } else { run(Op::And, false)? };
        total.or += run(Op::Or, are_short)?;
    }
    let [and, or, merge_and] =
        [total.and, total.or, total.merge_and].map(|time| time / pairs.len() as u32);
    Ok(OperationTimes { and, or, merge_and })
}

/// Draws the pairs, as indexes into a set of `vectors` vectors. The two of a pair differ, unless
/// the second's quarter has only one vector.
fn draw(vectors: usize, seed: u64) -> Vec<[usize; 2]> {
    let quarter = |number: usize| {
        let start = number * vectors / 4;
        start..((number + 1) * vectors / 4).max(start + 1)
    };
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(seed);
    let quarters = (0..4).flat_map(|first| {
        (first..4).flat_map(move |second| [[first, second]; PAIRS_PER_COMBINATION])
    });
    let pair = |[first, second]: [usize; 2]| loop {
        let pair = [first, second].map(|number| random.random_range(quarter(number)));
        if pair[0] != pair[1] || quarter(second).len() == 1 {
            return pair;
        }
    };
    quarters.map(pair).collect()
}

/// A bit vector as its non-zero words, in which expected results are computed. With all its words,
/// a vector with a few positions near 2^32 would take 512 MB.
#[derive(PartialEq)]
struct SparseWords {
    /// Each non-zero word after its index, in ascending order of index.
    words: Vec<(usize, u64)>,
    len: u64,
}

impl SparseWords {
    fn of(words: &[u64], len: u64) -> Self {
        let mut answer = Self { words: Vec::new(), len };
        answer.push(0, words);
        answer
    }

    fn push(&mut self, first_index: usize, words: &[u64]) {
        self.words
            .extend((first_index..).zip(words.iter().copied()).filter(|&(_, word)| word != 0));
    }

    fn combine(&self, op: Op, other: &Self) -> Self {
        let ours = self.words.iter().map(|&(at, word)| (at, [word, 0]));
        let mut both: Vec<_> =
            ours.chain(other.words.iter().map(|&(at, word)| (at, [0, word]))).collect();
        // The sort is stable, so at each index the word of `self` comes first and that of `other`
        // last.
        both.sort_by_key(|&(at, _)| at);
        let words = both.chunk_by(|a, b| a.0 == b.0).map(|same_index| {
            let ((at, [ours, _]), (_, [_, theirs])) =
                (same_index[0], same_index[same_index.len() - 1]);
            (at, op.apply(ours, theirs))
        });
        Self { words: words.filter(|&(_, word)| word != 0).collect(), len: self.len }
    }
}

/// Times a compressed merge. Returns `None` if its result is not the expected one.
fn time_merge(op: Op, [left, right]: [&BitVector; 2], expected: &SparseWords) -> Option<Duration> {
    let merged = left.combine(op, right);
    let mut found = SparseWords { words: Vec::new(), len: merged.len() };
    let (rows, merged, mut buffer) =
        (merged.len() as usize, StoredVector::coded(merged), [0; BLOCK_WORDS]);
    for block in 0..rows.div_ceil(BLOCK_BITS) {
        let len = BLOCK_BITS.min(rows - block * BLOCK_BITS);
        match merged.block(block, &mut buffer) {
            Zeros => {}
            bits => {
                let mut selected = bits.words(len.div_ceil(64)).to_vec();
                words::truncate(&mut selected, len);
                found.push(block * BLOCK_WORDS, &selected);
            }
        }
    }
    best_run(found == *expected, expected, || black_box(left).combine(op, right).count())
}

/// Times the block accumulator. Returns `None` if its result is not the expected one.
fn time_accumulator(op: Op, operands: [&BitVector; 2], expected: &SparseWords) -> Option<Duration> {
    let operands = operands.map(|vector| StoredVector::coded(vector.clone()));
    let (rows, mut found) = (expected.len as usize, SparseWords::of(&[], expected.len));
    accumulate(op, &operands, rows, |block, selected| found.push(block * BLOCK_WORDS, selected));
    best_run(found == *expected, expected, || {
        let mut count = 0;
        accumulate(op, black_box(&operands), rows, |_, selected| count += words::count(selected));
        count
    })
}

/// Returns the best time of `count`, or `None` if `is_right` is false or a run gives a wrong count.
fn best_run(is_right: bool, expected: &SparseWords, count: impl Fn() -> u64) -> Option<Duration> {
    let ones: u64 = expected.words.iter().map(|(_, word)| u64::from(word.count_ones())).sum();
    let mut best = is_right.then_some(Duration::MAX)?;
    for _ in 0..RUNS {
        let started = Instant::now();
        let found = black_box(count());
        best = best.min(started.elapsed());
        (found == ones).then_some(())?;
    }
    Some(best)
}

/// Computes the AND or OR of two vectors a block at a time, as a query's block accumulator does.
/// `keep` is called with the number and the words of each block that may have a set bit.
fn accumulate(
    op: Op,
    [left, right]: &[StoredVector; 2],
    rows: usize,
    mut keep: impl FnMut(usize, &[u64]),
) {
    let (mut buffer, mut expanded) = ([0; BLOCK_WORDS], [0; BLOCK_WORDS]);
    for block in 0..rows.div_ceil(BLOCK_BITS) {
        let bits = BLOCK_BITS.min(rows - block * BLOCK_BITS);
        let selected = &mut buffer[..bits.div_ceil(64)];
        match (op, left.block(block, &mut expanded)) {
            (Op::And, Zeros) => continue,
            (Op::Or, Ones) => selected.fill(!0),
            (_, first) => {
                first.copy_to(selected);
                match (op, right.block(block, &mut expanded)) {
                    (Op::And, Zeros) => continue,
                    (Op::Or, Ones) => selected.fill(!0),
                    (_, Words(second)) => _ = words::combine(op, selected, second),
                    (_, Zeros | Ones) => {}
                }
            }
        }
        words::truncate(selected, bits);
        keep(block, selected);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeMap;

    #[test]
    fn every_two_quarters_meet_equally_often() {
        let mut meetings = BTreeMap::new();
        for [left, right] in draw(8, 5) {
            assert_ne!(left, right);
            *meetings.entry((left / 2, right / 2)).or_insert(0) += 1;
        }
        assert_eq!(meetings.into_values().collect::<Vec<_>>(), [PAIRS_PER_COMBINATION; 10]);
        assert!((1..8).all(|vectors| draw(vectors, 5).concat().iter().all(|&at| at < vectors)));
    }

    #[test]
    fn a_wrong_answer_has_no_time_even_if_its_count_is_right() {
        let bits = |word| SparseWords::of(&[word], 4);
        let [left, right] =
            [0b0011, 0b0110].map(|word| BitVector::from_words(&[word], 4, Codec::Concise).unwrap());
        for execute in [time_merge, time_accumulator] {
            assert!(execute(Op::And, [&left, &right], &bits(0b0010)).is_some());
            assert!(execute(Op::And, [&left, &right], &bits(0b0100)).is_none());
        }
    }
}
