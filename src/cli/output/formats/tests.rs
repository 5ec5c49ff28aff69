//! Tests of the formats' writers, on types and failures that a Parquet file cannot easily be made
//! to give.

use super::{csv, ipc, json, table};
use crate::error::{Error, Result};
use arrow::array::*;
use arrow::compute::cast;
use arrow::datatypes::*;
use arrow::ipc::reader::FileReader;
use std::io::Cursor;
use std::sync::Arc;

fn batch(array: impl Array + 'static) -> RecordBatch {
    RecordBatch::try_from_iter_with_nullable([("x", Arc::new(array) as ArrayRef, true)]).unwrap()
}

fn text_of(write: impl FnOnce(&mut Vec<u8>)) -> String {
    let mut out = Vec::new();
    write(&mut out);
    String::from_utf8(out).unwrap()
}

/// The array's values as a JSON list.
fn json_of(array: impl Array + 'static) -> String {
    let batch = batch(array);
    let line =
        text_of(|out| json::write(&batch.schema(), &mut [Ok(batch)].into_iter(), out).unwrap());
    let rows = line.strip_prefix("{\"columns\": [\"x\"], \"rows\": [[").unwrap();
    rows.strip_suffix("]]}\n").unwrap().replace("], [", " | ")
}

fn csv_of(array: impl Array + 'static, escape_formulas: bool) -> String {
    let batch = batch(array);
    let (schema, mut rows) = (batch.schema(), [Ok(batch)].into_iter());
    text_of(|out| csv::write(&schema, &mut rows, escape_formulas, out).unwrap())
}

#[test]
fn numbers_keep_all_their_digits_and_no_more() {
    assert_eq!(
        json_of(UInt64Array::from(vec![Some(u64::MAX), None])),
        "18446744073709551615 | null"
    );
    assert_eq!(
        json_of(Float32Array::from(vec![0.1, -0.0, -f32::NAN, f32::NEG_INFINITY])),
        r#"0.1 | -0.0 | "NaN" | "-Infinity""#
    );
    let decimals = |values: Vec<i128>, scale| {
        json_of(Decimal128Array::from(values).with_precision_and_scale(38, scale).unwrap())
    };
    assert_eq!(
        decimals(vec![-5, 10_i128.pow(30) + 1], 2),
        "-0.05 | 10000000000000000000000000000.01"
    );
    assert_eq!(decimals(vec![0, 12], -2), "0 | 1200");
}

