//! Checking what a histogram is asked for, and saying what to do instead where it cannot be had.

use super::axis::Axis;
use super::points::Points;
use crate::error::{Error, Result};
use crate::exec::dataset::Dataset;
use crate::expr::text::abbreviate;
use crate::expr::{Expr, Predicate};
use crate::key::KeyType;
use crate::key::array::value_type;
use crate::plan::{self, Scope};
use crate::source::Column;
use arrow::datatypes::DataType;

/// The most bins, over both axes together. Each partition at work has a count for every one.
const MAX_CELLS: usize = 1_000_000;

/// Checks the arguments. Returns the points to fill the histogram with, and its number of cells.
pub(super) fn checked_points<'a>(
    dataset: &'a Dataset,
    scope: &Scope,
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
    let mut coordinates = Vec::new();
    for Axis { column: text, .. } in axes {
        coordinates.push(numbers(scope, text, |column| match column {
            Some(column) => instead_of_axis(column),
            None => "count its values with GROUP BY".to_owned(),
        })?);
    }
    if let Some(text) = weight {
        coordinates.push(numbers(scope, text, |_| "weigh by another".to_owned())?);
    }
    Ok((Points { dataset, filter, coordinates }, cells))
}

/// Plans a column or an expression whose values are numbers or booleans. For any other, the error
/// ends with `advice`, which is given the column if it is one.
fn numbers(scope: &Scope, text: &str, advice: fn(Option<&Column>) -> String) -> Result<Expr> {
    let expr = plan::column_or_expression(text, scope)?;
    let data_type = value_type(expr.data_type());
    if data_type.is_numeric()
        || matches!(data_type, DataType::Boolean | DataType::Null | DataType::Duration(_))
    {
        return Ok(expr);
    }
    let column = expr.as_column().map(|id| &scope.columns[id]);
    let found = match column {
        Some(column) => {
            format!("column \"{}\" is {}", column.name(), value_type(column.data_type()))
        }
        None => format!("{} is {}", abbreviate(text), expr.sql_type()),
    };
    Err(Error::argument(format!("a histogram needs numbers, but {found}; {}", advice(column))))
}

/// How else to see the distribution of a column that cannot be an axis. GROUP BY is not suggested for
/// timestamps and times, since nearly every value would be a group of its own.
fn instead_of_axis(column: &Column) -> String {
    let name = column.quoted();
    let period = |from, to| format!("count a period with `{name} >= '{from}' AND {name} < '{to}'`");
    match (value_type(column.data_type()), column.key_type) {
        (DataType::Timestamp(..), _) => {
            format!("take a part such as hour({name}), or {}", period("2024-01-01", "2024-02-01"))
        }
        (_, Some(KeyType::Time { .. })) => period("09:00:00", "10:00:00"),
        (DataType::Struct(_), _) => "name one of its fields".to_owned(),
        (_, None) => "choose another".to_owned(),
        (_, Some(_)) => format!(
            "count its values with `SELECT {name}, count(*) FROM t GROUP BY {name} ORDER BY {name}`"
        ),
    }
}
