//! Comparisons of two columns, for every pair of types, against arithmetic on big integers.

use super::truths;
use crate::expr::{ColumnId, Comparator, Expr, Operator};
use arrow::array::*;
use arrow::compute::{cast, take};
use arrow::datatypes::{DataType, TimeUnit, i256};
use num_bigint::BigInt;
use std::sync::Arc;

/// A value of any type. The derived order is SQL's.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Exact {
    MinusInfinity,
    /// The value times 10^76 × 2^1074, which is whole for every decimal and every float.
    Finite(BigInt),
    Infinity,
    Nan,
    Bytes(Vec<u8>),
}

fn exact_decimal(unscaled: i128, scale: i8) -> Exact {
    let factor = BigInt::from(10).pow((76 - scale) as u32);
    Exact::Finite((unscaled * factor) << 1074)
}

fn exact_float(value: f64) -> Exact {
    match value {
        _ if value.is_nan() => Exact::Nan,
        f64::INFINITY => Exact::Infinity,
        f64::NEG_INFINITY => Exact::MinusInfinity,
        _ => {
            let (exponent, fraction) = (value.to_bits() >> 52 & 0x7ff, value.to_bits() % (1 << 52));
            let mantissa = fraction + (u64::from(exponent > 0) << 52);
            let size = (mantissa * BigInt::from(10).pow(76)) << (exponent.max(1) - 1);
            Exact::Finite(if value < 0.0 { -size } else { size })
        }
    }
}

/// An array without nulls, and the exact value of each of its elements.
struct Sample {
    array: ArrayRef,
    values: Vec<Exact>,
}

/// Compares each value of `left`, and a null, with each value of `right`, and a null.
fn check_pair(left: &Sample, right: &Sample) {
    let indexes = |sample: &Sample| (0..sample.values.len() as u32).map(Some).chain([None]);
    let rows: Vec<_> = indexes(left).flat_map(|a| indexes(right).map(move |b| [a, b])).collect();
    let arrays = [(left, 0), (right, 1)].map(|(sample, side)| {
        let indexes: UInt32Array = rows.iter().map(|row| row[side]).collect();
        take(&sample.array, &indexes, None).unwrap()
    });
    type Model = fn(&Exact, &Exact) -> bool;
    let comparators: [(_, Model); 6] = [
        (Comparator::Equal, |a, b| a == b),
        (Comparator::NotEqual, |a, b| a != b),
        (Comparator::Less, |a, b| a < b),
        (Comparator::LessOrEqual, |a, b| a <= b),
        (Comparator::Greater, |a, b| a > b),
        (Comparator::GreaterOrEqual, |a, b| a >= b),
    ];
    let types = [left, right].map(|sample| sample.array.data_type());
    for (comparator, model) in comparators {
        let sides = [0, 1].map(|index| Expr::column(ColumnId(index), arrays[index].data_type()));
        let found = truths(
            &Expr::condition(Operator::Compare(comparator, "".into()), sides.into()),
            &arrays,
        );
        for (&[a, b], found) in rows.iter().zip(found) {
            let holds = |(a, b)| model(&left.values[a as usize], &right.values[b as usize]);
            assert_eq!(found, a.zip(b).map(holds), "{types:?}: value {a:?} {comparator} {b:?}");
        }
    }
}

fn check_all_pairs(samples: &[Sample]) {
    samples.iter().for_each(|left| samples.iter().for_each(|right| check_pair(left, right)));
}

fn dictionary_of(values: DataType) -> DataType {
    DataType::Dictionary(DataType::Int8.into(), values.into())
}

