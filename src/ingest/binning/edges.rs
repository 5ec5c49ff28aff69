//! RequiredEdges.

use super::distribution::CodeCount;
use super::equal_depth::equal_depth;
use crate::ingest::spec::{BinCount, ColumnSpec, DEFAULT_BINS};
use crate::key::KeyType;
use crate::key::column::lower_bound;
use crate::store::Dictionary;

pub(super) fn choose_edges(
    values: &[CodeCount],
    spec: &ColumnSpec,
    dictionary: &Dictionary,
) -> Vec<u64> {
    let code = |&key: &u64| match dictionary {
        Dictionary::Numbers(keys) => keys.partition_point(|&known| known < key) as u64,
        _ => key,
    };
    let mut edges: Vec<u64> = match dictionary.bytes() {
        Some(keys) => spec.edges.bytes.iter().map(|key| lower_bound(keys, key)).collect(),
        None => spec.edges.numbers.iter().map(code).collect(),
    };
    let bins = match spec.bins {
        BinCount::Auto if is_narrow(values) => Some(DEFAULT_BINS / 2),
        BinCount::Auto => Some(DEFAULT_BINS),
        BinCount::About(bins) => Some(bins),
        BinCount::None => None,
    };
    if let Some(bins) = bins {
        // Zero, an infinity or a NaN lies so far from the other keys that a bin with both would have
        // most of its rows tie in the top byte.
        let far = match (spec.key_type, dictionary) {
            (KeyType::Float(format), Dictionary::None) if bins >= 8 => {
                vec![1, format.zero() - 1, format.zero() + 1, format.first_nan() - 1]
            }
            _ => Vec::new(),
        };
        edges.extend(equal_depth(values, bins, &far));
    }
    edges.sort_unstable();
    edges.dedup();
    edges
}

/// Whether the codes are too many for a bin each, and yet fit in a byte. Their top plane then never
/// ties, so wider bins are as quick to split, and the vectors would be most of the column's size.
fn is_narrow(values: &[CodeCount]) -> bool {
    values.len() > DEFAULT_BINS && values[values.len() - 1].0 - values[0].0 < 256
}
