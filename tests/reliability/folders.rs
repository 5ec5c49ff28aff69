//! Tests of a folder or a glob as one table, with Hive columns and with files that differ.

use crate::events::{events, passing};
use crate::sandbox::{Sandbox, numbers};
use arrow::array::{ArrayRef, Float64Array, Int32Array, Int64Array, RecordBatch};
use std::sync::Arc;

/// Checks a statement's CSV on a scan of `d`, and then on its index.
#[track_caller]
fn expect(sandbox: &Sandbox, sql: &str, lines: &[&str]) {
    let ask = |flags: &str| sandbox.ok(&format!("query d \"{sql}\" {flags}"));
    assert_eq!(ask("--index nowhere").lines().collect::<Vec<_>>(), lines, "scanned");
    sandbox.ok("index d");
    assert_eq!(ask("--require-index").lines().collect::<Vec<_>>(), lines, "indexed");
}

/// A folder `d` with a file in each of these folders. The `id` of its one row is its place here.
fn labelled(folders: &[&str]) -> Sandbox {
    let sandbox = Sandbox::empty();
    for (folder, id) in folders.iter().zip(0..) {
        sandbox.write_parquet(&format!("d/{folder}/p.parquet"), &numbers(id..id + 1));
    }
    sandbox
}

/// A folder `d` with the files `0.parquet`, `1.parquet` and so on.
fn of_files(files: Vec<Vec<(&str, ArrayRef)>>) -> Sandbox {
    let sandbox = Sandbox::empty();
    for (number, columns) in files.into_iter().enumerate() {
        let batch = RecordBatch::try_from_iter(columns).unwrap();
        sandbox.write_parquet(&format!("d/{number}.parquet"), &batch);
    }
    sandbox
}

fn small(value: i32) -> ArrayRef {
    Arc::new(Int32Array::from(vec![value]))
}

#[test]
fn hive_folders_give_typed_and_decoded_columns() {
    let sandbox = labelled(&[
        "n=10/day=2024-02-29/city=Z%C3%BCrich/zip=007",
        "n=9/day=__HIVE_DEFAULT_PARTITION__/city=São Paulo/zip=7",
        "n=null/day=2023-12-31/city=a%2Fb%3Dc/zip=NULL",
    ]);
    let rows = ["1,São Paulo,,9,7", "0,Zürich,2024-02-29,10,007", "2,a/b=c,2023-12-31,,NULL"];
    expect(&sandbox, "SELECT * ORDER BY n", &[&["id,city,day,n,zip"], &rows[..]].concat());
    expect(&sandbox, "SELECT id WHERE n > 9.5 OR day < DATE '2024-01-01'", &["id", "0", "2"]);
    expect(&sandbox, "SELECT id WHERE NOT (n > 9) AND city LIKE 'S%'", &["id", "1"]);
}

#[test]
fn a_file_that_its_folder_rules_out_is_not_read() {
    let sandbox = labelled(&["year=2023", "year=2024"]);
    let mut file = sandbox.read("d/year=2023/p.parquet");
    file[4..20].fill(0xff);
    sandbox.write("d/year=2023/p.parquet", file);
    assert_eq!(sandbox.run("count d 'id >= 0'").status, 1);
    for predicate in ["id >= 0 AND year = 2024", "id + 1 > 0 AND filename LIKE '%2024%'"] {
        assert_eq!(sandbox.ok(&format!("query d \"SELECT id WHERE {predicate}\"")), "id\n1\n");
    }
}

#[test]
fn columns_are_united_by_name_and_widened() {
    let sandbox = of_files(vec![
        vec![("a", small(1)), ("b", small(2))],
        vec![("c", small(3)), ("a", Arc::new(Int64Array::from(vec![1 << 40])))],
        vec![("b", Arc::new(Float64Array::from(vec![2.5])))],
    ]);
    expect(&sandbox, "SELECT *", &["a,b,c", "1,2.0,", "1099511627776,,3", ",2.5,"]);
    expect(&sandbox, "SELECT sum(a) AS s WHERE a > 0 OR c IS NULL", &["s", "1099511627777"]);
    expect(&sandbox, "SELECT b WHERE b < 2.25", &["b", "2.0"]);
}

#[test]
fn case_tells_columns_apart_only_if_one_file_has_both() {
    let sandbox = of_files(vec![
        vec![("Pt", small(1)), ("e", small(2))],
        vec![("PT", Arc::new(Int64Array::from(vec![3]))), ("E", small(4))],
        vec![("pt", small(5)), ("e", small(6)), ("E", small(7))],
    ]);
    expect(&sandbox, "SELECT * WHERE pt > 0", &["Pt,e,E", "1,2,", "3,,4", "5,6,7"]);
    // A column that an index lacked would cost nothing to leave out.
    let size = || sandbox.read("d.graybit/1.parquet.graybit").len();
    let whole = size();
    sandbox.ok("index d --exclude pt");
    assert!(size() < whole);
}

