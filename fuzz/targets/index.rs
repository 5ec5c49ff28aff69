//! Fuzzes the reader of index files.
//!
//! Each input changes some bytes of a stored index, and then mends its checksums so that the
//! changes reach the parsers. No query may panic, and if the changes alter an answer, `verify` must
//! fail.
#![no_main]

#[path = "../../tests/reliability/sections.rs"]
mod sections;
mod stored;

use graybit::Table;
use libfuzzer_sys::fuzz_target;
use sections::Pointers;
use std::fs;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::LazyLock;

const OF_TYPES: &[&str] = &[
    "SELECT count(*) WHERE i8 > 3 AND (f32 < 2 OR text LIKE 'é%') AND NOT flag",
    "SELECT i64, u64, f16, d38, text, bytes WHERE label > 'a' AND repeats < 0.5",
    "SELECT label, sum(d9), min(day), max(d76), count(DISTINCT u32) WHERE f64 <> 1 GROUP BY label",
    "SELECT file_row_number WHERE muon.pt IN (7, 70) OR fixed IS NULL OR clock_ms > '01:00'",
];

const OF_RUNS: &[&str] = &[
    "SELECT count(*) WHERE slow > 0 AND NOT rare",
    "SELECT count(*) WHERE slow < 6 AND burst > 20",
    "SELECT file_row_number, slow, burst WHERE rare AND (slow IN (1, 7) OR burst < 60)",
    "SELECT slow, sum(burst), max(burst) WHERE rare OR burst < 9 GROUP BY slow",
];

/// A stored index that inputs are applied to, and the table that reads it.
struct StoredIndex {
    /// The bytes of the undamaged index.
    sound: Vec<u8>,
    pointers: Pointers,
    sections: Vec<Range<usize>>,
    /// Each statement to try, and the number of rows that a scan returns for it.
    statements: Vec<(&'static str, usize)>,
    table: Table,
    index: PathBuf,
}

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

static INDEXES: LazyLock<Vec<StoredIndex>> = LazyLock::new(|| {
    let codecs = ["auto", "vlc", "wah", "bbc", "concise", "dgap", "rrr", "bsp", "roaring"];
    let others = [("types", "range"), ("types", "no-values"), ("sorted", "gray")];
    let subject = |(table, variant): (&str, &str)| {
        let name = format!("{table}-{variant}.graybit");
        let (sound, index) = (fs::read(stored::path(&name)).unwrap(), FOLDER.path().join(name));
        let statements = if table == "types" { OF_TYPES } else { OF_RUNS };
        let (table, pointers) = (stored::open(table, index.clone()), Pointers::of(&sound));
        let scanned = |&sql: &&'static str| (sql, stored::rows(&table, sql).unwrap());
        let statements = statements.iter().map(scanned).collect();
        StoredIndex {
            sections: pointers.sections(&sound),
            sound,
            pointers,
            statements,
            table,
            index,
        }
    };
    others.into_iter().chain(codecs.map(|codec| ("runs", codec))).map(subject).collect()
});

fuzz_target!(|input: &[u8]| {
    let [subject, statement, edits @ ..] = input else { return };
    let subject = &INDEXES[usize::from(*subject) % INDEXES.len()];
    let mut bytes = subject.sound.clone();
    for &[section, low, high, operation, value] in edits.as_chunks().0 {
        let section = usize::from(section) + 256 * usize::from(operation >> 2);
        let section = &mut bytes[subject.sections[section % subject.sections.len()].clone()];
        let at = usize::from(u16::from_le_bytes([low, high])) % section.len();
        match operation % 4 {
            0 => section[at] = value,
            1 => section[at] = section[at].wrapping_add(value),
            2 => section[at..].iter_mut().take(8).for_each(|byte| *byte = value),
            // This keeps a vector's count of ones.
            _ => section.swap(at, (at + usize::from(value)) % section.len()),
        }
    }
    subject.pointers.reseal(&mut bytes);
    let next = FOLDER.path().join("next");
    fs::write(&next, bytes).and_then(|()| fs::rename(next, &subject.index)).unwrap();

    let (sql, right) = subject.statements[usize::from(*statement) % subject.statements.len()];
    if stored::rows(&subject.table, sql).is_ok_and(|rows| rows != right) {
        assert!(subject.table.verify().is_err());
    }
});
