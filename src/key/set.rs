//! Sets of keys, held as ranges. All comparisons of one column with constants merge into one such
//! set.

use std::borrow::Borrow;

/// A set of keys, held as its *bounds*: the ascending keys at which membership changes. A key is in
/// the set if an odd number of bounds are less than or equal to it.
///
/// `x BETWEEN 2 AND 3 OR x >= 6` has the bounds `[2, 4, 6]`:
///
/// ```text
/// key              0  1  2  3  4  5  6  7  …
/// bounds ≤ key     0  0  1  1  2  2  3  3
/// in the set       .  .  x  x  .  .  x  x  …
/// ```
///
/// Its complement is `[0, 2, 4, 6]`. `K::default()` must be the lowest key. No highest key is
/// needed, since the last range can stay open, so the same type serves integers and byte strings.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct KeySet<K> {
    bounds: Vec<K>,
}

impl<K: Ord + Default + Clone> KeySet<K> {
    pub(crate) fn empty() -> Self {
        Self { bounds: Vec::new() }
    }

    /// The keys from `start` up to but not including `end`. With `None`, the range has no end.
    pub(crate) fn range(start: K, end: Option<K>) -> Self {
        Self::from_ranges(vec![(start, end)])
    }

    /// The union of ranges, which may be empty, overlap, and come in any order.
    pub(crate) fn from_ranges(mut ranges: Vec<(K, Option<K>)>) -> Self {
        ranges.retain(|(start, end)| end.as_ref().is_none_or(|end| start < end));
        ranges.sort_by(|a, b| a.0.cmp(&b.0));
        let mut bounds: Vec<K> = Vec::with_capacity(2 * ranges.len());
        for (start, end) in ranges {
            // If this range touches or overlaps the previous one, it extends that one instead.
            let reached = bounds.pop_if(|last| *last >= start);
            if reached.is_none() {
                bounds.push(start);
            }
            match end {
                Some(end) => bounds.extend(reached.max(Some(end))),
                None => break,
            }
        }
        Self { bounds }
    }

    /// The union of any number of sets. It sorts all their ranges once, so a long `IN` list does
    /// not take quadratic time.
    pub(crate) fn union(sets: impl IntoIterator<Item = Self>) -> Self {
        let mut ranges = Vec::new();
        for set in sets {
            let mut bounds = set.bounds.into_iter();
            while let Some(start) = bounds.next() {
                ranges.push((start, bounds.next()));
            }
        }
        Self::from_ranges(ranges)
    }

    pub(crate) fn complement(mut self) -> Self {
        if self.bounds.first() == Some(&K::default()) {
            self.bounds.remove(0);
        } else {
            self.bounds.insert(0, K::default());
        }
        self
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.bounds.is_empty()
    }

    /// Whether the set holds every key.
    pub(crate) fn is_full(&self) -> bool {
        matches!(&self.bounds[..], [only] if *only == K::default())
    }

    #[inline]
    pub(crate) fn contains<Q: Ord + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.bounds.partition_point(|bound| bound.borrow() <= key) % 2 == 1
    }

    /// The ascending keys at which membership changes. The first is the lowest key in the set.
    pub(crate) fn bounds(&self) -> &[K] {
        &self.bounds
    }

    /// The set's ranges in ascending order, each as its first key and its exclusive end, if it has
    /// one.
    pub(crate) fn ranges(&self) -> impl Iterator<Item = (&K, Option<&K>)> {
        self.bounds.chunks(2).map(|pair| (&pair[0], pair.get(1)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn unions_and_complements_hold_the_keys_of_their_ranges() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(2);
        for _ in 0..500 {
            let ranges: Vec<(u64, Option<u64>)> = (0..rng.random_range(0..5))
                .map(|_| {
                    (rng.random_range(0..20), Some(rng.random_range(0..22)).filter(|&end| end < 20))
                })
                .collect();
            let set = KeySet::union(ranges.iter().map(|&(start, end)| KeySet::range(start, end)));
            assert!(set.bounds().is_sorted_by(|a, b| a < b));
            for key in 0..25 {
                let wanted = ranges
                    .iter()
                    .any(|&(start, end)| start <= key && end.is_none_or(|end| key < end));
                assert_eq!(set.contains(&key), wanted);
                assert_eq!(set.clone().complement().contains(&key), !wanted);
            }
        }
    }
}
