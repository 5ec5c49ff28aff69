//! Tests of data files that are added, replaced, moved or removed after they were indexed.

use crate::events::{CUT, events, passing};
use crate::sandbox::{Sandbox, numbers};
use graybit::{Error, IndexOptions, Table};
use std::fs::{self, File};

fn folder_of_three() -> Sandbox {
    let sandbox = Sandbox::empty();
    for (name, start) in [("day=1/a", 0), ("day=1/b", 100), ("day=2/a", 200)] {
        sandbox.write_parquet(&format!("d/{name}.parquet"), &events(start..start + 100));
    }
    sandbox
}

#[test]
fn an_open_table_follows_files_that_are_added_replaced_and_removed() {
    let sandbox = folder_of_three();
    let mut table = Table::open(sandbox.path("d")).unwrap();
    let mut check = |ids: Vec<i32>, scanned: usize, changes: [usize; 3]| {
        assert_eq!(table.unindexed().unwrap().len(), scanned);
        assert_eq!(table.count(CUT).unwrap(), passing(ids.clone()));
        let report = table.build_index(&IndexOptions::default()).unwrap();
        assert_eq!([report.built, report.kept, report.removed], changes);
        assert!(table.unindexed().unwrap().is_empty());
        assert_eq!(table.count(CUT).unwrap(), passing(ids));
    };
    check((0..300).collect(), 3, [3, 0, 0]);
    sandbox.write_parquet("d/day=3/a.parquet", &events(300..350));
    check((0..350).collect(), 1, [1, 3, 0]);
    sandbox.write_parquet("d/day=1/a.parquet", &events(40..100));
    check((40..350).collect(), 1, [1, 3, 0]);
    fs::remove_dir_all(sandbox.path("d/day=2")).unwrap();
    check((40..200).chain(300..350).collect(), 0, [0, 3, 1]);
    assert!(!sandbox.path("d.graybit/day=2").exists());
}

#[test]
#[cfg(unix)]
fn a_rewrite_with_the_same_size_footer_and_time_is_seen() {
    let sandbox = Sandbox::empty();
    sandbox.write_parquet("n.parquet", &numbers(1000..1100));
    let (path, mut bytes) = (sandbox.path("n.parquet"), sandbox.read("n.parquet"));
    let modified = path.metadata().unwrap().modified().unwrap();
    let mut table = Table::open(&path).unwrap();
    table.build_index(&IndexOptions::default()).unwrap();
    assert_eq!(table.count("id = 1060").unwrap(), 1);

    let at = bytes.windows(4).position(|value| value == 1050_i32.to_le_bytes()).unwrap();
    bytes[at..at + 4].copy_from_slice(&1060_i32.to_le_bytes());
    sandbox.write("n.parquet", bytes);
    File::options().write(true).open(&path).unwrap().set_modified(modified).unwrap();

    assert_eq!(table.count("id = 1060").unwrap(), 2);
    assert!(matches!(table.verify(), Err(Error::StaleIndex { .. })));
    sandbox.fails("count n.parquet 'id = 1060' --require-index", 1, "stale");
    assert_eq!(sandbox.renew("n.parquet"), [1, 0, 0]);
}

#[test]
fn a_copied_pair_stays_valid_and_is_restamped_without_a_build() {
    let (here, there) = (Sandbox::with_events(0..500, "--codec wah"), Sandbox::empty());
    there.write("copy.parquet", here.read("e.parquet"));
    there.write("copy.parquet.graybit", here.read("e.parquet.graybit"));
    assert_eq!(there.count_passing("copy.parquet --require-index"), passing(0..500));
    assert_eq!(there.renew("copy.parquet"), [0, 1, 0]);
    assert_ne!(there.read("copy.parquet.graybit"), here.read("e.parquet.graybit"));
    there.ok("verify copy.parquet");
}

#[test]
fn files_that_swap_names_do_not_swap_answers() {
    let sandbox = Sandbox::empty();
    sandbox.write_parquet("d/a.parquet", &numbers(100..200));
    sandbox.write_parquet("d/b.parquet", &numbers(300..400));
    assert_eq!(sandbox.read("d/a.parquet").len(), sandbox.read("d/b.parquet").len());
    sandbox.ok("index d");
    for (from, to) in [("a", "c"), ("b", "a"), ("c", "b")] {
        let [from, to] = [from, to].map(|name| sandbox.path(&format!("d/{name}.parquet")));
        fs::rename(from, to).unwrap();
    }
    assert_eq!(sandbox.ok("query d/a.parquet 'SELECT min(id) AS m'"), "m\n300\n");
    assert_eq!(sandbox.renew("d"), [2, 0, 0]);
}

