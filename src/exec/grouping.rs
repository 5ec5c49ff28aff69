//! Numbering the distinct combinations of some columns' keys, in sorted order. GROUP BY uses the numbers
//! as its groups, and ORDER BY sorts the rows on them.
//!
//! Each column is numbered alone. Two numberings are then combined into one, and numbered again to
//! close the gaps:
//!
//! ```text
//! a               7   3   7   3   7          numbered 1 0 1 0 1
//! b              50  50  20  50  50          numbered 1 1 0 1 1, in 2 groups
//! a * 2 + b       3   1   2   1   3
//! group           2   0   1   0   2
//! ```

use crate::key::KeyColumn;
use arrow::buffer::{BooleanBuffer, NullBuffer};
use hashbrown::HashMap;
use rayon::prelude::*;
use std::sync::OnceLock;

/// Up to this many distinct codes are numbered with a hash table, which then stays in the cache.
const MAX_HASHED_CODES: usize = 1 << 12;

/// Rows with equal keys form a group. Groups are numbered from 0 in the order of their keys.
pub(super) struct Grouping {
    /// The number of each row's group.
    pub(super) ids: Vec<u32>,
    /// The number of groups.
    pub(super) groups: usize,
    sizes: OnceLock<Vec<u32>>,
}

/// How one column's keys are ordered.
#[derive(Clone, Copy, Default)]
pub(super) struct Direction {
    pub(super) descending: bool,
    pub(super) nulls_first: bool,
}

impl Grouping {
    fn of_ids(ids: Vec<u32>, groups: usize) -> Self {
        Self { ids, groups, sizes: OnceLock::new() }
    }

    /// Groups `rows` rows by these columns. Without columns there is one group, even of no rows. The keys
    /// of floats must be canonical, so that -0.0 and 0.0, and all NaNs, have the same key.
    pub(super) fn new<'a>(
        keys: impl IntoIterator<Item = (&'a KeyColumn, Direction)>,
        rows: usize,
    ) -> Self {
        let refine = |outer: Self, inner: Self| {
            let pair = |(&major, &minor): (&u32, &u32)| {
                u64::from(major) * inner.groups as u64 + u64::from(minor)
            };
            Self::of_codes(&outer.ids.iter().zip(&inner.ids).map(pair).collect::<Vec<_>>())
        };
        let groupings =
            keys.into_iter().map(|(column, direction)| Self::of_column(column, direction));
        groupings.reduce(refine).unwrap_or_else(|| Self::of_ids(vec![0; rows], 1))
    }

    /// As [`Self::new`], with every column in ascending order and its nulls last.
    pub(super) fn ascending(keys: &[KeyColumn], rows: usize) -> Self {
        Self::new(keys.iter().map(|keys| (keys, Direction::default())), rows)
    }

    /// Numbers the values, and then gives the nulls a group before or after them.
    fn of_column(column: &KeyColumn, direction: Direction) -> Self {
        let mut valid = Vec::new();
        if column.nulls.is_some() {
            column.for_each_valid(|_, code| valid.push(code));
        }
        let Self { mut ids, groups, .. } =
            Self::of_codes(if column.nulls.is_some() { &valid } else { &column.codes });
        if direction.descending {
            ids.iter_mut().for_each(|id| *id = groups as u32 - 1 - *id);
        }
        if ids.len() == column.len() {
            return Self::of_ids(ids, groups);
        }
        let mut all = vec![if direction.nulls_first { 0 } else { groups as u32 }; column.len()];
        let mut next = 0;
        column.for_each_valid(|row, _| {
            all[row] = ids[next] + u32::from(direction.nulls_first);
            next += 1;
        });
        Self::of_ids(all, groups + 1)
    }

    /// Numbers distinct codes in ascending order: with a look-up table if they lie close together,
    /// with a hash table if they are few, and by sorting them otherwise.
    fn of_codes(codes: &[u64]) -> Self {
        let (least, greatest) =
            codes.iter().fold((u64::MAX, 0), |(low, high), &code| (low.min(code), high.max(code)));
        if greatest.checked_sub(least).is_some_and(|span| span < 4 * codes.len() as u64) {
            let mut table = vec![0; (greatest - least) as usize + 1];
            codes.iter().for_each(|&code| table[(code - least) as usize] = 1);
            let groups =
                table.iter_mut().fold(0, |before, entry| before + std::mem::replace(entry, before));
            let ids = codes.iter().map(|&code| table[(code - least) as usize]).collect();
            return Self::of_ids(ids, groups as usize);
        }
        if let Some(grouping) = Self::of_few_codes(codes) {
            return grouping;
        }
        let mut sorted: Vec<(u64, u32)> = codes.iter().copied().zip(0..).collect();
        sorted.par_sort_unstable_by_key(|&(code, _)| code);
        let (mut ids, mut groups) = (vec![0; codes.len()], 0);
        for run in sorted.chunk_by(|a, b| a.0 == b.0) {
            run.iter().for_each(|&(_, row)| ids[row as usize] = groups as u32);
            groups += 1;
        }
        Self::of_ids(ids, groups)
    }

    /// Numbers the codes as they first appear, and then again in ascending order. It is `None` if
    /// there are too many.
    fn of_few_codes(codes: &[u64]) -> Option<Self> {
        let (mut seen, mut ids) = (HashMap::new(), Vec::with_capacity(codes.len()));
        for &code in codes {
            let count = seen.len();
            if count > MAX_HASHED_CODES {
                return None;
            }
            ids.push(*seen.entry(code).or_insert(count as u32));
        }
        let mut sorted: Vec<(u64, u32)> = seen.into_iter().collect();
        sorted.sort_unstable();
        let mut renumbered = vec![0; sorted.len()];
        sorted.iter().zip(0..).for_each(|(&(_, id), number)| renumbered[id as usize] = number);
        ids.iter_mut().for_each(|id| *id = renumbered[*id as usize]);
        Some(Self::of_ids(ids, sorted.len()))
    }

