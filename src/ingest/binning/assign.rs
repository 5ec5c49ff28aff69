//! Finding the bin of every row, once the edges are known.
//!
//! A binary search among the edges for each row would be slow, so both methods here go through a
//! lookup table. Both return each row's bin and each bin's number of rows, and both leave empty
//! bins out of the numbering. A null row gets an arbitrary bin and is not counted.

use super::distribution::CodeCount;
use crate::kernel::packed::width_of;
use crate::key::KeyColumn;

/// The maximum number of a code's high bits that index the table in [`search`].
const TABLE_BITS: u32 = 16;

/// Assigns bins through a table with an entry for every possible code. `values` must be the
/// column's exact distribution, whose span is small.
pub(super) fn look_up(
    column: &KeyColumn,
    values: &[CodeCount],
    edges: &[u64],
) -> (Vec<u16>, Vec<u32>) {
    let least = values.first().map_or(0, |&(code, _)| code);
    let mut table = vec![0; values.last().map_or(0, |&(code, _)| (code - least) as usize + 1)];
    let (mut counts, mut passed) = (Vec::new(), 0);
    for &(code, count) in values {
        let crossed = edges[passed..].iter().take_while(|&&edge| edge <= code).count();
        passed += crossed;
        match counts.last_mut() {
            Some(last) if crossed == 0 => *last += count,
            _ => counts.push(count),
        }
        table[(code - least) as usize] = counts.len() as u16 - 1;
    }
    let table = &table[..];
    let bin =
        move |code: &u64| table.get(code.wrapping_sub(least) as usize).copied().unwrap_or_default();
    (column.codes.iter().map(bin).collect(), counts)
}

/// Assigns bins to codes of any span. A table on a code's high bits gives the first bin that it can
/// be in, and for nearly every row one comparison then decides between that bin and the next.
pub(super) fn search(column: &KeyColumn, edges: &[u64]) -> (Vec<u16>, Vec<u32>) {
    // `lasts` holds the highest code of each bin, which is the next edge less one. A code lies
    // beyond a bin when it is greater than that, and no code is greater than the final entry.
    let mut lasts: Vec<u64> = edges.iter().filter_map(|edge| edge.checked_sub(1)).collect();
    let first = lasts.first().copied().unwrap_or_default();
    let span = lasts.last().map_or(0, |last| last - first);
    lasts.push(u64::MAX);
    let shift = width_of(span).saturating_sub(width_of(column.len() as u64).clamp(1, TABLE_BITS));
    let mut passed = 0;
    let table: Vec<u16> = (0..=span >> shift)
        .map(|entry| {
            passed +=
                lasts[passed..].iter().take_while(|&&last| last < first + (entry << shift)).count();
            passed as u16
        })
        .collect();
    let (table, lasts) = (&table[..], &lasts[..]);
    let bin_of = move |&code: &u64| {
        let entry = (code.saturating_sub(first) >> shift).min(table.len() as u64 - 1);
        let mut bin = usize::from(table[entry as usize]);
        bin += usize::from(code > lasts[bin]);
        if code > lasts[bin] {
            bin = lasts.partition_point(|&last| last < code);
        }
        bin as u16
    };
    let mut slots: Vec<u16> = column.codes.iter().map(bin_of).collect();

    let mut counts = vec![0; lasts.len()];
    slots.iter().for_each(|&slot| counts[usize::from(slot)] += 1);
    if let Some(validity) = &column.nulls {
        (!validity.inner()).set_indices().for_each(|row| counts[usize::from(slots[row])] -= 1);
    }
    // Renumber the bins to leave out the empty ones. There are few runs of empty bins, so a
    // vectorised pass over the rows for each run is faster than one pass of table lookups.
    let (mut kept, occupied) = (0, counts.iter().filter(|&&count| count > 0).count() as u16);
    for run in counts.chunk_by(|a, b| (*a == 0) == (*b == 0)) {
        let len = run.len() as u16;
        if run[0] > 0 {
            kept += len;
        } else if kept < occupied {
            slots.iter_mut().for_each(|slot| *slot -= if *slot >= kept + len { len } else { 0 });
        }
    }
    counts.retain(|&count| count > 0);
    (slots, counts)
}

#[cfg(test)]
mod tests {
    use super::*;

    use crate::ingest::binning::distribution::CodeDistribution;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn a_rows_bin_is_the_number_of_occupied_bins_below_its_code() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(15);
        for round in 0..200 {
            let highest = [5, 1000, 1 << 40, u64::MAX][round % 4];
            let codes: Vec<u64> = (0..60).map(|_| rng.random_range(0..=highest)).collect();
            let mut edges: Vec<u64> = codes[..round % 3].to_vec();
            edges.extend((0..round % 25).map(|_| rng.random_range(0..=highest)));
            edges.sort_unstable();
            edges.dedup();

            let passed = |code: &u64| edges.iter().filter(|&edge| edge <= code).count();
            let mut occupied = std::collections::BTreeMap::new();
            codes.iter().for_each(|code| *occupied.entry(passed(code)).or_insert(0) += 1);
            let bins = codes.iter().map(|code| occupied.range(..passed(code)).count() as u16);
            let expected: (Vec<u16>, Vec<u32>) = (bins.collect(), occupied.into_values().collect());

            let column = KeyColumn { codes, ..KeyColumn::default() };
            assert_eq!(search(&column, &edges), expected);
            if highest <= 1000 {
                let values = CodeDistribution::of(&column).values;
                assert_eq!(look_up(&column, &values, &edges), expected);
            }
        }
    }
}
