//! The laws of the schema merge, on files that are only described.

use super::input::MergeInput;
use super::merge_schemas;
use crate::source::catalog::types::unreadable;
use arrow::array::{ArrayRef, StringArray};
use arrow::compute::{CastOptions, cast_with_options};
use arrow::datatypes::DataType as T;
use arrow::datatypes::TimeUnit::{Microsecond, Millisecond, Nanosecond, Second};
use arrow::datatypes::{DataType, Field, Schema, SchemaRef};
use std::path::Path;

struct ModelFile {
    name: &'static str,
    schema: SchemaRef,
    has_rows: bool,
    /// The leaves that hold only nulls.
    null_leaves: Vec<usize>,
    /// How far from zero the file's times reach, in their own ticks.
    max_ticks: i64,
}

impl MergeInput for ModelFile {
    fn path(&self) -> &Path {
        Path::new(self.name)
    }

    fn schema(&self) -> &SchemaRef {
        &self.schema
    }

    fn has_rows(&self) -> bool {
        self.has_rows
    }

    fn is_int96(&self, _: usize) -> bool {
        false
    }

    fn has_wide_int96(&self) -> bool {
        false
    }

    fn has_values(&self, leaf: usize) -> bool {
        !self.null_leaves.contains(&leaf)
    }

    fn has_ticks_beyond(&self, _: usize, max: i64) -> bool {
        self.max_ticks > max
    }
}

fn required(name: &str, data_type: DataType) -> Field {
    Field::new(name, data_type, false)
}

fn file(fields: Vec<Field>) -> ModelFile {
    let schema = Schema::new(fields).into();
    ModelFile { name: "a.parquet", schema, has_rows: true, null_leaves: Vec::new(), max_ticks: 0 }
}

fn file_of(data_type: &DataType) -> ModelFile {
    file(vec![required("x", data_type.clone())])
}

fn merge(files: &[ModelFile]) -> SchemaRef {
    merge_schemas(&files.iter().collect::<Vec<_>>(), Vec::new())
}

/// The table's type for a column that has these types in its files, or `None` for a conflict.
fn merged_type(types: &[&DataType]) -> Option<DataType> {
    let schema = merge(&types.iter().copied().map(file_of).collect::<Vec<_>>());
    unreadable::error(schema.field(0)).is_none().then(|| schema.field(0).data_type().clone())
}

fn strict_cast(array: &ArrayRef, to: &DataType) -> ArrayRef {
    cast_with_options(array, to, &CastOptions { safe: false, ..Default::default() }).unwrap()
}

/// An array of each of many types, with values that a narrower or coarser type would lose.
fn samples() -> Vec<ArrayRef> {
    let samples = [
        (T::Boolean, "true false"),
        (T::Int8, "-128 127"),
        (T::Int16, "-32768 32767"),
        (T::Int32, "-2147483648 2147483647"),
        (T::Int64, "-9223372036854775808 9223372036854775807"),
        (T::UInt8, "0 255"),
        (T::UInt16, "0 65535"),
        (T::UInt32, "0 4294967295"),
        (T::UInt64, "0 18446744073709551615"),
        (T::Float32, "0.1 3e38"),
        (T::Float64, "0.1 1e308"),
        (T::Decimal128(5, 2), "-999.99 0.01"),
        (T::Decimal128(38, 0), &"9".repeat(38)),
        (T::Decimal128(38, 30), "99999999.000000000000000000000000000001"),
        (T::Utf8, "a é"),
        (T::LargeUtf8, "a é"),
        (T::Utf8View, "a é"),
        (T::Binary, "a é"),
        (T::Dictionary(T::Int8.into(), T::Utf8.into()), "a é"),
        (T::Date32, "1969-12-31 2200-01-01"),
        (T::Date64, "1969-12-31 2200-01-01"),
        (T::Timestamp(Second, None), "2001-02-03T04:05:06"),
        (T::Timestamp(Millisecond, None), "2001-02-03T04:05:06.007"),
        (T::Timestamp(Nanosecond, None), "2001-02-03T04:05:06.007008009"),
        (T::Time32(Second), "23:59:59"),
        (T::Time64(Microsecond), "23:59:59.000001"),
    ];
    let parse = |(data_type, values): &(DataType, &str)| {
        let texts: ArrayRef = std::sync::Arc::new(StringArray::from_iter_values(values.split(' ')));
        strict_cast(&texts, data_type)
    };
    samples.iter().map(parse).collect()
}

#[test]
fn the_merged_type_holds_every_value_of_both_files() {
    let (samples, mut checked) = (samples(), 0);
    for a in &samples {
        for b in &samples {
            let Some(merged) = merged_type(&[a.data_type(), b.data_type()]) else { continue };
            for own in [a, b] {
                // Beside floats, decimals and 64-bit integers are rounded.
                let own_type = own.data_type();
                let is_exact = own_type.is_floating() || own_type.primitive_width() <= Some(4);
                if merged.is_floating() && !is_exact {
                    assert_eq!(merged, T::Float64);
                    continue;
                }
                let back = strict_cast(&strict_cast(own, &merged), own_type);
                assert_eq!(&back, own, "{}, {} as {merged}", a.data_type(), b.data_type());
                checked += 1;
            }
        }
    }
    // 13 numbers, 5 strings, 5 dates, 2 times and a boolean each merge within their kind, and 5
    // of the numbers are rounded beside either float.
    assert_eq!(checked, 2 * (13 * 13 + 5 * 5 + 5 * 5 + 2 * 2 + 1 - 5 * 2));
}

