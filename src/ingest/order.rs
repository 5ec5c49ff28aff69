//! Sorting a partition's rows on their bins.
//!
//! A row's bits in all the vectors, column after column, form a string. Gray order sorts these
//! strings by their rank in the reflected Gray code: where two first differ, the one with a 0 goes
//! first if an even number of ones comes before, and last otherwise. A lower bin has its first 1
//! earlier, so that is a sort on bin numbers, descending after an even number of ones.

use super::counting_sort::distribute;
use crate::store::{Position, Row};
use std::ops::Range;

/// The order of the rows inside an index. The data file is never reordered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RowOrder {
    /// By the reflected Gray code of their bins, which joins the runs of neighbouring groups of rows.
    #[default]
    Gray,
    /// By their bins, each ascending.
    Lex,
    /// As in the file.
    None,
}

/// A stable radix sort, most significant column first.
pub(crate) struct RowSorter {
    kind: RowOrder,
    /// The row at each position.
    order: Vec<Row>,
    groups: Vec<TieGroup>,
}

/// Two or more positions whose rows agree on the columns so far.
struct TieGroup {
    positions: Range<Position>,
    /// Whether those columns give them an odd number of ones.
    odd: bool,
}

impl TieGroup {
    fn len(&self) -> usize {
        self.positions.end.index() - self.positions.start.index()
    }
}

impl RowSorter {
    pub(crate) fn new(kind: RowOrder, rows: usize) -> Self {
        let all = TieGroup { positions: Position(0)..Position(rows as u32), odd: false };
        let groups = if kind == RowOrder::None { Vec::new() } else { vec![all] };
        Self { kind, order: (0..rows as u32).map(Row).collect(), groups }
    }

    /// The rows in groups of at least `min_group_rows`.
    pub(crate) fn sortable_rows(&self, min_group_rows: usize) -> usize {
        self.groups.iter().map(TieGroup::len).filter(|&len| len >= min_group_rows).sum()
    }

    /// Sorts each group of at least `min_group_rows` rows on one more column. Smaller groups stay as they are.
    pub(crate) fn refine(
        &mut self,
        slots: &[u16],
        slot_count: usize,
        range_encoded: bool,
        min_group_rows: usize,
    ) {
        let (mut unsorted, mut own_slots) = (Vec::new(), Vec::new());
        let mut next = vec![0_u32; slot_count];
        let last = slot_count as u16 - 1;
        for group in std::mem::take(&mut self.groups)
            .into_iter()
            .filter(|group| group.len() >= min_group_rows)
        {
            let rows = &mut self.order[group.positions.start.index()..group.positions.end.index()];
            rows.clone_into(&mut unsorted);
            own_slots.clear();
            own_slots.extend(rows.iter().map(|row| slots[row.index()]));

            next.fill(0);
            own_slots.iter().for_each(|&slot| next[usize::from(slot)] += 1);
            let descending = self.kind == RowOrder::Gray && !group.odd;
            let mut start = 0;
            for slot in (0..=last).map(|nth| if descending { last - nth } else { nth }) {
                let count = std::mem::replace(&mut next[usize::from(slot)], start);
                if count > 1 {
                    let ones = if range_encoded { last - slot } else { 1 };
                    let first = group.positions.start.0 + start;
                    self.groups.push(TieGroup {
                        positions: Position(first)..Position(first + count),
                        odd: group.odd ^ (ones % 2 == 1),
                    });
                }
                start += count;
            }
            distribute(&unsorted, &own_slots, &mut next, rows);
        }
    }

    /// The row at each position.
    pub(crate) fn into_order(self) -> Vec<Row> {
        self.order
    }

    // ALIAS
    pub(crate) fn finish(self) -> Vec<u32> {
        self.into_order().into_iter().map(|row| row.0).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    const ROWS: usize = 700;

    /// Each column's slots, their number, and whether it is range encoded.
    fn columns(seed: u64) -> Vec<(Vec<u16>, usize, bool)> {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(seed);
        let column = |_| {
            let count = rng.random_range(1..7);
            (
                (0..ROWS).map(|_| rng.random_range(0..count as u16)).collect(),
                count,
                seed > 2 && rng.random(),
            )
        };
        (0..5).map(column).collect()
    }

    fn sorted(
        kind: RowOrder,
        columns: &[(Vec<u16>, usize, bool)],
        min_group_rows: usize,
    ) -> Vec<u32> {
        let mut sorter = RowSorter::new(kind, ROWS);
        for (slots, count, range_encoded) in columns {
            sorter.refine(slots, *count, *range_encoded, min_group_rows);
        }
        sorter.into_order().into_iter().map(|row| row.0).collect()
    }

    #[test]
    fn gray_order_is_the_rank_of_each_bit_row_in_the_reflected_code() {
        for seed in 0..12 {
            let columns = columns(seed);
            // The rank of a Gray code word is the running XOR of its bits.
            let rank = |&row: &u32| -> Vec<bool> {
                let bits = columns.iter().flat_map(|(slots, count, range_encoded)| {
                    let slot = usize::from(slots[row as usize]);
                    (0..count - usize::from(*range_encoded))
                        .map(move |i| if *range_encoded { slot <= i } else { slot == i })
                });
                bits.scan(false, |parity, bit| {
                    *parity ^= bit;
                    Some(*parity)
                })
                .collect()
            };
            let mut wanted: Vec<u32> = (0..ROWS as u32).collect();
            wanted.sort_by_cached_key(rank);
            assert_eq!(sorted(RowOrder::Gray, &columns, 2), wanted);
        }
    }

    #[test]
    fn lexicographic_order_is_ascending_and_none_is_the_files() {
        let columns = columns(20);
        let mut wanted: Vec<u32> = (0..ROWS as u32).collect();
        assert_eq!(sorted(RowOrder::None, &columns, 2), wanted);
        assert_eq!(sorted(RowOrder::Lex, &columns, ROWS + 1), wanted);
        wanted.sort_by_cached_key(|&row| {
            columns.iter().map(|(slots, ..)| slots[row as usize]).collect::<Vec<_>>()
        });
        assert_eq!(sorted(RowOrder::Lex, &columns, 2), wanted);
    }
}
