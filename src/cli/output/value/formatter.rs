//! Picks the way to format an Arrow array's values from the array's type.

use super::formatted::Formatted;
use super::json_syntax::{enclose, write_string};
use super::{float, time};
use arrow::array::{
    Array, ArrayAccessor, ArrowPrimitiveType, AsArray, GenericListViewArray, MapArray,
    OffsetSizeTrait, StructArray, UnionArray,
};
use arrow::datatypes::{self as types, ArrowNativeType, DataType, IntervalUnit, TimeUnit};
use std::io::{self, Write};
use std::ops::Range;

/// Appends the value of the given row, which is not null, to a buffer.
type FormatRow<'a> = Box<dyn Fn(usize, &mut Vec<u8>) -> io::Result<Formatted<'a>> + 'a>;

/// Formats the values of one array. The array's type is looked at once, and not again for each row.
pub(crate) struct ArrayFormatter<'a> {
    nulls: Option<&'a arrow::buffer::NullBuffer>,
    format: FormatRow<'a>,
}

impl<'a> ArrayFormatter<'a> {
    pub(crate) fn new(array: &'a dyn Array) -> Self {
        Self { nulls: array.nulls(), format: formatter_for(array) }
    }

    /// Makes a formatter for each of the arrays.
    pub(crate) fn of_each(arrays: &'a [arrow::array::ArrayRef]) -> Vec<Self> {
        arrays.iter().map(|array| Self::new(array)).collect()
    }

    /// Appends the value of `row` to `out` without quotes. For a null or a string it appends
    /// nothing, and leaves that to the caller.
    pub(crate) fn format(&self, row: usize, out: &mut Vec<u8>) -> io::Result<Formatted<'a>> {
        match self.nulls {
            Some(nulls) if nulls.is_null(row) => Ok(Formatted::Null),
            _ => (self.format)(row, out),
        }
    }

    /// Appends the value of `row` to `out` as JSON.
    pub(crate) fn write_json(&self, row: usize, out: &mut Vec<u8>) -> io::Result<()> {
        let start = out.len();
        match self.format(row, out)? {
            Formatted::Null => out.extend(b"null"),
            Formatted::Literal | Formatted::Nested => {}
            Formatted::Token => {
                out.insert(start, b'"');
                out.push(b'"');
            }
            Formatted::Text(text) => write_string(text.as_bytes(), out)?,
        }
        Ok(())
    }
}

