//! The model: columns of optional integers, and filters whose verdict is worked out row by row.

use crate::exec::Dataset;
use crate::exec::reader::PartitionReader;
use crate::expr::{ColumnId, Expr, Predicate, Term, Test};
use crate::key::{KeyColumn, KeySet, KeyType};
use crate::plan::Scope;
use crate::source::test_file;
use crate::{Encoding, IndexOptions, OpenOptions, RowOrder, Table};
use arrow::array::{Array, ArrayRef, AsArray, Int64Array, RecordBatch, StringArray};
use arrow::compute::cast;
use arrow::datatypes::{DataType, Int64Type};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, Weak};

/// Two values, and never null.
pub(super) const FLAG: ColumnId = ColumnId(0);
/// Five values, so that each has a bin.
pub(super) const FEW: ColumnId = ColumnId(1);
/// Noise of 40 bits, so that nearly every bound splits a bin.
pub(super) const WIDE: ColumnId = ColumnId(2);
/// Whole numbers as `f64`, whose sums are exact in any order.
pub(super) const FLOAT: ColumnId = ColumnId(3);
/// Numbers as text with leading zeros, which sorts as they do.
pub(super) const TEXT: ColumnId = ColumnId(4);
/// The row's number, which identifies it in a result.
pub(super) const ID: ColumnId = ColumnId(5);

pub(super) const COLUMNS: [ColumnId; 6] = [FLAG, FEW, WIDE, FLOAT, TEXT, ID];
const NAMES: [&str; 6] = ["flag", "few", "wide", "float", "text", "id"];

/// A table, and the ways in which it is stored.
pub(super) struct Model {
    pub(super) rows: usize,
    columns: Vec<Vec<Option<i64>>>,
    /// The same rows, each time with a name for the messages of assertions.
    pub(super) datasets: Vec<(&'static str, Arc<Dataset>)>,
    folder: tempfile::TempDir,
}

/// The first `count` ways to store a table, where `None` is without an index.
fn storages(partition_rows: u64, count: usize) -> Vec<(&'static str, Option<IndexOptions>)> {
    let with = |change: fn(&mut IndexOptions)| {
        let mut options = IndexOptions { partition_rows, ..IndexOptions::default() };
        change(&mut options);
        Some(options)
    };
    let mut all = vec![
        ("scan", None),
        ("range", with(|options| options.encoding = Encoding::Range)),
        ("equality", with(|options| options.encoding = Encoding::Equality)),
        ("no values", with(|options| options.values = false)),
        ("file order", with(|options| options.order = RowOrder::None)),
        ("some columns", with(|options| options.exclude = vec!["wide".into(), "few".into()])),
        ("wah", with(|options| options.chooser.codec = "wah".parse().unwrap())),
    ];
    all.truncate(count);
    all
}

/// Tests that run at the same time share a model, and the last of them removes its files.
fn shared(in_use: &Mutex<Weak<Model>>, make: fn() -> Model) -> Arc<Model> {
    let mut in_use = in_use.lock().unwrap();
    let model = in_use.upgrade().unwrap_or_else(|| Arc::new(make()));
    *in_use = Arc::downgrade(&model);
    model
}

impl Model {
    /// A small table of three partitions, under every kind of storage.
    pub(super) fn small() -> Arc<Self> {
        static IN_USE: Mutex<Weak<Model>> = Mutex::new(Weak::new());
        shared(&IN_USE, || Self::new(3000, 1100, usize::MAX))
    }

    /// One partition of more than a stripe, whose last block is short. It is only scanned, range encoded
    /// and equality encoded.
    pub(super) fn large() -> Arc<Self> {
        static IN_USE: Mutex<Weak<Model>> = Mutex::new(Weak::new());
        shared(&IN_USE, || Self::new(140_001, 1 << 20, 3))
    }

