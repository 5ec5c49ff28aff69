//! Tests of `--output`: a file is written whole or not at all, keeps its columns' types, and never
//! replaces an input.

use crate::sandbox::{Sandbox, numbers, sample};
use arrow::compute::concat_batches;
use arrow::ipc::reader::FileReader;
use roaring::RoaringBitmap;
use std::io::Cursor;

#[test]
fn parquet_and_arrow_keep_the_types_and_the_bits() {
    let expected = sample().slice(1, 4);
    for sandbox in [Sandbox::new(), Sandbox::indexed()] {
        let query = "query t.parquet 'SELECT * FROM t WHERE id BETWEEN 2 AND 5' --output";
        assert_eq!(sandbox.ok(&format!("{query} out.parquet")), "");
        assert_eq!(sandbox.read_parquet("out.parquet").columns(), expected.columns());

        sandbox.ok(&format!("{query} out.arrow"));
        let reader = FileReader::try_new(Cursor::new(sandbox.read("out.arrow")), None).unwrap();
        let batches: Vec<_> = reader.map(Result::unwrap).collect();
        let read = concat_batches(&batches[0].schema(), &batches).unwrap();
        assert_eq!(read.columns(), expected.columns());
    }
}

#[test]
fn an_empty_result_is_a_file_with_its_columns() {
    let sandbox = Sandbox::indexed();
    sandbox.ok("query t.parquet 'SELECT id, kind WHERE id > 9' --output out.parquet");
    let read = sandbox.read_parquet("out.parquet");
    assert_eq!((read.num_rows(), read.num_columns()), (0, 2));
}

#[test]
fn text_files_hold_what_would_be_printed() {
    let sandbox = Sandbox::indexed();
    for (format, file) in [("csv", "OUT.CSV"), ("json", "out.json")] {
        sandbox.ok(&format!("query t.parquet 'SELECT *' --output {file}"));
        let printed = sandbox.ok(&format!("query t.parquet 'SELECT *' --format {format}"));
        assert_eq!(sandbox.read_text(file), printed);
    }
}

#[test]
fn a_roaring_file_holds_the_row_numbers_of_one_file() {
    let sandbox = Sandbox::indexed();
    for line in ["count t.parquet \"kind = 'a'\"", "query t.parquet \"SELECT * WHERE kind = 'a'\""]
    {
        sandbox.ok(&format!("{line} --output rows.roaring"));
        let rows = RoaringBitmap::deserialize_from(&*sandbox.read("rows.roaring")).unwrap();
        assert_eq!(Vec::from_iter(rows), [0, 2, 5]);
    }
    sandbox.write_parquet("u.parquet", &numbers(0..3));
    sandbox.fails("count t.parquet u.parquet 'id > 1' --output two.roaring", 2, "one file");
}

#[test]
fn a_failure_leaves_the_old_output() {
    let sandbox = Sandbox::indexed();
    sandbox.write("out.json", "old");
    sandbox.fails("query t.parquet 'SELECT id; SELECT nothing' --output out.json", 1, "nothing");
    assert_eq!(sandbox.read_text("out.json"), "old");
    sandbox.fails("query t.parquet 'SELECT id' --output gone/out.csv", 1, "gone/out.csv");
}

#[test]
fn a_parquet_file_that_others_could_not_read_is_not_written() {
    Sandbox::indexed().fails("query t.parquet 'SELECT id, *' --output out.parquet", 1, "with AS");
}

#[test]
fn what_a_killed_run_left_is_removed_by_the_next() {
    let sandbox = Sandbox::new();
    sandbox.write(".graybit-killed.tmp", "id\n1");
    sandbox.ok("query t.parquet 'SELECT id' --output out.csv");
    assert_eq!(sandbox.listing(), ["out.csv", "t.parquet"]);
}

#[test]
fn an_input_is_never_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.write("sql.json", "SELECT id");
    sandbox.write_parquet("d/a.parquet", &numbers(0..3));
    let data = sandbox.read("t.parquet");
    for line in [
        "query t.parquet 'SELECT id' --output t.parquet",
        "histogram t.parquet id --output d/../t.parquet",
        "cutflow '*.parquet' 'id > 1' --output ./t.parquet",
        "query t.parquet --file sql.json --output sql.json",
        "count t.parquet 'id > 1' --index index.csv --output d/../index.csv",
    ] {
        sandbox.fails(line, 2, "would overwrite the input");
    }
    sandbox.fails("query d 'SELECT id' --output d/b.parquet", 2, "part of the table");
    assert_eq!(sandbox.read("t.parquet"), data);
}

#[cfg(unix)]
#[test]
fn nor_is_it_through_a_link() {
    let sandbox = Sandbox::indexed();
    let link = |to, name| std::os::unix::fs::symlink(to, sandbox.path(name)).unwrap();
    link("t.parquet", "soft.parquet");
    link("t.parquet.graybit", "index.csv");
    link(".", "here");
    std::fs::hard_link(sandbox.path("t.parquet"), sandbox.path("hard.parquet")).unwrap();
    for (data, output) in [
        ("t.parquet", "soft.parquet"),
        ("soft.parquet", "t.parquet"),
        ("t.parquet", "hard.parquet"),
        ("t.parquet", "here/t.parquet"),
        ("t.parquet", "index.csv"),
    ] {
        sandbox.fails(&format!("query {data} 'SELECT id' --output {output}"), 2, "overwrite");
    }
}
