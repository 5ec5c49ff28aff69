//! The column reader against a model: a `Vec` of each column's values, filtered row by row.

use super::fixture::Fixture;
use crate::error::Error;
use crate::source::catalog::columns::Columns;
use crate::source::parquet::read::column_reader::{ArrayForm, ColumnReader};
use crate::source::parquet::read::data_file::DataFile;
use crate::source::parquet::read::row_span::RowSpan;
use arrow::array::{
    ArrayRef, AsArray, DictionaryArray, Int32Array, Int64Array, ListArray, StringArray, StructArray,
};
use arrow::buffer::{BooleanBuffer, NullBuffer};
use arrow::datatypes::{DataType, Field, Int8Type, Int32Type, Int64Type, Schema};
use arrow::util::display::array_value_to_string;
use parquet::file::properties::{WriterProperties, WriterVersion};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use std::io::Write;
use std::sync::Arc;

/// A column's values as text, so that all types and encodings compare alike.
type Texts = Vec<Option<String>>;

/// The name of each column of a random file, and its values.
type Model = Vec<(&'static str, Texts)>;

fn random_file(rng: &mut Pcg64, group_lens: &[usize]) -> (Fixture, Model) {
    let rows: usize = group_lens.iter().sum();
    let mut numbers = |end: i32| -> Vec<Option<i32>> {
        (0..rows).map(|_| rng.random_bool(0.8).then(|| rng.random_range(0..end))).collect()
    };
    let spell = |numbers: &[Option<i32>], prefix: &str| -> Texts {
        numbers.iter().map(|number| number.map(|number| format!("{prefix}{number}"))).collect()
    };
    let (words, sizes) = (spell(&numbers(100_000), "word "), spell(&numbers(5), "size "));
    let (counts, hits, pts, outer, inner) =
        (numbers(1000), numbers(4), numbers(1000), numbers(1), numbers(1));

    let record = |name: &str, child: ArrayRef, present: &[Option<i32>]| -> ArrayRef {
        let before: ArrayRef = Arc::new(Int32Array::from(counts.clone()));
        let fields = [("before", &before), (name, &child)]
            .map(|(name, array)| Field::new(name, array.data_type().clone(), true));
        let nulls: NullBuffer = present.iter().map(Option::is_some).collect();
        Arc::new(StructArray::new(fields.into_iter().collect(), vec![before, child], Some(nulls)))
    };
    let muon = record("pt", Arc::new(Int32Array::from(pts.clone())), &inner);
    let lists = hits.iter().map(|len| len.map(|len| (0..len).map(Some)));
    let columns: Vec<(&str, ArrayRef)> = vec![
        ("row", Arc::new(Int64Array::from_iter_values(0..rows as i64))),
        ("count", Arc::new(Int32Array::from(counts.clone()))),
        ("event", record("muon", muon, &outer)),
        ("hits", Arc::new(ListArray::from_iter_primitive::<Int32Type, _, _>(lists))),
        ("word", Arc::new(StringArray::from(words.clone()))),
        (
            "size",
            Arc::new(sizes.iter().map(Option::as_deref).collect::<DictionaryArray<Int8Type>>()),
        ),
    ];
    // A field is null wherever a struct around it is.
    let pts: Vec<_> = (0..rows).map(|row| outer[row].and(inner[row]).and(pts[row])).collect();
    let list_text = |len| format!("{:?}", (0..len).collect::<Vec<i32>>());
    let model = vec![
        ("row", (0..rows).map(|row| Some(row.to_string())).collect()),
        ("count", spell(&counts, "")),
        ("event.muon.pt", spell(&pts, "")),
        ("hits", hits.iter().map(|len| len.map(list_text)).collect()),
        ("word", words),
        ("size", sizes),
    ];
    // Pages are small, so that some are skipped, and a dictionary may overflow into plain pages.
    let version = [WriterVersion::PARQUET_1_0, WriterVersion::PARQUET_2_0][rng.random_range(0..2)];
    let properties = WriterProperties::builder()
        .set_writer_version(version)
        .set_dictionary_enabled(rng.random_bool(0.7))
        .set_dictionary_page_size_limit(1000)
        .set_write_batch_size(50)
        .set_data_page_row_count_limit(100);
    (Fixture::with_properties(columns, group_lens, properties.build()), model)
}

fn read(file: &DataFile, name: &str, span: &RowSpan, form: ArrayForm) -> Vec<ArrayRef> {
    let (id, handle) = (file.columns.find_plain(name).unwrap(), file.handle().unwrap());
    ColumnReader::new(file, &handle, id, span, form).unwrap().map(Result::unwrap).collect()
}

fn texts(array: &ArrayRef) -> Texts {
    let nulls = array.logical_nulls();
    let is_valid = |at| nulls.as_ref().is_none_or(|nulls| nulls.is_valid(at));
    let text = |at| is_valid(at).then(|| array_value_to_string(array, at).unwrap());
    (0..array.len()).map(text).collect()
}

/// Checks every column in both forms: the values, the batches' lengths and the working type.
fn check(file: &DataFile, model: &Model, span: &RowSpan, case: &str) {
    let is_wanted = |at: &usize| span.wanted.as_ref().is_none_or(|wanted| wanted.value(*at));
    for (name, values) in model {
        let within = &values[span.rows.start as usize..span.rows.end as usize];
        let expected: Texts =
            (0..within.len()).filter(is_wanted).map(|at| within[at].clone()).collect();
        for form in [ArrayForm::Working, ArrayForm::Keys] {
            let case = format!("{case}, rows {:?} of {name}", span.rows);
            let batches = read(file, name, span, form);
            assert!(batches.iter().flat_map(texts).eq(expected.iter().cloned()), "{case}");
            let lens: Vec<usize> = batches.iter().map(|batch| batch.len()).collect();
            assert_eq!(lens, span.batch_lens(file), "{case}");
            if form == ArrayForm::Working {
                let working = &file.columns[file.columns.find_plain(name).unwrap()].working_type;
                assert!(batches.iter().all(|batch| batch.data_type() == working), "{case}");
            }
        }
    }
}

/// Spans over `start..end` that want all rows, none, a few, half, nearly all, and long runs.
fn spans(rng: &mut Pcg64, start: usize, end: usize) -> Vec<RowSpan> {
    let rows = start as u64..end as u64;
    let run = rng.random_range(70..200);
    let mut masks: Vec<BooleanBuffer> = vec![(start..end).map(|row| row / run % 2 == 0).collect()];
    for share in [0.0, 0.005, 0.5, 0.995] {
        masks.push((start..end).map(|_| rng.random_bool(share)).collect());
    }
    let masked = masks.into_iter().map(|mask| RowSpan { rows: rows.clone(), wanted: Some(mask) });
    masked.chain([RowSpan::all(rows.clone())]).collect()
}

#[test]
fn any_span_gives_the_models_values_in_the_promised_batches() {
    for seed in 0..12 {
        let mut rng = Pcg64::seed_from_u64(seed);
        let group_lens: Vec<usize> = (0..rng.random_range(1..6))
            .map(|_| rng.random_range(1..[4, 600, 600][seed as usize % 3]))
            .collect();
        let (fixture, model) = random_file(&mut rng, &group_lens);
        let rows = fixture.file.rows() as usize;
        let start = rng.random_range(0..rows);
        for (start, end) in [(0, rows), (start, rng.random_range(start + 1..=rows))] {
            for span in spans(&mut rng, start, end) {
                check(&fixture.file, &model, &span, &format!("seed {seed}"));
            }
        }
    }
}

#[test]
fn a_row_group_longer_than_a_batch_comes_in_several() {
    let mut rng = Pcg64::seed_from_u64(1);
    let (fixture, model) = random_file(&mut rng, &[17_000, 300]);
    assert_eq!(RowSpan::all(0..17_300).batch_lens(&fixture.file), [16_384, 616, 300]);
    for span in spans(&mut rng, 100, 17_200) {
        check(&fixture.file, &model, &span, "two batches");
    }
}

fn row_numbers(group_lens: &[usize]) -> Fixture {
    let rows = group_lens.iter().sum::<usize>() as i32;
    Fixture::new(vec![("row", Arc::new(Int32Array::from_iter_values(0..rows)))], group_lens)
}

#[test]
fn few_runs_are_decoded_alone_and_many_are_filtered_afterwards() {
    let fixture = row_numbers(&[640, 640, 640]);
    let is_wanted = |row| (10..20).contains(&row) || row >= 1280 && row % 2 == 0;
    let span = RowSpan { rows: 0..1920, wanted: Some((0..1920).map(is_wanted).collect()) };
    let reads = span.row_group_reads(&fixture.file);
    let plan: Vec<_> =
        reads.iter().map(|read| (read.group, read.decoded, read.filter.is_some())).collect();
    assert_eq!(plan, [(0, 10, false), (2, 640, true)]);
    assert_eq!(span.rows_touched(&fixture.file), 1280);
}

#[test]
fn for_keys_strings_stay_in_their_dictionary_or_their_pages() {
    let dictionary = DataType::Dictionary(DataType::Int32.into(), DataType::LargeUtf8.into());
    for (has_dictionary, expected) in [(true, dictionary), (false, DataType::Utf8View)] {
        let fixture = Fixture::with_properties(
            vec![("word", Arc::new(StringArray::from(vec!["a", "b", "a"])))],
            &[3],
            WriterProperties::builder().set_dictionary_enabled(has_dictionary).build(),
        );
        let batches = read(&fixture.file, "word", &RowSpan::all(0..3), ArrayForm::Keys);
        assert_eq!(batches[0].data_type(), &expected);
    }
}

#[test]
fn a_column_comes_in_the_wider_type_that_the_table_has_for_it() {
    let Fixture { file, on_disk: _kept } = row_numbers(&[2, 3]);
    let table = Columns::new(&Schema::new(vec![Field::new("row", DataType::Int64, false)]));
    let (id, handle) = (table.find_plain("row").unwrap(), file.handle().unwrap());
    let span = RowSpan::all(1..4);
    let reader =
        ColumnReader::for_table(&file, &handle, (id, &table[id]), &span, ArrayForm::Working);
    let values = |batch: ArrayRef| batch.as_primitive::<Int64Type>().values().to_vec();
    let batches: Vec<_> = reader.unwrap().map(Result::unwrap).map(values).collect();
    assert_eq!(batches, [vec![1], vec![2, 3]]);
}

#[test]
fn a_file_that_changes_under_a_reader_gives_one_error_and_no_more_rows() {
    let Fixture { file, mut on_disk } = row_numbers(&[2, 2, 2]);
    let (id, handle) = (file.columns.find_plain("row").unwrap(), file.handle().unwrap());
    let mut reader =
        ColumnReader::new(&file, &handle, id, &RowSpan::all(0..6), ArrayForm::Working).unwrap();
    assert_eq!(reader.next().unwrap().unwrap().len(), 2);
    on_disk.write_all(b"more").unwrap();
    assert!(matches!(reader.next(), Some(Err(Error::DataChanged { .. }))));
    assert!(reader.next().is_none());
    assert!(matches!(file.handle(), Err(Error::DataChanged { .. })));
}
