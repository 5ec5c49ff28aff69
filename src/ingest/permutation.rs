//! Putting many columns in one row order, with few cache misses.
//!
//! Reading a column in Gray order misses the cache on nearly every row. So each *chunk* of rows, which
//! fits in the second-level cache, is first sorted by position where it lies. The column is then a
//! merge of a few dozen chunks, each read from start to end.

use crate::kernel::prefetch::{LINE, prefetch};
use crate::store::{Position, Row};

/// The rows in a chunk. Were it a power of two, the chunks would compete for the same cache sets.
const CHUNK: usize = 24_040;

pub(super) struct Permutation {
    /// For each chunk, its rows in the order of their positions, numbered within the chunk.
    sorted: Vec<u16>,
    /// For each position, where its row is once the chunks are sorted.
    sources: Vec<u32>,
}

impl Permutation {
    /// `order` has the row at each position.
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

    /// From a value for each row to a value for each position.
    pub(super) fn apply<T: Copy>(&self, mut values: Vec<T>) -> PermutedColumn<'_, T> {
        let mut unsorted = Vec::with_capacity(CHUNK.min(values.len()));
        for (chunk, rows) in values.chunks_mut(CHUNK).zip(self.sorted.chunks(CHUNK)) {
            chunk.clone_into(&mut unsorted);
            chunk.iter_mut().zip(rows).for_each(|(to, &row)| *to = unsorted[usize::from(row)]);
        }
        PermutedColumn { values, sources: &self.sources }
    }
}

/// A column whose chunks are sorted, and wait to be merged.
pub(super) struct PermutedColumn<'a, T> {
    values: Vec<T>,
    sources: &'a [u32],
}

impl<T: Copy> PermutedColumn<'_, T> {
    /// The value at each position from this one on.
    pub(super) fn starting_at(&self, position: Position) -> impl ExactSizeIterator<Item = T> {
        let values = &self.values[..];
        self.sources[position.index()..].iter().map(move |&source| {
            // There are more streams here than a processor follows by itself.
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
