//! A partition's reader gives the model's values of an expression, by whichever way it computes
//! them.

use super::model::{FEW, FLAG, FLOAT, ID, Model, TEXT, WIDE, integers, scope};
use super::reader::{Case, for_each_case_of};
use crate::exec::reader::{Extreme, PartitionReader};
use crate::expr::Expr;
use crate::key::KeyColumn;
use crate::key::number::to_signed;
use crate::plan;
use std::collections::BTreeMap;

/// The value of an expression in one row of the model.
type Definition = fn(&Model, usize) -> Option<i64>;

/// The first three read one column of few values, and the last needs the rows' numbers.
const EXPRESSIONS: [(&str, Definition); 8] = [
    ("abs(few)", |model, row| Some(model.value(FEW, row)?.abs())),
    ("coalesce(nullif(few, 10), 7 // few, -1)", |model, row| match model.value(FEW, row) {
        Some(10) => Some(0),
        value => value.or(Some(-1)),
    }),
    ("coalesce(right(text, 1), '5')", |model, row| {
        Some(model.value(TEXT, row).map_or(5, |x| x % 10))
    }),
    ("wide % 1000", |model, row| Some(model.value(WIDE, row)? % 1000)),
    ("float * flag + few", |model, row| {
        Some(model.value(FLOAT, row)? * model.value(FLAG, row)? + model.value(FEW, row)?)
    }),
    ("id * 2.0 - flag", |model, row| Some(model.value(ID, row)? * 2 - model.value(FLAG, row)?)),
    ("20 + 4", |_, _| Some(24)),
    ("file_row_number + few", |model, row| Some(row as i64 + model.value(FEW, row)?)),
];

fn planned(model: &Model, sql: &str) -> Expr {
    plan::column_or_expression(sql, &scope(model.stored("scan"))).unwrap()
}

/// Each expression, with its values at the selected positions.
fn expected(case: &Case) -> [(Expr, Vec<Option<i64>>); EXPRESSIONS.len()] {
    let rows = case.rows_by_position();
    EXPRESSIONS.map(|(sql, value)| {
        (planned(case.model, sql), rows.iter().map(|&row| value(case.model, row)).collect())
    })
}

fn decode(expr: &Expr, keys: &KeyColumn) -> Vec<Option<i64>> {
    integers(&keys.to_array(0, keys.len(), expr.data_type()).unwrap())
}

fn tally<T: Ord>(values: impl IntoIterator<Item = T>) -> BTreeMap<T, i64> {
    let mut tally = BTreeMap::new();
    values.into_iter().for_each(|value| *tally.entry(value).or_default() += 1);
    tally
}

#[test]
fn keys_values_and_validity_come_in_the_order_of_the_positions() {
    for_each_case_of(&Model::small(), 2, 61, |case @ Case { reader, selection, name, .. }| {
        for (expr, wanted) in expected(case) {
            let keys = reader.keys(selection, &expr).unwrap();
            assert!(decode(&expr, &keys) == wanted, "{expr:?}, {name}");
            let values = reader.values(selection, std::slice::from_ref(&expr)).unwrap();
            assert_eq!(values[0].data_type(), expr.data_type());
            assert!(integers(&values[0]) == wanted, "{expr:?}, {name}");
            let validity = reader.validity(selection, &expr).unwrap();
            assert!(validity.iter().eq(wanted.iter().map(Option::is_some)), "{expr:?}, {name}");
        }
    });
}

#[test]
fn expressions_that_are_asked_for_together_belong_to_the_same_rows() {
    for_each_case_of(&Model::small(), 1, 62, |case @ Case { reader, selection, name, .. }| {
        // Without the last expression, the index alone may answer.
        for count in [EXPRESSIONS.len() - 1, EXPRESSIONS.len()] {
            let (exprs, wanted): (Vec<_>, Vec<_>) = expected(case).into_iter().take(count).unzip();
            let found = reader.values(selection, &exprs).unwrap();
            assert!(found.iter().map(|array| integers(array)).eq(wanted.clone()), "{name}");

            let rows_of = |columns: &[Vec<Option<i64>>]| -> Vec<Vec<_>> {
                let row = |at: usize| columns.iter().map(|column| column[at]).collect();
                (0..columns[0].len()).map(row).collect()
            };
            let mut rows = Vec::new();
            let visited = reader.for_each_batch(selection, &exprs, |batch| {
                let columns: Vec<_> = batch.arrays.iter().map(|array| integers(array)).collect();
                rows.extend(rows_of(&columns));
                Ok(())
            });
            visited.unwrap();
            assert!(tally(rows) == tally(rows_of(&wanted)), "{name}");
        }
    });
}