fn formatter_for(array: &dyn Array) -> FormatRow<'_> {
    use DataType::*;
    match array.data_type() {
        Null => Box::new(|_, _| Ok(Formatted::Null)),
        Boolean => {
            let array = array.as_boolean();
            Box::new(|row, out| write!(out, "{}", array.value(row)).map(|()| Formatted::Literal))
        }
        Int8 => integer::<types::Int8Type>(array),
        Int16 => integer::<types::Int16Type>(array),
        Int32 => integer::<types::Int32Type>(array),
        Int64 => integer::<types::Int64Type>(array),
        UInt8 => integer::<types::UInt8Type>(array),
        UInt16 => integer::<types::UInt16Type>(array),
        UInt32 => integer::<types::UInt32Type>(array),
        UInt64 => integer::<types::UInt64Type>(array),
        Float16 => primitive::<types::Float16Type>(array, |x, out| Ok(float::write_f16(x, out))),
        Float32 => primitive::<types::Float32Type>(array, |x, out| Ok(float::write_f32(x, out))),
        Float64 => primitive::<types::Float64Type>(array, |x, out| Ok(float::write_f64(x, out))),
        Decimal32(..) => decimal::<types::Decimal32Type>(array),
        Decimal64(..) => decimal::<types::Decimal64Type>(array),
        Decimal128(..) => decimal::<types::Decimal128Type>(array),
        Decimal256(..) => decimal::<types::Decimal256Type>(array),
        Date32 => word::<types::Date32Type>(array, |days, out| time::write_date(days.into(), out)),
        Date64 => word::<types::Date64Type>(array, time::write_date64),
        Time32(unit) | Time64(unit) => ticks(array, *unit, time::write_time),
        Timestamp(unit, None) => ticks(array, *unit, time::write_timestamp),
        Timestamp(unit, Some(_)) => ticks(array, *unit, time::write_instant),
        Duration(unit) => ticks(array, *unit, time::write_duration),
        Interval(unit) => interval(array, *unit),
        Utf8 => text(array.as_string::<i32>()),
        LargeUtf8 => text(array.as_string::<i64>()),
        Utf8View => text(array.as_string_view()),
        Binary => hexadecimal(array.as_binary::<i32>()),
        LargeBinary => hexadecimal(array.as_binary::<i64>()),
        BinaryView => hexadecimal(array.as_binary_view()),
        FixedSizeBinary(_) => hexadecimal(array.as_fixed_size_binary()),
        List(_) => offset_list::<i32>(array),
        LargeList(_) => offset_list::<i64>(array),
        ListView(_) => view_list(array.as_list_view::<i32>()),
        LargeListView(_) => view_list(array.as_list_view::<i64>()),
        FixedSizeList(_, length) => {
            let length = length.as_usize();
            list(array.as_fixed_size_list().values(), move |row| row * length..(row + 1) * length)
        }
        Struct(_) => structure(array.as_struct()),
        Map(..) => map(array.as_map()),
        Union(..) => union(array.as_union()),
        Dictionary(..) => dictionary(array),
        RunEndEncoded(ends, _) => match ends.data_type() {
            Int16 => runs::<types::Int16Type>(array),
            Int32 => runs::<types::Int32Type>(array),
            _ => runs::<types::Int64Type>(array),
        },
    }
}

fn primitive<'a, T: ArrowPrimitiveType>(
    array: &'a dyn Array,
    write: impl Fn(T::Native, &mut Vec<u8>) -> io::Result<Formatted<'static>> + 'a,
) -> FormatRow<'a> {
    let values = array.as_primitive::<T>().values();
    Box::new(move |row, out| write(values[row], out))
}

/// Formats a primitive type whose text is a [`Formatted::Token`].
fn word<'a, T: ArrowPrimitiveType>(
    array: &'a dyn Array,
    write: impl Fn(T::Native, &mut Vec<u8>) -> io::Result<()> + 'a,
) -> FormatRow<'a> {
    primitive::<T>(array, move |value, out| write(value, out).map(|()| Formatted::Token))
}

fn integer<T: ArrowPrimitiveType<Native: std::fmt::Display>>(array: &dyn Array) -> FormatRow<'_> {
    primitive::<T>(array, |value, out| write!(out, "{value}").map(|()| Formatted::Literal))
}

fn decimal<T: types::DecimalType>(array: &dyn Array) -> FormatRow<'_> {
    let decimals = array.as_primitive::<T>();
    primitive::<T>(array, |value, out| {
        // With a negative scale, zero would be "000", which JSON forbids.
        let scale = decimals.scale();
        let scale = if value == T::Native::default() { scale.max(0) } else { scale };
        out.extend(T::format_decimal(value, decimals.precision(), scale).as_bytes());
        Ok(Formatted::Literal)
    })
}

/// Formats any type that is stored as a count of `unit`s, in 32 or 64 bits.
fn ticks(
    array: &dyn Array,
    unit: TimeUnit,
    write: fn(i64, TimeUnit, &mut Vec<u8>) -> io::Result<()>,
) -> FormatRow<'_> {
    let data = array.to_data();
    let narrow = matches!(data.data_type(), DataType::Time32(_));
    Box::new(move |row, out| {
        let ticks = if narrow { data.buffer::<i32>(0)[row].into() } else { data.buffer(0)[row] };
        write(ticks, unit, out).map(|()| Formatted::Token)
    })
}