#[test]
fn times_are_iso_8601_also_in_a_slice() {
    let instants = TimestampMillisecondArray::from(vec![5, 1500]).with_timezone("Europe/Zurich");
    assert_eq!(json_of(instants.slice(1, 1)), r#""1970-01-01T00:00:01.500Z""#);
    assert_eq!(json_of(Time32SecondArray::from(vec![0, 3661]).slice(1, 1)), r#""01:01:01""#);
    assert_eq!(
        json_of(Date32Array::from(vec![-1, i32::MAX])),
        r#""1969-12-31" | "+5881580-07-11""#
    );
    assert_eq!(json_of(Date64Array::from(vec![86_400_000])), r#""1970-01-02""#);
    assert_eq!(json_of(DurationMillisecondArray::from(vec![-1500])), r#""-PT1.500S""#);
    let interval = IntervalMonthDayNanoArray::from(vec![IntervalMonthDayNano::new(1, 2, 3)]);
    assert_eq!(json_of(interval), r#""P1M2DT0.000000003S""#);
}

#[test]
fn every_form_of_a_type_is_spelt_alike() {
    use DataType::*;
    let strings = StringArray::from(vec![Some("a\"\n"), None, Some("")]);
    let coded = Dictionary(Box::new(Int8), Box::new(Utf8));
    let run_ends = Arc::new(Field::new("run_ends", Int32, false));
    let runs = RunEndEncoded(run_ends, Arc::new(Field::new("values", Utf8, true)));
    for form in [Utf8, LargeUtf8, Utf8View, coded.clone(), runs] {
        assert_eq!(json_of(cast(&strings, &form).unwrap()), r#""a\"\n" | null | """#);
    }
    for form in [Binary, LargeBinary, BinaryView] {
        assert_eq!(json_of(cast(&strings, &form).unwrap()), r#""61220a" | null | """#);
    }
    for form in [Null, coded] {
        assert_eq!(json_of(new_null_array(&form, 2)), "null | null");
    }

    let rows = [Some([Some(9), None]), Some([Some(1), None]), None];
    let lists = ListArray::from_iter_primitive::<Int32Type, _, _>(rows);
    let item = || Arc::new(Field::new_list_field(Int32, true));
    for form in [List(item()), LargeList(item()), ListView(item()), FixedSizeList(item(), 2)] {
        assert_eq!(json_of(cast(&lists, &form).unwrap().slice(1, 2)), "[1, null] | null");
    }
}

#[test]
fn structs_and_maps_are_objects_also_in_csv() {
    let mut map = MapBuilder::new(None, Int32Builder::new(), Float64Builder::new());
    map.keys().append_value(7);
    map.values().append_value(f64::NAN);
    map.append(true).unwrap();
    let nested = StructArray::try_from(vec![("m", Arc::new(map.finish()) as ArrayRef)]).unwrap();
    assert_eq!(json_of(nested.clone()), r#"{"m": {"7": "NaN"}}"#);
    assert_eq!(csv_of(nested, false), "x\n\"{\"\"m\"\": {\"\"7\"\": \"\"NaN\"\"}}\"\n");
}

#[test]
fn csv_tells_null_from_empty_and_defuses_only_text() {
    let text = StringArray::from(vec![None, Some(""), Some("a,\"b\""), Some("=1+1"), Some("a;=2")]);
    assert_eq!(csv_of(text.clone(), false), "x\n\n\"\"\n\"a,\"\"b\"\"\"\n=1+1\na;=2\n");
    assert!(csv_of(text, true).ends_with("\n\"'=1+1\"\n\"a;=2\"\n"));
    assert_eq!(csv_of(Int8Array::from(vec![-1]), true), "x\n-1\n");
    assert_eq!(csv_of(BinaryArray::from_vec(vec![b""]), false), "x\n\"\"\n");
}

#[test]
fn a_failure_in_the_middle_leaves_a_line_of_json_with_the_error_alone() {
    for rows in [10, 100_000] {
        let first = batch(Int32Array::from_iter_values(0..rows));
        let (schema, batches) = (first.schema(), [Ok(first), Err(Error::compute("no disk"))]);
        let line = text_of(|out| {
            assert!(json::write_or_fail(&schema, &mut batches.into_iter(), out).is_err())
        });
        assert_eq!(line, "{\"error\": \"cannot compute the result: no disk\"}\n");
    }
}

#[test]
fn a_terminal_gets_the_start_of_an_endless_result_and_a_pipe_gets_every_row() {
    let rows = batch(Int32Array::from(vec![7; 150]));
    let table_of = |batches, width| {
        let mut batches = std::iter::repeat_n(&rows, batches).cloned().map(Ok);
        text_of(|out| table::write(&rows.schema(), &mut batches, width, out).unwrap())
    };
    let start = table_of(usize::MAX, Some(80));
    assert_eq!(start.matches("│ 7 │").count(), 200);
    assert!(start.contains("only the first 200 rows"));
    assert_eq!(table_of(8, None).matches("│ 7 │").count(), 1200);
}

fn through_ipc(batches: &[RecordBatch]) -> Result<Vec<RecordBatch>, String> {
    let (mut file, folder) = (Vec::new(), tempfile::tempdir().unwrap());
    ipc::write(batches[0].schema(), &mut batches.iter().cloned().map(Ok), folder.path(), &mut file)
        .map_err(|failure| failure.to_string())?;
    Ok(FileReader::try_new(Cursor::new(file), None).unwrap().map(Result::unwrap).collect())
}

#[test]
fn an_arrow_file_takes_batches_whose_dictionaries_differ() {
    let words = [vec![None], vec![Some("b"), None, Some("a")], vec![Some("c"), Some("b")]];
    let batches = words.map(|words| {
        let coded: ArrayRef = Arc::new(DictionaryArray::<Int8Type>::from_iter(words));
        let field = Arc::new(Field::new("inner", coded.data_type().clone(), true));
        let nested: ArrayRef = Arc::new(StructArray::from(vec![(field, coded.clone())]));
        RecordBatch::try_from_iter_with_nullable([("top", coded, true), ("s", nested, true)])
            .unwrap()
    });
    assert_eq!(through_ipc(&batches).unwrap(), batches);
}

#[test]
fn dictionaries_that_outgrow_their_keys_get_wider_ones() {
    let batches = [0..100, 100..200].map(|numbers| {
        let words: Vec<_> = numbers.map(|number: i32| number.to_string()).collect();
        batch(DictionaryArray::<Int8Type>::from_iter(words.iter().map(String::as_str)))
    });
    let wide = DataType::Dictionary(Box::new(DataType::Int32), Box::new(DataType::Utf8));
    let expected =
        batches.iter().map(|narrow| batch(arrow::compute::cast(narrow.column(0), &wide).unwrap()));
    assert_eq!(through_ipc(&batches).unwrap(), expected.collect::<Vec<_>>());
}
