//! Tests of `graybit bench`: the sizes that it reports, its inputs and its errors. Its times are
//! only required to be present.

use crate::sandbox::{Sandbox, numbers};
use serde_json::Value;
use std::path::Path;
use std::process::Command;

const CODECS: [&str; 12] = [
    "wah", "bbc", "vlc-opt", "vlc-4", "vlc-7", "vlc-9", "concise", "dgap", "rrr", "bsp", "roaring",
    "best",
];

fn sizes(results: &[Value]) -> Vec<u64> {
    results.iter().map(|result| result["bytes"].as_u64().unwrap()).collect()
}

fn bitmaps(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::empty();
    std::fs::create_dir(sandbox.path("maps")).unwrap();
    files.iter().for_each(|(name, text)| sandbox.write(&format!("maps/{name}"), text));
    sandbox
}

#[test]
fn every_codec_has_a_row_and_a_wider_choice_is_never_larger() {
    let results = Sandbox::empty().records("bench hep --rows 2000");
    assert_eq!(results.iter().map(|result| &result["codec"]).collect::<Vec<_>>(), CODECS);
    for result in &results {
        assert!(result["bytes"].as_u64() < result["unsorted_bytes"].as_u64(), "{result}");
        assert!(["and_ns", "or_ns", "merge_and_ns"].iter().all(|time| result[time].is_u64()));
    }
    let sizes = sizes(&results);
    let (bbc, all_possible, sevens, best) = (sizes[1], sizes[2], sizes[4], sizes[11]);
    assert!(sizes[..6].iter().all(|&size| all_possible <= size), "{sizes:?}");
    assert!(sevens <= bbc && sizes.iter().all(|&size| best <= size), "{sizes:?}");
}

#[test]
fn a_shape_has_the_papers_vectors_and_its_seed_decides_the_sizes() {
    let sandbox = Sandbox::empty();
    let run = |line: &str| sandbox.records(&format!("bench {line} --rows 500 --codecs bbc"));
    for (shape, vectors) in [("landsat", 522), ("stock", 1080), ("uni", 100)] {
        assert_eq!(run(shape)[0]["vectors"], vectors);
    }
    let [first, again, other] = [1, 1, 2].map(|seed| sizes(&run(&format!("hep --seed {seed}"))));
    assert!(first == again && first != other);
    assert!(sandbox.listing().is_empty());
}

#[test]
fn a_tables_vectors_span_its_files_and_no_index_is_read() {
    let sandbox = Sandbox::empty();
    sandbox.write_parquet("hep/a.parquet", &numbers(0..62 * 5));
    sandbox.write_parquet("hep/b.parquet", &numbers(62 * 5..62 * 16));
    sandbox.ok("index hep");
    sandbox.write("hep.graybit/a.parquet.graybit", "damaged");
    // Each of 16 bins is one fill of ones, with a fill of zeros on each side that has other bins.
    let result = sandbox.records("bench hep --codecs wah").remove(0);
    assert_eq!([&result["rows"], &result["vectors"]], [62 * 16, 16]);
    assert_eq!([&result["bytes"], &result["unsorted_bytes"]], [4 * (16 * 3 - 2); 2]);
    assert_eq!(sandbox.records("bench hep --codecs wah --rows 5")[0]["vectors"], 5);
}

#[test]
fn a_column_of_any_ordered_type_has_a_vector_for_each_value_and_for_its_nulls() {
    let results = Sandbox::new().records("bench t.parquet --codecs roaring,wah");
    assert_eq!([&results[0]["codec"], &results[1]["codec"]], ["wah", "roaring"]);
    assert_eq!(results[0]["vectors"], 5 * 6 + 3);
}

#[test]
fn a_bitmap_ends_at_its_last_position() {
    // The example of the CONCISE paper without its last member, which takes four words, and five in WAH.
    let run: Vec<_> = (31..=93).map(|position| position.to_string()).collect();
    let example = format!("1028, 3,5\r\n{},1024", run.join(","));
    let sandbox = bitmaps(&[("a.txt", &example), ("empty.txt", ""), (".hidden", "?")]);
    let results = sandbox.records("bench --bitmaps maps --codecs wah,concise");
    assert_eq!(sizes(&results), [20, 16]);
    assert_eq!([&results[0]["rows"], &results[0]["vectors"]], [1029, 2]);
    let density = format!("\nconcise,16,,{},", 128.0 / 67.0);
    assert!(sandbox.ok("bench --bitmaps maps --codecs concise").contains(&density));
    assert!(results[0]["unsorted_bytes"].is_null());
    assert_eq!(sizes(&bitmaps(&[("empty.txt", "")]).records("bench --bitmaps maps")).len(), 12);
}

