//! The rule for splitting an interval, which building and decoding a tree must agree on.

/// Where the interval `start..end` is split.
#[inline(always)]
pub(super) fn middle(start: u64, end: u64) -> u64 {
    start + (end - start).next_power_of_two() / 2
}