fn interval(array: &dyn Array, unit: IntervalUnit) -> FormatRow<'_> {
    match unit {
        IntervalUnit::YearMonth => word::<types::IntervalYearMonthType>(array, |months, out| {
            time::write_interval(months, 0, 0, out)
        }),
        IntervalUnit::DayTime => word::<types::IntervalDayTimeType>(array, |span, out| {
            time::write_interval(0, span.days, i64::from(span.milliseconds) * 1_000_000, out)
        }),
        IntervalUnit::MonthDayNano => {
            word::<types::IntervalMonthDayNanoType>(array, |span, out| {
                time::write_interval(span.months, span.days, span.nanoseconds, out)
            })
        }
    }
}

fn text<'a>(array: impl ArrayAccessor<Item = &'a str> + 'a) -> FormatRow<'a> {
    Box::new(move |row, _| Ok(Formatted::Text(array.value(row))))
}

fn hexadecimal<'a>(array: impl ArrayAccessor<Item = &'a [u8]> + 'a) -> FormatRow<'a> {
    let digits = |byte: &u8| [byte >> 4, byte & 15].map(|n| b"0123456789abcdef"[usize::from(n)]);
    Box::new(move |row, out| {
        out.extend(array.value(row).iter().flat_map(digits));
        Ok(Formatted::Token)
    })
}

fn offset_list<O: OffsetSizeTrait>(array: &dyn Array) -> FormatRow<'_> {
    let array = array.as_list::<O>();
    let offsets = array.value_offsets();
    list(array.values(), |row| offsets[row].as_usize()..offsets[row + 1].as_usize())
}

fn view_list<O: OffsetSizeTrait>(array: &GenericListViewArray<O>) -> FormatRow<'_> {
    list(array.values(), |row| {
        let start = array.value_offset(row).as_usize();
        start..start + array.value_size(row).as_usize()
    })
}

/// Formats a list type. `span` gives the range of a row's elements within `items`.
fn list<'a>(items: &'a dyn Array, span: impl Fn(usize) -> Range<usize> + 'a) -> FormatRow<'a> {
    let items = ArrayFormatter::new(items);
    Box::new(move |row, out| enclose(*b"[]", span(row), out, |i, out| items.write_json(i, out)))
}

fn structure(array: &StructArray) -> FormatRow<'_> {
    let children = ArrayFormatter::of_each(array.columns());
    Box::new(move |row, out| {
        enclose(*b"{}", 0..children.len(), out, |child, out| {
            write_string(array.fields()[child].name().as_bytes(), out)?;
            out.extend(b": ");
            children[child].write_json(row, out)
        })
    })
}

fn map(array: &MapArray) -> FormatRow<'_> {
    let (keys, values) = (ArrayFormatter::new(array.keys()), ArrayFormatter::new(array.values()));
    let offsets = array.value_offsets();
    Box::new(move |row, out| {
        enclose(*b"{}", offsets[row].as_usize()..offsets[row + 1].as_usize(), out, |entry, out| {
            let start = out.len();
            keys.write_json(entry, out)?;
            // The keys of a JSON object must be strings, so any other key is put in quotes.
            if out[start] != b'"' {
                write_string(&out.split_off(start), out)?;
            }
            out.extend(b": ");
            values.write_json(entry, out)
        })
    })
}

fn union(array: &UnionArray) -> FormatRow<'_> {
    Box::new(|row, out| {
        ArrayFormatter::new(array.child(array.type_id(row))).format(array.value_offset(row), out)
    })
}

fn dictionary(array: &dyn Array) -> FormatRow<'_> {
    let array = array.as_any_dictionary();
    if array.values().is_empty() {
        return Box::new(|_, _| Ok(Formatted::Null));
    }
    let (keys, values) = (array.normalized_keys(), ArrayFormatter::new(array.values()));
    Box::new(move |row, out| values.format(keys[row], out))
}

fn runs<R: types::RunEndIndexType>(array: &dyn Array) -> FormatRow<'_> {
    let array = array.as_run::<R>();
    let values = ArrayFormatter::new(array.values());
    Box::new(move |row, out| values.format(array.get_physical_index(row), out))
}
