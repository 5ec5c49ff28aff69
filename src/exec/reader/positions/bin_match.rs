//! Matching a term against a column's bins: which are wholly in, which are out, and which are split.
//!
//! A term is a set of keys, and each bin has a lowest and a highest key. For `x >= 25 AND x < 60`:
//!
//! ```text
//! slot     10..=19    20..=29    31..=48    50..=58    61..=90    nulls
//! match    None       Split      All        All        None       None
//! ```
//!
//! The bound 60 falls between two bins and splits neither. No bit vector and no value is read here.

use super::split_bin::{BinTest, OffsetTest};
use crate::error::Result;
use crate::expr::{Term, Test};
use crate::key::KeySet;
use crate::key::column::{codes_where, lower_bound};
use crate::store::{Bin, Dictionary, StoredColumn};
use arrow::array::LargeBinaryArray;
use std::borrow::{Borrow, Cow};
use std::sync::Arc;

/// Which positions of one slot pass a term.
#[derive(Clone)]
pub(super) enum BinMatch {
    None,
    All,
    /// Some may pass, and the values in the index decide.
    Split(Arc<BinTest>),
    /// Some may pass, and the index has no values. Only Parquet can decide.
    Unknown,
    /// The first match has positions that surely pass. The second also has those that are left to
    /// the row check, such as those where a cast fails.
    Between(Box<[BinMatch; 2]>),
}

impl BinMatch {
    fn all_or_none(all: bool) -> Self {
        if all { Self::All } else { Self::None }
    }

    /// For a slot whose positions are all kept or all dropped. `None` leaves them to the row check.
    pub(super) fn whole(keep: Option<bool>) -> Self {
        keep.map_or(Self::Unknown, Self::all_or_none)
    }

    pub(super) fn between(sure: Self, possible: Self) -> Self {
        Self::Between(Box::new([sure, possible]))
    }

    /// For a bin in which these offsets pass.
    pub(super) fn of_offsets(offsets: KeySet<u64>, bin: &Bin, has_values: bool) -> Self {
        let (starts_in, within) = bounds_within(&offsets, &0, |&at| at <= bin.greatest_offset());
        if within.is_empty() {
            Self::all_or_none(starts_in)
        } else if has_values {
            Self::Split(Arc::new(BinTest::Offsets(OffsetTest::new(offsets, bin))))
        } else {
            Self::Unknown
        }
    }

    /// Whether it decides every position.
    pub(super) fn is_exact(&self) -> bool {
        !matches!(self, Self::Unknown | Self::Between(_))
    }

    /// The exact match that keeps all the positions that this one leaves open, or none of them.
    pub(super) fn closed(&self, keep_open: bool) -> &Self {
        match self {
            Self::Unknown if keep_open => &Self::All,
            Self::Unknown => &Self::None,
            Self::Between(both) => both[usize::from(keep_open)].closed(keep_open),
            exact => exact,
        }
    }
}

/// One [`BinMatch`] for each slot of the column.
pub(super) fn match_slots(column: &StoredColumn, term: &Term) -> Result<Vec<BinMatch>> {
    let bins = &column.bins;
    let mut matches: Vec<BinMatch> = match &term.test {
        Test::Always(keep) => bins.iter().map(|_| BinMatch::all_or_none(*keep)).collect(),
        test => match column.dictionary()? {
            Dictionary::Bounds(bounds) => {
                (0..bins.len()).map(|bin| match_byte_bounds(bounds, bin, test)).collect()
            }
            dictionary => {
                let Some(codes) = passing_codes(dictionary, test) else {
                    return Err(column.damaged("a dictionary does not suit its column"));
                };
                bins.iter().map(|bin| match_bin(bin, &codes, column.has_values)).collect()
            }
        },
    };
    matches.extend((column.nulls > 0).then(|| BinMatch::all_or_none(term.nulls)));
    Ok(matches)
}

/// Translates a test of keys into the codes that pass it, since bins are ranges of codes. It is `None`
/// if the dictionary is for another kind of key, which only a damaged index can cause.
fn passing_codes<'a>(dictionary: &Dictionary, test: &'a Test) -> Option<Cow<'a, KeySet<u64>>> {
    /// `code_of` gives the number of the dictionary's keys that are less than a key.
    fn translate<K: Ord + Default + Clone>(
        keys: &KeySet<K>,
        code_of: impl Fn(&K) -> u64,
    ) -> KeySet<u64> {
        let ranges = keys.ranges().map(|(start, end)| (code_of(start), end.map(&code_of)));
        KeySet::from_ranges(ranges.collect())
    }
    Some(Cow::Owned(match (dictionary, test) {
        (Dictionary::None, Test::Keys(keys)) => return Some(Cow::Borrowed(keys)),
        (Dictionary::Numbers(known), Test::Keys(keys)) => {
            translate(keys, |key| known.partition_point(|other| other < key) as u64)
        }
        // Of the set and the dictionary, the longer is searched for each key of the shorter.
        (Dictionary::Bytes(known), Test::Bytes(keys))
            if keys.bounds().len() >= known.value_offsets().len() =>
        {
            codes_where(known, |key| keys.contains(key))
        }
        (Dictionary::Bytes(known), Test::Bytes(keys)) => {
            translate(keys, |key| lower_bound(known, key))
        }
        (Dictionary::Bytes(known), Test::Like { pattern, negated }) => {
            codes_where(known, |key| pattern.matches(key) != *negated)
        }
        _ => return None,
    }))
}

