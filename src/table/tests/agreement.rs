//! Under any options, an index and a scan both give the model's answer.

use super::model::{Model, NAMES, Value, Verdicts, random_options};
use crate::{OpenOptions, Table};
use arrow::array::{Array, AsArray, RecordBatch};
use arrow::datatypes::{Decimal128Type, Float64Type, Int64Type};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use std::cmp::Ordering;
use std::collections::BTreeSet;

/// One random table, as plain values, with an index, and without one.
struct Case {
    model: Model,
    indexed: Table,
    scanned: Table,
    rng: Pcg64,
    _folder: tempfile::TempDir,
}

fn case(rows: usize, seed: u64) -> Case {
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), Pcg64::seed_from_u64(seed));
    let (model, path) = (Model::random(rows, seed), folder.path().join("t.parquet"));
    model.write(&path, [rows / 7 + 1, rows + 1][seed as usize % 2]);
    let options = OpenOptions { index: Some(folder.path().join("elsewhere")), require_index: true };
    let mut indexed = Table::open_with(&[&path], &options).unwrap();
    indexed.build_index(&random_options(&mut rng, rows)).unwrap();
    Case { model, indexed, scanned: Table::open(&path).unwrap(), rng, _folder: folder }
}

/// Small tables under many options, and one whose partitions have several blocks.
fn cases(first_seed: u64) -> impl Iterator<Item = Case> {
    [1, 64, 700, 2500, 3001, 4096, 2000, 1500, 40_000]
        .into_iter()
        .zip(first_seed..)
        .map(|(rows, seed)| case(rows, seed))
}

impl Case {
    /// The result, which must be the same with the index as without, bit for bit.
    fn query(&self, sql: &str) -> RecordBatch {
        let [indexed, scanned] = [&self.indexed, &self.scanned].map(|table| collect(table, sql));
        assert_eq!(indexed, scanned, "{sql}");
        indexed
    }
}

fn collect(table: &Table, sql: &str) -> RecordBatch {
    let batches = table.query(sql).unwrap();
    arrow::compute::concat_batches(
        &batches.schema(),
        &batches.collect::<Result<Vec<_>, _>>().unwrap(),
    )
    .unwrap()
}

fn passing(verdicts: &Verdicts) -> Vec<usize> {
    (0..verdicts.len()).filter(|&row| verdicts[row] == Some(true)).collect()
}

fn integers(batch: &RecordBatch, column: usize) -> Vec<usize> {
    batch
        .column(column)
        .as_primitive::<Int64Type>()
        .values()
        .iter()
        .map(|&value| value as usize)
        .collect()
}

fn nulls_last(a: &Option<Value>, b: &Option<Value>) -> Ordering {
    a.as_ref().zip(b.as_ref()).map_or(a.is_none().cmp(&b.is_none()), |(a, b)| a.compare(b))
}

#[test]
fn random_predicates_keep_the_models_rows() {
    for mut case in cases(0) {
        for depth in (0..4).cycle().take(if case.model.rows > 9000 { 16 } else { 40 }) {
            let (sql, verdicts) = case.model.predicate(&mut case.rng, depth);
            let wanted: Vec<u64> = passing(&verdicts).into_iter().map(|row| row as u64).collect();
            for table in [&case.indexed, &case.scanned] {
                assert_eq!(table.count(&sql).unwrap(), wanted.len() as u64, "{sql}");
            }
            assert!(case.indexed.row_numbers(&sql).unwrap()[0].iter().eq(wanted), "{sql}");
        }
    }
}

#[test]
fn true_false_and_unknown_add_up_to_the_table() {
    for mut case in cases(100).take(8) {
        for _ in 0..15 {
            let (sql, verdicts) = case.model.predicate(&mut case.rng, 2);
            let counts = [format!("({sql})"), format!("NOT ({sql})"), format!("({sql}) IS NULL")]
                .map(|sql| case.indexed.count(&sql).unwrap());
            assert_eq!(counts.iter().sum::<u64>(), case.model.rows as u64, "{sql}");
            assert_eq!(
                counts[2],
                verdicts.iter().filter(|verdict| verdict.is_none()).count() as u64,
                "{sql}"
            );
        }
    }
}