#[test]
fn a_table_and_a_chart_have_the_same_sizes() {
    let sandbox = bitmaps(&[("a.txt", "0,100,200")]);
    let line = "bench --bitmaps maps --codecs wah,concise";
    let table = sandbox.ok(&format!("{line} --format table"));
    assert!(table.starts_with("maps: 1 bit vector of 201 rows\n"), "{table}");
    assert!(
        table.contains("│ wah     │ 20 B │") && table.contains("│ concise │ 12 B │"),
        "{table}"
    );
    sandbox.ok(&format!("{line} --output chart.svg"));
    let svg = sandbox.read_text("chart.svg");
    // The longest bar has 140 pixels.
    for part in [">concise<", ">20 B<", ">12 B<", "width=\"140\"", "width=\"84\""] {
        assert!(svg.contains(part), "{part}: {svg}");
    }
}

#[test]
fn what_cannot_be_measured_is_refused() {
    for (text, cause) in [("1,-2", "byte 3 is `-`"), ("1.5", "`.`"), ("4294967296", "limit")] {
        bitmaps(&[("a.txt", text)]).fails("bench --bitmaps maps --output r.svg", 1, cause);
    }
    let sandbox = bitmaps(&[]);
    sandbox.write_parquet("none.parquet", &numbers(0..0));
    for (arguments, status, cause) in [
        ("--bitmaps maps", 1, "no file"),
        ("--bitmaps gone", 1, "gone"),
        ("none.parquet", 1, "no rows"),
        ("hep --rows 1_000_000_000_000", 1, "limit"),
        ("hep --rows 0", 2, "--rows"),
        ("hep --codecs zip", 2, "vlc-opt"),
        ("hep --bitmaps maps", 2, "--bitmaps"),
        ("none.parquet --output none.parquet", 2, "overwrite"),
        ("", 2, "DATA"),
    ] {
        sandbox.fails(&format!("bench {arguments}"), status, cause);
    }
}

/// Bits for each set position, from an independent implementation. Its WAH, CONCISE and Roaring
/// agree with the figures that lemire/CBitmapCompetition publishes.
const EXPECTED: [(&str, [f64; 8]); 6] = [
    ("census-income", [3.37, 2.34, 2.11, 2.94, 1.92, 1.92, 2.60, 1.67]),
    ("census-income_srt", [0.65, 0.38, 0.33, 0.55, 0.78, 0.27, 0.60, 0.26]),
    ("census1881", [34.32, 22.1, 12.71, 25.55, 55.0, 8.27, 15.08, 8.27]),
    ("census1881_srt", [2.94, 17.0, 1.21, 2.47, 85.0, 1.20, 2.16, 1.11]),
    ("wikileaks-noquotes", [10.87, 17.5, 5.15, 10.23, 80.0, 6.57, 5.89, 4.94]),
    ("wikileaks-noquotes_srt", [2.65, 12.5, 1.39, 2.21, 63.0, 1.57, 1.63, 1.15]),
];

#[test]
#[ignore = "needs the public bitmap sets under $GRAYBIT_TEST_DATA/bitmaps"]
fn the_public_bitmaps_take_the_expected_space() {
    let data = std::env::var_os("GRAYBIT_TEST_DATA").expect("GRAYBIT_TEST_DATA is not set");
    let codecs = "wah,bbc,vlc-opt,concise,rrr,bsp,roaring,best";
    // Without optimization all six take many minutes, so a debug build checks the two quickest.
    let is_quick = |name: &str| ["census-income_srt", "wikileaks-noquotes_srt"].contains(&name);
    let is_checked = |(name, _): &(&str, _)| !cfg!(debug_assertions) || is_quick(name);
    for (name, expected) in EXPECTED.into_iter().filter(is_checked) {
        let (sandbox, mut tar) = (Sandbox::empty(), Command::new("tar"));
        tar.arg("-xf").arg(Path::new(&data).join(format!("bitmaps/{name}.tar.xz")));
        assert!(tar.arg("-C").arg(sandbox.path("")).status().unwrap().success());
        let results = sandbox.records(&format!("bench --bitmaps {name} --codecs {codecs}"));
        assert_eq!(results.len(), expected.len());
        for (result, expected) in results.iter().zip(expected) {
            let ratio = result["bits_per_one"].as_f64().unwrap() / expected;
            let least = if result["codec"] == "best" { 0.0 } else { 0.95 };
            assert!((least..=1.05).contains(&ratio), "{name}: {expected} against {result}");
        }
    }
}

#[test]
fn a_codecs_limit_concerns_that_codec_alone() {
    // One more than CONCISE's greatest position.
    let sandbox = bitmaps(&[("a.txt", "3,1040187423")]);
    sandbox.fails("bench --bitmaps maps --codecs concise", 1, "concise's limit of 1,040,187,422");
    let ran = sandbox.run("bench --bitmaps maps --codecs concise,bsp");
    let codecs: Vec<_> = ran.stdout.lines().filter_map(|line| line.split(',').next()).collect();
    assert!(codecs == ["codec", "bsp"] && ran.stderr.contains("so concise is left out"), "{ran:?}");
}
