//! Tests of one column's values, as sets of keys.

use super::excerpt::{brief, joined};
use super::{Comparator, Pattern};
use crate::key::literal::{Expected, Literal, Place, Run};
use crate::key::number::Float;
use crate::key::numeral::Numeral;
use crate::key::{KeySet, KeyType};
use crate::source::ColumnId;

/// The rows that one column selects.
#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub(crate) column: ColumnId,
    /// For the values that are not null.
    pub(crate) test: Test,
    /// Whether null rows are kept.
    pub(crate) nulls: bool,
    /// Whether values may lie between the column's keys. Reading one is an error, so the term must be
    /// run even if no key passes it.
    pub(crate) must_read: bool,
    /// Short SQL for `explain`.
    pub(crate) text: String,
}

/// Which values pass. A set of keys is never empty or full, but may reach beyond the keys that the
/// column's type can have.
#[derive(Clone, Debug)]
pub(crate) enum Test {
    /// Every value, or none. This is the only test of a column without keys.
    Always(bool),
    Keys(KeySet<u64>),
    Bytes(KeySet<Vec<u8>>),
    Like {
        pattern: Pattern,
        negated: bool,
    },
}

/// How a column is seen through signs and `abs`: as `x`, `-x`, `abs(x)` or `-abs(x)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct View {
    pub(super) absolute: bool,
    pub(super) negated: bool,
}

impl Term {
    /// The AND (`all`) or the OR of terms whose tests are sets.
    pub(super) fn merge(column: ColumnId, terms: Vec<Self>, all: bool) -> Self {
        let terms = match <[Self; 1]>::try_from(terms) {
            Ok([only]) => return only,
            Err(terms) => terms,
        };
        let texts = terms.iter().map(|term| &term.text);
        let (text, nulls) = if all {
            (brief(joined(texts, " AND ")), terms.iter().all(|term| term.nulls))
        } else {
            let text = brief(format_args!("({})", joined(texts, " OR ")));
            (text, terms.iter().any(|term| term.nulls))
        };
        let must_read = terms.iter().any(|term| term.must_read);
        let tests = terms.into_iter().map(|term| term.test);
        let test = if all { Test::intersection(tests) } else { Test::union(tests) };
        Self { column, test, nulls, must_read, text }
    }
}

impl Test {
    /// The values `x` for which `view(x) comparator literal`.
    pub(super) fn comparing(
        key_type: KeyType,
        view: View,
        comparator: Comparator,
        literal: &Literal,
    ) -> Result<Self, Expected> {
        let signed = |negated: bool| match key_type {
            KeyType::Null => Ok(Self::Always(false)),
            _ if !negated => Self::plain(key_type, comparator, literal),
            KeyType::Float(format) => {
                Ok(Self::plain(key_type, comparator, literal)?.mirrored(format))
            }
            // The literal is negated in place of the values, so nothing overflows.
            _ => {
                let opposite = Literal::Number(literal.to_numeral()?.negated());
                Self::plain(key_type, comparator.flipped(), &opposite)
            }
        };
        if !view.absolute {
            return signed(view.negated);
        }
        let below = Self::plain(key_type, Comparator::Less, &Literal::Number(Numeral::default()))?;
        let above = below.clone().complement();
        Ok(Self::union([
            Self::intersection([below, signed(!view.negated)?]),
            Self::intersection([above, signed(view.negated)?]),
        ]))
    }

    fn plain(
        key_type: KeyType,
        comparator: Comparator,
        literal: &Literal,
    ) -> Result<Self, Expected> {
        Ok(match literal.place(key_type)? {
            Place::Keys(run) => Self::keys(keys_comparing(comparator, run)),
            Place::Bytes(run) => Self::bytes(keys_comparing(comparator, run)),
        })
    }

    /// The floats whose negatives pass. A negated NaN is a NaN still.
    fn mirrored(self, format: Float) -> Self {
        let Self::Keys(set) = self else { return self };
        let nans = format.first_nan();
        let ranges = set.ranges().flat_map(|(&start, end)| {
            let numbers_end = end.map_or(nans, |&end| end.min(nans));
            [(nans - numbers_end, Some(nans - start.min(nans))), (start.max(nans), end.copied())]
        });
        Self::keys(KeySet::from_ranges(ranges.collect()))
    }

    fn keys(set: KeySet<u64>) -> Self {
        if set.is_empty() || set.is_full() { Self::Always(set.is_full()) } else { Self::Keys(set) }
    }

    pub(super) fn bytes(set: KeySet<Vec<u8>>) -> Self {
        if set.is_empty() || set.is_full() { Self::Always(set.is_full()) } else { Self::Bytes(set) }
    }

    pub(super) fn is_set(&self) -> bool {
        !matches!(self, Self::Like { .. })
    }

    pub(super) fn complement(self) -> Self {
        match self {
            Self::Always(value) => Self::Always(!value),
            Self::Keys(set) => Self::Keys(set.complement()),
            Self::Bytes(set) => Self::Bytes(set.complement()),
            Self::Like { pattern, negated } => Self::Like { pattern, negated: !negated },
        }
    }

    /// The union of sets of one column's keys.
    pub(super) fn union(sets: impl IntoIterator<Item = Self>) -> Self {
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

    fn intersection(sets: impl IntoIterator<Item = Self>) -> Self {
        Self::union(sets.into_iter().map(Self::complement)).complement()
    }
}

fn keys_comparing<K: Ord + Default + Clone>(comparator: Comparator, run: Run<K>) -> KeySet<K> {
    let Run { start, end } = run;
    let range = |start: Option<K>, end| start.map_or(KeySet::empty(), |at| KeySet::range(at, end));
    match comparator {
        Comparator::Equal => range(start, end),
        Comparator::NotEqual => range(start, end).complement(),
        Comparator::Less => KeySet::range(K::default(), start),
        Comparator::LessOrEqual => KeySet::range(K::default(), end),
        Comparator::Greater => range(end, None),
        Comparator::GreaterOrEqual => range(start, None),
    }
}
