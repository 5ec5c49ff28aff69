//! Putting many columns into one row order, with few cache misses.
//!
//! Fetching a column's values directly in Gray order would miss the cache on nearly every row. So
//! the column is cut into *chunks* that fit in the second-level cache, and each chunk is first
//! sorted by position, in place. The result is then a merge of a few dozen chunks, each of which is
//! read from start to end. With chunks of four rows:
//!
//! ```text
//! row at each position   3  4  1  6  2  7  5  0
//! rows in sorted chunks  3  1  2  0 |4  6  7  5
//! sources                0  4  1  5  2  6  7  3     0 1 2 3 and 4 5 6 7, interleaved
//! ```

use crate::kernel::prefetch::{LINE, prefetch};
use crate::store::{Position, Row};

/// The number of rows in a chunk. If it were a power of two, the chunks would compete for the same
/// cache sets during the merge.
const CHUNK: usize = 24_040;

/// A row order, prepared once so that it can be applied to every column of a partition.
pub(super) struct Permutation {
    /// For each chunk, its rows in the order of their positions, numbered within the chunk.
    sorted: Vec<u16>,
    /// For each position, the index at which its value lies once the chunks are sorted.
    sources: Vec<u32>,
}

impl Permutation {
    /// Prepares `order`, which holds the row at each position.
    pub(super) fn new(order: &[Row]) -> Self {
        let mut next: Vec<u32> = (0..order.len() as u32).step_by(CHUNK).collect();
        let mut sorted = vec![0; order.len()];
        let claim = |row: &Row| {
            let at = &mut next[row.index() / CHUNK];
            sorted[*at as usize] = (row.index() % CHUNK) as u16;
            std::mem::replace(at, *at + 1)
        };
        let sources = order.iter().map(claim).collect();
        Self { sorted, sources }
    }

    /// Takes a value for each row, and returns a column that yields a value for each position.
    pub(super) fn apply<T: Copy>(&self, mut values: Vec<T>) -> PermutedColumn<'_, T> {
        let mut unsorted = Vec::with_capacity(CHUNK.min(values.len()));
        for (chunk, rows) in values.chunks_mut(CHUNK).zip(self.sorted.chunks(CHUNK)) {
            chunk.clone_into(&mut unsorted);
            chunk.iter_mut().zip(rows).for_each(|(to, &row)| *to = unsorted[usize::from(row)]);
        }
        PermutedColumn { values, sources: &self.sources }
    }
}

/// A column whose chunks have been sorted. They are merged as the column is read.
pub(super) struct PermutedColumn<'a, T> {
    values: Vec<T>,
    sources: &'a [u32],
}

impl<T: Copy> PermutedColumn<'_, T> {
    /// The values in the order of the index, from `position` on.
    pub(super) fn starting_at(&self, position: Position) -> impl ExactSizeIterator<Item = T> {
        let values = &self.values[..];
        self.sources[position.index()..].iter().map(move |&source| {
            // Each chunk is a stream, and there are more than the processor's prefetcher can
            // follow.
            prefetch(values, source as usize * size_of::<T>() + 2 * LINE);
            values[source as usize]
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::SeedableRng;
    use rand::seq::SliceRandom;

    #[test]
    fn each_position_gets_the_value_of_its_row() {
        for rows in [0, 1, CHUNK as u32, 2 * CHUNK as u32 + 7] {
            let mut order: Vec<Row> = (0..rows).map(Row).collect();
            order.shuffle(&mut rand_pcg::Pcg64::seed_from_u64(8));
            assert!(
                Permutation::new(&order)
                    .apply((0..rows).map(Row).collect())
                    .starting_at(Position(0))
                    .eq(order.iter().copied())
            );
        }
    }
}