#[test]
fn rows_come_in_file_order_or_as_sorted() {
    for mut case in cases(200) {
        for round in 0..if case.model.rows > 9000 { 4 } else { 12 } {
            let (sql, verdicts) = case.model.predicate(&mut case.rng, 2);
            let (mut wanted, mut order) = (passing(&verdicts), Vec::new());
            for _ in 0..round % 3 {
                let (column, descending) =
                    (case.rng.random_range(0..NAMES.len()), case.rng.random());
                let values = &case.model.columns[column];
                wanted.sort_by(|&a, &b| {
                    if descending {
                        nulls_last(&values[b], &values[a])
                    } else {
                        nulls_last(&values[a], &values[b])
                    }
                });
                order.insert(
                    0,
                    format!(
                        "{} {}",
                        NAMES[column],
                        if descending { "DESC NULLS FIRST" } else { "ASC" }
                    ),
                );
            }
            let order = if order.is_empty() {
                String::new()
            } else {
                format!("ORDER BY {}", order.join(", "))
            };
            let (limit, offset) =
                ([3, 50, 100_000][case.rng.random_range(0..3)], case.rng.random_range(0..3) * 7);
            let sql = format!(
                "SELECT file_row_number, * FROM t WHERE {sql} {order} LIMIT {limit} OFFSET {offset}"
            );
            assert_eq!(
                integers(&case.query(&sql), 0),
                wanted.into_iter().skip(offset).take(limit).collect::<Vec<_>>(),
                "{sql}"
            );
        }
    }
}

#[test]
fn groups_and_aggregates_are_the_models() {
    for mut case in cases(300) {
        for round in 0..if case.model.rows > 9000 { 4 } else { 12 } {
            let (filter, verdicts) = case.model.predicate(&mut case.rng, 1);
            let keys: Vec<usize> =
                (0..round % 3).map(|_| case.rng.random_range(0..NAMES.len())).collect();
            let by_keys = |&a: &usize, &b: &usize| {
                let orders = keys.iter().map(|&key| {
                    nulls_last(&case.model.columns[key][a], &case.model.columns[key][b])
                });
                orders.fold(Ordering::Equal, Ordering::then)
            };
            let mut rows = passing(&verdicts);
            rows.sort_by(by_keys);
            let groups: Vec<&[usize]> = if keys.is_empty() {
                vec![&rows]
            } else {
                rows.chunk_by(|a, b| by_keys(a, b).is_eq()).collect()
            };
            let names: Vec<&str> = keys.iter().map(|&key| NAMES[key]).collect();
            let rest = format!(
                "FROM t WHERE {filter} {} {}",
                if keys.is_empty() { "" } else { "GROUP BY" },
                names.join(", ")
            );

            let counted = case.query(&format!("SELECT count(*) {rest}"));
            assert_eq!(
                integers(&counted, 0),
                groups.iter().map(|group| group.len()).collect::<Vec<_>>(),
                "{rest}"
            );
            let found = case.query(&format!("SELECT sum(wide), count(DISTINCT stepped), min(stepped), max(name), min(single), max(bulky) {rest}"));
            let means = collect(&case.indexed, &format!("SELECT avg(rounded) {rest}"));
            for (at, group) in groups.iter().enumerate() {
                let of = |name| {
                    let column =
                        &case.model.columns[NAMES.iter().position(|&other| other == name).unwrap()];
                    group.iter().filter_map(|&row| column[row].as_ref())
                };
                let ints = |name| {
                    of(name).map(|value| if let Value::Int(value) = value { *value } else { 0 })
                };
                let (sums, least) = (
                    found.column(0).as_primitive::<Decimal128Type>(),
                    found.column(2).as_primitive::<Int64Type>(),
                );
                assert_eq!(
                    sums.is_valid(at).then(|| sums.value(at)),
                    ints("wide").map(i128::from).reduce(|a, b| a + b)
                );
                assert_eq!(
                    found.column(1).as_primitive::<Int64Type>().value(at) as usize,
                    ints("stepped").collect::<BTreeSet<_>>().len()
                );
                assert_eq!(least.is_valid(at).then(|| least.value(at)), ints("stepped").min());
                let sum: f64 = of("rounded")
                    .map(|value| if let Value::Double(value) = value { *value } else { 0.0 })
                    .sum();
                let mean = means.column(0).as_primitive::<Float64Type>();
                assert!(mean.is_null(at) == (of("rounded").count() == 0));
                assert!(
                    mean.is_null(at)
                        || (mean.value(at) - sum / of("rounded").count() as f64).abs() < 1e-9,
                    "{rest}"
                );
            }
        }
    }
}

#[test]
fn a_cut_flow_counts_each_prefix_and_each_omission() {
    for mut case in cases(400).take(6) {
        let (cuts, verdicts): (Vec<String>, Vec<Verdicts>) =
            (0..3).map(|_| case.model.predicate(&mut case.rng, 1)).unzip();
        let count = |applies: &dyn Fn(usize) -> bool| {
            (0..case.model.rows)
                .filter(|&row| (0..3).all(|cut| !applies(cut) || verdicts[cut][row] == Some(true)))
                .count() as u64
        };
        for (at, cut) in case.indexed.cutflow(&cuts).unwrap().cuts.iter().enumerate() {
            assert_eq!(
                (cut.rows, cut.without),
                (count(&|other| other <= at), count(&|other| other != at))
            );
        }
    }
}
