//! Casts between text on one side, and numbers, booleans and binaries on the other.
//!
//! [`mod@format`] writes values as DuckDB does, and [`parse`] reads what DuckDB reads.

mod format;
mod parse;
#[cfg(test)]
mod tests;

use crate::compute::elementwise::{any_null, try_each_row};
use crate::compute::text_writer::{TextWriter, write_binaries, write_texts};
use crate::expr::{Failure, IntegerType, Kernel, Monotonicity, Routine, SqlType};
use arrow::array::{AsArray, BooleanArray};
use arrow::buffer::BooleanBuffer;
use arrow::datatypes::{
    ArrowPrimitiveType, DataType, Decimal128Type, Decimal256Type, DecimalType, Float32Type,
    Float64Type, Int8Type, Int16Type, Int32Type, Int64Type, UInt8Type, UInt16Type, UInt32Type,
    UInt64Type,
};
use std::fmt::Display;
use std::sync::Arc;

pub(super) fn routine(from: &SqlType, to: &SqlType) -> Option<Routine> {
    let kernel = match (from, to) {
        (_, SqlType::Text) => to_text(from),
        (SqlType::Text, _) => from_text(to),
        _ => None,
    };
    Some(Routine::new(kernel?, Monotonicity::Unknown))
}

/// The routine for binaries that are known to be UUIDs.
pub(in crate::compute) fn uuid_to_text() -> Routine {
    let kernel: Kernel = Arc::new(|arguments| {
        let values = arguments.arrays[0].as_binary::<i64>();
        write_texts(arguments, |row, out| {
            let bytes = values.value(row).try_into();
            format::uuid(bytes.map_err(|_| Failure::Invalid("the 16 bytes of a UUID"))?, out);
            Ok(())
        })
    });
    Routine::new(kernel, Monotonicity::Unknown)
}

fn to_text(from: &SqlType) -> Option<Kernel> {
    Some(match from.data_type() {
        DataType::Int8 => formatting::<Int8Type>(|x, out| out.display(x)),
        DataType::Int16 => formatting::<Int16Type>(|x, out| out.display(x)),
        DataType::Int32 => formatting::<Int32Type>(|x, out| out.display(x)),
        DataType::Int64 => formatting::<Int64Type>(|x, out| out.display(x)),
        DataType::UInt8 => formatting::<UInt8Type>(|x, out| out.display(x)),
        DataType::UInt16 => formatting::<UInt16Type>(|x, out| out.display(x)),
        DataType::UInt32 => formatting::<UInt32Type>(|x, out| out.display(x)),
        DataType::UInt64 => formatting::<UInt64Type>(|x, out| out.display(x)),
        DataType::Float32 => formatting::<Float32Type>(format::float),
        DataType::Float64 => formatting::<Float64Type>(format::double),
        DataType::Decimal128(precision, scale) => {
            formatting_decimals::<Decimal128Type>(precision, scale)
        }
        DataType::Decimal256(precision, scale) => {
            formatting_decimals::<Decimal256Type>(precision, scale)
        }
        DataType::Boolean => Arc::new(|arguments| {
            let values = arguments.arrays[0].as_boolean();
            write_texts(arguments, |row, out| {
                out.display(values.value(row));
                Ok(())
            })
        }),
        DataType::LargeBinary => Arc::new(|arguments| {
            let values = arguments.arrays[0].as_binary::<i64>();
            write_texts(arguments, |row, out| {
                format::binary(values.value(row), out);
                Ok(())
            })
        }),
        _ => return None,
    })
}

fn formatting<T: ArrowPrimitiveType>(format: fn(T::Native, &mut TextWriter)) -> Kernel {
    Arc::new(move |arguments| {
        let values = arguments.arrays[0].as_primitive::<T>().values();
        write_texts(arguments, |row, out| {
            format(values[row], out);
            Ok(())
        })
    })
}

fn formatting_decimals<T: DecimalType<Native: Display>>(precision: u8, scale: i8) -> Kernel {
    Arc::new(move |arguments| {
        let (values, mut digits) =
            (arguments.arrays[0].as_primitive::<T>().values(), String::new());
        write_texts(arguments, |row, out| {
            format::decimal(&values[row], precision, scale, &mut digits, out);
            Ok(())
        })
    })
}

fn from_text(to: &SqlType) -> Option<Kernel> {
    use IntegerType as I;
    Some(match *to {
        SqlType::Integer(integer) => match integer {
            I::Int8 => parsing_integers::<Int8Type>(integer),
            I::Int16 => parsing_integers::<Int16Type>(integer),
            I::Int32 => parsing_integers::<Int32Type>(integer),
            I::Int64 => parsing_integers::<Int64Type>(integer),
            I::UInt8 => parsing_integers::<UInt8Type>(integer),
            I::UInt16 => parsing_integers::<UInt16Type>(integer),
            I::UInt32 => parsing_integers::<UInt32Type>(integer),
            I::UInt64 => parsing_integers::<UInt64Type>(integer),
            I::Huge => parsing_integers::<Decimal128Type>(integer),
        },
        SqlType::Decimal { precision, scale } => match to.data_type() {
            DataType::Decimal128(..) => parsing::<Decimal128Type>(to, move |text| {
                parse::decimal::<Decimal128Type>(text, precision, scale)
            }),
            _ => parsing::<Decimal256Type>(to, move |text| {
                parse::decimal::<Decimal256Type>(text, precision, scale)
            }),
        },
        SqlType::Float => parsing::<Float32Type>(to, parse::float),
        SqlType::Double => parsing::<Float64Type>(to, parse::float),
        SqlType::Boolean => Arc::new(|arguments| {
            let (texts, nulls) = (arguments.arrays[0].as_string::<i64>(), any_null(arguments));
            let values = BooleanBuffer::collect_bool(arguments.rows, |row| {
                let is_valid = nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row));
                is_valid
                    && parse::boolean(texts.value(row)).unwrap_or_else(|failure| {
                        arguments.fail(row, failure);
                        false
                    })
            });
            Ok(Arc::new(BooleanArray::new(values, nulls)))
        }),
        SqlType::Binary => Arc::new(|arguments| {
            let (texts, nulls) = (arguments.arrays[0].as_string::<i64>(), any_null(arguments));
            let write = &mut |row, out: &mut TextWriter| parse::binary(texts.value(row), out);
            Ok(Arc::new(write_binaries(arguments, nulls, write)?))
        }),
        _ => return None,
    })
}

fn parsing<T: ArrowPrimitiveType>(
    to: &SqlType,
    parse: impl Fn(&str) -> Result<T::Native, Failure> + Send + Sync + 'static,
) -> Kernel {
    let result = to.data_type();
    Arc::new(move |arguments| {
        let texts = arguments.arrays[0].as_string::<i64>();
        Ok(try_each_row::<T>(arguments, &result, |row| parse(texts.value(row))))
    })
}

fn parsing_integers<T: ArrowPrimitiveType<Native: TryFrom<i128>>>(integer: IntegerType) -> Kernel {
    parsing::<T>(&SqlType::Integer(integer), move |text| {
        parse::integer(text, integer)?.try_into().map_err(|_| Failure::Overflow)
    })
}
