//! Tests of a statement's result: its types, the order of its rows, its limits and its groups.

use crate::tables::Tables;
use arrow::array::*;
use arrow::datatypes::{DataType, Decimal128Type, Field, Int32Type, Int64Type, TimeUnit};
use parquet::data_type::{Int96, Int96Type};
use parquet::file::writer::SerializedFileWriter;
use std::sync::Arc;

#[test]
fn select_star_gives_the_files_own_types_and_bits() {
    let floats = [-0.0, 0.0, f32::from_bits(0xffc0_0001), f32::from_bits(0x7fc0_0002)];
    let field = Arc::new(Field::new("pt", DataType::UInt8, false));
    let inner = Arc::new(UInt8Array::from(vec![255, 0, 7, 7])) as ArrayRef;
    let lists = (0..4).map(|len| (len != 2).then(|| (0..len).map(Some)));
    let columns: [(_, ArrayRef); 6] = [
        ("x", Arc::new(Float32Array::from_iter_values(floats))),
        ("kind", Arc::new(DictionaryArray::<Int32Type>::from_iter(["b", "a", "b", "c"]))),
        ("view", Arc::new(StringViewArray::from(vec![Some("é"), None, Some(""), Some("z")]))),
        ("seen", Arc::new(TimestampMillisecondArray::from(vec![3, 2, 1, 0]).with_timezone("CET"))),
        ("muon", Arc::new(StructArray::from(vec![(field, inner)]))),
        ("hits", Arc::new(ListArray::from_iter_primitive::<Int32Type, _, _>(lists))),
    ];
    let tables = Tables::new(columns.clone());
    // Arrow compares floats by their bits.
    assert_eq!(tables.query("SELECT * FROM t").columns(), columns.clone().map(|(_, array)| array));
    let found = tables.query("SELECT * FROM t WHERE muon.pt = 7");
    assert_eq!(found.columns(), columns.map(|(_, array)| array.slice(2, 2)));
}

#[test]
fn streamed_rows_are_in_file_order_whatever_share_of_them_matches() {
    let scattered = |row: i64| row * 7919 % 1000;
    let tables = Tables::of(Int64Array::from_iter_values((0..150_001).map(scattered)));
    for below in [120, 500, 999, 1000] {
        let sql = format!("SELECT file_row_number, x FROM t WHERE x < {below}");
        let rows = (0..150_001).filter(|&row| scattered(row) < below);
        let found = tables.query(&sql);
        let column = |at| found.column(at).as_primitive::<Int64Type>().values().iter().copied();
        assert!(column(0).eq(rows.clone()), "{sql}");
        assert!(column(1).eq(rows.map(scattered)), "{sql}");
    }
}

#[test]
fn nulls_sort_last_in_both_directions_and_nan_above_numbers() {
    let tables = Tables::of(Float64Array::from(vec![None, Some(-f64::NAN), Some(2.0), Some(-1.0)]));
    for (order, wanted) in
        [("", [3, 2, 1, 0]), ("DESC", [1, 2, 3, 0]), ("NULLS FIRST", [0, 3, 2, 1])]
    {
        let found = tables.query(&format!("SELECT file_row_number FROM t ORDER BY x {order}"));
        assert_eq!(found.column(0).as_primitive::<Int64Type>().values(), &wanted);
    }
}

#[test]
fn a_limit_takes_the_first_of_the_rows_that_tie_across_bins() {
    let tables = Tables::of(Float32Array::from(vec![0.0, f32::NAN, -0.0, -f32::NAN, 1.0, 0.0]));
    for (order, wanted) in
        [("x LIMIT 1", &[0][..]), ("x LIMIT 2", &[0, 2]), ("x DESC LIMIT 1", &[1])]
    {
        let found = tables.query(&format!("SELECT file_row_number FROM t ORDER BY {order}"));
        assert_eq!(found.column(0).as_primitive::<Int64Type>().values(), wanted, "{order}");
    }
}