/// Booleans and integers: the ends of each type, and the first values that floats cannot hold.
fn integers() -> Vec<Sample> {
    use DataType as T;
    let edges = [-1, 0, 1, 2, (1 << 24) + 1, 1 << 53, (1 << 53) + 1, 1 << 63];
    let types: [(_, i128, i128); 7] = [
        (T::Int8, i8::MIN.into(), i8::MAX.into()),
        (T::UInt8, 0, u8::MAX.into()),
        (T::Int32, i32::MIN.into(), i32::MAX.into()),
        (T::UInt32, 0, u32::MAX.into()),
        (T::Int64, i64::MIN.into(), i64::MAX.into()),
        (T::UInt64, 0, u64::MAX.into()),
        (dictionary_of(T::Int64), i64::MIN.into(), i64::MAX.into()),
    ];
    let sample = |(data_type, min, max)| {
        let values = edges.into_iter().filter(|value| (min..max).contains(value)).chain([min, max]);
        let texts = StringArray::from_iter_values(values.clone().map(|value| value.to_string()));
        let array = cast(&texts, &data_type).unwrap();
        Sample { array, values: values.map(|value| exact_decimal(value, 0)).collect() }
    };
    let array = Arc::new(BooleanArray::from(vec![false, true]));
    let booleans = Sample { array, values: vec![exact_decimal(0, 0), exact_decimal(1, 0)] };
    types.into_iter().map(sample).chain([booleans]).collect()
}

fn floats() -> Vec<Sample> {
    let mut values = vec![0.0, 5e-324, 0.1, 0.5, 1.0, 19.99, f64::MAX, f64::INFINITY, f64::NAN];
    values.extend([24, 53, 63, 64].map(|exponent| (1_u128 << exponent) as f64));
    let values: Float64Array = values.iter().flat_map(|&x| [x, -x]).collect();
    let sample = |data_type| {
        let array = cast(&values, &data_type).unwrap();
        let stored = cast(&array, &DataType::Float64).unwrap();
        let stored: &Float64Array = stored.as_primitive();
        Sample { array, values: stored.values().iter().map(|&x| exact_float(x)).collect() }
    };
    [DataType::Float16, DataType::Float32, DataType::Float64].map(sample).into()
}

/// Decimals with these unscaled values.
fn decimals(data_type: DataType, unscaled: &[i128]) -> Sample {
    let (DataType::Decimal32(_, scale)
    | DataType::Decimal64(_, scale)
    | DataType::Decimal128(_, scale)
    | DataType::Decimal256(_, scale)) = data_type
    else {
        panic!("{data_type} is no decimal")
    };
    let wide = Decimal256Array::from_iter_values(unscaled.iter().copied().map(i256::from_i128));
    let array = cast(&wide.with_data_type(DataType::Decimal256(76, scale)), &data_type).unwrap();
    Sample { array, values: unscaled.iter().map(|&value| exact_decimal(value, scale)).collect() }
}

#[test]
fn booleans_integers_and_floats_compare_exactly() {
    check_all_pairs(&integers().into_iter().chain(floats()).collect::<Vec<_>>());
}

#[test]
fn booleans_integers_and_decimals_of_any_scale_compare_exactly() {
    let huge = 10_i128.pow(38) - 1;
    let mut samples = integers();
    samples.extend([
        decimals(DataType::Decimal32(9, 2), &[-100, 0, 99, 100, 101, 12_700]),
        decimals(DataType::Decimal64(18, 0), &[-1, 0, 1, 1 << 53, (1 << 53) + 1]),
        decimals(DataType::Decimal128(18, 3), &[-1001, 0, 990, 1000, 1011]),
        decimals(DataType::Decimal128(38, 0), &[-huge, 0, 1, 1 << 63, huge]),
        decimals(DataType::Decimal128(38, 37), &[-huge, 0, 1, 10_i128.pow(37), huge]),
        decimals(DataType::Decimal128(20, -2), &[-1, 0, 1]),
        decimals(DataType::Decimal256(76, 76), &[-huge, -1, 0, 1, huge]),
    ]);
    check_all_pairs(&samples);
}

#[test]
fn a_decimal_is_rounded_to_the_precision_of_the_float_beside_it() {
    let unscaled = [-1999, -10, 0, 10, 11, 50, 100, 1999, 1_677_721_700];
    for data_type in [DataType::Decimal64(12, 2), DataType::Decimal128(38, 2)] {
        for floats in &floats()[1..] {
            let rounded = unscaled.map(|value| match floats.array.data_type() {
                DataType::Float32 => format!("{value}e-2").parse::<f32>().unwrap().into(),
                _ => format!("{value}e-2").parse::<f64>().unwrap(),
            });
            let array = decimals(data_type.clone(), &unscaled).array;
            let decimals = Sample { array, values: rounded.map(exact_float).into() };
            check_pair(&decimals, floats);
            check_pair(floats, &decimals);
        }
    }
}

