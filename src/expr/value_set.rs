//! Tests of a single value: membership in a set of keys, or a LIKE pattern.
//!
//! Keys sort as their values do, so every comparison with a literal is a set of keys, and so is
//! every AND, OR and NOT of such comparisons.

use super::like::LikePattern;
use crate::key::KeySet;

/// Says which values pass. Nulls are not tested; what becomes of them is up to the test's owner.
///
/// A set of keys is never empty or full, since those are `Always`. It may include keys that no
/// value of the column's type has: `x < 300` on 8-bit integers is a range like any other.
#[derive(Clone, Debug, PartialEq, Hash)]
pub(crate) enum Test {
    /// Every value passes, or none does. A column without keys, such as a list, has no other test.
    Always(bool),
    /// For the types whose keys are integers: numbers, booleans and times.
    Keys(KeySet<u64>),
    /// For the types whose keys are bytes: text, binaries and wide decimals.
    Bytes(KeySet<Vec<u8>>),
    /// A pattern that is not a range of keys, such as `'%mu%'`.
    Like { pattern: LikePattern, negated: bool },
}

impl Test {
    /// The test for a set of integer keys, which may be empty or full.
    pub(crate) fn keys(set: KeySet<u64>) -> Self {
        if set.is_empty() || set.is_full() { Self::Always(set.is_full()) } else { Self::Keys(set) }
    }

    /// The test for a set of byte keys, which may be empty or full.
    pub(crate) fn bytes(set: KeySet<Vec<u8>>) -> Self {
        if set.is_empty() || set.is_full() { Self::Always(set.is_full()) } else { Self::Bytes(set) }
    }

    /// The test for a pattern: a range of keys if the pattern is one, since an index answers a
    /// range without matching each value.
    pub(crate) fn like(pattern: LikePattern) -> Self {
        match pattern.to_key_range() {
            Some(range) => Self::bytes(range),
            None => Self::Like { pattern, negated: false },
        }
    }

    /// Whether the test is a set of keys, and so can be part of a union or an intersection.
    pub(crate) fn is_set(&self) -> bool {
        !matches!(self, Self::Like { .. })
    }

    /// The test that passes exactly the values that this one fails.
    pub(crate) fn complement(self) -> Self {
        match self {
            Self::Always(value) => Self::Always(!value),
            Self::Keys(set) => Self::Keys(set.complement()),
            Self::Bytes(set) => Self::Bytes(set.complement()),
            Self::Like { pattern, negated } => Self::Like { pattern, negated: !negated },
        }
    }

    /// The values that pass any of the tests, which must all be sets of one column's keys.
    pub(crate) fn union(sets: impl IntoIterator<Item = Self>) -> Self {
        let (mut keys, mut bytes) = (Vec::new(), Vec::new());
        for set in sets {
            match set {
                Self::Always(true) => return set,
                Self::Always(false) => {}
                Self::Keys(set) => keys.push(set),
                Self::Bytes(set) => bytes.push(set),
                Self::Like { .. } => unreachable!("patterns are never merged"),
            }
        }
        if bytes.is_empty() {
            Self::keys(KeySet::union(keys))
        } else {
            Self::bytes(KeySet::union(bytes))
        }
    }

    /// The values that pass all of the tests, which must all be sets of one column's keys.
    pub(crate) fn intersection(sets: impl IntoIterator<Item = Self>) -> Self {
        Self::union(sets.into_iter().map(Self::complement)).complement()
    }
}