#[test]
fn summaries_are_those_of_the_selected_values() {
    for_each_case_of(&Model::small(), 2, 63, |case @ Case { reader, selection, name, .. }| {
        for (expr, wanted) in expected(case) {
            let present = || wanted.iter().flatten().copied();
            let nulls = (wanted.len() - present().count()) as u64;
            assert_eq!(reader.null_count(selection, &expr).unwrap(), nulls, "{expr:?}, {name}");
            for (end, best) in [(Extreme::Min, present().min()), (Extreme::Max, present().max())] {
                let found = reader.extreme(selection, &expr, end).unwrap();
                assert_eq!(decode(&expr, &found), [best], "{expr:?}, {name}");
            }
            if let Some((keys, counts)) = reader.value_counts(selection, &expr).unwrap() {
                let mut wanted: Vec<_> = tally(wanted.clone()).into_iter().collect();
                wanted.sort_by_key(|(value, _)| value.is_none());
                assert!(
                    decode(&expr, &keys).into_iter().zip(counts).eq(wanted),
                    "{expr:?}, {name}"
                );
            }
            if expr.data_type().is_signed_integer() {
                let add = |sum: &mut i64, keys: &[u64], times: u64| {
                    *sum += keys.iter().map(|&key| to_signed(key)).sum::<i64>() * times as i64;
                };
                let sums = reader.fold_keys(selection, &expr, || 0, add).unwrap();
                let mut sum = 0;
                let visit = |keys: &[u64], times| add(&mut sum, keys, times);
                assert_eq!(reader.for_each_key(selection, &expr, visit).unwrap(), nulls);
                assert_eq!(
                    [sum, sums.iter().sum()],
                    [present().sum::<i64>(); 2],
                    "{expr:?}, {name}"
                );
            }
        }
    });
}

#[test]
fn a_partition_of_several_stripes_is_computed_in_order() {
    let large = &*Model::large();
    let (sql, value) = EXPRESSIONS[4];
    let reader = PartitionReader::new(large.stored("range"), 0);
    let selection = reader.select_all();
    let rows = reader.file_order(&selection).unwrap().unwrap();
    let found = reader.values(&selection, &[planned(large, sql)]).unwrap();
    assert!(integers(&found[0]).into_iter().eq(rows.iter().map(|&row| value(large, row as usize))));
}

/// The casts fail for `few = 20` and for the texts from `0128` on.
#[test]
fn only_a_value_that_a_selected_row_has_can_fail() {
    let small = &*Model::small();
    for (sql, column, end, has_value) in [
        ("(few + 110)::TINYINT", FEW, 20, true),
        ("(few + 110)::TINYINT", FEW, 21, false),
        ("text::TINYINT", TEXT, 128, true),
        ("text::TINYINT", TEXT, 200, false),
    ] {
        let (expr, filter) = (planned(small, sql), small.between(column, 0, end));
        for (storage, dataset) in &small.datasets {
            let reader = PartitionReader::new(dataset, 0);
            let selection = reader.select(&filter.predicate).unwrap();
            let mut arrays = reader.arrays(&selection, std::slice::from_ref(&expr)).unwrap();
            let outcomes = [
                reader.keys(&selection, &expr).is_ok(),
                reader.extreme(&selection, &expr, Extreme::Min).is_ok(),
                arrays.all(|batch| batch.is_ok()),
            ];
            assert_eq!(outcomes, [has_value; 3], "{sql} below {end}, {storage}");
        }
    }
}
