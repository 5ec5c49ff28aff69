//! Sets of keys, as ranges.

use std::borrow::Borrow;

/// A set of keys, held as the ascending keys at which membership changes.
///
/// `[3, 7, 20]` is 3 ≤ key < 7, and key ≥ 20. `K::default()` is the least key, and no greatest key
/// is needed, so the same type serves integers and strings.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct KeySet<K> {
    bounds: Vec<K>,
}

impl<K: Ord + Default + Clone> KeySet<K> {
    pub(crate) fn empty() -> Self {
        Self { bounds: Vec::new() }
    }

    /// The keys from `start` up to but not including `end`; `None` is no end.
    pub(crate) fn range(start: K, end: Option<K>) -> Self {
        Self::from_ranges(vec![(start, end)])
    }

    /// The union of ranges, which may be empty, overlap, and come in any order.
    pub(crate) fn from_ranges(mut ranges: Vec<(K, Option<K>)>) -> Self {
        ranges.retain(|(start, end)| end.as_ref().is_none_or(|end| start < end));
        ranges.sort_by(|a, b| a.0.cmp(&b.0));
        let mut bounds: Vec<K> = Vec::with_capacity(2 * ranges.len());
        for (start, end) in ranges {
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

    /// The union of any number of sets, in the time of one sort.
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

    /// The keys at which membership changes, ascending. The first one enters the set.
    pub(crate) fn bounds(&self) -> &[K] {
        &self.bounds
    }

    /// The set's ranges, ascending, each with its excluded end.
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
