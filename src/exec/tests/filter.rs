//! BinCounts, row numbers, cut flows and explanations over all partitions of a table.

use super::model::{FEW, FLAG, FLOAT, Filter, ID, Model, WIDE};
use crate::exec::{self, Executor};

#[test]
fn counts_and_row_numbers_add_up_over_the_partitions() {
    let small = &*Model::small();
    for filter in small.filters(12, 21) {
        let rows = filter.rows();
        for (storage, dataset) in &small.datasets {
            let count = exec::count(dataset, &filter.predicate).unwrap();
            assert_eq!(count, rows.len() as u64, "{storage}: {:?}", filter.predicate);
            let numbers = exec::row_numbers(dataset, &filter.predicate).unwrap();
            assert!(numbers[0].iter().eq(rows.iter().map(|&row| row as u64)), "{storage}");
        }
    }
}

#[test]
fn a_cut_flow_counts_the_rows_after_each_cut_and_without_it() {
    let small = &*Model::small();
    let filters = small.filters(12, 22);
    for filters in [&filters[..3], &filters[3..7], &filters[7..10], &filters[10..]] {
        let passing = |is_applied: &dyn Fn(usize) -> bool| {
            let applied = || filters.iter().enumerate().filter(|&(cut, _)| is_applied(cut));
            (0..small.rows).filter(|&row| applied().all(|(_, cut)| cut.passes[row])).count() as u64
        };
        let wanted: Vec<_> = (0..filters.len())
            .map(|this| (passing(&|cut| cut <= this), passing(&|cut| cut != this)))
            .collect();
        let cuts: Vec<_> = filters.iter().map(|filter| ("", filter.predicate.clone())).collect();
        for (storage, dataset) in &small.datasets {
            let flow = exec::cutflow(dataset, &cuts).unwrap();
            let found: Vec<_> = flow.cuts.iter().map(|cut| (cut.rows, cut.without)).collect();
            assert_eq!((flow.total, &found), (small.rows as u64, &wanted), "{storage}");
        }
    }
}

/// This also shows that the model's storages do reach every executor.
#[test]
fn each_executor_takes_the_conjuncts_that_it_is_for() {
    let small = &*Model::small();
    let large = &*Model::large();
    use Executor::*;
    let split = || small.between(WIDE, -12_345, 1 << 37);
    let both = |a, b| Filter::join(vec![a, b], true);
    let leading = both(large.between(FLAG, 1, 2), large.between(FEW, -10, 1));
    for (dataset, filter, counting, wanted) in [
        (small.stored("range"), split(), true, vec![BinCounts]),
        (small.stored("range"), split(), false, vec![BlockAccumulator]),
        (
            small.stored("range"),
            both(split(), small.between(FLOAT, 3, 200)),
            true,
            vec![BlockAccumulator],
        ),
        (large.stored("range"), leading, true, vec![CompressedMerge]),
        (small.stored("no values"), split(), true, vec![BlockAccumulator, RowCheck]),
        (small.stored("scan"), split(), true, vec![RowCheck]),
    ] {
        let plan = exec::explain(dataset, &filter.predicate, counting).unwrap();
        for line in &plan.terms {
            assert!(line.executors.iter().eq(&wanted), "{}: {:?}", line.text, line.executors);
        }
        let count = filter.rows().len() as u64;
        assert_eq!(plan.terms.last().unwrap().rows_left, Some(count));
        assert_eq!(exec::count(dataset, &filter.predicate).unwrap(), count);
    }
}

#[test]
fn a_partition_that_no_bin_matches_is_skipped() {
    let small = &*Model::small();
    let first_rows = small.between(ID, 0, 10).predicate;
    let plan = exec::explain(small.stored("range"), &first_rows, true).unwrap();
    assert_eq!((plan.partitions, plan.skipped), (3, 2));
}
