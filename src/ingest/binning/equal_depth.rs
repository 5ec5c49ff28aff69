//! Cutting a distribution into bins of equal *depth*, which is their number of rows.
//!
//! A code that is frequent enough to fill a bin gets one to itself, so that a test for it reads no
//! values. The other codes share the remaining bins. Asking for three bins on eight rows:
//!
//! ```text
//! codes   1  2 | 3  4 | 9  9  9  9 |
//! edges        3      9            10
//! ```
//!
//! Code 9 has more than a third of the rows, so it gets the edges 9 and 10. That leaves four rows
//! for two bins, which meet at 3. The bin from 10 on is empty, and is dropped later.

use super::distribution::CodeCount;

/// Returns the ascending edges of about `bins` bins of equal depth, including every edge in
/// `forced`. Some of the bins may be empty.
///
/// `values` must be ascending. If there are at most `bins` of them, each gets a bin of its own.
pub(super) fn equal_depth(values: &[CodeCount], bins: usize, forced: &[u64]) -> Vec<u64> {
    let (threshold, depth) = frequent(values, bins);
    let mut edges = forced.to_vec();
    for &(code, _) in values.iter().filter(|(_, weight)| *weight >= threshold) {
        edges.extend([code, code.saturating_add(1)]);
    }
    edges.sort_unstable();

    // The edges so far cut the codes into stretches. Each stretch gets a number of bins in
    // proportion to its rows, and a code goes to the bin that the middle of its rows falls in.
    let mut rest = values;
    for end in edges.clone().into_iter().map(Some).chain([None]) {
        let (stretch, after) =
            rest.split_at(rest.partition_point(|&(code, _)| end.is_none_or(|end| code < end)));
        rest = after;
        let total: f64 = stretch.iter().map(|&(_, weight)| f64::from(weight)).sum();
        let parts = (total / depth).round().max(1.0);
        let (mut before, mut part) = (0.0, 0.0);
        for &(code, weight) in stretch {
            let own = ((before + f64::from(weight) / 2.0) / total * parts).floor();
            if own > part {
                edges.push(code);
                part = own;
            }
            before += f64::from(weight);
        }
    }
    edges.sort_unstable();
    edges.dedup();
    edges
}

/// Returns the count from which a code gets a bin of its own, and the depth to aim for in the other
/// bins.
fn frequent(values: &[CodeCount], bins: usize) -> (u32, f64) {
    if values.len() <= bins {
        return (0, f64::INFINITY);
    }
    let mut weights: Vec<u32> = values.iter().map(|&(_, weight)| weight).collect();
    let mut left: u64 = weights.iter().copied().map(u64::from).sum();
    let (heaviest, ..) = weights.select_nth_unstable_by(bins - 1, |a, b| b.cmp(a));
    heaviest.sort_unstable_by(|a, b| b.cmp(a));
    let (mut threshold, mut free) = (u32::MAX, bins as u64);
    // A frequent code can also cut a neighbouring bin in two, so such codes get at most half of the
    // bins.
    for &weight in heaviest.iter().take(bins / 2) {
        if u64::from(weight) * free < left {
            break;
        }
        (threshold, left, free) = (weight, left - u64::from(weight), free - 1);
    }
    (threshold, left as f64 / free as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn even_values_get_bins_of_equal_depth() {
        let values: Vec<CodeCount> = (0..100).map(|code| (code, 3)).collect();
        assert_eq!(equal_depth(&values, 4, &[]), [25, 50, 75]);
        assert_eq!(equal_depth(&values, 1, &[]), [0_u64; 0]);
    }

    #[test]
    fn few_values_get_a_bin_each() {
        assert_eq!(equal_depth(&[(2, 1), (3, 900), (9, 1)], 4, &[]), [2, 3, 4, 9, 10]);
    }

    #[test]
    fn a_frequent_value_gets_its_own_bin() {
        let values: Vec<CodeCount> =
            (0..91).map(|code| (code, if code == 30 { 500 } else { 1 })).collect();
        assert_eq!(equal_depth(&values, 4, &[]), [30, 31, 61]);
    }

    #[test]
    fn a_forced_edge_replaces_the_nearest() {
        let values: Vec<CodeCount> = (0..100).map(|code| (code, 1)).collect();
        assert_eq!(equal_depth(&values, 4, &[44]), [22, 44, 72]);
    }

    #[test]
    fn the_example_has_the_edges_that_are_shown() {
        assert_eq!(equal_depth(&[(1, 1), (2, 1), (3, 1), (4, 1), (9, 4)], 3, &[]), [3, 9, 10]);
    }
}
