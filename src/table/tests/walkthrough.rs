//! The table of eight rows in `docs/architecture.md`: the page must show what the index really holds.

use crate::bitmap::BLOCK_WORDS;
use crate::source::test_file;
use crate::store::Rank;
use crate::{IndexOptions, Table};
use arrow::array::{ArrayRef, Int64Array, RecordBatch};
use std::sync::Arc;

const PAGE: &str = include_str!("../../../docs/architecture.md");

/// The numbers on the page's first line that starts with `label` and goes on with a number.
fn shown(label: &str) -> Vec<i64> {
    let numbers =
        |rest: &str| rest.split_whitespace().map_while(|word| word.parse().ok()).collect();
    let mut lines = PAGE.lines().filter_map(|line| line.strip_prefix(label)).map(numbers);
    lines.find(|numbers: &Vec<i64>| !numbers.is_empty()).expect(label)
}

#[test]
fn the_walkthrough_shows_what_is_built_and_selected() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("eight.parquet");
    let column = |name| (name, Arc::new(Int64Array::from(shown(name))) as ArrayRef);
    let batch = RecordBatch::try_from_iter(["njets", "pt"].map(column)).unwrap();
    test_file::write(&path, &batch, batch.num_rows());

    let mut table = Table::open(&path).unwrap();
    let options = IndexOptions {
        edges: vec![("pt".to_owned(), vec!["20".to_owned(), "40".to_owned()])],
        order_by: vec!["njets".to_owned(), "pt".to_owned()],
        ..IndexOptions::default()
    };
    table.build_index(&options).unwrap();
    let dataset = table.dataset().unwrap();
    let partition = &dataset.files[0].index.as_ref().unwrap().partitions[0];

    let mut row_map = Vec::new();
    partition.row_map().unwrap().for_each_row(&[0xff], |row| row_map.push(i64::from(row.0)));
    assert_eq!(row_map, shown("row map"));
    for (number, name) in ["njets", "pt"].into_iter().enumerate() {
        let column = partition.column(number).unwrap();
        assert_eq!(column.vector_count(), 2);
        for vector in 0..2 {
            let word = column.block(vector, 0, &mut [0; BLOCK_WORDS]).unwrap().words(1)[0];
            let bits: Vec<i64> = (0..8).map(|bit| (word >> bit & 1) as i64).collect();
            assert_eq!(bits, shown(&format!("{name} vector {vector}")), "{name} {vector}");
        }
    }
    let values = partition.column(1).unwrap().values(1).unwrap();
    assert_eq!(
        [0, 1, 2].map(|rank| values.offset(Rank(rank)) as i64)[..],
        shown("pt bin 1 offsets")
    );

    for (predicate, line) in [
        ("pt > 30", "pt > 30"),
        ("njets >= 1", "njets >= 1"),
        ("njets >= 1 AND pt > 30", "selected"),
    ] {
        let rows = &table.row_numbers(predicate).unwrap()[0];
        let bits: Vec<i64> = row_map.iter().map(|&row| rows.contains(row as u64).into()).collect();
        assert_eq!(bits, shown(line), "{predicate}");
    }
}
