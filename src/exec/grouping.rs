//! Numbering the distinct combinations of some columns' keys, in their order.

use crate::key::KeyColumn;
use rayon::prelude::*;

/// Rows with equal keys form a group. Groups are numbered from 0 in the order of their keys.
pub(super) struct Grouping {
    /// Each row's group.
    pub(super) ids: Vec<u32>,
    pub(super) groups: usize,
}

/// How one column's keys are ordered.
#[derive(Clone, Copy, Default)]
pub(super) struct Direction {
    pub(super) descending: bool,
    pub(super) nulls_first: bool,
}

impl Grouping {
    /// Without keys there is one group, even of no rows. Float keys must be canonical.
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
        groupings.reduce(refine).unwrap_or_else(|| Self { ids: vec![0; rows], groups: 1 })
    }

    fn of_column(column: &KeyColumn, direction: Direction) -> Self {
        let mut valid = Vec::new();
        if column.nulls.is_some() {
            column.for_each_valid(|_, code| valid.push(code));
        }
        let Self { mut ids, groups } =
            Self::of_codes(if column.nulls.is_some() { &valid } else { &column.codes });
        if direction.descending {
            ids.iter_mut().for_each(|id| *id = groups as u32 - 1 - *id);
        }
        if ids.len() == column.len() {
            return Self { ids, groups };
        }
        let mut all = vec![if direction.nulls_first { 0 } else { groups as u32 }; column.len()];
        let mut next = 0;
        column.for_each_valid(|row, _| {
            all[row] = ids[next] + u32::from(direction.nulls_first);
            next += 1;
        });
        Self { ids: all, groups: groups + 1 }
    }

    /// Through a table when the codes lie close together, and by sorting otherwise.
    fn of_codes(codes: &[u64]) -> Self {
        let (least, greatest) =
            codes.iter().fold((u64::MAX, 0), |(low, high), &code| (low.min(code), high.max(code)));
        if greatest.checked_sub(least).is_some_and(|span| span < 4 * codes.len() as u64) {
            let mut table = vec![0; (greatest - least) as usize + 1];
            codes.iter().for_each(|&code| table[(code - least) as usize] = 1);
            let groups =
                table.iter_mut().fold(0, |before, entry| before + std::mem::replace(entry, before));
            return Self {
                ids: codes.iter().map(|&code| table[(code - least) as usize]).collect(),
                groups: groups as usize,
            };
        }
        let mut sorted: Vec<(u64, u32)> = codes.iter().copied().zip(0..).collect();
        sorted.par_sort_unstable_by_key(|&(code, _)| code);
        let (mut ids, mut groups) = (vec![0; codes.len()], 0);
        for run in sorted.chunk_by(|a, b| a.0 == b.0) {
            run.iter().for_each(|&(_, row)| ids[row as usize] = groups as u32);
            groups += 1;
        }
        Self { ids, groups }
    }

    /// One row of each group.
    pub(super) fn representatives(&self) -> Vec<u32> {
        let mut rows = vec![0; self.groups];
        self.ids.iter().zip(0..).for_each(|(&id, row)| rows[id as usize] = row);
        rows
    }

    /// All rows by group, and within a group in their own order.
    pub(super) fn sorted_rows(&self) -> Vec<u32> {
        let mut next = vec![0; self.groups];
        self.ids.iter().for_each(|&id| next[id as usize] += 1);
        next.iter_mut().fold(0, |before, entry| before + std::mem::replace(entry, before));
        let mut rows = vec![0; self.ids.len()];
        for (&id, row) in self.ids.iter().zip(0..) {
            rows[next[id as usize] as usize] = row;
            next[id as usize] += 1;
        }
        rows
    }
}
