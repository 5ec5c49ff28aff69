//! Tests that a damaged index gives either the right answer or an error, that `verify` finds the
//! damage, and that `index` repairs it.

use crate::events::{CUT, answer, events, passing};
use crate::sandbox::Sandbox;
use crate::sections::Pointers;
use arrow::array::RecordBatch;
use graybit::{Error, IndexOptions, Table};
use std::ops::Range;
use twox_hash::XxHash3_64;

const IDS: Range<i32> = 0..70;
const INDEX: &str = "e.parquet.graybit";

/// A small index with every kind of section: vectors, values, a dictionary and a row map.
struct Subject {
    sandbox: Sandbox,
    table: Table,
    sound: Vec<u8>,
    statements: Vec<(String, RecordBatch)>,
}

impl Subject {
    fn new(flags: &str) -> Self {
        let sandbox = Sandbox::empty();
        sandbox.write_parquet("e.parquet", &events(IDS));
        let table = Table::open(sandbox.path("e.parquet")).unwrap();
        let scanned = |sql: String| (sql.clone(), answer(&table, &sql).unwrap());
        let statements = [
            format!("SELECT * WHERE {CUT}"),
            "SELECT kind, count(*), min(pt), sum(id) WHERE id > 9 GROUP BY kind ORDER BY kind"
                .into(),
        ];
        let statements = statements.map(scanned).into();
        sandbox.ok(&format!("index e.parquet --bins 3 --order-by kind {flags}"));
        Self { sound: sandbox.read(INDEX), sandbox, table, statements }
    }

    fn flipped(&self, at: usize) -> Vec<u8> {
        let mut index = self.sound.clone();
        index[at] ^= 1 << (at % 7 + at / 7 % 2);
        index
    }

    /// Whether each statement's answer is right.
    fn ask(&self) -> impl Iterator<Item = Result<bool, Error>> {
        self.statements.iter().map(|(sql, right)| Ok(answer(&self.table, sql)? == *right))
    }

    #[track_caller]
    fn expect_damage(&self, index: &[u8], case: usize) {
        self.sandbox.replace(INDEX, index);
        for outcome in self.ask() {
            let is_safe = matches!(outcome, Ok(true) | Err(Error::DamagedIndex { .. }));
            assert!(is_safe, "{case}: {outcome:?}");
        }
        let verdict = self.table.verify();
        assert!(matches!(verdict, Err(Error::DamagedIndex { .. })), "{case}: {verdict:?}");
    }
}

#[test]
fn a_flipped_bit_in_any_byte_is_found_and_changes_no_answer() {
    let subject = Subject::new("--codec vlc");
    let covered =
        Pointers::of(&subject.sound).sections(&subject.sound).into_iter().flatten().count();
    assert!(16 + covered + 32 < subject.sound.len(), "this index has no padding to damage");
    (0..subject.sound.len()).for_each(|at| subject.expect_damage(&subject.flipped(at), at));
}

#[test]
fn so_is_a_truncation_at_any_length_and_anything_appended() {
    let subject = Subject::new("");
    (0..subject.sound.len()).for_each(|len| subject.expect_damage(&subject.sound[..len], len));
    subject.expect_damage(&[&subject.sound[..], &[0]].concat(), 1);
    subject.expect_damage(&subject.sound.repeat(2), 2);
}

#[test]
fn a_build_mends_damage_in_each_section_and_between_them() {
    let mut subject = Subject::new("");
    let mut options = IndexOptions::default();
    (options.bins, options.order_by) = (Some(3), vec!["kind".to_owned()]);
    assert_eq!(subject.table.build_index(&options).unwrap().built, 0);
    let sections = Pointers::of(&subject.sound).sections(&subject.sound);
    assert!(sections.len() > 12);
    for at in sections.iter().flat_map(|section| [section.start - 1, section.start]) {
        subject.sandbox.replace(INDEX, &subject.flipped(at));
        assert_eq!(subject.table.build_index(&options).unwrap().built, 1, "{at}");
        subject.table.verify().unwrap();
    }
}

/// Only a bug or a forger makes such an index. Queries may believe it, but must not panic.
#[test]
fn verify_passes_no_index_that_lies_behind_right_checksums() {
    for flags in ["--codec vlc", "--no-values --encoding equality"] {
        let subject = Subject::new(flags);
        let (pointers, mut lies) = (Pointers::of(&subject.sound), 0);
        for at in pointers.sections(&subject.sound).into_iter().flatten().step_by(3) {
            let mut index = subject.flipped(at);
            pointers.reseal(&mut index);
            subject.sandbox.replace(INDEX, &index);
            let outcomes: Vec<_> = subject.ask().collect();
            if !outcomes.iter().all(|outcome| matches!(outcome, Ok(true))) {
                assert!(subject.table.verify().is_err(), "{flags}, byte {at}: {outcomes:?}");
                lies += outcomes.iter().filter(|outcome| matches!(outcome, Ok(false))).count();
            }
        }
        assert!(lies > 0, "no change got past the checksums");
    }
}

#[test]
fn verify_names_each_file_that_fails_and_why() {
    let sandbox = Sandbox::empty();
    for name in ["damaged", "missing", "sound", "stale"] {
        sandbox.write_parquet(&format!("d/{name}.parquet"), &events(IDS));
    }
    sandbox.ok("index d");
    assert_eq!(sandbox.json("verify d")("rows"), 280);
    sandbox.write("d.graybit/damaged.parquet.graybit", "junk");
    std::fs::remove_file(sandbox.path("d.graybit/missing.parquet.graybit")).unwrap();
    sandbox.write_parquet("d/stale.parquet", &events(0..5));

    let ran = sandbox.run("verify d");
    let lines: Vec<_> = ran.stderr.lines().collect();
    assert_eq!((ran.status, &*ran.stdout, lines.len()), (1, "", 4), "{ran:?}");
    let causes =
        ["damaged.parquet.graybit is damaged", "missing.parquet has no", "stale", "3 of 4"];
    assert!(lines.iter().zip(causes).all(|(line, cause)| line.contains(cause)), "{ran:?}");
    assert_eq!(sandbox.renew("d"), [3, 1, 0]);
    assert_eq!(sandbox.ok("verify d --quiet"), "");
}

#[test]
fn an_index_of_a_newer_version_is_refused_and_replaced_only_by_force() {
    let sandbox = Sandbox::with_events(IDS, "");
    let mut index = sandbox.read(INDEX);
    index[8..12].copy_from_slice(&99_u32.to_le_bytes());
    sandbox.write(INDEX, &index);
    sandbox.fails("count e.parquet true", 1, "damaged");

    let checksum = XxHash3_64::oneshot(&index[..12]) as u32;
    index[12..16].copy_from_slice(&checksum.to_le_bytes());
    sandbox.write(INDEX, &index);
    for line in ["count e.parquet true", "verify e.parquet", "index e.parquet"] {
        sandbox.fails(line, 1, "format version 99, which is newer");
    }
    assert_eq!(sandbox.read(INDEX), index);
    sandbox.ok("index e.parquet --force");
    assert_eq!(sandbox.count_passing("e.parquet --require-index"), passing(IDS));
}
