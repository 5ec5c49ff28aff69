//! Rows, with ORDER BY, LIMIT and OFFSET, against a stable sort of the model's rows.

use super::model::{COLUMNS, Filter, ID, Model, columns_of, plain};
use crate::exec::{self, Detail};
use crate::plan::{Output, Shape, SortKey, Statement};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

/// Checks which rows come, and in what order, by their ids.
fn check(model: &Model, filter: &Filter, order: Vec<SortKey>, offset: usize, limit: Option<usize>) {
    let sort_key = |&row: &usize| -> Vec<i64> {
        let of_key = |key: &SortKey| match model.value(COLUMNS[key.field], row) {
            None if key.nulls_first => i64::MIN,
            None => i64::MAX,
            Some(value) if key.descending => -value,
            Some(value) => value,
        };
        order.iter().map(of_key).collect()
    };
    let mut rows = filter.rows();
    rows.sort_by_cached_key(sort_key);
    let rows: Vec<usize> =
        rows.into_iter().skip(offset).take(limit.unwrap_or(usize::MAX)).collect();

    let statement = Statement {
        filter: filter.predicate.clone(),
        shape: Shape::Rows { fields: COLUMNS.map(plain).to_vec() },
        outputs: vec![Output { name: "id".to_owned(), field: ID.0 }],
        order,
        limit: limit.map(|limit| limit as u64),
        offset: offset as u64,
    };
    for (storage, dataset) in &model.datasets {
        let found = columns_of(exec::run(dataset, &statement, Detail::Values).unwrap());
        assert!(found == [model.values(ID, &rows)], "{storage}: {statement:?}");
    }
}

#[test]
fn limit_and_offset_cut_the_rows_in_the_order_of_the_file() {
    let small = &*Model::small();
    let large = &*Model::large();
    for filter in small.filters(2, 41) {
        for (offset, limit) in
            [(0, None), (0, Some(0)), (0, Some(5)), (990, Some(700)), (2999, None)]
        {
            check(small, &filter, Vec::new(), offset, limit);
        }
    }
    // So many rows are streamed, and not read ahead.
    check(large, &large.between(ID, 5, 90_000), Vec::new(), 70, Some(50_000));
}

#[test]
fn sorted_rows_that_tie_stay_in_the_order_of_the_file() {
    let small = &*Model::small();
    let mut rng = Pcg64::seed_from_u64(42);
    for filter in small.filters(5, 42) {
        for keys in [1, 1, 1, 2] {
            let fields: Vec<usize> = COLUMNS.sample(&mut rng, keys).map(|id| id.0).collect();
            let key =
                |field| SortKey { field, descending: rng.random(), nulls_first: rng.random() };
            let order = fields.into_iter().map(key).collect();
            let limit = *[None, Some(1), Some(12), Some(400)].choose(&mut rng).unwrap();
            check(small, &filter, order, rng.random_range(0..3), limit);
        }
    }
}

/// Half of the rows tie on the first key, which is more than a sort under a LIMIT holds at once.
#[test]
fn a_sort_that_drops_rows_along_the_way_keeps_the_first() {
    let large = &*Model::large();
    let key = |field| SortKey { field, descending: true, nulls_first: false };
    check(large, &large.between(ID, 0, 140_001), vec![key(0), key(3)], 3, Some(20));
}
