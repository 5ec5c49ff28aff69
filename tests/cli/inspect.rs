//! Tests of what `graybit inspect` says about a table and its index, and of the picture that it
//! draws.

use crate::sandbox::{Sandbox, numbers};
use arrow::array::{ArrayRef, Int32Array, RecordBatch, StructArray};
use serde_json::{Value, json};
use std::sync::Arc;

/// 400 rows, whose one column counts 0, 1, 2, 3 over and over.
fn cycles(name: &str) -> Sandbox {
    let values: ArrayRef = Arc::new(Int32Array::from_iter_values((0..400).map(|row| row % 4)));
    let sandbox = Sandbox::empty();
    sandbox.write_parquet("t.parquet", &RecordBatch::try_from_iter([(name, values)]).unwrap());
    sandbox
}

/// For each path of a picture, the line that is dark at each pixel from the left.
fn dark_lines(svg: &str) -> Vec<Vec<i32>> {
    let path = |element: &str| {
        let attribute = |at: usize| element.split('"').nth(at).unwrap();
        let (thickness, mut level): (i32, _) = (attribute(6).parse().unwrap(), 0);
        let dashes = attribute(0).split("m0 ").skip(1).flat_map(|dash| {
            let (step, length) = dash.split_once('h').unwrap();
            level += step.parse::<i32>().unwrap();
            vec![level / thickness; length.parse().unwrap()]
        });
        dashes.collect()
    };
    svg.split("<path d=\"").skip(1).map(path).collect()
}

#[test]
fn names_and_types_need_no_index() {
    let sandbox = Sandbox::new();
    let columns = sandbox.records("inspect t.parquet");
    let names: Vec<_> = columns.iter().map(|column| &column["column"]).collect();
    assert_eq!(names, ["id", "x", "city", "price", "seen", "kind", "hits"]);
    assert_eq!([&columns[1]["type"], &columns[3]["type"]], ["Float32", "Decimal128(9, 2)"]);
    assert!(columns.iter().all(|column| column["bins"].is_null() && column["rows"] == 6));

    let ran = sandbox.run("inspect t.parquet --format table");
    assert!(ran.stdout.contains("│ city ") && !ran.stdout.contains("bins"), "{ran:?}");
    assert_eq!(ran.stderr, "note: t.parquet has no index; run `graybit index t.parquet`\n");
    sandbox.fails("inspect t.parquet --require-index", 1, "no index");
    sandbox.fails("inspect t.parquet --output m.svg", 1, "run `graybit index`");
}

#[test]
fn a_struct_is_listed_as_its_fields() {
    let muon: ArrayRef = Arc::new(StructArray::from(numbers(0..3)));
    let sandbox = Sandbox::empty();
    sandbox.write_parquet("t.parquet", &RecordBatch::try_from_iter([("muon", muon)]).unwrap());
    sandbox.ok("index t.parquet");
    let columns = sandbox.records("inspect t.parquet");
    assert_eq!(columns.len(), 1);
    assert_eq!([&columns[0]["column"], &columns[0]["bins"]], [&json!("muon.id"), &json!(3)]);
}

#[test]
fn bins_codecs_and_order_are_those_that_were_asked_for() {
    let sandbox = cycles("n");
    let facts = |flags: &str| {
        sandbox.ok(&format!("index t.parquet {flags}"));
        let column = sandbox.records("inspect t.parquet").remove(0);
        let names = ["bins", "encoding", "codecs", "segment_lengths", "order"];
        Value::from_iter(names.map(|name| column[name].clone()))
    };
    assert_eq!(
        facts("--codec wah --encoding equality"),
        json!([4, "equality", "4 vlc-31", "31", 1])
    );
    let unsorted = "--codec bbc --encoding range --edges n=1,3 --order none";
    assert_eq!(facts(unsorted), json!([3, "range", "2 vlc-7", "7", null]));
}

