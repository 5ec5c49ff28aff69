//! How is one value of any Arrow type spelt? CSV, JSON and tables share the answer.

use super::json::{enclose, write_string};
use super::{float, time};
use arrow::array::{
    Array, ArrayAccessor, ArrowPrimitiveType, AsArray, GenericListViewArray, MapArray,
    OffsetSizeTrait, StructArray, UnionArray,
};
use arrow::datatypes::{self as types, ArrowNativeType, DataType, IntervalUnit, TimeUnit};
use std::io::{self, Write};
use std::ops::Range;

/// What a value turned out to be, which decides how a format quotes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Spelt<'a> {
    /// Nothing was written.
    Null,
    /// A number or a boolean was written.
    Bare,
    /// A time, hexadecimal digits or a float's name was written. It needs no escapes.
    Word,
    /// A list, a struct or a map was written, as JSON.
    Nested,
    /// Nothing was written, because each format escapes text in its own way.
    Text(&'a str),
}

type Spell<'a> = Box<dyn Fn(usize, &mut Vec<u8>) -> io::Result<Spelt<'a>> + 'a>;

/// The values of one array. Its type is looked at once, not for each row.
pub(super) struct Cells<'a> {
    nulls: Option<&'a arrow::buffer::NullBuffer>,
    spell: Spell<'a>,
}

impl<'a> Cells<'a> {
    pub(super) fn new(array: &'a dyn Array) -> Self {
        Self { nulls: array.nulls(), spell: speller(array) }
    }

    pub(super) fn of_each(arrays: &'a [arrow::array::ArrayRef]) -> Vec<Self> {
        arrays.iter().map(|array| Self::new(array)).collect()
    }

    pub(super) fn spell(&self, row: usize, out: &mut Vec<u8>) -> io::Result<Spelt<'a>> {
        match self.nulls {
            Some(nulls) if nulls.is_null(row) => Ok(Spelt::Null),
            _ => (self.spell)(row, out),
        }
    }

    pub(super) fn write_json(&self, row: usize, out: &mut Vec<u8>) -> io::Result<()> {
        let start = out.len();
        match self.spell(row, out)? {
            Spelt::Null => out.extend(b"null"),
            Spelt::Bare | Spelt::Nested => {}
            Spelt::Word => {
                out.insert(start, b'"');
                out.push(b'"');
            }
            Spelt::Text(text) => write_string(text.as_bytes(), out)?,
        }
        Ok(())
    }
}

fn speller(array: &dyn Array) -> Spell<'_> {
    use DataType::*;
    match array.data_type() {
        Null => Box::new(|_, _| Ok(Spelt::Null)),
        Boolean => {
            let array = array.as_boolean();
            Box::new(|row, out| write!(out, "{}", array.value(row)).map(|()| Spelt::Bare))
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
    write: impl Fn(T::Native, &mut Vec<u8>) -> io::Result<Spelt<'static>> + 'a,
) -> Spell<'a> {
    let values = array.as_primitive::<T>().values();
    Box::new(move |row, out| write(values[row], out))
}

fn word<'a, T: ArrowPrimitiveType>(
    array: &'a dyn Array,
    write: impl Fn(T::Native, &mut Vec<u8>) -> io::Result<()> + 'a,
) -> Spell<'a> {
    primitive::<T>(array, move |value, out| write(value, out).map(|()| Spelt::Word))
}

fn integer<T: ArrowPrimitiveType<Native: std::fmt::Display>>(array: &dyn Array) -> Spell<'_> {
    primitive::<T>(array, |value, out| write!(out, "{value}").map(|()| Spelt::Bare))
}

fn decimal<T: types::DecimalType>(array: &dyn Array) -> Spell<'_> {
    let decimals = array.as_primitive::<T>();
    primitive::<T>(array, |value, out| {
        // With a negative scale, zero would be "000", which JSON forbids.
        let scale = decimals.scale();
        let scale = if value == T::Native::default() { scale.max(0) } else { scale };
        out.extend(T::format_decimal(value, decimals.precision(), scale).as_bytes());
        Ok(Spelt::Bare)
    })
}