#[test]
fn the_order_of_the_files_does_not_change_a_type() {
    let types: Vec<DataType> = samples().iter().map(|array| array.data_type().clone()).collect();
    for (i, a) in types.iter().enumerate() {
        for (j, b) in types.iter().enumerate().skip(i) {
            assert_eq!(merged_type(&[a, b]), merged_type(&[b, a]), "{a}, {b}");
            // Among three types, the order may change a decimal's spare digits: see `widen`.
            for c in types[j..].iter().filter(|&c| ![a, b, c].iter().any(|own| own.is_decimal())) {
                let merged = merged_type(&[a, b, c]);
                assert_eq!(merged, merged_type(&[b, c, a]), "{a}, {b}, {c}");
                assert_eq!(merged, merged_type(&[c, a, b]), "{a}, {b}, {c}");
            }
        }
    }
}

#[test]
fn lists_and_structs_merge_as_their_items_and_fields_do() {
    let types = [T::Int8, T::UInt64, T::Float32, T::Utf8, T::Binary, T::Date32];
    let nest = |leaf: DataType| T::new_list(T::Struct(vec![required("y", leaf)].into()), true);
    for a in &types {
        for b in &types {
            let nested = merged_type(&[&nest(a.clone()), &nest(b.clone())]);
            assert_eq!(nested, merged_type(&[a, b]).map(nest), "{a}, {b}");
        }
    }
}

#[test]
fn columns_are_matched_by_name_and_one_that_a_file_lacks_is_nullable() {
    let muon = |fields: Vec<Field>| required("muon", T::Struct(fields.into()));
    let a = file(vec![required("id", T::Int32), muon(vec![required("Pt", T::Float32)])]);
    let b = file(vec![
        required("note", T::Utf8),
        muon(vec![required("eta", T::Float32), required("pt", T::Float64)]),
        required("ID", T::Int64),
    ]);
    let hive = vec![required("NOTE", T::Int64), required("year", T::Int64)];
    let expected = Schema::new(vec![
        required("id", T::Int64),
        muon(vec![required("Pt", T::Float64), Field::new("eta", T::Float32, true)]),
        Field::new("note", T::Utf8, true),
        required("year", T::Int64),
    ]);
    assert_eq!(*merge_schemas(&[&a, &b], hive), expected);
}

#[test]
fn a_file_without_rows_adds_its_columns_and_changes_no_type() {
    let fields = vec![required("x", T::Utf8), required("y", T::Date32)];
    let schema = merge(&[ModelFile { has_rows: false, ..file(fields) }, file_of(&T::Int32)]);
    assert_eq!(
        *schema,
        Schema::new(vec![required("x", T::Int32), Field::new("y", T::Date32, true)])
    );
}

#[test]
fn doubles_that_are_all_null_neither_conflict_with_text_nor_round_integers() {
    for other in [T::Utf8, T::Int64] {
        let pair = T::Struct(vec![required("a", T::Int8), required("b", T::Int8)].into());
        let doubles = file(vec![required("pair", pair), Field::new("x", T::Float64, true)]);
        let schema = merge(&[ModelFile { null_leaves: vec![2], ..doubles }, file_of(&other)]);
        assert_eq!(*schema.field(1), Field::new("x", other, true));
    }
}

#[test]
fn times_get_the_finest_unit_in_which_the_coarser_file_still_fits() {
    const YEAR_2100: i64 = 4_102_444_800;
    const YEAR_9999: i64 = 253_370_764_800;
    for (max_ticks, unit) in [
        (YEAR_2100, Nanosecond),
        (YEAR_9999, Microsecond),
        (i64::MAX / 1000, Millisecond),
        (i64::MAX, Second),
    ] {
        let seconds = ModelFile { max_ticks, ..file_of(&T::Timestamp(Second, None)) };
        let schema = merge(&[seconds, file_of(&T::Timestamp(Nanosecond, Some("UTC".into())))]);
        assert_eq!(*schema.field(0).data_type(), T::Timestamp(unit, Some("UTC".into())));
    }
}

#[test]
fn a_conflict_names_two_files_whose_types_disagree() {
    let named = |name, data_type| ModelFile { name, ..file_of(&data_type) };
    let schema = merge(&[named("a", T::Int32), named("b", T::Int64), named("c", T::Utf8)]);
    assert_eq!(
        unreadable::error(schema.field(0)).unwrap().to_string(),
        "c: column \"x\" is Utf8 here, but Int32 in a; no type holds both"
    );
}

#[test]
fn two_types_widen_to_their_documented_common_type() {
    for (a, b, expected) in [
        (T::Int16, T::Int32, Some(T::Int32)),
        (T::UInt8, T::Int8, Some(T::Int64)),
        (T::UInt64, T::Int8, Some(T::Decimal128(21, 0))),
        (T::Int64, T::Float32, Some(T::Float64)),
        (T::Date32, T::Timestamp(Millisecond, None), Some(T::Timestamp(Millisecond, None))),
        (T::Utf8, T::Binary, Some(T::LargeBinary)),
        (T::Utf8, T::Int32, None),
    ] {
        assert_eq!(merged_type(&[&a, &b]), expected, "{a}, {b}");
    }
}
