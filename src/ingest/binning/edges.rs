//! Choosing a column's *edges*: the codes at which its bins start.
//!
//! They are the edges that the user or the workload requires, together with those that give the
//! bins equal depth.

use super::distribution::CodeCount;
use super::equal_depth::equal_depth;
use crate::ingest::spec::{BinCount, ColumnSpec, DEFAULT_BINS};
use crate::key::KeyType;
use crate::key::column::lower_bound;
use crate::store::Dictionary;

/// The ascending edges for a column whose codes have the distribution `values`. The first bin
/// starts below all codes, and needs no edge.
pub(super) fn choose_edges(
    values: &[CodeCount],
    spec: &ColumnSpec,
    dictionary: &Dictionary,
) -> Vec<u64> {
    // Required edges are keys. Each becomes the first code whose key is not below it.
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
        // The keys of zero, the infinities and NaN lie far from those of ordinary floats. In a bin
        // that spanned such a gap, most rows would share a few top bytes, and comparisons would tie
        // on them. So there are edges just above -inf, around the two zeros, and at inf.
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

/// Whether a column has more distinct codes than [`DEFAULT_BINS`], but they span less than 256.
///
/// Its offsets then fit in their top bytes, so a comparison never ties, and a wider bin is as quick
/// to split. Such a column gets fewer bins, since its vectors would otherwise be most of its size.
fn is_narrow(values: &[CodeCount]) -> bool {
    values.len() > DEFAULT_BINS && values[values.len() - 1].0 - values[0].0 < 256
}
