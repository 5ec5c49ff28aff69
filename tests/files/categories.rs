//! Tests of categorical columns, which Arrow calls dictionaries. They may hold values of any type,
//! differ between row groups and files, and have an order.

use crate::sandbox::Sandbox;
use crate::writers::{batch, ints, texts};
use arrow::array::*;
use arrow::compute::cast;
use arrow::datatypes::{DataType, Field, Int8Type, Schema};
use arrow::ipc::reader::FileReader;
use graybit::{IndexOptions, Table};
use parquet::arrow::encode_arrow_schema;
use std::sync::Arc;

fn small_keys(values: DataType) -> DataType {
    DataType::Dictionary(Box::new(DataType::Int8), Box::new(values))
}

fn rows_of(table: &Table, sql: &str) -> Vec<RecordBatch> {
    table.query(sql).unwrap().map(Result::unwrap).collect()
}

fn words(batches: &[RecordBatch]) -> Vec<String> {
    let of_batch = |batch: &RecordBatch| {
        let plain = cast(batch.column(0), &DataType::Utf8).unwrap();
        plain.as_string::<i32>().iter().map(|word| word.unwrap().to_owned()).collect::<Vec<_>>()
    };
    batches.iter().flat_map(of_batch).collect()
}

#[test]
fn a_dictionary_may_hold_values_of_any_type() {
    let pairs = FixedSizeBinaryArray::try_from_sparse_iter_with_size(
        [Some(b"ab"), None, Some(b"cd")].into_iter(),
        2,
    );
    let numbers = Int64Array::from(vec![Some(1), None, Some(0)]);
    let kinds = [
        DataType::Boolean,
        DataType::Decimal128(25, 2),
        DataType::Float16,
        DataType::Duration(arrow::datatypes::TimeUnit::Second),
    ];
    let columns = kinds
        .iter()
        .map(|kind| cast(&numbers, kind).unwrap())
        .chain([Arc::new(pairs.unwrap()) as _]);
    for plain in columns {
        let (sandbox, declared) = (Sandbox::empty(), small_keys(plain.data_type().clone()));
        let hint = encode_arrow_schema(&Schema::new(vec![Field::new("c", declared.clone(), true)]));
        sandbox.write_bare(
            "t.parquet",
            &batch([("c", plain.clone())]),
            "",
            &[("ARROW:schema", &hint)],
        );
        sandbox.ok("query t.parquet 'SELECT *' --output out.parquet");
        sandbox.ok("index t.parquet");
        for name in ["t.parquet", "out.parquet"] {
            let found = rows_of(&Table::open(sandbox.path(name)).unwrap(), "SELECT *").remove(0);
            assert_eq!(found.column(0).data_type(), &declared);
            let encoded = found.column(0).as_any_dictionary();
            assert_eq!(
                &arrow::compute::take(encoded.values(), encoded.keys(), None).unwrap(),
                &plain
            );
        }
    }
}

/// Each part has a hundred labels of its own under `Int8` keys, and `x` counts its rows.
fn hundred_labels(part: usize) -> RecordBatch {
    let labels: Vec<String> = (0..100).map(|number| format!("{part}-{number}")).collect();
    let labels = DictionaryArray::<Int8Type>::from_iter(labels.iter().map(String::as_str));
    batch([("c", Arc::new(labels)), ("x", Arc::new(Int32Array::from_iter_values(0..100)))])
}

#[test]
fn categories_that_outgrow_their_keys_keep_their_type_in_smaller_batches() {
    let (sandbox, parts) = (Sandbox::empty(), [0, 1, 2].map(hundred_labels));
    sandbox.write_groups("t.parquet", &parts);
    (0..3).for_each(|part| sandbox.write_parquet(&format!("d/{part}.parquet"), &parts[part]));
    let sorted: Vec<String> = (0..300).map(|row| format!("{}-{}", row % 3, row / 3)).collect();
    for name in ["t.parquet", "d"] {
        let mut table = Table::open(sandbox.path(name)).unwrap();
        for _ in 0..2 {
            let batches = rows_of(&table, "SELECT c ORDER BY x, c");
            assert!(
                batches
                    .iter()
                    .all(|batch| *batch.column(0).data_type() == small_keys(DataType::Utf8))
            );
            assert_eq!(words(&batches), sorted);
            table.build_index(&IndexOptions::default()).unwrap();
        }
    }
}

