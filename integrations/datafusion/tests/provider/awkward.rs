//! A table of the values on which two engines are most likely to disagree.

use datafusion::arrow::array::{
    Array, ArrayRef, BinaryArray, BooleanArray, Date32Array, Decimal128Array, Float32Array,
    Float64Array, Int8Array, Int32Array, Int64Array, ListArray, RecordBatch, StringArray,
    StructArray, Time64MicrosecondArray, TimestampMillisecondArray, TimestampNanosecondArray,
    UInt32Array, UInt64Array,
};
use datafusion::arrow::buffer::NullBuffer;
use datafusion::arrow::compute::{cast, take};
use datafusion::arrow::datatypes::{DataType, Field, Int32Type, TimeUnit};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use std::sync::Arc;

pub const ROWS: usize = 600;

/// The strings that the text columns hold, separated by `|`.
pub const TEXTS: &str = "|a|A|ab|aB|abc|a%|a_c|a\\|a\\c|it's|a\nc|s|S|ſ|k|\u{212a}|i|I|İ|ı|é|É|σ|ς|Σ|ß|\
                         東京|10|9|a string too long to be inline";

/// 2024-03-31 01:00 UTC, when the clocks in Zurich went forward.
const SPRING: i64 = 1_711_846_800;

pub fn table() -> RecordBatch {
    let mut rng = Pcg64::seed_from_u64(1);
    let mut draw = |values: &dyn Array| {
        let place =
            |_| Some(rng.random_range(0..values.len() as u32)).filter(|_| rng.random_bool(0.9));
        take(values, &(0..ROWS).map(place).collect::<UInt32Array>(), None).unwrap()
    };
    let to = |array: ArrayRef, data_type| cast(&array, &data_type).unwrap();

    let mut doubles = vec![0.0, 0.1, f64::from(0.1_f32), 1.0, 2.5, 5e-324, 16_777_216.0, 1e300];
    doubles.extend([f64::INFINITY, f64::NAN, f64::from_bits(0x7ffc << 48)]);
    let doubles = Float64Array::from_iter_values(doubles.iter().flat_map(|&x| [x, -x]));
    let singles = [0.0, 0.1, 1.0, 2.5, 1e-45, 16_777_216.0, f32::MAX, f32::INFINITY, f32::NAN];
    let singles = Float32Array::from_iter_values(singles.iter().flat_map(|&x| [x, -x]));
    let ints = Int32Array::from(vec![i32::MIN + 1, -3, -1, 0, 1, 2, 3, 1 << 24, (1 << 24) + 1]);
    let longs = Int64Array::from(vec![-i64::MAX, -1, 0, 2, 3, 1 << 53, (1 << 53) + 1, i64::MAX]);
    let decimals = |precision, scale, digits: Vec<i128>| {
        Decimal128Array::from(digits).with_precision_and_scale(precision, scale).unwrap()
    };
    let texts = StringArray::from_iter_values(TEXTS.split('|'));
    let bytes: [&[u8]; 6] = [b"", b"\0", b"a", b"ab", b"a\\", b"\xff"];
    let seconds = [-1, 0, SPRING - 7200, SPRING - 3600, SPRING, SPRING + 3600, SPRING + 7200];
    let around = |tick: i64| seconds.into_iter().flat_map(move |at| [at * tick, at * tick + 1]);
    let zoned = TimestampMillisecondArray::from_iter_values(around(1000));
    let lists = [Some(vec![]), Some(vec![Some(1), None])];
    let dictionary = DataType::Dictionary(Box::new(DataType::Int32), Box::new(DataType::Utf8));

    let fields =
        vec![Field::new("x", DataType::Float32, true), Field::new("n", DataType::Int64, false)];
    let counter: ArrayRef = Arc::new(Int64Array::from_iter_values((0..ROWS as i64).map(|n| n % 4)));
    let present = NullBuffer::from_iter((0..ROWS).map(|row| row % 7 > 0));
    let nested = StructArray::new(fields.into(), vec![draw(&singles), counter], Some(present));

    RecordBatch::try_from_iter([
        ("id", Arc::new(Int64Array::from_iter_values(0..ROWS as i64)) as ArrayRef),
        ("f64", draw(&doubles)),
        ("f32", draw(&singles)),
        ("f16", to(draw(&singles), DataType::Float16)),
        ("i8", draw(&Int8Array::from(vec![-127, -1, 0, 1, 2, 3, 127]))),
        ("i32", draw(&ints)),
        ("i64", draw(&longs)),
        ("u64", draw(&UInt64Array::from(vec![0, 1, 3, 1 << 63, u64::MAX]))),
        ("price", draw(&decimals(9, 2, vec![-250, -10, 0, 10, 11, 100, 250, 999_999_999]))),
        ("wide", draw(&decimals(30, 10, vec![-1, 0, 1, 1_000_000_000, 25_000_000_000, 1 << 90]))),
        ("flag", draw(&BooleanArray::from(vec![false, true]))),
        ("word", draw(&texts)),
        ("viewed", to(draw(&texts), DataType::Utf8View)),
        ("coded", to(draw(&texts), dictionary)),
        ("blob", draw(&BinaryArray::from_iter_values(bytes))),
        ("born", draw(&Date32Array::from(vec![-100_000, -1, 0, 19_812, 19_813, 19_814]))),
        ("naive", draw(&TimestampNanosecondArray::from_iter_values(around(1_000_000_000)))),
        ("coarse", draw(&zoned)),
        ("zoned", draw(&zoned.with_timezone("Europe/Zurich"))),
        ("clock", draw(&Time64MicrosecondArray::from(vec![0, 1, 43_200_000_000, 86_399_999_999]))),
        ("lapse", to(draw(&longs), DataType::Duration(TimeUnit::Second))),
        ("list", draw(&ListArray::from_iter_primitive::<Int32Type, _, _>(lists))),
        ("nest", Arc::new(nested)),
        ("Odd \"name\".x", draw(&ints)),
        ("I32", draw(&ints)),
    ])
    .unwrap()
}
