//! Checking what a histogram is asked for, and saying what to do instead where it cannot be had.

use super::axis::Axis;
use super::points::Points;
use crate::error::{Error, Result};
use crate::exec::dataset::Dataset;
use crate::expr::{ColumnId, Predicate};
use crate::key::KeyType;
use crate::key::array::value_type;
use crate::source::Column;
use arrow::datatypes::DataType;

/// The most bins, over both axes together. Each partition at work has a count for every one.
const MAX_CELLS: usize = 1_000_000;

/// Checks the arguments. Returns the points to fill the histogram with, and its number of cells.
pub(super) fn checked_points<'a>(
    dataset: &'a Dataset,
    axes: &[Axis],
    weight: Option<&str>,
    filter: &'a Predicate,
) -> Result<(Points<'a>, usize)> {
    if !(1..=2).contains(&axes.len()) {
        return Err(Error::argument(format!(
            "a histogram has one axis or two, not {}",
            axes.len()
        )));
    }
    let cells = axes.iter().fold(1_usize, |cells, axis| cells.saturating_mul(axis.bins));
    if cells == 0 {
        return Err(Error::argument("a histogram needs at least one bin on each axis"));
    }
    if cells > MAX_CELLS {
        return Err(Error::Limit { what: "histogram cells", limit: MAX_CELLS as u64 });
    }
    let columns = axes.iter().map(|axis| numeric_column(dataset, &axis.column, instead_of_axis));
    let weights = weight.map(|name| numeric_column(dataset, name, |_| "weigh by another".into()));
    Ok((Points { dataset, filter, columns: columns.chain(weights).collect::<Result<_>>()? }, cells))
}

/// Finds a column whose values are numbers. For any other, the error ends with `advice`.
fn numeric_column(
    dataset: &Dataset,
    name: &str,
    advice: fn(&Column) -> String,
) -> Result<ColumnId> {
    let id = dataset.columns.find_readable(name)?;
    let data_type = value_type(dataset.columns[id].data_type());
    if data_type.is_numeric()
        || matches!(data_type, DataType::Boolean | DataType::Null | DataType::Duration(_))
    {
        return Ok(id);
    }
    Err(Error::argument(format!(
        "a histogram needs numbers, but column \"{name}\" is {data_type}; {}",
        advice(&dataset.columns[id])
    )))
}

/// How else to see the distribution of a column that cannot be an axis. GROUP BY is not suggested for
/// timestamps and times, since nearly every value would be a group of its own.
fn instead_of_axis(column: &Column) -> String {
    let name = column.quoted();
    let period = |from, to| format!("count a period with `{name} >= '{from}' AND {name} < '{to}'`");
    match (value_type(column.data_type()), column.key_type) {
        (DataType::Timestamp(..), _) => period("2024-01-01", "2024-02-01"),
        (_, Some(KeyType::Time { .. })) => period("09:00:00", "10:00:00"),
        (DataType::Struct(_), _) => "name one of its fields".to_owned(),
        (_, None) => "choose another".to_owned(),
        (_, Some(_)) => format!(
            "count its values with `SELECT {name}, count(*) FROM t GROUP BY {name} ORDER BY {name}`"
        ),
    }
}
