//! Ways to shorten codes: a common step between them, or a dictionary where they repeat.

use super::edges::Weighted;
use crate::kernel::packed::width_of;
use crate::key::KeyColumn;
use hashbrown::HashMap;

/// A dictionary costs a lookup for each value read, so it has to save this many bits for each row.
const LEAST_SAVING: f64 = 2.0;

/// The greatest common divisor of the numbers, or 1 if all are zero.
pub(super) fn common_step(numbers: impl IntoIterator<Item = u64>) -> u64 {
    let mut step = 0;
    for mut number in numbers {
        while step != 0 && !number.is_multiple_of(step) {
            (number, step) = (step, number % step);
        }
        if step == 0 {
            step = number;
        }
        if step == 1 {
            break;
        }
    }
    step.max(1)
}

/// Divides multiples of `step` by it, with a shift and a multiplication by its inverse modulo 2^64.
pub(super) fn exact_divider(step: u64) -> impl Fn(u64) -> u64 {
    let (shift, odd) = (step.trailing_zeros(), step >> step.trailing_zeros());
    // Each round of Newton's method doubles the correct bits, from three.
    let inverse = (0..5).fold(odd, |x, _| x.wrapping_mul(2_u64.wrapping_sub(odd.wrapping_mul(x))));
    move |multiple| (multiple >> shift).wrapping_mul(inverse)
}

/// If a dictionary makes the column smaller, replaces its keys with codes and returns the keys.
///
/// `sample` is that of the column's `rows` values, and `edges` its bins.
pub(super) fn try_dictionary(
    column: &mut KeyColumn,
    rows: usize,
    sample: &[Weighted],
    edges: &[u64],
) -> Option<Vec<u64>> {
    let weight =
        |values: &[Weighted]| values.iter().map(|&(_, weight)| f64::from(weight)).sum::<f64>();
    let direct_bits = |bin: &[Weighted]| {
        let step = common_step(bin.iter().map(|&(key, _)| key - bin[0].0));
        weight(bin) * f64::from(width_of((bin[bin.len() - 1].0 - bin[0].0) / step))
    };
    let bin_of = |key| edges.partition_point(|&edge| edge <= key);
    let direct = sample.chunk_by(|a, b| bin_of(a.0) == bin_of(b.0)).map(direct_bits).sum::<f64>()
        / weight(sample);
    let pays = |distinct: f64| {
        let code_bits = (distinct / (edges.len() + 1) as f64).log2().max(0.0) + 0.5;
        code_bits + 64.0 * distinct / rows as f64 + LEAST_SAVING < direct
    };

    // Chao's estimate of the values that the sample missed, from those that it has once and twice.
    let seen = |times| sample.iter().filter(|&&(_, weight)| weight == times).count() as f64;
    let missed = if weight(sample) < rows as f64 {
        seen(1) * (seen(1) - 1.0) / (2.0 * seen(2) + 2.0)
    } else {
        0.0
    };
    if !pays(sample.len() as f64 + missed) {
        return None;
    }

    let (mut ids, mut numbered) = (HashMap::<u64, u32>::new(), Vec::with_capacity(column.len()));
    for (start, keys) in (0..).step_by(4096).zip(column.codes.chunks(4096)) {
        numbered.extend(keys.iter().zip(start..).map(|(&key, row)| {
            let fresh = ids.len() as u32;
            if column.is_valid(row) { *ids.entry(key).or_insert(fresh) } else { 0 }
        }));
        if !pays(ids.len() as f64) {
            return None;
        }
    }
    let mut distinct: Vec<(u64, u32)> = ids.into_iter().collect();
    distinct.sort_unstable();
    let mut ranks = vec![0; distinct.len()];
    for (&(_, id), rank) in distinct.iter().zip(0_u32..) {
        ranks[id as usize] = rank;
    }
    for (code, id) in column.codes.iter_mut().zip(numbered) {
        *code = ranks[id as usize].into();
    }
    Some(distinct.into_iter().map(|(key, _)| key).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_common_step_divides_exactly() {
        assert_eq!(common_step([0, 180, 0, 420, 60_000]), 60);
        assert_eq!(common_step([0, 0]), 1);
        assert_eq!(common_step([6, 10, 15]), 1);
        for step in [1, 2, 3, 60_000_000, 1 << 40, u64::MAX] {
            assert_eq!(exact_divider(step)(u64::MAX / step * step), u64::MAX / step);
        }
    }
}