#[test]
fn files_come_in_path_order_without_markers_and_unfinished_ones() {
    let sandbox = labelled(&["é b", "a", "_temporary/0", ".staging"]);
    sandbox.write_parquet("d/b.PARQUET", &numbers(7..9));
    ["d/_SUCCESS", "d/.b.parquet", "d/notes.txt"].iter().for_each(|name| sandbox.write(name, "x"));
    let rows = ["d/a/p.parquet,0", "d/b.PARQUET,0", "d/b.PARQUET,1", "d/é b/p.parquet,0"];
    let lines = [&["filename,file_row_number"], &rows[..]].concat();
    expect(&sandbox, "SELECT filename, file_row_number", &lines);
    for (data, rows) in [("'d/*/*.parquet'", 2), ("'d/**'", 4), ("d/a d/a/p.parquet ./d/a", 1)] {
        assert_eq!(sandbox.ok(&format!("count {data} true --require-index")), format!("{rows}\n"));
    }
}

#[test]
fn every_command_takes_a_folder_and_a_glob() {
    let sandbox = labelled(&["run=1", "run=2", "run=3"]);
    for (data, copy) in [("d", "one"), ("'d/run=*/*.parquet'", "two")] {
        sandbox.ok(&format!("index {data}"));
        assert_eq!(sandbox.json(&format!("verify {data}"))("files"), 3);
        assert_eq!(sandbox.json(&format!("cutflow {data} 'run > 1' 'id < 2'"))("without"), 2);
        assert_eq!(sandbox.json(&format!("histogram {data} run --bins 2"))("count"), 1);
        assert!(sandbox.ok(&format!("explain {data} 'run > 1 AND id < 2'")).contains("run > 1"));
        sandbox.ok(&format!("reorder {data} --output {copy}"));
        let sql = "'SELECT id WHERE run = 3' --require-index";
        assert_eq!(sandbox.ok(&format!("query {copy} {sql}")), "id\n2\n");
    }
}

#[test]
fn what_names_no_table_is_refused_with_the_reason() {
    let sandbox = labelled(&["_only"]);
    sandbox.fails("count d true", 1, "holds no *.parquet file");
    sandbox.fails("count 'd/*.parquet' true", 1, "no file matches");
    sandbox.fails("count 'd/[.parquet' true", 1, "not a valid glob");
    sandbox.ok("index d/_only");
    sandbox.fails("verify d/_only.graybit", 1, "this is an index");
    sandbox.fails("count s3://bucket/d true", 1, "URLs are not supported");
}

#[test]
#[cfg(unix)]
fn links_are_followed_but_not_in_circles_and_a_broken_one_is_an_error() {
    let sandbox = labelled(&["a"]);
    sandbox.write_parquet("elsewhere/p.parquet", &numbers(5..6));
    let link = |to: &str, name: &str| std::os::unix::fs::symlink(to, sandbox.path(name)).unwrap();
    link("../elsewhere", "d/b");
    link("..", "d/a/up");
    expect(&sandbox, "SELECT id", &["id", "0", "5"]);
    link("gone", "d/c.parquet");
    sandbox.fails("count d true", 1, "c.parquet");
}

#[test]
#[cfg(unix)]
fn two_thousand_files_need_few_descriptors() {
    let sandbox = Sandbox::empty();
    sandbox.write_parquet("one.parquet", &events(0..8).project(&[1, 2]).unwrap());
    std::fs::create_dir(sandbox.path("d")).unwrap();
    let file = sandbox.read("one.parquet");
    (0..2000).for_each(|number| sandbox.write(&format!("d/{number}.parquet"), &file));
    let run = |line: &str| {
        let ran = sandbox.run_limited("-n 64", &format!("{line} --threads 4 --quiet"));
        assert_eq!(ran.status, 0, "{line}: {ran:?}");
        ran.stdout
    };
    let select = format!("query d \"SELECT kind WHERE {}\"", crate::events::CUT);
    assert_eq!(run(&select).lines().count() as u64, 1 + 2000 * passing(0..8));
    // More files than descriptors is enough here, and each index costs two syncs.
    run("index 'd/1??.parquet'");
    run("verify 'd/1??.parquet'");
    assert_eq!(run(&select).lines().count() as u64, 1 + 2000 * passing(0..8));
}