#[test]
fn a_file_may_become_a_folder_of_the_same_name_and_a_file_again() {
    for (data, name) in [("e.parquet", "e.parquet"), ("d", "d/e.parquet")] {
        let sandbox = Sandbox::empty();
        let check = |file: &str, rows: i32| {
            sandbox.write_parquet(file, &events(0..rows));
            assert_eq!(sandbox.count_passing(data), passing(0..rows));
            assert_eq!(sandbox.renew(data)[0], 1);
            assert_eq!(sandbox.count_passing(&format!("{data} --require-index")), passing(0..rows));
            assert_eq!(sandbox.files_below("").len(), 2);
        };
        check(name, 10);
        fs::remove_file(sandbox.path(name)).unwrap();
        check(&format!("{name}/day=1/part-0.parquet"), 20);
        fs::remove_dir_all(sandbox.path(name)).unwrap();
        check(name, 30);
    }
}

#[test]
fn a_last_slash_names_a_folder_for_one_files_index() {
    let sandbox = Sandbox::with_events(0..10, "--index new/");
    assert_eq!(sandbox.files_below("new"), ["e.parquet.graybit"]);
    assert_eq!(sandbox.count_passing("e.parquet --index new --require-index"), passing(0..10));
}

#[test]
fn a_new_file_takes_the_options_of_its_neighbours() {
    let sandbox = folder_of_three();
    sandbox.ok("index d --codec bbc --exclude id");
    sandbox.write_parquet("d/day=0/a.parquet", &events(0..10));
    assert_eq!(sandbox.renew("d"), [1, 3, 0]);
    assert_eq!(sandbox.renew("d --codec bbc --exclude id"), [0, 4, 0]);
}

#[test]
fn an_empty_list_of_columns_is_refused_with_or_without_an_index() {
    let sandbox = folder_of_three();
    let mut table = Table::open(sandbox.path("d")).unwrap();
    let mut options = IndexOptions::default();
    options.columns = Some(Vec::new());
    assert!(matches!(table.build_index(&options), Err(Error::Argument { .. })));
    table.build_index(&IndexOptions::default()).unwrap();
    assert!(matches!(table.build_index(&options), Err(Error::Argument { .. })));
}

#[test]
fn a_glob_a_subfolder_and_a_file_share_the_folders_index() {
    let sandbox = folder_of_three();
    assert_eq!(sandbox.renew("'d/*/b.parquet'"), [1, 0, 0]);
    assert_eq!(sandbox.renew("d/day=2"), [1, 0, 0]);
    assert_eq!(sandbox.renew("d/day=1/a.parquet"), [1, 0, 0]);
    assert_eq!(sandbox.renew("d"), [0, 3, 0]);
    assert_eq!(sandbox.files_below("d").len(), 3);

    fs::remove_file(sandbox.path("d/day=1/a.parquet")).unwrap();
    assert_eq!(sandbox.renew("'d/*/b.parquet' --force"), [1, 0, 0]);
    assert_eq!(sandbox.files_below("d.graybit").len(), 3);
}

#[test]
fn nothing_but_an_index_is_replaced_or_removed() {
    let sandbox = folder_of_three();
    fs::create_dir_all(sandbox.path("ix/old")).unwrap();
    let foreign = ["ix/notes.txt", "ix/old/notes.graybit", "ix/old/x.parquet", "ix/.x.tmp"];
    foreign.iter().for_each(|name| sandbox.write(name, "mine"));
    sandbox.write("ix/old/gone.parquet.graybit", "junk");
    assert_eq!(sandbox.renew("d --index ix"), [3, 0, 1]);

    let data = sandbox.read("d/day=1/a.parquet");
    for target in ["ix/notes.txt", "d/day=1/a.parquet", "d/day=1/b.parquet"] {
        sandbox.fails(
            &format!("index d/day=1/a.parquet --index {target} --force"),
            1,
            "not an index",
        );
    }
    sandbox.fails("index d --index ix/notes.txt", 2, "is a file");
    sandbox.write_parquet("e.parquet", &events(0..1));
    sandbox.write_parquet("e.parquet.graybit/mine.parquet", &events(0..1));
    sandbox.fails("index e.parquet", 1, "not an index");
    assert_eq!(sandbox.read("d/day=1/a.parquet"), data);
    assert!(foreign.iter().all(|name| sandbox.read(name) == b"mine"));

    // The one by its name, and the other by its content.
    sandbox.ok("index d/day=1/a.parquet --index ix/old/notes.graybit");
    sandbox.ok("index d/day=1/a.parquet --index ix/any");
    assert_eq!(sandbox.renew("d/day=1/b.parquet --index ix/any"), [1, 0, 0]);
}

#[test]
#[cfg(unix)]
fn an_index_is_as_private_as_its_data() {
    use std::os::unix::fs::PermissionsExt;
    let sandbox = Sandbox::new();
    fs::set_permissions(sandbox.path("t.parquet"), fs::Permissions::from_mode(0o400)).unwrap();
    sandbox.ok("index t.parquet");
    sandbox.ok("reorder t.parquet --output r.parquet");
    for name in ["t.parquet.graybit", "r.parquet", "r.parquet.graybit"] {
        assert_eq!(sandbox.path(name).metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
}
