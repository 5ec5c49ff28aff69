//! Writes that fail at each step in turn, and data that changes in the middle of a build.

use crate::io::fault;
use crate::source::test_file;
use crate::{Error, IndexOptions, Table};
use arrow::array::{Int64Array, RecordBatch};
use parquet::file::properties::DEFAULT_MAX_ROW_GROUP_ROW_COUNT;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Once};

/// Writes a file with one column, `n`, that has these numbers in descending order.
fn write(path: &Path, numbers: Range<i64>) {
    let column = Arc::new(Int64Array::from_iter_values(numbers.rev()));
    let batch = RecordBatch::try_from_iter([("n", column as _)]).unwrap();
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    test_file::write(path, &batch, DEFAULT_MAX_ROW_GROUP_ROW_COUNT);
}

fn temporaries(folder: &Path) -> Vec<PathBuf> {
    let pattern = format!("{}/**/*.tmp", glob::Pattern::escape(folder.to_str().unwrap()));
    glob::glob(&pattern).unwrap().map(Result::unwrap).collect()
}

/// Runs `work` with its first step failing, then its second, and so on until none is left to fail.
/// Each run has a new folder, with the numbers below 200 in `d`. Returns the number of steps.
fn fail_each_step(
    prepare: impl Fn(&Path, &mut Table),
    work: impl Fn(&Path, &mut Table) -> Result<(), Error>,
    check: impl Fn(&Path, &mut Table),
) -> usize {
    let has_too_few_steps = |&steps: &usize| {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path();
        write(&root.join("d/a.parquet"), 0..100);
        write(&root.join("d/more/b.parquet"), 100..200);
        let mut table = Table::open(root.join("d")).unwrap();
        prepare(root, &mut table);
        fault::arm(root, steps);
        let outcome = work(root, &mut table);
        let is_unharmed = fault::disarm(root);
        match outcome {
            Ok(()) => assert!(is_unharmed, "the failure of step {steps} was not reported"),
            Err(error) => assert!(matches!(error, Error::Io { action: "write", .. }), "{error}"),
        }
        assert_eq!(temporaries(root), [] as [PathBuf; 0], "step {steps}");
        assert_eq!(table.count("n >= 55 AND n < 177").unwrap(), 122, "step {steps}");
        check(root, &mut table);
        is_unharmed
    };
    (0..).find(has_too_few_steps).unwrap()
}

fn build(table: &mut Table, bins: usize) -> Result<(), Error> {
    table.build_index(&IndexOptions { bins: Some(bins), ..IndexOptions::default() }).map(drop)
}

/// The steps of indexing two files. Each has a creation, a write, a sync, the rename, and the sync
/// of its folder.
const STEPS: usize = 2 * 5;

#[test]
fn a_first_build_that_fails_keeps_the_other_files_index() {
    let check = |_: &Path, table: &mut Table| {
        assert!(matches!(table.unindexed().unwrap()[..], [] | [Error::MissingIndex { .. }]));
        build(table, 4).and_then(|()| table.verify()).unwrap();
    };
    assert!(fail_each_step(|_, _| {}, |_, table| build(table, 4), check) >= STEPS);
}

#[test]
fn a_rebuild_that_fails_leaves_the_old_index_or_the_new_one() {
    let steps = fail_each_step(
        |_, table| build(table, 4).unwrap(),
        |_, table| build(table, 9),
        |_, table| table.verify().unwrap(),
    );
    assert!(steps >= STEPS);
}

#[test]
fn so_does_one_that_takes_many_writes() {
    // An index remembers its workload, which is the cheapest way to make it long.
    let workload = Some(format!("n > 1 --{}", " ".repeat(7 << 20)));
    let options = IndexOptions { workload, ..IndexOptions::default() };
    let steps = fail_each_step(
        |_, table| build(table, 4).unwrap(),
        |root, _| Table::open(root.join("d/a.parquet"))?.build_index(&options).map(drop),
        |_, table| table.verify().unwrap(),
    );
    assert!(steps >= STEPS / 2 + 3);
}

#[test]
fn so_does_the_renewal_of_a_stamp() {
    let prepare = |root: &Path, table: &mut Table| {
        build(table, 4).unwrap();
        for file in table.files() {
            fs::copy(&file, root.join("copy")).unwrap();
            fs::rename(root.join("copy"), file).unwrap();
        }
    };
    let check = |_: &Path, table: &mut Table| table.verify().unwrap();
    assert!(fail_each_step(prepare, |_, table| build(table, 4), check) >= STEPS);
}

#[test]
fn a_reorder_that_fails_leaves_all_of_the_copy_or_nothing() {
    let check = |root: &Path, _: &mut Table| match Table::open(root.join("out")) {
        Ok(copy) => assert_eq!(copy.verify().and(copy.count("n >= 0")).unwrap(), 200),
        Err(_) => assert_eq!(fs::read_dir(root).unwrap().count(), 1),
    };
    let work = |root: &Path, table: &mut Table| {
        table.reorder(&root.join("out"), &["n".to_owned()], &|_, _| {}).map(drop)
    };
    assert!(fail_each_step(|_, _| {}, work, check) >= 2 * STEPS);
}

#[test]
fn a_file_that_changes_during_its_build_is_reported_and_gets_no_index() {
    for is_replaced in [false, true] {
        let folder = tempfile::tempdir().unwrap();
        let (data, other) = (folder.path().join("a.parquet"), folder.path().join("other"));
        write(&data, 0..100);
        let (mut table, once) = (Table::open(&data).unwrap(), Once::new());
        let change = || {
            write(if is_replaced { &other } else { &data }, 100..200);
            assert_eq!(fs::rename(&other, &data).is_ok(), is_replaced);
        };
        let outcome = table.build(None, false, &|_, _| once.call_once(change));
        assert!(matches!(outcome, Err(Error::DataChanged { path }) if path == data));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        assert_eq!(table.count("n >= 150").unwrap(), 50);
    }
}