    /// The same groups with only the rows that `keep` marks. Some groups may then be empty.
    pub(super) fn filter(&self, keep: &BooleanBuffer) -> Self {
        let mut ids = Vec::with_capacity(keep.count_set_bits());
        ids.extend(keep.set_indices().map(|row| self.ids[row]));
        Self::of_ids(ids, self.groups)
    }

    /// The same groups with only the first `rows` rows. Some groups may then be empty.
    pub(super) fn truncate(mut self, rows: usize) -> Self {
        self.ids.truncate(rows);
        Self::of_ids(self.ids, self.groups)
    }

    /// The number of rows in each group.
    pub(super) fn sizes(&self) -> &[u32] {
        self.sizes.get_or_init(|| self.fold(&self.ids, None, 0, |size, _| size + 1))
    }

    /// Folds the values of each group, in the order of the rows. The null ones are left out.
    pub(super) fn fold<V: Copy, S: Copy>(
        &self,
        values: &[V],
        nulls: Option<&NullBuffer>,
        start: S,
        add: impl Fn(S, V) -> S,
    ) -> Vec<S> {
        // The state of a single group can stay in a register.
        if self.groups == 1 {
            return vec![match nulls {
                None => values.iter().copied().fold(start, add),
                Some(nulls) => nulls.valid_indices().map(|row| values[row]).fold(start, add),
            }];
        }
        let mut states = vec![start; self.groups];
        let mut visit = |id: u32, value| states[id as usize] = add(states[id as usize], value);
        match nulls {
            None => self.ids.iter().zip(values).for_each(|(&id, &value)| visit(id, value)),
            Some(nulls) => nulls.valid_indices().for_each(|row| visit(self.ids[row], values[row])),
        }
        states
    }

    /// One row of each group.
    pub(super) fn representatives(&self) -> Vec<u32> {
        let mut rows = vec![0; self.groups];
        self.ids.iter().zip(0..).for_each(|(&id, row)| rows[id as usize] = row);
        rows
    }

    /// The numbers of all rows, sorted by group. It is a counting sort, and so it is stable.
    pub(super) fn sorted_rows(&self) -> Vec<u32> {
        let mut next = self.fold(&self.ids, None, 0, |size, _| size + 1);
        next.iter_mut().fold(0, |before, entry| before + std::mem::replace(entry, before));
        let mut rows = vec![0; self.ids.len()];
        for (&id, row) in self.ids.iter().zip(0..) {
            rows[next[id as usize] as usize] = row;
            next[id as usize] += 1;
        }
        rows
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn codes_that_are_too_many_to_hash_are_numbered_in_their_order() {
        let groups = 3 * MAX_HASHED_CODES as u32;
        let ranks: Vec<u32> = (0..2 * groups).map(|row| row * 7 % groups).collect();
        let codes: Vec<u64> = ranks.iter().map(|&rank| u64::from(rank) << 40).collect();
        let grouping = Grouping::of_codes(&codes);
        assert_eq!((grouping.groups, grouping.ids), (groups as usize, ranks));
    }

    #[test]
    fn groups_are_numbered_and_sorted_as_a_stable_sort_of_the_rows_would() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(14);
        for round in 0..300 {
            let rows = rng.random_range(1..80);
            // Codes that lie far apart are hashed, and those that lie close go through a table.
            let mut column = |_| {
                let spread = if rng.random_bool(0.5) { 1 } else { u64::MAX / 6 };
                let direction = Direction { descending: rng.random(), nulls_first: rng.random() };
                let value = |_| rng.random_bool(0.8).then(|| rng.random_range(0..6) * spread);
                ((0..rows).map(value).collect::<Vec<_>>(), direction)
            };
            let columns: Vec<_> = (0..1 + round % 3).map(&mut column).collect();
            let as_keys = |(values, _): &(Vec<Option<u64>>, _)| KeyColumn {
                codes: values.iter().map(|value| value.unwrap_or(77)).collect(),
                nulls: Some(values.iter().map(Option::is_some).collect()),
                dictionary: None,
            };
            let keys: Vec<KeyColumn> = columns.iter().map(as_keys).collect();
            let grouping = Grouping::new(keys.iter().zip(columns.iter().map(|each| each.1)), rows);

            let sort_key = |row: u32| -> Vec<i128> {
                let of_column = |(values, direction): &(Vec<Option<u64>>, Direction)| match values
                    [row as usize]
                {
                    None if direction.nulls_first => i128::MIN,
                    None => i128::MAX,
                    Some(value) => i128::from(value) * if direction.descending { -1 } else { 1 },
                };
                columns.iter().map(of_column).collect()
            };
            let mut sorted: Vec<u32> = (0..rows as u32).collect();
            sorted.sort_by_key(|&row| sort_key(row));
            assert_eq!(grouping.sorted_rows(), sorted);

            let groups: Vec<_> = sorted.chunk_by(|&a, &b| sort_key(a) == sort_key(b)).collect();
            assert_eq!(grouping.groups, groups.len());
            for ((id, members), one) in (0..).zip(groups).zip(grouping.representatives()) {
                assert!(members.iter().all(|&row| grouping.ids[row as usize] == id));
                assert!(members.contains(&one));
            }
        }
    }
}
