//! The last step of a counting sort: moving each value to the part of the output that its slot
//! owns.
//!
//! It serves both to sort rows on a column and to group a column's codes by bin.
//!
//! ```text
//! values   a  b  c  d  e  f  g  h
//! slots    1  0  2  0  1  1  0  2      next = [0, 3, 6] before, and [3, 6, 8] after
//! out      b  d  g  a  e  f  c  h
//! ```

use crate::kernel::prefetch::{LINE, prefetch};

/// The targets of this many values are worked out before any of them is stored. A processor holds a
/// load back behind a store whose address it does not know yet, so going one value at a time takes
/// twice as long.
const BATCH: usize = 8;

/// Writes each value to `out[next[slot]]`, where `slot` is the matching element of `slots`, and
/// then adds one to `next[slot]`. Values with the same slot keep their order.
pub(super) fn distribute<T: Copy>(values: &[T], slots: &[u16], next: &mut [u32], out: &mut [T]) {
    debug_assert_eq!(values.len(), slots.len());
    let mut claim = |slot: u16| {
        let at = &mut next[usize::from(slot)];
        std::mem::replace(at, *at + 1) as usize
    };
    let ((batches, last_values), (slots, last_slots)) =
        (values.as_chunks::<BATCH>(), slots.as_chunks::<BATCH>());
    for (&batch, &slots) in batches.iter().zip(slots) {
        let mut targets = [0; BATCH];
        targets.iter_mut().zip(slots).for_each(|(at, slot)| *at = claim(slot));
        for (at, value) in targets.into_iter().zip(batch) {
            prefetch(out, at * size_of::<T>() + 2 * LINE);
            out[at] = value;
        }
    }
    last_values.iter().zip(last_slots).for_each(|(&value, &slot)| out[claim(slot)] = value);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_a_stable_sort_at_every_length() {
        for len in 0..3 * BATCH {
            let slots: Vec<u16> = (0..len as u16).map(|row| row * row % 7 % 3).collect();
            let below = |slot| slots.iter().filter(|&&other| other < slot).count() as u32;
            let (mut rows, mut out): (Vec<usize>, _) = ((0..len).collect(), vec![len; len]);
            distribute(&rows, &slots, &mut [0, 1, 2].map(below), &mut out);
            rows.sort_by_key(|&row| slots[row]);
            assert_eq!(out, rows);
        }
    }
}