#[test]
fn a_file_of_such_categories_gets_wider_keys() {
    let sandbox = Sandbox::empty();
    sandbox.write_groups("t.parquet", &[0, 1, 2].map(hundred_labels));
    let all: Vec<String> = (0..300).map(|row| format!("{}-{}", row / 100, row % 100)).collect();
    sandbox.ok("query t.parquet 'SELECT c' --output out.parquet");
    assert_eq!(words(&[sandbox.read_parquet("out.parquet")]), all);
    sandbox.ok("query t.parquet 'SELECT c' --output out.arrow");
    let reader =
        FileReader::try_new(std::io::Cursor::new(sandbox.read("out.arrow")), None).unwrap();
    assert_eq!(words(&reader.map(Result::unwrap).collect::<Vec<_>>()), all);
    sandbox.ok("reorder t.parquet --output r.parquet");
    let copy = words(&[sandbox.read_parquet("r.parquet")]);
    assert!(copy.len() == 300 && all.iter().all(|label| copy.contains(label)));
}

/// The crate's writer lists the categories as they first appear.
fn ordered(sizes: ArrayRef) -> RecordBatch {
    let size = Field::new("size", small_keys(DataType::Utf8), true).with_dict_is_ordered(true);
    let x = ints([3, 2, 1, 0]).slice(0, sizes.len());
    let columns = vec![cast(&sizes, size.data_type()).unwrap(), x];
    RecordBatch::try_new(
        Arc::new(Schema::new(vec![size, Field::new("x", DataType::Int32, true)])),
        columns,
    )
    .unwrap()
}

/// `None` if the first column claims no order.
fn order_of(batch: &RecordBatch) -> Option<Vec<String>> {
    let values = batch.column(0).as_any_dictionary().values().clone();
    (batch.schema().field(0).dict_is_ordered() == Some(true))
        .then(|| words(&[crate::writers::batch([("v", values)])]))
}

#[test]
fn ordered_categories_keep_their_order_and_those_that_no_row_has() {
    let sandbox = Sandbox::empty();
    sandbox.write_parquet("t.parquet", &ordered(texts(["low", "mid", "top", "mid"])));
    let order = Some(["low", "mid", "top"].map(String::from).to_vec());
    for _ in 0..2 {
        let sql = "SELECT size WHERE x < 2 ORDER BY x";
        assert_eq!(
            order_of(&rows_of(&Table::open(sandbox.path("t.parquet")).unwrap(), sql)[0]),
            order
        );
        sandbox.ok(&format!("query t.parquet '{sql}' --output out.parquet"));
        let skim = sandbox.read_parquet("out.parquet");
        assert_eq!(
            (order_of(&skim), words(&[skim])),
            (order.clone(), vec!["mid".into(), "top".into()])
        );
        sandbox.ok("index t.parquet");
    }
    sandbox.ok("reorder t.parquet --output r.parquet --order-by size");
    let copy = sandbox.read_parquet("r.parquet");
    assert_eq!(order_of(&copy), order);
    assert_eq!(words(&[copy])[0], "top");
    sandbox.expect("r.parquet", "SELECT size ORDER BY x", &["mid", "top", "mid", "low"]);
}

#[test]
fn files_that_disagree_on_an_order_give_a_result_that_claims_none() {
    let sandbox = Sandbox::empty();
    sandbox.write_parquet("d/a.parquet", &ordered(texts(["low", "high"])));
    sandbox.write_parquet("d/b.parquet", &ordered(texts(["low", "mid", "high"])));
    let order = || order_of(&rows_of(&Table::open(sandbox.path("d")).unwrap(), "SELECT size")[0]);
    assert_eq!(order().unwrap(), ["low", "mid", "high"]);
    sandbox.write_parquet("d/c.parquet", &ordered(texts(["high", "low"])));
    assert_eq!(order(), None);
}
