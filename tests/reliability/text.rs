//! Tests that text from the data is never obeyed as a terminal's control codes or as markup,
//! whether it is a value, a column's name or a file's name.
#![cfg(unix)]

use crate::sandbox::Sandbox;
use arrow::array::{Int32Array, RecordBatch, StringArray};
use std::sync::Arc;

/// A formula, markup, a terminal's escape, and the quotes and separators of CSV and JSON.
const HOSTILE: &str = "=<b>&\x1b[2J\u{9b}\u{202e},\\\"";

/// `d` holds a file with that name, in which a column of numbers has it too, and `s` holds it.
fn hostile() -> Sandbox {
    let sandbox = Sandbox::empty();
    let columns = [
        (HOSTILE, Arc::new(Int32Array::from(vec![1, 2])) as _),
        ("s", Arc::new(StringArray::from(vec![HOSTILE, "plain"])) as _),
    ];
    let batch = RecordBatch::try_from_iter(columns).unwrap();
    sandbox.write_parquet(&format!("d/{HOSTILE}.parquet"), &batch);
    sandbox
}

fn is_harmless(text: &str) -> bool {
    !text.contains(['\x1b', '\u{9b}', '\u{202e}'])
}

#[test]
fn tables_plans_and_messages_spell_out_control_characters() {
    let sandbox = hostile();
    let cut = format!("'\"{}\" > 1'", HOSTILE.replace('"', "\"\""));
    let lines = [
        "verify d".to_owned(),
        "query d 'SELECT *, filename' --format table".to_owned(),
        "query d 'SELECT \"=<b>&2J\"'".to_owned(),
        "index d --format table".to_owned(),
        format!("explain d {cut} --format table"),
        format!("cutflow d {cut} --format table"),
        format!("histogram d '{HOSTILE}' --where {cut} --format table"),
        format!("count d {cut}>"),
    ];
    for line in lines {
        let ran = sandbox.run(&line);
        let shown = ran.stdout + &ran.stderr;
        assert!(is_harmless(&shown), "{line:?}: {shown:?}");
        assert_eq!(shown.contains("[2J"), !line.starts_with("index"), "{line:?}: {shown}");
    }
}

#[test]
fn json_and_csv_give_the_text_back() {
    let sandbox = hostile();
    let first = sandbox.json("query d 'SELECT *'");
    assert_eq!((first(HOSTILE), first("s")), (1.into(), HOSTILE.into()));
    let quoted = HOSTILE.replace('"', "\"\"");
    for (flag, mark) in [("", ""), ("--escape-formulas", "'")] {
        let csv = sandbox.ok(&format!("query d 'SELECT * LIMIT 1' {flag}"));
        assert_eq!(csv, format!("\"{mark}{quoted}\",s\n1,\"{mark}{quoted}\"\n"));
    }
}

#[test]
fn a_picture_holds_no_markup_from_the_data() {
    let sandbox = hostile();
    for axes in [1, 2] {
        let columns = format!("'{HOSTILE}' ").repeat(axes);
        sandbox.ok(&format!("histogram d {columns} --weight '{HOSTILE}' --output h.svg"));
        let svg = sandbox.read_text("h.svg");
        assert!(svg.contains("&lt;b&gt;&amp;") && !svg.contains("<b>") && is_harmless(&svg));
    }
}