#[test]
fn the_bytes_are_those_on_disk_and_each_part_can_be_left_out() {
    let sandbox = Sandbox::empty();
    sandbox.ok("generate hep --rows 5000 --output t.parquet");
    let parts = |flags: &str| {
        sandbox.ok(&format!("index t.parquet --exclude phi {flags}"));
        let columns = sandbox.records("inspect t.parquet");
        assert!(columns.iter().all(|c| c["bins"].is_null() == (c["column"] == "phi")));
        let size = sandbox.read("t.parquet.graybit").len() as u64;
        assert_eq!(columns[0]["index_bytes"], size);
        assert_eq!(columns[0]["data_bytes"], sandbox.read("t.parquet").len());
        let sum = |name: &str| columns.iter().filter_map(|c| c[name].as_u64()).sum::<u64>();
        let row_map = columns[0]["row_map_bytes"].as_u64().unwrap();
        let parts = [sum("vector_bytes"), sum("value_bytes"), row_map];
        assert!((size * 4 / 5..size).contains(&parts.iter().sum()), "{parts:?} of {size}");
        parts.map(|bytes| bytes > 0)
    };
    assert_eq!(parts(""), [true, true, true]);
    assert_eq!(parts("--no-values --order none"), [true, false, false]);
}

#[test]
fn a_folder_is_summed_and_what_lacks_an_index_is_noted() {
    let sandbox = Sandbox::empty();
    for name in ["a", "b"] {
        sandbox.write_parquet(&format!("d/{name}.parquet"), &numbers(0..5));
    }
    sandbox.ok("index d --codec wah --encoding equality");
    sandbox.write_parquet("d/c.parquet", &numbers(0..5));
    assert_eq!(sandbox.records("inspect d")[0]["codecs"], "10 vlc-31");
    let ran = sandbox.run("inspect d --format table");
    assert!(ran.stdout.starts_with("15 rows in 3 files") && ran.stdout.contains("2 partitions"));
    assert!(ran.stderr.contains("c.parquet has no index; run `graybit index d`"), "{ran:?}");
}

#[test]
fn the_picture_shows_each_rows_bin_in_both_orders() {
    let sandbox = cycles("<a&\x1b>");
    let in_file: Vec<i32> = (0..400).map(|row| row % 4).collect();
    let ascending: Vec<i32> = (0..400).map(|position| position / 100).collect();
    let descending = ascending.iter().rev().copied().collect();
    for (flags, heading, in_index) in [
        ("--encoding equality", "In Gray order", &descending),
        ("--encoding range --order lex", "In lexicographic order", &ascending),
        ("--order none", "keeps that order", &in_file),
    ] {
        sandbox.ok(&format!("index t.parquet {flags}"));
        sandbox.ok("inspect t.parquet --output m.svg");
        let svg = sandbox.read_text("m.svg");
        assert_eq!(dark_lines(&svg), [&in_file[..], in_index], "{flags}");
        assert!(svg.contains(heading) && svg.contains(r">&lt;a&amp;\u001b&gt;<"), "{svg}");
    }
}

#[test]
fn a_picture_says_what_it_leaves_out_and_needs_rows() {
    let sandbox = Sandbox::empty();
    sandbox.ok("generate landsat --rows 500 --output t.parquet");
    sandbox.ok("index t.parquet --bins 2 --bins svd_01=100");
    sandbox.ok("inspect t.parquet --output m.svg");
    let svg = sandbox.read_text("m.svg");
    for note in ["400 evenly spaced rows", "24 of the 58", "several on each line"] {
        assert!(svg.contains(note), "{note}");
    }
    sandbox.write_parquet("none.parquet", &numbers(0..0));
    sandbox.ok("index none.parquet");
    assert!(sandbox.ok("inspect none.parquet --format table").starts_with("0 rows"));
    sandbox.fails("inspect none.parquet --output none.svg", 1, "no rows");
}
