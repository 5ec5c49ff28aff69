//! Builds small trees of constants, and shows their values.

use crate::compute::functions::Mismatch;
use crate::compute::tests::shown;
use crate::compute::{fold, typing};
use crate::error::Error;
use crate::expr::{CastKind, Expr, SqlType};
use arrow::datatypes::TimeUnit;

pub(super) const TIME: SqlType = SqlType::Time(TimeUnit::Microsecond);

pub(super) fn local(unit: TimeUnit) -> SqlType {
    SqlType::Timestamp { unit, zone: None }
}

pub(super) fn zoned(unit: TimeUnit) -> SqlType {
    SqlType::Timestamp { unit, zone: Some("Asia/Tokyo".into()) }
}

pub(super) fn text(text: &str) -> Expr {
    Expr::text_literal(text)
}

pub(super) fn cast(expr: Expr, to: &SqlType) -> Expr {
    fold(typing::cast(expr, to, CastKind::Explicit).unwrap()).unwrap()
}

pub(super) fn date(value: &str) -> Expr {
    cast(text(value), &SqlType::Date)
}

pub(super) fn timestamp(value: &str) -> Expr {
    cast(text(value), &SqlType::TIMESTAMP)
}

pub(super) fn time(value: &str) -> Expr {
    cast(text(value), &TIME)
}

pub(super) fn interval(value: &str) -> Expr {
    cast(text(value), &SqlType::Interval)
}

pub(super) fn integer(value: i64) -> Expr {
    cast(text(&value.to_string()), &SqlType::BIGINT)
}

pub(super) fn double(value: f64) -> Expr {
    cast(text(&value.to_string()), &SqlType::Double)
}

/// The value as text, `NULL`, or the message of its error.
pub(super) fn show(expr: Expr) -> String {
    let message = |error: Error| error.to_string().replace("cannot compute the result: ", "");
    shown(expr, &[], 1).unwrap_or_else(message)
}

/// What [`show`] gives for a call, or the reason why the call is refused.
pub(super) fn call<const N: usize>(name: &str, arguments: [Expr; N]) -> String {
    match typing::call(name, &arguments) {
        Ok(call) => show(call),
        Err(Mismatch::Types) => "wrong types".to_owned(),
        Err(Mismatch::Argument(_, message)) => message,
    }
}