    fn new(rows: usize, partition_rows: u64, storage_count: usize) -> Self {
        let mut rng = Pcg64::seed_from_u64(rows as u64);
        let mut value = |column, row: usize| match column {
            FLAG => Some(rng.random_range(0..2)),
            ID => Some(row as i64),
            _ if rng.random_bool(0.1) => None,
            FEW => Some(rng.random_range(-2..3) * 10),
            WIDE => Some(rng.random_range(-(1 << 39)..1 << 39)),
            FLOAT => Some(rng.random_range(-400..400)),
            _ => Some(rng.random_range(0..300)),
        };
        let columns: Vec<Vec<_>> =
            COLUMNS.iter().map(|&id| (0..rows).map(|row| value(id, row)).collect()).collect();

        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("t.parquet");
        test_file::write(&path, &batch(&columns), rows / 6 + 1);

        let open = |(name, options): (&'static str, Option<IndexOptions>)| {
            let index = Some(folder.path().join(name));
            let open = OpenOptions { index, require_index: options.is_some() };
            let mut table = Table::open_with(&[&path], &open).unwrap();
            if let Some(options) = options {
                table.build_index(&options).unwrap();
            }
            (name, table.dataset().unwrap())
        };
        let datasets = storages(partition_rows, storage_count).into_iter().map(open).collect();
        Self { rows, columns, datasets, folder }
    }

    /// Writes the same rows as several files, which start at these rows. Every other file is
    /// indexed.
    pub(super) fn write_files(&self, starts: &[usize]) -> Vec<PathBuf> {
        let all = batch(&self.columns);
        let write = |(number, &start): (usize, &usize)| {
            let path = self.folder.path().join(format!("part-{start:06}.parquet"));
            let end = starts.get(number + 1).copied().unwrap_or(self.rows);
            test_file::write(&path, &all.slice(start, end - start), 500);
            if number % 2 == 0 {
                let options = IndexOptions { partition_rows: 400, ..IndexOptions::default() };
                Table::open(&path).unwrap().build_index(&options).unwrap();
            }
            path
        };
        starts.iter().enumerate().map(write).collect()
    }

    pub(super) fn value(&self, column: ColumnId, row: usize) -> Option<i64> {
        self.columns[column.0][row]
    }

    pub(super) fn values(&self, column: ColumnId, rows: &[usize]) -> Vec<Option<i64>> {
        rows.iter().map(|&row| self.value(column, row)).collect()
    }

    /// The dataset that is stored in the way with this name.
    pub(super) fn stored(&self, name: &str) -> &Dataset {
        &self.datasets.iter().find(|(other, _)| *other == name).unwrap().1
    }

    /// Seeded filters: all rows, none, a handful, and then random trees of terms.
    pub(super) fn filters(&self, count: usize, seed: u64) -> Vec<Filter> {
        let mut rng = Pcg64::seed_from_u64(seed);
        let mut filters = vec![
            self.between(ID, 0, self.rows as i64),
            self.between(FLAG, 5, 6),
            self.between(ID, 1097, 1104),
        ];
        filters.extend((0..count).map(|round| self.random_filter(&mut rng, round % 3)));
        filters
    }

    fn random_filter(&self, rng: &mut Pcg64, depth: usize) -> Filter {
        if depth > 0 {
            let operands = (0..rng.random_range(2..4)).map(|_| self.random_filter(rng, depth - 1));
            let operands = operands.collect();
            return Filter::join(operands, rng.random_bool(0.5));
        }
        let column = *COLUMNS.choose(rng).unwrap();
        let mut end = || self.columns[column.0].choose(rng).unwrap().unwrap_or(0);
        let (a, b) = (end(), end());
        self.term(column, a.min(b), a.max(b) + 1, rng.random_bool(0.3), rng.random_bool(0.2))
    }

    /// The rows with `low <= column < end`.
    pub(super) fn between(&self, column: ColumnId, low: i64, end: i64) -> Filter {
        self.term(column, low, end, false, false)
    }

