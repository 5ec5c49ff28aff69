//! Tests of `graybit index`: building and renewing an index, and the warning that other commands
//! give when there is none.

use crate::sandbox::{Sandbox, numbers};

/// The numbers of index files that a run built, kept and removed.
fn changes(sandbox: &Sandbox, arguments: &str) -> String {
    let summary = sandbox.ok(&format!("index {arguments}"));
    let (header, row) = summary.trim_end().split_once('\n').unwrap();
    assert_eq!(header, "rows,data_bytes,index_bytes,seconds,built,kept,removed");
    row.splitn(5, ',').last().unwrap().to_owned()
}

#[test]
fn the_summary_gives_the_sizes_on_disk() {
    let sandbox = Sandbox::new();
    let summary = sandbox.ok("index t.parquet");
    let [data, index] = ["t.parquet", "t.parquet.graybit"].map(|name| sandbox.read(name).len());
    assert!(summary.contains(&format!("\n6,{data},{index},")), "{summary}");
    assert_eq!(sandbox.ok("index t.parquet --quiet"), "");
}

#[test]
fn options_are_kept_until_others_are_given() {
    let sandbox = Sandbox::new();
    assert_eq!(changes(&sandbox, "t.parquet --codec wah"), "1,0,0");
    assert_eq!(changes(&sandbox, "t.parquet"), "0,1,0");
    assert_eq!(changes(&sandbox, "t.parquet --force"), "1,0,0");
    assert_eq!(changes(&sandbox, "t.parquet --codec wah"), "0,1,0");
    assert_eq!(changes(&sandbox, "t.parquet --order gray"), "1,0,0");
}

#[test]
fn every_option_reaches_the_index_and_keeps_the_answer() {
    let sandbox = Sandbox::indexed();
    sandbox.write("w.sql", "SELECT count(*) FROM t WHERE x > 1;");
    let mut indexes = vec![sandbox.read("t.parquet.graybit")];
    for flags in [
        "--columns 'id, x'",
        "--exclude x",
        "--bins 2",
        "--bins 2 --bins x=3",
        "--edges x=-1,2.5",
        "--order lex",
        "--order none",
        "--order-by x,id",
        "--encoding equality",
        "--encoding range",
        "--codec bbc",
        "--codec concise",
        "--codec dgap",
        "--codec rrr",
        "--codec bsp",
        "--codec roaring",
        "--codec vlc --segment-length common-factor:9",
        "--codec vlc --segment-length 5",
        "--optimize size",
        "--workload w.sql",
        "--no-values",
    ] {
        sandbox.ok(&format!("index t.parquet {flags}"));
        assert_eq!(sandbox.ok("count t.parquet 'x > 1 AND id < 6' --require-index"), "2\n");
        let index = sandbox.read("t.parquet.graybit");
        assert!(!indexes.contains(&index), "{flags} changed nothing");
        indexes.push(index);
    }
}

#[test]
fn a_folder_is_scanned_with_one_warning_until_it_is_renewed() {
    let sandbox = Sandbox::empty();
    for name in ["a", "b", "c"] {
        sandbox.write_parquet(&format!("my data/{name}.parquet"), &numbers(0..10));
    }
    assert_eq!(changes(&sandbox, "'my data'"), "3,0,0");
    std::fs::remove_file(sandbox.path("my data/a.parquet")).unwrap();
    sandbox.write_parquet("my data/b.parquet", &numbers(100..110));
    sandbox.write_parquet("my data/d.parquet", &numbers(0..3));

    let ran = sandbox.run("count 'my data' 'id < 5'");
    assert_eq!((ran.status, &*ran.stdout, ran.stderr.lines().count()), (0, "8\n", 1), "{ran:?}");
    assert!(ran.stderr.starts_with("warning: 2 of 3 files"), "{ran:?}");
    assert!(ran.stderr.contains("`graybit index 'my data'`"), "{ran:?}");
    assert_eq!(sandbox.run("count 'my data' 'id < 5' --quiet").stderr, "");
    sandbox.fails("count 'my data' 'id < 5' --require-index", 1, "stale");

    assert_eq!(changes(&sandbox, "'my data'"), "2,1,1");
    let ran = sandbox.run("count 'my data' 'id < 5'");
    assert_eq!((&*ran.stdout, &*ran.stderr), ("8\n", ""));
}

#[test]
fn an_index_kept_elsewhere_needs_no_write_to_the_datas_folder() {
    let sandbox = Sandbox::empty();
    sandbox.write_parquet("archive/a.parquet", &numbers(0..10));
    let folder = sandbox.path("archive");
    let before = folder.metadata().unwrap();
    let mut read_only = before.permissions();
    read_only.set_readonly(true);
    std::fs::set_permissions(&folder, read_only).unwrap();

    let count = "count archive/a.parquet 'id < 4' --index mine.graybit";
    assert!(sandbox.run(count).stderr.contains("index archive/a.parquet --index mine.graybit`"));
    sandbox.ok("index archive/a.parquet --index mine.graybit");
    assert_eq!(sandbox.ok(&format!("{count} --require-index")), "4\n");
    // The superuser may write anyway, but not without a trace.
    assert_eq!(folder.metadata().unwrap().modified().unwrap(), before.modified().unwrap());
    std::fs::set_permissions(&folder, before.permissions()).unwrap();
}
