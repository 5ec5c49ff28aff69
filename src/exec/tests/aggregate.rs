//! Aggregates and groups against a map from each group's keys to its rows.

use super::model::{FEW, FLAG, FLOAT, Filter, Model, TEXT, WIDE, columns_of};
use crate::exec::{self, Detail};
use crate::expr::{ColumnId, Predicate};
use crate::plan::{Aggregate, Output, Shape, Statement};
use arrow::array::AsArray;
use arrow::datatypes::Float64Type;
use std::collections::{BTreeMap, BTreeSet};

fn statement(filter: &Predicate, keys: &[ColumnId], aggregates: &[Aggregate]) -> Statement {
    let output = |field: usize| Output { name: field.to_string(), field };
    Statement {
        shape: Shape::Groups { keys: keys.to_vec(), aggregates: aggregates.to_vec() },
        outputs: (0..keys.len() + aggregates.len()).map(output).collect(),
        ..Statement::count(filter.clone())
    }
}

/// The columns of the result, with the groups in ascending order and the nulls last.
fn by_definition(
    model: &Model,
    filter: &Filter,
    keys: &[ColumnId],
    aggregates: &[Aggregate],
) -> Vec<Vec<Option<i64>>> {
    let mut groups = BTreeMap::<Vec<(bool, Option<i64>)>, Vec<usize>>::new();
    groups.extend(keys.is_empty().then(Default::default));
    for row in filter.rows() {
        let values = keys.iter().map(|&key| model.value(key, row));
        groups.entry(values.map(|value| (value.is_none(), value)).collect()).or_default().push(row);
    }
    let of_rows = |aggregate: Aggregate, rows: &[usize]| {
        let values = |id| model.values(id, rows).into_iter().flatten();
        match aggregate {
            Aggregate::CountRows => Some(rows.len() as i64),
            Aggregate::Count(id) => Some(values(id).count() as i64),
            Aggregate::CountDistinct(id) => Some(values(id).collect::<BTreeSet<_>>().len() as i64),
            Aggregate::Sum(id) => values(id).reduce(|sum, value| sum + value),
            Aggregate::Min(id) => values(id).min(),
            Aggregate::Max(id) => values(id).max(),
            Aggregate::Avg(_) => unreachable!("an average is not an integer"),
        }
    };
    let keys = (0..keys.len()).map(|key| groups.keys().map(|values| values[key].1).collect());
    let aggregates =
        aggregates.iter().map(|&each| groups.values().map(|rows| of_rows(each, rows)).collect());
    keys.chain(aggregates).collect()
}

const ALL: [Aggregate; 8] = [
    Aggregate::CountRows,
    Aggregate::Count(WIDE),
    Aggregate::Sum(WIDE),
    Aggregate::Sum(FLOAT),
    Aggregate::Min(TEXT),
    Aggregate::Max(WIDE),
    Aggregate::Min(FLOAT),
    Aggregate::CountDistinct(FEW),
];

/// Between them, these take each of the four methods of `Aggregation::of_partition`.
const QUERIES: [(&[ColumnId], &[Aggregate]); 7] = [
    (&[], &ALL),
    (&[], &[Aggregate::CountRows]),
    (&[FEW], &[Aggregate::CountRows]),
    (&[TEXT], &[]),
    (&[FLAG], &ALL),
    (&[FLAG, FEW], &[Aggregate::CountRows, Aggregate::Sum(FLOAT)]),
    (&[TEXT, FEW], &[Aggregate::Max(FLOAT)]),
];

#[test]
fn each_group_has_the_aggregates_of_its_rows() {
    let small = &*Model::small();
    let large = &*Model::large();
    for (model, filters) in
        [(small, small.filters(4, 31)), (large, vec![large.between(FLOAT, -90, 300)])]
    {
        for (filter, (keys, aggregates)) in filters.iter().flat_map(|f| QUERIES.map(|q| (f, q))) {
            let wanted = by_definition(model, filter, keys, aggregates);
            let statement = statement(&filter.predicate, keys, aggregates);
            for (storage, dataset) in &model.datasets {
                let found = columns_of(exec::run(dataset, &statement, Detail::Values).unwrap());
                assert!(found == wanted, "{storage}: {statement:?}");
            }
        }
    }
}

#[test]
fn an_average_is_the_sum_over_the_count_or_else_null() {
    let small = &*Model::small();
    for filter in small.filters(3, 32) {
        let values: Vec<i64> = small.values(FEW, &filter.rows()).into_iter().flatten().collect();
        let wanted =
            (!values.is_empty()).then(|| values.iter().sum::<i64>() as f64 / values.len() as f64);
        let statement = statement(&filter.predicate, &[], &[Aggregate::Avg(FEW)]);
        for (storage, dataset) in &small.datasets {
            let batch =
                exec::run(dataset, &statement, Detail::Values).unwrap().next().unwrap().unwrap();
            let found: Vec<_> = batch.column(0).as_primitive::<Float64Type>().iter().collect();
            assert_eq!(found, [wanted], "{storage}");
        }
    }
}

/// Each "worker" here has the whole table, and a filter that keeps its own share of the rows.
#[test]
fn partial_results_merge_to_the_result_of_one_machine() {
    let small = &*Model::small();
    let shares = [(-400, -100), (-100, -99), (1000, 1001), (-99, 400)];
    let shares = shares.map(|(low, end)| small.between(FLOAT, low, end));
    let whole = Filter::join(shares.to_vec(), false);
    for (storage, dataset) in &small.datasets[..2] {
        for (keys, aggregates) in QUERIES {
            let of_share = |share: &Filter| {
                exec::partial(dataset.clone(), statement(&share.predicate, keys, aggregates))
                    .unwrap()
            };
            let partials: Vec<Vec<Vec<u8>>> = shares.iter().map(of_share).collect();
            let partials: Vec<Vec<&[u8]>> = partials
                .iter()
                .map(|streams| streams.iter().map(Vec::as_slice).collect())
                .collect();
            let statement = statement(&whole.predicate, keys, aggregates);
            let found = columns_of(exec::merge(dataset, &statement, &partials).unwrap());
            assert!(
                found == by_definition(small, &whole, keys, aggregates),
                "{storage}: {statement:?}"
            );
        }
    }
}
