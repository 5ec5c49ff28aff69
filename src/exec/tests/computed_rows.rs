//! Statements with computed fields against the model, on one machine and merged from a worker.

use super::model::{FEW, FLAG, FLOAT, Model, TEXT, WIDE, integers, scope};
use crate::error::Result;
use crate::exec::{self, Batches, Detail};
use crate::plan;
use std::collections::{BTreeMap, BTreeSet};

/// The first column of a result.
fn first_column(batches: Result<Batches>) -> Result<Vec<Option<i64>>> {
    let mut values = Vec::new();
    for batch in batches? {
        values.extend(integers(batch?.column(0)));
    }
    Ok(values)
}

/// Checks the first column of a statement's result, or else that its error has the given words.
#[track_caller]
fn check(model: &Model, sql: &str, wanted: Result<Vec<Option<i64>>, &str>) {
    for (storage, dataset) in &model.datasets {
        let statement = plan::statement(sql, &scope(dataset)).unwrap();
        let merged = exec::partial(dataset.clone(), statement.clone()).and_then(|streams| {
            exec::merge(dataset, &statement, &[streams.iter().map(Vec::as_slice).collect()])
        });
        for batches in [exec::run(dataset, &statement, Detail::Values), merged] {
            match (first_column(batches), &wanted) {
                (Ok(found), Ok(wanted)) => assert!(found == *wanted, "{storage}: {sql}"),
                (Err(error), Err(words)) => assert!(error.to_string().contains(words), "{error}"),
                (found, _) => panic!("{storage}: {sql} gave {found:?}"),
            }
        }
    }
}

fn some(values: impl IntoIterator<Item = i64>) -> Result<Vec<Option<i64>>, &'static str> {
    Ok(values.into_iter().map(Some).collect())
}

#[test]
fn computed_fields_come_in_the_order_of_the_file() {
    let small = &*Model::small();
    let rows = small.between(FLAG, 1, 2).rows();
    let sum = |&row: &usize| Some(small.value(FEW, row)? + small.value(TEXT, row)?);
    check(
        small,
        "SELECT few + text::INTEGER FROM t WHERE flag = 1",
        Ok(rows.iter().map(sum).collect()),
    );
    check(small, "SELECT 24 FROM t WHERE flag = 1", some(vec![24; rows.len()]));
    check(small, "SELECT 24 FROM t LIMIT 5 OFFSET 2998", some([24, 24]));
    check(small, "SELECT 24 FROM t ORDER BY -id LIMIT 3", some([24; 3]));
}

#[test]
fn the_first_rows_by_a_computed_key_are_those_of_a_stable_sort() {
    let small = &*Model::small();
    let product = |row| Some(small.value(FEW, row)? * small.value(FLAG, row)?);
    let keys: [(_, &dyn Fn(usize) -> Option<i64>); 4] = [
        ("few * flag", &product),
        ("few * flag * 0.5", &product),
        ("wide % 50", &|row| Some(small.value(WIDE, row)? % 50)),
        ("right(text, 2)", &|row| Some(small.value(TEXT, row)? % 100)),
    ];
    for (key, value) in keys {
        for (order, sign, null) in
            [("", 1, i64::MAX), ("DESC", -1, i64::MAX), ("NULLS FIRST", 1, i64::MIN)]
        {
            let mut rows: Vec<usize> = (0..small.rows).collect();
            rows.sort_by_key(|&row| value(row).map_or(null, |value| sign * value));
            let sql = format!("SELECT id + 1 FROM t ORDER BY {key} {order} LIMIT 400 OFFSET 2");
            check(small, &sql, some(rows[2..402].iter().map(|&row| row as i64 + 1)));
        }
    }
}

/// A TINYINT holds the ids up to 127. The scan has one partition, and each index has three.
#[test]
fn a_row_that_is_cut_off_does_not_fail() {
    let small = &*Model::small();
    check(small, "SELECT id::TINYINT FROM t LIMIT 128", some(0..128));
    check(small, "SELECT id::TINYINT FROM t LIMIT 129", Err("128"));
    check(small, "SELECT (id - 2900)::TINYINT FROM t OFFSET 2990", some(90..100));
    check(small, "SELECT id::TINYINT FROM t ORDER BY id LIMIT 3", some(0..3));
    check(small, "SELECT (id - 1200)::TINYINT FROM t ORDER BY id LIMIT 2 OFFSET 1200", some(0..2));
    check(small, "SELECT id::TINYINT FROM t GROUP BY id LIMIT 128", some(0..128));
    check(small, "SELECT id::TINYINT FROM t GROUP BY id HAVING id < 3", some(0..3));
}

#[test]
fn a_sort_key_must_have_a_value_in_every_matching_row() {
    let small = &*Model::small();
    let key = "(CASE WHEN id = 1900 THEN id ELSE 0 END)::TINYINT";
    check(small, &format!("SELECT id FROM t ORDER BY id, {key} LIMIT 3"), Err("1900"));
    check(
        small,
        &format!("SELECT id FROM t WHERE id < 1900 ORDER BY id, {key} LIMIT 3"),
        some(0..3),
    );
}

/// The cast fails from row 1,280 on.
#[test]
fn a_filter_fails_only_in_a_row_before_the_limit_is_reached() {
    let small = &*Model::small();
    let sql = "SELECT id FROM t WHERE (id // 10)::TINYINT + flag * 0 >= 1";
    check(small, &format!("{sql} LIMIT 3"), some(10..13));
    check(small, &format!("{sql} LIMIT 2 OFFSET 1268"), some(1278..1280));
    check(small, &format!("{sql} LIMIT 3 OFFSET 1268"), Err("128"));
}

#[test]
fn groups_are_filtered_computed_made_distinct_and_then_sorted_and_cut() {
    let small = &*Model::small();
    let mut counts = BTreeMap::<Option<i64>, i64>::new();
    (0..small.rows).for_each(|row| *counts.entry(small.value(FLOAT, row)).or_default() += 1);
    let halves: BTreeSet<i64> = counts.values().filter(|&&n| n > 3).map(|n| n / 2).collect();
    let sql = "SELECT DISTINCT count(*) // 2 FROM t GROUP BY float HAVING count(*) > 3";
    check(
        small,
        &format!("{sql} ORDER BY 1 DESC LIMIT 3 OFFSET 1"),
        some(halves.iter().copied().rev().skip(1).take(3)),
    );
    check(small, &format!("{sql} LIMIT 2"), some(halves.iter().copied().take(2)));
    check(small, "SELECT count(*) + 1 FROM t HAVING count(*) = 0", some([]));
}