/// Any type that counts `unit`s in 32 or 64 bits.
fn ticks(
    array: &dyn Array,
    unit: TimeUnit,
    write: fn(i64, TimeUnit, &mut Vec<u8>) -> io::Result<()>,
) -> Spell<'_> {
    let data = array.to_data();
    let narrow = matches!(data.data_type(), DataType::Time32(_));
    Box::new(move |row, out| {
        let ticks = if narrow { data.buffer::<i32>(0)[row].into() } else { data.buffer(0)[row] };
        write(ticks, unit, out).map(|()| Spelt::Word)
    })
}

fn interval(array: &dyn Array, unit: IntervalUnit) -> Spell<'_> {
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

fn text<'a>(array: impl ArrayAccessor<Item = &'a str> + 'a) -> Spell<'a> {
    Box::new(move |row, _| Ok(Spelt::Text(array.value(row))))
}

fn hexadecimal<'a>(array: impl ArrayAccessor<Item = &'a [u8]> + 'a) -> Spell<'a> {
    let digits = |byte: &u8| [byte >> 4, byte & 15].map(|n| b"0123456789abcdef"[usize::from(n)]);
    Box::new(move |row, out| {
        out.extend(array.value(row).iter().flat_map(digits));
        Ok(Spelt::Word)
    })
}

fn offset_list<O: OffsetSizeTrait>(array: &dyn Array) -> Spell<'_> {
    let array = array.as_list::<O>();
    let offsets = array.value_offsets();
    list(array.values(), |row| offsets[row].as_usize()..offsets[row + 1].as_usize())
}

fn view_list<O: OffsetSizeTrait>(array: &GenericListViewArray<O>) -> Spell<'_> {
    list(array.values(), |row| {
        let start = array.value_offset(row).as_usize();
        start..start + array.value_size(row).as_usize()
    })
}

fn list<'a>(items: &'a dyn Array, span: impl Fn(usize) -> Range<usize> + 'a) -> Spell<'a> {
    let items = Cells::new(items);
    Box::new(move |row, out| enclose(*b"[]", span(row), out, |i, out| items.write_json(i, out)))
}

fn structure(array: &StructArray) -> Spell<'_> {
    let children = Cells::of_each(array.columns());
    Box::new(move |row, out| {
        enclose(*b"{}", 0..children.len(), out, |child, out| {
            write_string(array.fields()[child].name().as_bytes(), out)?;
            out.extend(b": ");
            children[child].write_json(row, out)
        })
    })
}

fn map(array: &MapArray) -> Spell<'_> {
    let (keys, values) = (Cells::new(array.keys()), Cells::new(array.values()));
    let offsets = array.value_offsets();
    Box::new(move |row, out| {
        enclose(*b"{}", offsets[row].as_usize()..offsets[row + 1].as_usize(), out, |entry, out| {
            let start = out.len();
            keys.write_json(entry, out)?;
            // JSON's keys are strings.
            if out[start] != b'"' {
                write_string(&out.split_off(start), out)?;
            }
            out.extend(b": ");
            values.write_json(entry, out)
        })
    })
}

fn union(array: &UnionArray) -> Spell<'_> {
    Box::new(|row, out| {
        Cells::new(array.child(array.type_id(row))).spell(array.value_offset(row), out)
    })
}

fn dictionary(array: &dyn Array) -> Spell<'_> {
    let array = array.as_any_dictionary();
    if array.values().is_empty() {
        return Box::new(|_, _| Ok(Spelt::Null));
    }
    let (keys, values) = (array.normalized_keys(), Cells::new(array.values()));
    Box::new(move |row, out| values.spell(keys[row], out))
}

fn runs<R: types::RunEndIndexType>(array: &dyn Array) -> Spell<'_> {
    let array = array.as_run::<R>();
    let values = Cells::new(array.values());
    Box::new(move |row, out| values.spell(array.get_physical_index(row), out))
}
