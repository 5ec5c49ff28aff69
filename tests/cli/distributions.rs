//! Tests of `graybit histogram` and `graybit cutflow`.

use crate::sandbox::Sandbox;
use arrow::array::{ArrayRef, Date32Array, RecordBatch};
use arrow::array::{Time32MillisecondArray, TimestampMillisecondArray};
use std::sync::Arc;

#[test]
fn the_last_bin_is_closed_and_what_is_left_out_is_reported() {
    let ran = Sandbox::indexed().run("histogram t.parquet x --bins 2 --range 0:2.5");
    assert_eq!(ran.stdout, "low,high,count\n0.0,1.25,2\n1.25,2.5,1\n");
    let note = "note: left out: 1 row with a null, 1 row with a NaN, 1 row outside the range\n";
    assert_eq!(ran.stderr, note);
}

#[test]
fn weights_are_summed_beside_the_rows() {
    let line = "histogram t.parquet x --bins 2 --weight id --where 'id > 1'";
    assert_eq!(Sandbox::indexed().ok(line), "low,high,count,rows\n0.0,2.0,2.0,1\n2.0,4.0,11.0,2\n");
}

#[test]
fn two_columns_give_a_row_for_each_cell() {
    let expected = "\
        x_low,x_high,y_low,y_high,count\n\
        0.0,3.0,-3.0,0.0,0\n0.0,3.0,0.0,3.0,2\n0.0,3.0,3.0,6.0,0\n\
        3.0,6.0,-3.0,0.0,0\n3.0,6.0,0.0,3.0,1\n3.0,6.0,3.0,6.0,1\n";
    let line = "histogram t.parquet id x --bins 2,3 --range 0:6,-3:6";
    assert_eq!(Sandbox::indexed().ok(line), expected);
}

#[test]
fn a_picture_has_its_axes_named_and_its_text_escaped() {
    let sandbox = Sandbox::indexed();
    for (columns, labels) in [("x --log", ["x", "rows per bin (log scale)"]), ("id x", ["id", "x"])]
    {
        sandbox
            .ok(&format!("histogram t.parquet {columns} --where \"city <> '<&>'\" --output h.svg"));
        let svg = sandbox.read_text("h.svg");
        assert!(svg.starts_with("<svg ") && svg.ends_with("</svg>\n"));
        assert!(labels.iter().all(|label| svg.contains(&format!(">\n{label}\n</text>"))));
        assert!(svg.contains("where city &lt;&gt; &apos;&lt;&amp;&gt;&apos;"));
    }
}

#[test]
fn no_matching_row_is_an_empty_picture() {
    let sandbox = Sandbox::indexed();
    for columns in ["x", "x --log", "id x", "id x --log"] {
        let text =
            sandbox.ok(&format!("histogram t.parquet {columns} --where 'id > 9' --format table"));
        assert!(text.contains(" in 0 rows where id > 9\n"), "{text}");
    }
}

#[test]
fn a_cut_flow_has_a_row_for_each_cut_as_typed() {
    let expected = "\
        cut,rows,efficiency,cumulative,without\n\
        id>3,3,0.5,0.5,2\n\
        \"id IN (1, 2)\",0,0.0,0.0,2\n\
        x < 5,0,,0.0,0\n";
    assert_eq!(Sandbox::indexed().ok("cutflow t.parquet 'id>3' 'id IN (1, 2)' 'x < 5'"), expected);
}

#[test]
fn a_range_may_be_wider_than_the_greatest_float() {
    let sandbox = Sandbox::indexed();
    let line = "histogram t.parquet id --range -1e308:1e308";
    let bins = sandbox.ok(&format!("{line} --bins 4"));
    let cells = bins.lines().skip(1).flat_map(|bin| bin.split(','));
    let cells: Vec<f64> = cells.map(|cell| cell.parse().unwrap()).collect();
    let expected =
        [[-1e308, -5e307, 0.0], [-5e307, 0.0, 0.0], [0.0, 5e307, 6.0], [5e307, 1e308, 0.0]];
    assert_eq!(cells, expected.concat());
    assert_eq!(sandbox.records(&format!("{line} --bins 1"))[0]["count"], 6);
    assert!(sandbox.ok(&format!("{line} --format table")).starts_with("id in 6 rows"));
}

#[test]
fn a_column_of_dates_or_times_is_refused_with_advice_that_runs() {
    // 2024-01-01 is day 19,723.
    let instants = [19_722, 19_723, 19_730].map(|day| day * 86_400_000);
    let columns: [(_, ArrayRef); 3] = [
        ("the day", Arc::new(Date32Array::from(vec![19_723, 0, 19_723]))),
        ("at", Arc::new(TimestampMillisecondArray::from_iter_values(instants))),
        ("time", Arc::new(Time32MillisecondArray::from(vec![0, 9 * 3_600_000, 1]))),
    ];
    let sandbox = Sandbox::empty();
    sandbox.write_parquet("t.parquet", &RecordBatch::try_from_iter(columns).unwrap());
    for (column, command, expected) in [
        ("'the day'", "query", "the day,count(*)\n1970-01-01,1\n2024-01-01,2\n"),
        ("at", "count", "2\n"),
        ("time", "count", "1\n"),
    ] {
        let ran = sandbox.run(&format!("histogram t.parquet {column} --quiet"));
        let advice = shlex::try_quote(ran.stderr.split('`').nth(1).unwrap()).unwrap();
        assert_eq!(
            (ran.status, &*sandbox.ok(&format!("{command} t.parquet {advice}"))),
            (2, expected)
        );
    }
    Sandbox::new().fails("histogram t.parquet id --weight seen", 2, "weigh by another");
}

#[test]
fn a_faulty_cut_is_named_by_its_place() {
    let sandbox = Sandbox::indexed();
    sandbox.fails("cutflow t.parquet 'id > 1' 'id > > 2' 'x < 3'", 1, "error: cut 2 of 3: ");
    sandbox.fails("cutflow t.parquet 'id > 1' 'x < 3' 'prise > 1'", 1, "(in cut 3 of 3)");
}
