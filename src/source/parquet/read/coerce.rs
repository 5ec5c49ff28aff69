//! Converting one file's values to the type that the table has for their column.
//!
//! The schema merge chooses that type, and this is the other half of the work: it widens values,
//! matches a struct's fields by name, and fills those that the file lacks with nulls.

use crate::key::array::{arrow_cast, tick_nanos, value_type};
use crate::source::catalog::name_case::find_field;
use crate::source::catalog::types::leaves::{children, map_children};
use crate::source::parquet::schema::INTERVAL_BYTES;
use arrow::array::{
    Array, ArrayRef, AsArray, Int64Array, IntervalMonthDayNanoArray, StructArray, make_array,
    new_null_array,
};
use arrow::datatypes::{DataType, Int64Type, IntervalMonthDayNano, IntervalUnit};
use arrow::error::ArrowError;
use std::sync::Arc;

type Result<T> = std::result::Result<T, ArrowError>;

/// What happens to a time that has digits below the table's unit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FinerDigits {
    /// The time is rounded down. This is for INT96, which has no unit of its own, and which Spark
    /// and DuckDB read in microseconds.
    AreDropped,
    AreAnError,
}

/// Converts `array`, as it was decoded from a file, to `to`, which is the table's working type. A
/// value that does not fit is an error.
pub(super) fn coerce(array: ArrayRef, to: &DataType, finer: FinerDigits) -> Result<ArrayRef> {
    use DataType as T;
    match (array.data_type(), to) {
        (from, _) if from == to => Ok(array),
        // A column of only nulls may have any type in its file, even one that cannot be cast.
        _ if array.logical_null_count() == array.len() => Ok(new_null_array(to, array.len())),
        (T::Struct(own), T::Struct(fields)) => {
            let array = array.as_struct();
            let children = fields.iter().map(|field| match find_field(own, fields, field.name()) {
                Some(at) => coerce(array.column(at).clone(), field.data_type(), finer),
                None => Ok(new_null_array(field.data_type(), array.len())),
            });
            let children = children.collect::<Result<_>>()?;
            Ok(Arc::new(StructArray::try_new(fields.clone(), children, array.nulls().cloned())?))
        }
        (
            from @ (T::List(_) | T::LargeList(_) | T::FixedSizeList(..)),
            T::List(item) | T::LargeList(item) | T::FixedSizeList(item, _),
        ) => {
            let items = make_array(array.to_data().child_data()[0].clone());
            let same_layout = map_children(from, |_| item.as_ref().clone());
            arrow_cast(
                &with_child(&array, same_layout, &coerce(items, item.data_type(), finer)?)?,
                to,
            )
        }
        (T::Map(..), T::Map(entry, _)) => {
            let fields = children(entry.data_type()).unwrap_or_default();
            let halves = array.as_map().entries().columns().iter().zip(fields);
            let halves = halves.map(|(half, field)| coerce(half.clone(), field.data_type(), finer));
            let entries =
                StructArray::try_new(fields.into(), halves.collect::<Result<_>>()?, None)?;
            with_child(&array, to.clone(), &entries)
        }
        (from, T::Interval(IntervalUnit::MonthDayNano)) if *from == INTERVAL_BYTES => {
            let intervals = array.as_fixed_size_binary().iter().map(|bytes| bytes.map(interval));
            Ok(Arc::new(intervals.collect::<IntervalMonthDayNanoArray>()))
        }
        (from, T::Timestamp(..) | T::Duration(_)) => {
            match tick_nanos(value_type(from)).zip(tick_nanos(to)) {
                Some(ticks) => rescale(&array, ticks, to, finer),
                None => arrow_cast(&array, to),
            }
        }
        _ => arrow_cast(&array, to),
    }
}

/// A list or a map with the same lengths and nulls, and other elements.
fn with_child(array: &dyn Array, data_type: DataType, child: &dyn Array) -> Result<ArrayRef> {
    let builder = array.to_data().into_builder().data_type(data_type);
    builder.child_data(vec![child.to_data()]).build().map(make_array)
}

/// Decodes Parquet's INTERVAL: months, days and milliseconds, in four bytes each. Parquet defines
/// months and days as unsigned, but Arrow writes signed ones, and no real interval is long enough
/// to need the top bit.
fn interval(bytes: &[u8]) -> IntervalMonthDayNano {
    let (parts, _) = bytes.as_chunks();
    let [months, days] = [parts[0], parts[1]].map(i32::from_le_bytes);
    IntervalMonthDayNano::new(months, days, i64::from(u32::from_le_bytes(parts[2])) * 1_000_000)
}

/// Converts times from ticks of `own` nanoseconds to ticks of `wanted` nanoseconds.
///
/// Arrow's cast does not serve. It would drop digits silently, and it would take a time without a
/// zone for local time in the new zone, whereas such a time is UTC here.
fn rescale(
    array: &dyn Array,
    (own, wanted): (i64, i64),
    to: &DataType,
    finer: FinerDigits,
) -> Result<ArrayRef> {
    let convert = |ticks: i64| {
        let converted = if own >= wanted {
            ticks.checked_mul(own / wanted)
        } else {
            let is_exact = ticks % (wanted / own) == 0;
            (is_exact || finer == FinerDigits::AreDropped).then(|| ticks.div_euclid(wanted / own))
        };
        converted.ok_or_else(|| {
            let from = array.data_type();
            ArrowError::CastError(format!(
                "{ticks} as {from} has no equal in {to}, which other files need"
            ))
        })
    };
    let ticks: Int64Array =
        arrow_cast(array, &DataType::Int64)?.as_primitive::<Int64Type>().try_unary(convert)?;
    ticks.into_data().into_builder().data_type(to.clone()).build().map(make_array)
}

#[cfg(test)]
mod tests {
    use super::*;
    use arrow::array::{Int32Array, TimestampMillisecondArray, TimestampSecondArray};
    use arrow::datatypes::{Field, TimeUnit};

    #[test]
    fn a_structs_fields_are_matched_by_name_and_a_missing_one_is_null() {
        let pts: ArrayRef = Arc::new(Int32Array::from(vec![1, 2]));
        let own = Arc::new(StructArray::try_from(vec![("PT", pts)]).unwrap());
        let fields = ["eta", "pt"].map(|name| Field::new(name, DataType::Int64, true));
        let to = DataType::Struct(fields.into_iter().collect());
        let coerced = coerce(own, &to, FinerDigits::AreAnError).unwrap();
        let field = |at: usize| coerced.as_struct().column(at).as_primitive::<Int64Type>().clone();
        assert_eq!([field(0), field(1)], [Int64Array::new_null(2), Int64Array::from(vec![1, 2])]);
    }

    #[test]
    fn a_time_keeps_its_instant_and_loses_digits_only_where_that_is_allowed() {
        let to = DataType::Timestamp(TimeUnit::Second, Some("+02:00".into()));
        let to_seconds = |millis: i64, finer| {
            coerce(Arc::new(TimestampMillisecondArray::from(vec![millis])), &to, finer).ok()
        };
        let seconds = |ticks: i64| -> Option<ArrayRef> {
            Some(Arc::new(TimestampSecondArray::from(vec![ticks]).with_timezone("+02:00")))
        };
        assert_eq!(to_seconds(5000, FinerDigits::AreAnError), seconds(5));
        assert_eq!(to_seconds(-1500, FinerDigits::AreAnError), None);
        assert_eq!(to_seconds(-1500, FinerDigits::AreDropped), seconds(-2));
    }
}
