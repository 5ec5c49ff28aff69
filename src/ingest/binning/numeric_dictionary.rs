//! Giving a dictionary to integer keys that repeat, where that makes the index smaller.
//!
//! Floats such as prices often have few distinct values, whose keys are far apart. Their offsets
//! are then wide, while their numbers in a sorted dictionary are narrow.

use super::distribution::CodeCount;
use crate::ingest::step::common_step;
use crate::kernel::packed::width_of;
use crate::key::KeyColumn;
use hashbrown::HashMap;

/// The number of bits for each row that a dictionary has to save, since it costs a lookup for each
/// value that is read.
const MIN_SAVING: f64 = 2.0;

/// If a dictionary makes the column smaller, replaces each key with its number in the dictionary,
/// and returns the dictionary's ascending keys. Otherwise it leaves the column as it is.
///
/// `sample` is the distribution of a sample of the column's `rows` values that are not null, and
/// `edges` are the edges that it would have without a dictionary.
pub(super) fn try_dictionary(
    column: &mut KeyColumn,
    rows: usize,
    sample: &[CodeCount],
    edges: &[u64],
) -> Option<Vec<u64>> {
    let weight =
        |values: &[CodeCount]| values.iter().map(|&(_, weight)| f64::from(weight)).sum::<f64>();
    let direct_bits = |bin: &[CodeCount]| {
        let step = common_step(bin.iter().map(|&(key, _)| key - bin[0].0));
        weight(bin) * f64::from(width_of((bin[bin.len() - 1].0 - bin[0].0) / step))
    };
    let bin_of = |key| edges.partition_point(|&edge| edge <= key);
    // The mean number of bits in an offset without a dictionary.
    let direct = sample.chunk_by(|a, b| bin_of(a.0) == bin_of(b.0)).map(direct_bits).sum::<f64>()
        / weight(sample);
    // With a dictionary, a row costs its narrower offset and its share of the 64-bit keys.
    let pays = |distinct: f64| {
        let code_bits = (distinct / (edges.len() + 1) as f64).log2().max(0.0) + 0.5;
        code_bits + 64.0 * distinct / rows as f64 + MIN_SAVING < direct
    };

    // Chao's estimator gives the number of distinct values that the sample missed, from the numbers
    // that it saw once and twice.
    let seen = |times| sample.iter().filter(|&&(_, weight)| weight == times).count() as f64;
    let missed = if weight(sample) < rows as f64 {
        seen(1) * (seen(1) - 1.0) / (2.0 * seen(2) + 2.0)
    } else {
        0.0
    };
    if !pays(sample.len() as f64 + missed) {
        return None;
    }

    // The estimate can be too low, so give up as soon as the true number of keys does not pay.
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
    let mut code_of_id = vec![0; distinct.len()];
    for (&(_, id), code) in distinct.iter().zip(0_u32..) {
        code_of_id[id as usize] = code;
    }
    for (code, id) in column.codes.iter_mut().zip(numbered) {
        *code = code_of_id[id as usize].into();
    }
    Some(distinct.into_iter().map(|(key, _)| key).collect())
}
