//! The fixture for these tests: one small table, opened without an index and with several different
//! ones.

use arrow::array::{ArrayRef, RecordBatch};
use arrow::compute::concat_batches;
use graybit::{Encoding, IndexOptions, OpenOptions, RowOrder, Table};
use parquet::arrow::ArrowWriter;
use std::fmt::Debug;
use std::fs::File;
use std::path::Path;

pub struct Tables {
    tables: Vec<Table>,
    _folder: tempfile::TempDir,
}

/// With the default every value of a small table has a bin, so each bound is on an edge. With fewer
/// bins the bounds fall inside them.
fn variants() -> [IndexOptions; 5] {
    let mut variants: [IndexOptions; 5] = Default::default();
    variants[1].bins = Some(1);
    variants[2].bins = Some(3);
    (variants[3].bins, variants[3].values) = (Some(2), false);
    (variants[4].bins, variants[4].encoding) = (Some(4), Encoding::Equality);
    variants[4].order = RowOrder::Lex;
    variants
}

impl Tables {
    pub fn new<'a>(columns: impl IntoIterator<Item = (&'a str, ArrayRef)>) -> Self {
        let batch = RecordBatch::try_from_iter(columns).unwrap();
        Self::written_by(|path| {
            let file = File::create(path).unwrap();
            let mut writer = ArrowWriter::try_new(file, batch.schema(), None).unwrap();
            writer.write(&batch).unwrap();
            writer.close().unwrap();
        })
    }

    /// With the one column `x`.
    pub fn of(values: impl arrow::array::Array + 'static) -> Self {
        Self::new([("x", std::sync::Arc::new(values) as ArrayRef)])
    }

    pub fn written_by(write: impl FnOnce(&Path)) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("t.parquet");
        write(&path);
        let mut tables = vec![Table::open(&path).unwrap()];
        for (number, variant) in variants().iter().enumerate() {
            let mut options = OpenOptions::default();
            options.index = Some(folder.path().join(format!("{number}.graybit")));
            options.require_index = true;
            let mut table = Table::open_with(&[&path], &options).unwrap();
            table.build_index(variant).unwrap();
            tables.push(table);
        }
        Self { tables, _folder: folder }
    }

    /// The answer on which all of them agree.
    #[track_caller]
    pub fn ask<T: PartialEq + Debug>(&self, question: impl Fn(&Table) -> T) -> T {
        let scanned = question(&self.tables[0]);
        for (number, table) in self.tables.iter().enumerate().skip(1) {
            assert_eq!(question(table), scanned, "index {number} differs from the scan");
        }
        scanned
    }

    #[track_caller]
    pub fn keeps(&self, cases: &[(&str, &[u64])]) {
        for &(predicate, wanted) in cases {
            for (number, table) in self.tables.iter().enumerate() {
                let rows: Vec<u64> = table.row_numbers(predicate).unwrap()[0].iter().collect();
                assert_eq!(rows, wanted, "{predicate}, table {number}");
                assert_eq!(table.count(predicate).unwrap(), wanted.len() as u64, "{predicate}");
            }
        }
    }

    #[track_caller]
    pub fn query(&self, sql: &str) -> RecordBatch {
        self.ask(|table| {
            let batches = table.query(sql).unwrap();
            let schema = batches.schema();
            concat_batches(&schema, &batches.map(Result::unwrap).collect::<Vec<_>>()).unwrap()
        })
    }

    #[track_caller]
    pub fn refuses(&self, predicate: &str, words: &[&str]) {
        let message = self.ask(|table| table.count(predicate).unwrap_err().to_string());
        assert!(words.iter().all(|word| message.contains(word)), "{message}");
    }
}

/// Release 1's types had these traits, which a program may rely on without naming them.
#[test]
fn tables_and_vectors_can_be_shared_between_threads_and_across_a_panic() {
    use std::panic::{RefUnwindSafe, UnwindSafe};
    fn shared<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>(value: T) -> T {
        std::thread::scope(|scope| scope.spawn(|| std::panic::catch_unwind(|| value)).join())
            .unwrap()
            .unwrap()
    }
    let folder = tempfile::tempdir().unwrap();
    assert!(shared(graybit::Table::open(folder.path()).ok()).is_none());
    let vector =
        graybit::bitmap::BitVector::from_words(&[0b101], 3, graybit::bitmap::Codec::Roaring);
    assert_eq!(shared(vector.unwrap()).count(), 2);
}
