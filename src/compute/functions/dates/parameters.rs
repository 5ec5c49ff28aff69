//! How the functions of dates take their arguments: which types, and which constants.

use crate::compute::functions::overload::Mismatch;
use crate::expr::text::{abbreviate, joined};
use crate::expr::{Expr, SqlType};
use crate::key::date_part::DatePart;
use arrow::datatypes::TimeUnit;

/// The type in which a function takes a date or a timestamp whose day it needs.
///
/// That is the argument's own type, with one exception. DuckDB rounds nanoseconds without a zone to
/// microseconds first, so that the last 500 ns of a day count towards the next.
pub(super) fn instant(argument: &Expr) -> Result<SqlType, Mismatch> {
    match argument.sql_type() {
        SqlType::Null | SqlType::Timestamp { unit: TimeUnit::Nanosecond, zone: None } => {
            Ok(SqlType::TIMESTAMP)
        }
        own @ (SqlType::Date | SqlType::Timestamp { .. }) => Ok(own.clone()),
        _ => Err(Mismatch::Types),
    }
}

/// The type of a timestamp in microseconds, with the zone of `like` if that has one.
pub(super) fn timestamp_like(like: &SqlType) -> SqlType {
    match like {
        SqlType::Timestamp { zone, .. } => {
            SqlType::Timestamp { unit: TimeUnit::Microsecond, zone: zone.clone() }
        }
        _ => SqlType::TIMESTAMP,
    }
}

/// The text of the argument with this index, which must be a constant. It is `None` for a null.
pub(super) fn constant_text<'a>(
    arguments: &'a [Expr],
    index: usize,
    what: &str,
) -> Result<Option<&'a str>, Mismatch> {
    let argument = &arguments[index];
    match (argument.sql_type(), argument.as_constant()) {
        (SqlType::Null, _) => Ok(None),
        (SqlType::Text, Some(_)) => Ok(argument.as_text()),
        (SqlType::Text, None) => {
            Err(Mismatch::Argument(index, format!("{what} must be a constant")))
        }
        _ => Err(Mismatch::Types),
    }
}

/// The part that the first argument names. A null makes every result null, so any part will do.
pub(super) fn named_part(arguments: &[Expr]) -> Result<DatePart, Mismatch> {
    let Some(name) = constant_text(arguments, 0, "the name of the part")? else {
        return Ok(DatePart::Epoch);
    };
    DatePart::named(name).ok_or_else(|| {
        let (name, known) = (abbreviate(name.escape_debug()), joined(DatePart::names(), ", "));
        Mismatch::Argument(0, format!("'{name}' is not a part of a date; the parts are {known}"))
    })
}

/// The error for a part that the type of the second argument does not have.
pub(super) fn missing_part(arguments: &[Expr]) -> Mismatch {
    let name = constant_text(arguments, 0, "").ok().flatten().unwrap_or_default();
    Mismatch::Argument(0, format!("{} has no part '{name}'", arguments[1].sql_type()))
}

/// Whether a time of day has this part.
pub(super) fn is_of_clock(part: DatePart) -> bool {
    use DatePart::{Epoch, Hour, Microsecond, Millisecond, Minute, Second};
    matches!(part, Hour | Minute | Second | Millisecond | Microsecond | Epoch)
}
