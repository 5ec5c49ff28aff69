//! Tests of which files in a folder belong to its table.

use crate::sandbox::{Sandbox, numbers};
use std::fs;

/// A folder `d` with these files. The `id` of each one's row is its place here.
fn with_files(names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::empty();
    for (name, id) in names.iter().zip(0..) {
        sandbox.write_parquet(&format!("d/{name}"), &numbers(id..id + 1));
    }
    sandbox
}

#[test]
fn a_folder_takes_the_usual_extensions_and_parquet_without_one() {
    let sandbox = with_files(&[
        "000000_0",
        "a.PARQ",
        "b.pq",
        "c.parquet.gzip",
        "d.Parquet.ZSTD",
        "e.snappy.parquet",
    ]);
    ["d/README", "d/notes.gz"].iter().for_each(|name| sandbox.write(name, "not a table"));
    sandbox.write("d/000001_0", "");
    sandbox.expect("d", "SELECT id", &["0", "1", "2", "3", "4", "5"]);
    assert!(sandbox.warnings("count d true").is_empty());

    for gone in ["d/000000_0", "d/b.pq", "d/c.parquet.gzip"] {
        fs::remove_file(sandbox.path(gone)).unwrap();
    }
    assert_eq!(sandbox.records("index d")[0]["removed"], 3);
}

#[test]
fn a_truncated_file_without_an_extension_is_an_error_and_not_passed_over() {
    let sandbox = with_files(&["000000_0"]);
    sandbox.write("d/000001_0", &sandbox.read("d/000000_0")[..40]);
    sandbox.fails("count d true", 1, "000001_0: this Parquet file has no footer");
}

#[test]
fn parquet_under_another_extension_is_left_out_and_every_command_says_so() {
    let sandbox = with_files(&["a.parquet", "a.parquet.bak"]);
    sandbox.expect("d", "SELECT id", &["0"]);
    for line in [
        "count d true",
        "index d",
        "inspect d",
        "verify d",
        "reorder d --output copy",
        "count 'd/**' true",
    ] {
        let warnings = sandbox.warnings(line);
        assert!(
            matches!(&warnings[..], [only] if only.contains("a.parquet.bak")),
            "{line}: {warnings:?}"
        );
    }
    assert!(sandbox.warnings("count d d/a.parquet.bak true").is_empty());
    assert_eq!(sandbox.ok("count 'd/*' true"), "2\n");
    with_files(&["part-0.c000"]).fails("count d true", 1, "part-0.c000");
}

#[test]
fn an_open_table_warns_of_such_a_file_once_it_is_there() {
    let sandbox = with_files(&["a.parquet"]);
    let table = graybit::Table::open(sandbox.path("d")).unwrap();
    assert!(table.warnings().is_empty());
    sandbox.write_parquet("d/b.dat", &numbers(0..1));
    assert_eq!((table.count("true").unwrap(), table.warnings().len()), (1, 1));
}

#[test]
fn a_hive_key_may_start_with_an_underscore() {
    let sandbox = with_files(&[
        "_day=1/a.parquet",
        "_day=2/a.parquet",
        "_temporary/a.parquet",
        "_x=1.parquet",
        ".x=1/a.parquet",
    ]);
    for data in ["d", "'d/*/*.parquet'", "'d/**/*.parquet'"] {
        sandbox.expect(data, "SELECT *", &["0,1", "1,2"]);
    }
    sandbox.fails(
        "query d 'SELECT *' --output d/_day=1/out.parquet",
        2,
        "would become part of the table",
    );
}

#[test]
#[cfg(unix)]
fn a_file_that_two_paths_reach_counts_once_under_the_path_with_its_keys() {
    let sandbox = with_files(&["year=2024/a.parquet"]);
    let link = |to: &str, name: &str| std::os::unix::fs::symlink(to, sandbox.path(name)).unwrap();
    link("year=2024", "d/latest");
    link("year=2024/a.parquet", "d/b.parquet");
    link("d", "alias");
    sandbox.expect("d", "SELECT filename, year", &["d/year=2024/a.parquet,2024"]);
    let inputs = ["d", "alias", "d/*/*"].map(|name| sandbox.path(name));
    assert_eq!(graybit::Table::open_with(&inputs, &Default::default()).unwrap().files().len(), 1);
    assert!(sandbox.warnings("count d true").is_empty());
}

#[test]
#[cfg(unix)]
fn a_second_path_that_may_mean_other_rows_is_named() {
    let sandbox = with_files(&["day=1/a.parquet"]);
    fs::hard_link(sandbox.path("d/day=1/a.parquet"), sandbox.path("d/day=1/b.parquet")).unwrap();
    std::os::unix::fs::symlink("day=1", sandbox.path("d/day=2")).unwrap();
    sandbox.expect("d", "SELECT *", &["0,1"]);
    let warnings = sandbox.warnings("count d true").concat();
    assert!(
        ["day=1/b.parquet", "day=2/a.parquet"].iter().all(|name| warnings.contains(name)),
        "{warnings}"
    );
}

#[test]
fn a_table_with_a_log_gets_a_warning_from_above_and_from_below() {
    for (format, marker) in [
        ("Delta", "_delta_log/0.json"),
        ("Iceberg", "metadata/v1.metadata.json"),
        ("Hudi", ".hoodie/hoodie.properties"),
    ] {
        let sandbox =
            with_files(&["sales/data/a.parquet", "sales/data/b.parquet", "other/a.parquet"]);
        let marker = sandbox.path(&format!("d/sales/{marker}"));
        fs::create_dir(marker.parent().unwrap()).unwrap();
        fs::write(marker, "{}").unwrap();
        for data in [
            "d",
            "d/sales",
            "d/sales/data",
            "'d/sales/*/*.parquet'",
            "d/sales/data/a.parquet d/sales/data/b.parquet",
        ] {
            assert!(
                sandbox.warnings(&format!("count {data} true")).concat().contains(format),
                "{format} {data}"
            );
        }
        assert!(sandbox.warnings("count d/other true").is_empty());
    }
}

#[test]
#[cfg(unix)]
fn so_does_a_link_into_one_and_a_transactional_hive_table() {
    let sandbox = with_files(&[
        "t/p=a/a.parquet",
        "hive/base_0000002/000000_0",
        "plain/base_20240101/a.parquet",
    ]);
    fs::create_dir(sandbox.path("d/t/_delta_log")).unwrap();
    std::os::unix::fs::symlink("d/t/p=a", sandbox.path("link")).unwrap();
    assert!(sandbox.warnings("count link true").concat().contains("Delta"));
    assert!(sandbox.warnings("count d/hive true").concat().contains("transactional Hive"));
    assert!(sandbox.warnings("count d/plain true").is_empty());
}