/// Looks at a set from a bin's lowest key up. Returns whether that key is in the set, and the set's
/// later bounds as long as `is_in_bin` holds for them. At each of those, membership changes.
fn bounds_within<'a, K, Q>(
    set: &'a KeySet<K>,
    lowest: &Q,
    is_in_bin: impl Fn(&Q) -> bool,
) -> (bool, &'a [K])
where
    K: Ord + Default + Clone + Borrow<Q>,
    Q: Ord + ?Sized,
{
    let passed = set.bounds().partition_point(|bound| bound.borrow() <= lowest);
    let later = &set.bounds()[passed..];
    (passed % 2 == 1, &later[..later.partition_point(|bound| is_in_bin(bound.borrow()))])
}

/// Matches one bin against the set of codes that pass.
pub(super) fn match_bin(bin: &Bin, codes: &KeySet<u64>, has_values: bool) -> BinMatch {
    let (starts_in, bounds) = bounds_within(codes, &bin.least, |&bound| bound <= bin.greatest);
    if bounds.is_empty() {
        return BinMatch::all_or_none(starts_in);
    }
    if !has_values {
        return BinMatch::Unknown;
    }
    // The bin's codes lie a step apart, so two bounds can round to the same offset and cancel out.
    let to_offset = |bound: &u64| (bound - bin.least).div_ceil(bin.step);
    let mut bounds = starts_in.then_some(0).into_iter().chain(bounds.iter().map(to_offset));
    let offsets =
        KeySet::from_ranges(std::iter::from_fn(|| Some((bounds.next()?, bounds.next()))).collect());
    BinMatch::of_offsets(offsets, bin, has_values)
}

/// Matches one bin of a text or binary column that keeps no values. The index knows only that the
/// bin's keys are at least `lowest` and less than `end`, where an empty `end` means no limit.
fn match_byte_bounds(bounds: &LargeBinaryArray, bin: usize, test: &Test) -> BinMatch {
    let (lowest, end) = (bounds.value(2 * bin), bounds.value(2 * bin + 1));
    let all_pass = match test {
        Test::Bytes(keys) => {
            let (starts_in, within) =
                bounds_within(keys, lowest, |bound: &[u8]| end.is_empty() || bound < end);
            within.is_empty().then_some(starts_in)
        }
        // A pattern can be decided only for a bin of one key. The next key after "a" is "a\0".
        Test::Like { pattern, negated } => {
            (end.strip_suffix(&[0]) == Some(lowest)).then(|| pattern.matches(lowest) != *negated)
        }
        _ => None,
    };
    BinMatch::whole(all_pass)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn a_bin_is_split_exactly_when_its_codes_disagree() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(12);
        let mut seen = [0; 3];
        for _ in 0..3000 {
            let (least, step) = (rng.random_range(0..30), rng.random_range(1..5));
            let bin =
                Bin { count: 1, least, greatest: least + step * rng.random_range(0..8), step };
            let mut range = || {
                let start = rng.random_range(0..60);
                (start, start + rng.random_range(1..25))
            };
            let ranges = [range(), range()];
            let set = KeySet::from_ranges(ranges.map(|(start, end)| (start, Some(end))).to_vec());

            let codes: Vec<u64> = (bin.least..=bin.greatest).step_by(step as usize).collect();
            let passes = |code: &&u64| ranges.iter().any(|&(a, b)| (a..b).contains(*code));
            let passing = codes.iter().filter(passes).count();
            match match_bin(&bin, &set, true) {
                BinMatch::None => {
                    seen[0] += 1;
                    assert_eq!(passing, 0, "{bin:?} {ranges:?}");
                }
                BinMatch::All => {
                    seen[1] += 1;
                    assert_eq!(passing, codes.len(), "{bin:?} {ranges:?}");
                }
                BinMatch::Split(test) => {
                    seen[2] += 1;
                    assert!((1..codes.len()).contains(&passing), "{bin:?} {ranges:?}");
                    assert_eq!(test.selectivity(), passing as f64 / codes.len() as f64);
                    assert!(matches!(match_bin(&bin, &set, false), BinMatch::Unknown));
                }
                _ => panic!("a bin with values can always be decided"),
            }
        }
        assert!(seen.iter().all(|&times| times > 100), "{seen:?}");
    }

    #[test]
    fn a_bin_of_text_without_values_is_decided_by_its_ends_or_left_open() {
        // Bin 0 has only "a". Bin 1 runs from "b" to just before "d", and bin 2 has no end.
        let bounds = LargeBinaryArray::from_vec(vec![b"a", b"a\0", b"b", b"d", b"d", b""]);
        let from = |start: &str, end: Option<&str>| {
            let test = Test::Bytes(KeySet::range(start.into(), end.map(Into::into)));
            [0, 1, 2].map(|bin| match match_byte_bounds(&bounds, bin, &test) {
                BinMatch::All => Some(true),
                BinMatch::None => Some(false),
                _ => None,
            })
        };
        assert_eq!(from("b", Some("d")), [Some(false), Some(true), Some(false)]);
        assert_eq!(from("c", None), [Some(false), None, Some(true)]);
        assert_eq!(from("a", Some("zz")), [Some(true), Some(true), None]);
    }
}