    fn term(&self, column: ColumnId, low: i64, end: i64, negated: bool, nulls: bool) -> Filter {
        let test = if column == TEXT {
            let keys = KeySet::range(text(low).into_bytes(), Some(text(end).into_bytes()));
            Test::Bytes(if negated { keys.complement() } else { keys })
        } else {
            let ends = array(column, &[Some(low), Some(end)]);
            let ends =
                KeyColumn::of(KeyType::of(ends.data_type()).unwrap(), [&ends]).unwrap().codes;
            let keys = KeySet::range(ends[0], Some(ends[1]));
            Test::Keys(if negated { keys.complement() } else { keys })
        };
        let text = format!("{} in {low}..{end}, negated {negated}, nulls {nulls}", NAMES[column.0]);
        let passes =
            |value: &Option<i64>| value.map_or(nulls, |x| (low..end).contains(&x) != negated);
        Filter {
            predicate: Predicate::Term(Term { column, test, nulls, must_read: false, text }),
            passes: self.columns[column.0].iter().map(passes).collect(),
        }
    }
}

/// A predicate, and whether each row of the model passes it.
#[derive(Clone)]
pub(super) struct Filter {
    pub(super) predicate: Predicate,
    pub(super) passes: Vec<bool>,
}

impl Filter {
    /// The AND (`all`) or the OR of some filters.
    pub(super) fn join(operands: Vec<Self>, all: bool) -> Self {
        let passes = |row: usize| {
            let mut verdicts = operands.iter().map(|operand| operand.passes[row]);
            if all { verdicts.all(|passes| passes) } else { verdicts.any(|passes| passes) }
        };
        let passes = (0..operands[0].passes.len()).map(passes).collect();
        let predicates = operands.into_iter().map(|operand| operand.predicate).collect();
        let predicate = if all { Predicate::all(predicates) } else { Predicate::any(predicates) };
        Self { predicate, passes }
    }

    pub(super) fn rows(&self) -> Vec<usize> {
        (0..self.passes.len()).filter(|&row| self.passes[row]).collect()
    }

    /// The passing rows of one partition.
    pub(super) fn rows_of(&self, reader: &PartitionReader) -> Vec<usize> {
        reader.file_rows().map(|row| row as usize).filter(|&row| self.passes[row]).collect()
    }
}

/// What SQL can name in one of the model's datasets.
pub(super) fn scope(dataset: &Dataset) -> Scope<'_> {
    Scope { columns: &dataset.columns, table_names: &[] }
}

/// The expression that is just this column.
pub(super) fn plain(column: ColumnId) -> Expr {
    let data_type = match column {
        TEXT => DataType::LargeUtf8,
        FLOAT => DataType::Float64,
        _ => DataType::Int64,
    };
    Expr::column(column, &data_type)
}

fn batch(columns: &[Vec<Option<i64>>]) -> RecordBatch {
    let arrays = COLUMNS.iter().map(|&id| (NAMES[id.0], array(id, &columns[id.0]), true));
    RecordBatch::try_from_iter_with_nullable(arrays).unwrap()
}

fn text(value: i64) -> String {
    format!("{value:04}")
}

/// A column's values in the type that it has in the file.
fn array(column: ColumnId, values: &[Option<i64>]) -> ArrayRef {
    match column {
        TEXT => Arc::new(values.iter().map(|value| value.map(text)).collect::<StringArray>()),
        FLOAT => cast(&Int64Array::from(values.to_vec()), &DataType::Float64).unwrap(),
        _ => Arc::new(Int64Array::from(values.to_vec())),
    }
}

/// The model's integers, from an array of any of its types.
pub(super) fn integers(array: &dyn Array) -> Vec<Option<i64>> {
    let integers = cast(array, &DataType::Int64).unwrap();
    assert_eq!(integers.logical_null_count(), array.logical_null_count());
    integers.as_primitive::<Int64Type>().iter().collect()
}

/// The columns of some batches, end to end.
pub(super) fn columns_of(batches: crate::Batches) -> Vec<Vec<Option<i64>>> {
    let mut columns = vec![Vec::new(); batches.schema().fields().len()];
    for batch in batches {
        for (column, array) in columns.iter_mut().zip(batch.unwrap().columns()) {
            column.extend(integers(array));
        }
    }
    columns
}
