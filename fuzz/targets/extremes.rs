//! A table with the least, the greatest and other awkward values of many types.

use arrow::array::*;
use arrow::compute::{cast, take};
use arrow::datatypes::{DataType, i256};
use graybit::{IndexOptions, OpenOptions, Table};
use parquet::arrow::ArrowWriter;
use std::fs::File;

const ROWS: u32 = 60;

/// The table without an index, with one, and with one that has no values. All work stays on the
/// calling thread, so that an input's coverage is the same in each run.
pub fn tables() -> [Table; 3] {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let folder = tempfile::tempdir().unwrap().keep();
    let (data, batch) = (folder.join("extremes.parquet"), batch());
    let mut writer =
        ArrowWriter::try_new(File::create(&data).unwrap(), batch.schema(), None).unwrap();
    writer.write(&batch).unwrap();
    writer.close().unwrap();
    [None, Some(true), Some(false)].map(|values| {
        let mut options = OpenOptions::default();
        options.index = Some(folder.join(format!("{values:?}.graybit")));
        let mut table = Table::open_with(&[&data], &options).unwrap();
        if let Some(values) = values {
            let mut options = IndexOptions::default();
            (options.bins, options.values) = (Some(4), values);
            table.build_index(&options).unwrap();
        }
        table
    })
}

fn batch() -> RecordBatch {
    let column = |name: &'static str, values: &dyn Array| (name, make_array(values.to_data()));
    let (inf, nines) = (f64::INFINITY, |digits| 10_i128.pow(digits) - 1);
    let decimals = |precision: u8, scale| {
        let max = nines(precision.into());
        let values = Decimal128Array::from(vec![-max, -150, 0, 1, 25, max]);
        values.with_precision_and_scale(precision, scale).unwrap()
    };
    let widest = i256::from_i128(10).wrapping_pow(76) - i256::ONE;
    let wide = Decimal256Array::from(vec![-widest, i256::ZERO, i256::ONE, widest]);
    let doubles =
        [-inf, f64::MIN, -2.5, -0.0, 0.0, 5e-324, 0.1, 1.0, 2e19, f64::MAX, inf, f64::NAN];
    let doubles = Float64Array::from(doubles.to_vec());
    let ticks = vec![i64::MIN, -i64::MAX, -1, 0, 951_782_400_000_000, i64::MAX - 1, i64::MAX];
    let texts =
        ["", " a ", "İß東🙂", "a,b,,c", "-1.5e1", "128", "2024-02-29", "(a|", "%_\\", "true"];
    let texts = StringArray::from(texts.to_vec());
    let dictionary = DataType::Dictionary(DataType::Int8.into(), DataType::Utf8.into());
    let columns = [
        column("flag", &BooleanArray::from(vec![false, true])),
        column("small", &Int32Array::from_iter_values(-3..9)),
        column("i8", &Int8Array::from(vec![i8::MIN, -1, 0, 1, 64, i8::MAX])),
        column("i32", &Int32Array::from(vec![i32::MIN, -1, 0, 7, i32::MAX])),
        column("i64", &Int64Array::from(vec![i64::MIN, -1, 0, 3, (1 << 53) + 1, i64::MAX])),
        column("u8", &UInt8Array::from(vec![0, 1, 128, u8::MAX])),
        column("u64", &UInt64Array::from(vec![0, 1, 1 << 63, u64::MAX])),
        column("f16", &cast(&doubles, &DataType::Float16).unwrap()),
        column("f32", &cast(&doubles, &DataType::Float32).unwrap()),
        column("f64", &doubles),
        column("d9", &decimals(9, 2)),
        column("d38", &decimals(38, 0)),
        column("fraction", &decimals(38, 38)),
        column("d76", &wide.with_precision_and_scale(76, 6).unwrap()),
        column("day", &Date32Array::from(vec![i32::MIN, -i32::MAX, -719_163, 0, 11_016, i32::MAX])),
        column("recent", &Date32Array::from_iter_values((0..30).map(|day| 19_700 + 17 * day))),
        column("at_ms", &TimestampMillisecondArray::from(ticks.clone())),
        column("at_us", &TimestampMicrosecondArray::from(ticks.clone())),
        column("at_ns", &TimestampNanosecondArray::from(ticks).with_timezone("+00:00")),
        column("clock", &Time64MicrosecondArray::from(vec![0, 1, 86_399_999_999])),
        column("label", &cast(&texts, &dictionary).unwrap()),
        column("text", &texts),
        column("bytes", &BinaryArray::from_vec(vec![b"", b"\0\xff", b"a'"])),
        column("nothing", &NullArray::new(1)),
    ];
    // Each column goes through its values and a null at a pace of its own, so many pairs occur.
    let spread = |((name, values), pace): ((&'static str, ArrayRef), u32)| {
        let count = values.len() as u32;
        let place = |row: u32| Some((row + row / pace) % (count + 1)).filter(|&at| at < count);
        (name, take(&values, &(0..ROWS).map(place).collect::<UInt32Array>(), None).unwrap(), true)
    };
    RecordBatch::try_from_iter_with_nullable(columns.into_iter().zip(5..).map(spread)).unwrap()
}
