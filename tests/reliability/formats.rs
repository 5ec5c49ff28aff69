//! Tests that the indexes stored in `tests/formats` can still be read, as they must be by every
//! release. The tests open copies, so the stored files never change.
//!
//! The expected numbers follow from the formulas in `scripts/make_formats.py`.

use crate::events::answer;
use crate::sandbox::Sandbox;
use graybit::{OpenOptions, Table};
use std::fs;
use std::path::Path;

/// Checks each of a table's indexes in full, and then asks it what a scan has answered.
fn check(name: &str, variants: &[&str], counts: &[(&str, usize)]) {
    let sandbox = Sandbox::empty();
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/1");
    let copy = |file: String| {
        sandbox.write(&file, fs::read(stored.join(&file)).unwrap());
        sandbox.path(&file)
    };
    let data = copy(format!("{name}.parquet"));
    let rows = |table: &Table, predicate| {
        answer(table, &format!("SELECT *, file_row_number WHERE {predicate}")).unwrap()
    };
    let scan = Table::open(&data).unwrap();
    let right: Vec<_> = counts.iter().map(|(predicate, _)| rows(&scan, predicate)).collect();
    for variant in variants {
        let mut options = OpenOptions::default();
        options.index = Some(copy(format!("{name}-{variant}.graybit")));
        options.require_index = true;
        let table = Table::open_with(&[&data], &options).unwrap();
        table.verify().unwrap();
        for ((predicate, count), right) in counts.iter().zip(&right) {
            assert_eq!(table.count(predicate).unwrap(), *count as u64, "{variant}: {predicate}");
            assert_eq!(rows(&table, predicate), *right, "{variant}: {predicate}");
        }
    }
}

fn scattered(row: usize) -> usize {
    row * 37 % 101
}

#[test]
fn version_1_holds_every_type() {
    let count = |keeps: fn(usize) -> bool| {
        (0..101).filter(|&row| row % 10 != 0 && keeps(scattered(row))).count()
    };
    let counts = [
        ("nothing IS NULL", 101),
        ("flag AND label <> 'a'", count(|n| n % 3 == 0 && n % 4 != 1)),
        (
            "i8 > 7 AND i64 < 100000000000000000 AND u32 <> 60000",
            count(|n| n > 57 && n < 86 && n != 60),
        ),
        ("u64 > 18446744072709551615 OR repeats > 1.1", count(|n| n < 10 || n % 9 == 8)),
        ("f16 > 3 AND f32 > 3.5 AND f64 <> 4", count(|n| n < 2 || n > 64 && n != 66)),
        ("f64 = 0", count(|n| [3, 4, 50].contains(&n))),
        ("d9 >= -2.25 AND d38 < 8 AND d76 <> 0.25", count(|n| (41..82).contains(&n) && n != 51)),
        ("day > '1970-01-03' AND at_ms < '1970-01-04'", count(|n| n > 52 && n < 72)),
        (
            "at_ns > '1970-01-01 00:00:00.000000012' AND clock_ms < '00:30'",
            count(|n| n > 12 && n < 30),
        ),
        ("clock_us < '00:00:00.00004' AND muon.pt > 21", count(|n| n > 21 && n < 40)),
        ("text LIKE 'éé%' AND bytes > x'c0'", count(|n| n % 4 > 1 && n % 3 > 0 && n <= 61 + n % 3)),
        ("fixed < x'0b00' AND span IS NOT NULL", count(|n| n < 11)),
    ];
    check("types", &["range", "no-values"], &counts);
}

#[test]
fn version_1_holds_every_codec_and_a_row_map() {
    let count = |keeps: fn(usize) -> bool| (0..70_000).filter(|&row| keeps(row)).count();
    let counts = [
        ("rare AND slow > 2", count(|row| row % 997 == 0 && row >= 27_000)),
        (
            "burst < 30 AND NOT rare",
            count(|row| (16_000..17_000).contains(&row) && scattered(row) < 30 && row % 997 != 0),
        ),
    ];
    let codecs = ["auto", "vlc", "wah", "bbc", "concise", "dgap", "rrr", "bsp", "roaring"];
    check("runs", &codecs, &counts);
    check("sorted", &["gray"], &counts);
}

#[test]
fn version_1_holds_several_partitions_and_wide_timestamps() {
    check("partitions", &["bbc"], &[("n = 3", (1 << 20) + 1 - 900_000)]);
    // 4e15 microseconds are about 127 years.
    check("int96", &["wide"], &[("\"at\" > '2400-01-01' OR \"at\" < '1000-01-01'", 6)]);
}

/// Release 1 read an ENUM as binary. The file's rows are RED, GREEN, null, BLUE and GREEN.
#[test]
fn an_index_that_release_1_made_of_an_enum_is_used_for_its_text() {
    let sandbox = Sandbox::empty();
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/1-enum");
    for name in ["enum.parquet", "enum.parquet.graybit"] {
        sandbox.write(name, fs::read(stored.join(name)).unwrap());
    }
    sandbox.ok("verify enum.parquet");
    let sql = "SELECT colour, count(*) AS n WHERE colour LIKE '%RE%' GROUP BY colour";
    let ask = format!("query enum.parquet \"{sql}\" --require-index");
    assert_eq!(sandbox.ok(&ask), "colour,n\nGREEN,2\nRED,1\n");
    assert_eq!(sandbox.json("inspect enum.parquet")("bins"), 3);
    assert_eq!(sandbox.renew("enum.parquet"), [0, 1, 0]);
}