#[test]
fn groups_of_two_keys_have_their_own_sums_and_nulls() {
    let tables = Tables::new([
        ("a", Arc::new(Float32Array::from(vec![0.0, -0.0, 1.0, 1.0, 0.0])) as ArrayRef),
        ("b", Arc::new(StringArray::from(vec![Some("u"), Some("u"), None, None, Some("v")]))),
        ("n", Arc::new(Int32Array::from(vec![Some(1), Some(2), Some(4), Some(8), None]))),
    ]);
    let found = tables.query("SELECT b, count(*), sum(n) FROM t GROUP BY a, b");
    assert!(found.column(0).as_string::<i32>().iter().eq([Some("u"), Some("v"), None]));
    assert_eq!(found.column(1).as_primitive::<Int64Type>().values(), &[2, 1, 2]);
    assert!(found.column(2).as_primitive::<Decimal128Type>().iter().eq([Some(3), None, Some(12)]));
}

#[test]
fn both_zeros_are_one_group_and_so_are_all_nans() {
    let tables = Tables::of(Float32Array::from(vec![-0.0, f32::NAN, 0.0, -f32::NAN, 1.0]));
    let found = tables.query("SELECT count(*) FROM t GROUP BY x ORDER BY x");
    assert_eq!(found.column(0).as_primitive::<Int64Type>().values(), &[2, 1, 2]);
}

#[test]
fn a_sum_of_integers_is_exact_beyond_64_bits() {
    let tables = Tables::of(Int64Array::from(vec![i64::MAX, i64::MAX, i64::MAX - 1, -5]));
    let found = tables.query("SELECT sum(x) FROM t");
    let sum = found.column(0).as_primitive::<Decimal128Type>().value(0);
    assert_eq!(sum, 3 * i128::from(i64::MAX) - 6);
}

#[test]
fn a_sum_of_77_digits_is_an_error_and_one_of_76_is_exact() {
    use arrow::datatypes::{Decimal256Type, i256};
    let most = i256::from_string(&"9".repeat(76)).unwrap();
    let values = arrow::array::Decimal256Array::from(vec![most, i256::ONE, i256::MINUS_ONE]);
    let tables = Tables::of(values.with_precision_and_scale(76, 0).unwrap());
    let found = tables.query("SELECT sum(x) FROM t");
    assert_eq!(found.column(0).as_primitive::<Decimal256Type>().value(0), most);
    let refusal = tables.ask(|table| {
        let batches = table.query("SELECT sum(x) FROM t WHERE x > 0");
        batches.and_then(Iterator::collect::<Result<Vec<_>, _>>).unwrap_err().to_string()
    });
    assert!(refusal.contains("a sum overflows Decimal256(76, 0)"), "{refusal}");
}

/// A table of midnights, given as Julian days.
fn int96_table(days: &[u32]) -> Tables {
    Tables::written_by(|path| {
        let schema = parquet::schema::parser::parse_message_type("message m { required int96 x; }");
        let file = std::fs::File::create(path).unwrap();
        let mut writer =
            SerializedFileWriter::new(file, schema.unwrap().into(), Arc::default()).unwrap();
        let mut group = writer.next_row_group().unwrap();
        let mut column = group.next_column().unwrap().unwrap();
        let values: Vec<Int96> = days.iter().map(|&day| vec![0, 0, day].into()).collect();
        column.typed::<Int96Type>().write_batch(&values, None, None).unwrap();
        column.close().unwrap();
        group.close().unwrap();
        writer.close().unwrap();
    })
}

#[test]
fn int96_is_nanoseconds_unless_a_value_does_not_fit() {
    const YEAR_1970: u32 = 2_440_588;
    const YEAR_3000: u32 = 2_816_788;
    let unit = |tables: &Tables| tables.ask(|table| table.schema().field(0).data_type().clone());
    assert_eq!(unit(&int96_table(&[YEAR_1970])), DataType::Timestamp(TimeUnit::Nanosecond, None));
    let wide = int96_table(&[YEAR_1970, YEAR_3000]);
    assert_eq!(unit(&wide), DataType::Timestamp(TimeUnit::Microsecond, None));
    wide.keeps(&[("x = '3000-01-01'", &[1]), ("x = '1970-01-01'", &[0])]);
}
