//! How a term's set of keys covers one column's bins.

use crate::error::Result;
use crate::kernel::compare::ByteSet;
use crate::key::KeySet;
use crate::key::column::{codes_where, rank};
use crate::plan::{Term, Test};
use crate::store::{Bin, Dictionary, StoredColumn};
use arrow::array::LargeBinaryArray;
use std::borrow::{Borrow, Cow};

/// What a term says of the rows of one slot.
pub(super) enum Cover {
    None,
    All,
    /// The bin's values decide.
    Some(Box<Sieve>),
    /// Only the data file can decide.
    Unknown,
}

/// A test on the offsets of one bin.
pub(super) struct Sieve {
    /// The top bytes all of whose offsets pass.
    pub(super) sure: ByteSet,
    /// The top bytes some of whose offsets pass.
    pub(super) tied: ByteSet,
    pub(super) offsets: KeySet<u64>,
    /// The share of the possible offsets that pass.
    pub(super) share: f64,
}

/// One [`Cover`] for each slot.
pub(super) fn cover(column: &StoredColumn, term: &Term) -> Result<Vec<Cover>> {
    let whole = |keep| if keep { Cover::All } else { Cover::None };
    let of_codes = |codes: &KeySet<u64>| {
        column.bins.iter().map(|bin| of_bin(bin, codes, column.has_values)).collect()
    };
    let mut covers: Vec<Cover> = match &term.test {
        Test::Always(keep) => column.bins.iter().map(|_| whole(*keep)).collect(),
        test => match (column.dictionary()?, test) {
            (Dictionary::Bounds(bounds), _) => {
                (0..column.bins.len()).map(|bin| of_bounds(bounds, bin, test)).collect()
            }
            (dictionary, _) => match codes_of(dictionary, test) {
                Some(codes) => of_codes(&codes),
                None => return Err(column.damaged("a dictionary does not suit its column")),
            },
        },
    };
    covers.extend((column.nulls > 0).then(|| whole(term.nulls)));
    Ok(covers)
}

fn codes_of<'a>(dictionary: &Dictionary, test: &'a Test) -> Option<Cow<'a, KeySet<u64>>> {
    fn map<K: Ord + Default + Clone>(set: &KeySet<K>, rank: impl Fn(&K) -> u64) -> KeySet<u64> {
        KeySet::from_ranges(
            set.ranges().map(|(start, end)| (rank(start), end.map(&rank))).collect(),
        )
    }
    Some(Cow::Owned(match (dictionary, test) {
        (Dictionary::None, Test::Keys(keys)) => return Some(Cow::Borrowed(keys)),
        (Dictionary::Numbers(known), Test::Keys(keys)) => {
            map(keys, |key| known.partition_point(|other| other < key) as u64)
        }
        // Search the longer of the two for each key of the shorter.
        (Dictionary::Bytes(known), Test::Bytes(keys))
            if keys.bounds().len() >= known.value_offsets().len() =>
        {
            codes_where(known, |key| keys.contains(key))
        }
        (Dictionary::Bytes(known), Test::Bytes(keys)) => map(keys, |key| rank(known, key)),
        (Dictionary::Bytes(known), Test::Like { pattern, negated }) => {
            codes_where(known, |key| pattern.matches(key) != *negated)
        }
        _ => return None,
    }))
}

/// Whether `least` is in the set, and the later bounds for which `is_inside` holds.
fn bounds_inside<'a, K, Q>(
    set: &'a KeySet<K>,
    least: &Q,
    is_inside: impl Fn(&Q) -> bool,
) -> (bool, &'a [K])
where
    K: Ord + Default + Clone + Borrow<Q>,
    Q: Ord + ?Sized,
{
    let passed = set.bounds().partition_point(|bound| bound.borrow() <= least);
    let later = &set.bounds()[passed..];
    (passed % 2 == 1, &later[..later.partition_point(|bound| is_inside(bound.borrow()))])
}

pub(super) fn of_bin(bin: &Bin, codes: &KeySet<u64>, has_values: bool) -> Cover {
    let (starts_in, inside) = bounds_inside(codes, &bin.least, |&bound| bound <= bin.greatest);
    if inside.is_empty() {
        return if starts_in { Cover::All } else { Cover::None };
    }
    if !has_values {
        return Cover::Unknown;
    }
    let mut bounds = starts_in
        .then_some(0)
        .into_iter()
        .chain(inside.iter().map(|bound| (bound - bin.least).div_ceil(bin.step)));
    let offsets =
        KeySet::from_ranges(std::iter::from_fn(|| Some((bounds.next()?, bounds.next()))).collect());
    if offsets.is_empty() {
        Cover::None
    } else if offsets.is_full() {
        Cover::All
    } else {
        Cover::Some(Box::new(Sieve::new(offsets, bin)))
    }
}

fn of_bounds(bounds: &LargeBinaryArray, bin: usize, test: &Test) -> Cover {
    let (least, end) = (bounds.value(2 * bin), bounds.value(2 * bin + 1));
    let verdict = match test {
        Test::Bytes(keys) => {
            let (starts_in, inside) =
                bounds_inside(keys, least, |bound: &[u8]| end.is_empty() || bound < end);
            inside.is_empty().then_some(starts_in)
        }
        Test::Like { pattern, negated } => {
            (end.strip_suffix(&[0]) == Some(least)).then(|| pattern.matches(least) != *negated)
        }
        _ => None,
    };
    verdict.map_or(Cover::Unknown, |keep| if keep { Cover::All } else { Cover::None })
}

impl Sieve {
    fn new(offsets: KeySet<u64>, bin: &Bin) -> Self {
        let hidden = bin.width().saturating_sub(8);
        let (greatest, low_bits) = (bin.greatest_offset(), !(!0_u64 << hidden));
        let (mut sure, mut tied, mut passing) = (ByteSet::default(), ByteSet::default(), 0.0);
        for (&first, end) in offsets.ranges().filter(|&(&first, _)| first <= greatest) {
            let last = end.map_or(greatest, |end| greatest.min(end - 1));
            passing += (last - first) as f64 + 1.0;
            for top in first >> hidden..=last >> hidden {
                let whole =
                    first <= top << hidden && greatest.min(top << hidden | low_bits) <= last;
                if whole { &mut sure } else { &mut tied }.insert(top as u8);
            }
        }
        Self { sure, tied, offsets, share: passing / (greatest as f64 + 1.0) }
    }
}
