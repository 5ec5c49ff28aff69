//! Cutting a file into partitions, and finding its columns.

use super::fixture::Fixture;
use crate::source::catalog::columns::Columns;
use arrow::array::{ArrayRef, Int32Array, StructArray};
use arrow::datatypes::{DataType, Field, Schema};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use std::sync::Arc;

fn zeros(rows: usize) -> ArrayRef {
    Arc::new(Int32Array::from(vec![0; rows]))
}

fn with_groups(group_lens: &[usize]) -> Fixture {
    Fixture::new(vec![("x", zeros(group_lens.iter().sum()))], group_lens)
}

#[test]
fn small_row_groups_share_a_partition_and_a_large_one_is_cut_evenly() {
    let partitions = with_groups(&[4, 5, 3, 24, 2]).file.partitions(10);
    assert_eq!(partitions, [0..9, 9..12, 12..20, 20..28, 28..38]);
    assert_eq!(with_groups(&[]).file.partitions(10), []);
}

#[test]
fn partitions_hold_each_row_once_and_cut_only_row_groups_that_are_too_large() {
    let mut rng = Pcg64::seed_from_u64(7);
    for _ in 0..20 {
        let lens: Vec<usize> =
            (0..rng.random_range(1..9)).map(|_| rng.random_range(1..40)).collect();
        let fixture = with_groups(&lens);
        for max in 1..60 {
            let partitions = fixture.file.partitions(max);
            let case = format!("{lens:?} in partitions of {max}: {partitions:?}");
            let all_rows = 0..lens.iter().sum::<usize>() as u64;
            assert!(partitions.iter().cloned().flatten().eq(all_rows), "{case}");
            let has_fair_len =
                |rows: &std::ops::Range<u64>| (1..=max).contains(&(rows.end - rows.start));
            assert!(partitions.iter().all(has_fair_len), "{case}");
            let mut start = 0;
            for len in lens.iter().map(|&len| len as u64) {
                let overlaps =
                    partitions.iter().filter(|rows| rows.start < start + len && start < rows.end);
                assert_eq!(overlaps.count() as u64, len.div_ceil(max), "{case}");
                start += len;
            }
        }
    }
}

#[test]
fn a_tables_column_is_found_in_another_case_unless_the_table_has_both() {
    let muon = StructArray::try_from(vec![("PT", zeros(1)), ("Eta", zeros(1))]).unwrap();
    let fixture =
        Fixture::new(vec![("ID", zeros(1)), ("Muon", Arc::new(muon)), ("X", zeros(1))], &[1]);
    let int = |name| Field::new(name, DataType::Int32, true);
    let muon = Field::new_struct("muon", vec![int("pt"), int("eta"), int("Eta")], true);
    let table = Columns::new(&Schema::new(vec![int("id"), muon, int("x"), int("X"), int("PT")]));
    let find = |name: &str| {
        let path: Vec<String> = name.split('.').map(str::to_owned).collect();
        fixture.file.find_table_column(&table, &path).map(|id| fixture.file.columns[id].name())
    };
    for (in_table, in_file) in [
        ("id", Some("ID")),
        ("muon.pt", Some("Muon.PT")),
        ("muon.Eta", Some("Muon.Eta")),
        ("muon.eta", None),
        ("X", Some("X")),
        ("x", None),
        ("PT", None),
        ("filename", None),
    ] {
        assert_eq!(find(in_table).as_deref(), in_file, "{in_table}");
    }
}

#[test]
fn a_repeated_name_gets_a_number() {
    let fixture = Fixture::new(vec![("x", zeros(1)), ("x", zeros(1)), ("x_1", zeros(1))], &[1]);
    let names: Vec<String> = fixture.file.columns.star().map(|(_, column)| column.name()).collect();
    assert_eq!(names, ["x", "x_1", "x_1_1"]);
}