/// Times of a type whose tick is this many nanoseconds. `infinity` is the tick that stands for it.
fn times(data_type: DataType, tick_nanos: i128, ticks: &[i64], infinity: i64) -> Sample {
    let storage =
        if data_type.primitive_width() == Some(4) { DataType::Int32 } else { DataType::Int64 };
    let array = cast(&cast(&Int64Array::from(ticks.to_vec()), &storage).unwrap(), &data_type);
    let exact = |&tick: &i64| match tick {
        _ if tick == infinity => Exact::Infinity,
        _ if tick == -infinity => Exact::MinusInfinity,
        _ => exact_decimal(i128::from(tick) * tick_nanos, 0),
    };
    Sample { array: array.unwrap(), values: ticks.iter().map(exact).collect() }
}

const UNITS: [(TimeUnit, i64); 4] = [
    (TimeUnit::Second, 1_000_000_000),
    (TimeUnit::Millisecond, 1_000_000),
    (TimeUnit::Microsecond, 1_000),
    (TimeUnit::Nanosecond, 1),
];

#[test]
fn dates_and_timestamps_compare_exactly_in_any_units() {
    const DAY: i64 = 86_400_000_000_000;
    let sample = |data_type, tick_nanos: i64, infinity: i64| {
        let day = DAY / tick_nanos;
        let ticks = [-infinity, -day, -1, 0, day - 1, day, day + 1, infinity - 1, infinity];
        times(data_type, tick_nanos.into(), &ticks, infinity)
    };
    let mut samples = vec![
        sample(DataType::Date32, DAY, i32::MAX.into()),
        sample(DataType::Date64, 1_000_000, i64::MAX),
        sample(DataType::Timestamp(TimeUnit::Microsecond, Some("+00:00".into())), 1_000, i64::MAX),
    ];
    samples.extend(
        UNITS.map(|(unit, nanos)| sample(DataType::Timestamp(unit, None), nanos, i64::MAX)),
    );
    check_all_pairs(&samples);
}

#[test]
fn times_of_day_compare_exactly_in_any_units() {
    check_all_pairs(&UNITS.map(|(unit, nanos)| {
        let data_type = if nanos > 1_000 { DataType::Time32(unit) } else { DataType::Time64(unit) };
        let second = 1_000_000_000 / nanos;
        times(data_type, nanos.into(), &[0, second - 1, second, second + 1], i64::MAX)
    }));
}

#[test]
fn strings_and_binaries_compare_byte_by_byte_in_any_layout() {
    use DataType as T;
    let texts =
        ["", "Z", "a", "a\0", "ab", "é", "more than twelve bytes", "more than twelve bytez"];
    let sample = |data_type, texts: &[&str]| {
        let bytes = BinaryArray::from_iter_values(texts);
        let values = texts.iter().map(|text| Exact::Bytes(text.as_bytes().to_vec())).collect();
        Sample { array: cast(&bytes, &data_type).unwrap(), values }
    };
    let types = [T::Utf8, T::LargeUtf8, T::Utf8View, T::Binary, T::LargeBinary, T::BinaryView];
    let mut samples = Vec::from(types.map(|data_type| sample(data_type, &texts)));
    samples.push(sample(dictionary_of(T::Utf8), &texts));
    samples.push(sample(T::FixedSizeBinary(2), &["a\0", "ab", "é"]));
    check_all_pairs(&samples);
}

#[test]
fn a_comparison_with_a_column_of_the_null_type_is_unknown() {
    let nulls = Sample { array: Arc::new(NullArray::new(0)), values: Vec::new() };
    for sample in integers().iter().chain(&floats()) {
        check_pair(sample, &nulls);
        check_pair(&nulls, sample);
    }
}
