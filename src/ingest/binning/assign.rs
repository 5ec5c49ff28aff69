//! Assign.

use super::distribution::CodeCount;
use crate::kernel::packed::width_of;
use crate::key::KeyColumn;

/// The most high bits of a code that are looked up to find its bin.
const TABLE_BITS: u32 = 16;

/// Bins through a table with an entry for each code. Returns the rows' bins and the bins' counts.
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

/// Bins through a table on the codes' high bits, which leaves one comparison for nearly every row.
pub(super) fn search(column: &KeyColumn, edges: &[u64]) -> (Vec<u16>, Vec<u32>) {
    // A code has passed edge `e` when it is greater than `e - 1`, which the padding never is.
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
    // A vectorised pass for each gap of empty bins, of which there are few, beats one of lookups.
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
