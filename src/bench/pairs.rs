//! The time to combine two vectors, for pairs drawn from the four quarters of a set.

use super::{Bits, Contender, VectorSet};
use crate::bitmap::{BLOCK_BITS, BLOCK_WORDS, BitVector, Codec, Op};
use crate::error::Result;
use crate::exec::most_merged_bytes;
use crate::kernel::words;
use crate::store::Block::{Ones, Words, Zeros};
use crate::store::StoredVector;
use rand::{RngExt, SeedableRng};
use std::hint::black_box;
use std::time::{Duration, Instant};

/// The pairs for each of the ten ways to pick two quarters.
const DRAWS: usize = 10;

/// An operation's time is the best of these runs, which follow the one that is checked.
const RUNS: usize = 3;

/// Means over the pairs. Each includes counting the result's set bits.
#[derive(Default)]
pub(crate) struct Times {
    /// By the executor that a query would take.
    pub(crate) and: Duration,
    pub(crate) or: Duration,
    /// From two compressed vectors to a third, however long they are, as in the papers.
    pub(crate) merge_and: Duration,
}

/// `encoded` has the set's vectors, each at its own length.
pub(super) fn time(
    set: &VectorSet,
    encoded: &[BitVector],
    contender: Contender,
    seed: u64,
) -> Result<Times> {
    let (rows, pairs) = (set.rows(), draw(encoded.len(), seed));
    // In an index, all vectors are equally long.
    let operand = |number: usize| -> Result<_> {
        let (bits, vector) = (set.vectors[number].extended(rows), &encoded[number]);
        let vector = match vector.codec() {
            _ if vector.len() == rows => vector.clone(),
            codec if rows <= codec.max_len() => bits.encode(codec)?,
            // `best` has picked for a short vector a codec that cannot hold a long one.
            _ => contender.encode(&bits)?,
        };
        Ok((bits, vector))
    };
    let mut total = Times::default();
    for &[left, right] in &pairs {
        let ((left_bits, left), (right_bits, right)) = (operand(left)?, operand(right)?);
        let most = most_merged_bytes(rows as usize);
        let is_short = |vector: &BitVector| {
            vector.codec() != Codec::Plain && vector.code_bytes() as u64 <= most
        };
        let are_short = is_short(&left) && is_short(&right);
        let run = |op: Op, merging: bool| {
            let mut words = left_bits.words.clone();
            words.iter_mut().zip(&right_bits.words).for_each(|(a, &b)| *a = op.apply(*a, b));
            let execute = if merging { time_merge } else { time_accumulator };
            execute(op, [&left, &right], &Bits { words, len: rows })
                .ok_or_else(|| contender.bug("the result of an operation"))
        };
        let merge_and = run(Op::And, true)?;
        total.merge_and += merge_and;
        total.and += if are_short { merge_and } else { run(Op::And, false)? };
        total.or += run(Op::Or, are_short)?;
    }
    let [and, or, merge_and] =
        [total.and, total.or, total.merge_and].map(|time| time / pairs.len() as u32);
    Ok(Times { and, or, merge_and })
}

/// The numbers of two vectors for each pair. They differ unless their quarter has only one.
fn draw(vectors: usize, seed: u64) -> Vec<[usize; 2]> {
    let quarter = |number: usize| {
        let start = number * vectors / 4;
        start..((number + 1) * vectors / 4).max(start + 1)
    };
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(seed);
    let quarters =
        (0..4).flat_map(|first| (first..4).flat_map(move |second| [[first, second]; DRAWS]));
    let pair = |[first, second]: [usize; 2]| loop {
        let pair = [first, second].map(|number| random.random_range(quarter(number)));
        if pair[0] != pair[1] || quarter(second).len() == 1 {
            return pair;
        }
    };
    quarters.map(pair).collect()
}

/// `None` if the result is not the expected one.
fn time_merge(op: Op, [left, right]: [&BitVector; 2], expected: &Bits) -> Option<Duration> {
    let is_right = expected.encode(Codec::Plain).is_ok_and(|bits| bits == left.combine(op, right));
    best_run(is_right, expected, || black_box(left).combine(op, right).count())
}

/// Likewise.
fn time_accumulator(op: Op, operands: [&BitVector; 2], expected: &Bits) -> Option<Duration> {
    let operands = operands.map(|vector| StoredVector::coded(vector.clone()));
    let (rows, mut result) = (expected.len as usize, vec![0; expected.words.len()]);
    accumulate(op, &operands, rows, |block, live| {
        result[block * BLOCK_WORDS..][..live.len()].copy_from_slice(live)
    });
    best_run(result == expected.words, expected, || {
        let mut count = 0;
        accumulate(op, black_box(&operands), rows, |_, live| count += words::count(live));
        count
    })
}

fn best_run(is_right: bool, expected: &Bits, count: impl Fn() -> u64) -> Option<Duration> {
    let ones = words::count(&expected.words);
    let mut best = is_right.then_some(Duration::MAX)?;
    for _ in 0..RUNS {
        let started = Instant::now();
        let found = black_box(count());
        best = best.min(started.elapsed());
        (found == ones).then_some(())?;
    }
    Some(best)
}

/// The block accumulator's AND or OR of two vectors. `keep` gets each block that may have a set bit.
fn accumulate(
    op: Op,
    [left, right]: &[StoredVector; 2],
    rows: usize,
    mut keep: impl FnMut(usize, &[u64]),
) {
    let (mut buffer, mut expanded) = ([0; BLOCK_WORDS], [0; BLOCK_WORDS]);
    for block in 0..rows.div_ceil(BLOCK_BITS) {
        let bits = BLOCK_BITS.min(rows - block * BLOCK_BITS);
        let live = &mut buffer[..bits.div_ceil(64)];
        match (op, left.block(block, &mut expanded)) {
            (Op::And, Zeros) => continue,
            (Op::Or, Ones) => live.fill(!0),
            (_, first) => {
                first.copy_to(live);
                match (op, right.block(block, &mut expanded)) {
                    (Op::And, Zeros) => continue,
                    (Op::Or, Ones) => live.fill(!0),
                    (_, Words(second)) => _ = words::combine(op, live, second),
                    (_, Zeros | Ones) => {}
                }
            }
        }
        words::truncate(live, bits);
        keep(block, live);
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
        assert_eq!(meetings.into_values().collect::<Vec<_>>(), [DRAWS; 10]);
        assert!((1..8).all(|vectors| draw(vectors, 5).concat().iter().all(|&at| at < vectors)));
    }

    #[test]
    fn a_wrong_answer_has_no_time_even_if_its_count_is_right() {
        let bits = |word| Bits { words: vec![word], len: 4 };
        let [left, right] = [0b0011, 0b0110].map(|word| bits(word).encode(Codec::Concise).unwrap());
        for execute in [time_merge, time_accumulator] {
            assert!(execute(Op::And, [&left, &right], &bits(0b0010)).is_some());
            assert!(execute(Op::And, [&left, &right], &bits(0b0100)).is_none());
        }
    }
}
