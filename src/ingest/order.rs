//! Sorting a partition's rows on their bins, so that its bit vectors have long runs.
//!
//! A row's bits in all the vectors, column after column, form a string. *Gray order* sorts these
//! strings as the reflected Gray code does: where two strings first differ, the one with a 0 goes
//! first if an even number of ones comes before that bit, and last otherwise.
//!
//! No strings need to be built for this. A lower bin has its first 1 earlier, so the order is a
//! sort on bin numbers: descending if the earlier columns gave the row an even number of ones, and
//! ascending if odd. With two range-encoded columns:
//!
//! ```text
//! row        0  1  2  3  4  5  6  7        position   0  1  2  3  4  5  6  7
//! bin of a   0  1  0  1  1  0  1  0        row        3  4  1  6  2  7  5  0
//! bin of b   2  0  0  2  1  1  0  0        bin of a   1  1  1  1  0  0  0  0
//!                                          bin of b   2  1  0  0  0  0  1  2
//!
//!                                          a ≤ 0      0  0  0  0  1  1  1  1
//!                                          b ≤ 0      0  0  1  1  1  1  0  0
//!                                          b ≤ 1      0  1  1  1  1  1  1  0
//! ```
//!
//! Column `b` descends where `a` gave no one, and ascends where it gave one. So its runs join in
//! the middle, and each of its vectors has a single run of ones where an ascending sort would leave
//! two.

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
    /// By their bins, with every column ascending.
    Lex,
    /// As in the file.
    None,
}

/// A stable radix sort that takes one column at a time, the most significant first.
pub(crate) struct RowSorter {
    kind: RowOrder,
    /// The row at each position, as far as the columns so far decide it.
    order: Vec<Row>,
    /// The groups that the next column can still sort.
    groups: Vec<TieGroup>,
}

/// Two or more consecutive positions whose rows have the same slots in all columns so far.
struct TieGroup {
    positions: Range<Position>,
    /// Whether those columns give each of the rows an odd number of ones.
    odd: bool,
}

impl TieGroup {
    fn len(&self) -> usize {
        self.positions.end.index() - self.positions.start.index()
    }
}

impl RowSorter {
    /// Starts with `rows` rows in the order of the file.
    pub(crate) fn new(kind: RowOrder, rows: usize) -> Self {
        let all = TieGroup { positions: Position(0)..Position(rows as u32), odd: false };
        let groups = if kind == RowOrder::None { Vec::new() } else { vec![all] };
        Self { kind, order: (0..rows as u32).map(Row).collect(), groups }
    }

    /// The number of rows that a call to [`Self::refine`] with this minimum would sort.
    pub(crate) fn sortable_rows(&self, min_group_rows: usize) -> usize {
        self.groups.iter().map(TieGroup::len).filter(|&len| len >= min_group_rows).sum()
    }

    /// Sorts each group of at least `min_group_rows` tied rows on one more column. Smaller groups
    /// keep their order, and are not sorted on later columns either.
    ///
    /// `slots` holds each row's slot, in the order of the file, and `slot_count` is the number of
    /// slots. The encoding decides how many ones a slot gives its rows.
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

            // A counting sort: `next` holds first each slot's count, and then where it starts.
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

    /// Ends the sort, and returns the row at each position.
    pub(crate) fn into_order(self) -> Vec<Row> {
        self.order
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    const ROWS: usize = 700;

    /// Random columns. Each has its rows' slots, its number of slots, and whether it is range
    /// encoded.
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

    #[test]
    fn the_example_is_sorted_as_shown() {
        let mut sorter = RowSorter::new(RowOrder::Gray, 8);
        sorter.refine(&[0, 1, 0, 1, 1, 0, 1, 0], 2, true, 2);
        sorter.refine(&[2, 0, 0, 2, 1, 1, 0, 0], 3, true, 2);
        assert_eq!(sorter.into_order(), [3, 4, 1, 6, 2, 7, 5, 0].map(Row));
    }
}
