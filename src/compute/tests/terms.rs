//! Terms on plain and dictionary arrays, against a closure that tests one value.

use super::truths;
use crate::compute::evaluate_term;
use crate::expr::{ColumnId, Expr, LikePattern, Term, Test};
use crate::key::KeySet;
use arrow::array::*;
use arrow::compute::{cast, take};
use arrow::datatypes::DataType;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use std::sync::Arc;

/// Checks a test on rows that are drawn from `values`, of which those marked in `passes` pass.
///
/// The rows come as a plain array and as a dictionary array, each sliced to lengths around a word
/// of bits. The short slices have fewer rows than the dictionary has entries. A row is null by a
/// null key, or by a key of a null entry.
#[track_caller]
fn check(values: &dyn Array, test: &Test, passes: &[bool]) {
    let mut rng = Pcg64::seed_from_u64(2);
    let count = values.len() as u8;
    let entries = take(values, &(0..count).map(Some).chain([None]).collect::<UInt8Array>(), None);
    let entries = entries.unwrap();
    let mut draw = || rng.random_bool(0.9).then(|| rng.random_range(0..=count));
    let keys: UInt8Array = (0..203).map(|_| draw()).collect();
    let model: Vec<_> = keys.iter().map(|key| passes.get(usize::from(key?)).copied()).collect();
    let plain = take(&entries, &keys, None).unwrap();
    for array in [plain, Arc::new(DictionaryArray::new(keys, entries))] {
        for rows in [0, 1, 2, 63, 64, 65, 200] {
            let (array, model) = (array.slice(3, rows), &model[3..3 + rows]);
            let case = format!("{test:?} on {rows} rows of {}", array.data_type());
            for nulls in [false, true] {
                let expected: Vec<_> = model.iter().map(|truth| truth.unwrap_or(nulls)).collect();
                assert_eq!(kept(&array, test, nulls), expected, "{case}");
            }
            let scalar = Expr::column(ColumnId(0), array.data_type());
            let condition = scalar.test(test.clone(), "");
            assert_eq!(truths(&condition, &[array]), model, "{case}");
        }
    }
}

fn kept(array: &dyn Array, test: &Test, nulls: bool) -> Vec<bool> {
    let (test, text) = (test.clone(), String::new());
    let term = Term { column: ColumnId(0), test, nulls, must_read: false, text };
    evaluate_term(&term, array).unwrap().iter().collect()
}

#[test]
fn one_range_or_several_pass_the_integers_inside_them() {
    let values = [-128, -4, -3, -1, 0, 1, 4, 5, 6, 127];
    // The key of a signed integer is its distance from `i64::MIN`.
    let key = |value: i64| value.abs_diff(i64::MIN);
    for ranges in [
        &[(5, None)][..],
        &[(-3, Some(5))],
        &[(i64::MIN, Some(0))],
        &[(-3, Some(0)), (5, None)],
        &[(-128, Some(-127)), (0, Some(1)), (4, Some(6))],
    ] {
        let keys = ranges.iter().map(|&(start, end)| (key(start), end.map(key)));
        let test = Test::Keys(KeySet::from_ranges(keys.collect()));
        let passes = values.map(|x| {
            ranges.iter().any(|&(start, end)| start <= x && end.is_none_or(|end| x < end))
        });
        for data_type in [DataType::Int8, DataType::Int64, DataType::Decimal128(9, 0)] {
            check(&cast(&Int64Array::from(values.to_vec()), &data_type).unwrap(), &test, &passes);
        }
    }
}

#[test]
fn ranges_and_patterns_pass_the_strings_that_they_describe() {
    let values = ["", "e", "el", "mu", "muon", "MUON", "mv", "tau or muon, at some length", "é"];
    let range = |start: &str, end: Option<&str>| (start.into(), end.map(Vec::from));
    let bytes = |ranges| Test::Bytes(KeySet::from_ranges(ranges));
    let like = |pattern, ignore_case, negated| Test::Like {
        pattern: LikePattern::new(pattern, None, ignore_case).unwrap(),
        negated,
    };
    type Model = fn(&str) -> bool;
    let cases: [(Test, Model); 5] = [
        (bytes(vec![range("mu", Some("mv"))]), |x| x.starts_with("mu")),
        (bytes(vec![range("", Some("e")), range("mv", None)]), |x| !("e".."mv").contains(&x)),
        (like("%uo%", false, false), |x| x.contains("uo")),
        (like("%uo%", true, true), |x| !x.to_lowercase().contains("uo")),
        (like("_", false, false), |x| x.chars().count() == 1),
    ];
    for (test, model) in cases {
        for data_type in [DataType::Utf8, DataType::LargeUtf8, DataType::Utf8View] {
            let array = cast(&StringArray::from(values.to_vec()), &data_type).unwrap();
            check(&array, &test, &values.map(model));
        }
    }
}

#[test]
fn a_column_without_keys_is_tested_for_nulls_alone() {
    let lists = ListArray::from_iter_primitive::<types::Int32Type, _, _>([
        Some(vec![Some(1), None]),
        Some(vec![]),
    ]);
    for passes in [false, true] {
        check(&lists, &Test::Always(passes), &[passes; 2]);
    }
}

#[test]
fn a_dictionary_without_entries_has_only_null_rows() {
    let entries = Arc::new(StringArray::new_null(0));
    let array = DictionaryArray::new(Int8Array::new_null(3), entries);
    let test = Test::Bytes(KeySet::range(b"a".to_vec(), None));
    for nulls in [false, true] {
        assert_eq!(kept(&array, &test, nulls), [nulls; 3]);
    }
}
