//! A short way to write a call and its result: `% -7:TINYINT 4 = -3:TINYINT`.
//!
//! A value without a type is a literal: an integer, `NULL`, or text in quotes. The name `cast`
//! stands for a cast to the type of the result.

use crate::compute::fold::fold;
use crate::compute::tests::shown;
use crate::compute::typing::{call, cast};
use crate::expr::{CastKind, ColumnId, Expr, IntegerType, SqlType};
use arrow::array::{Int32Array, new_null_array};
use arrow::compute::concat;
use std::sync::Arc;

/// The type with this name.
pub(super) fn sql_type(name: &str) -> SqlType {
    use {IntegerType as I, SqlType as T};
    if let Some(digits) = name.strip_prefix("DECIMAL") {
        let (precision, scale) = digits.trim_matches(['(', ')']).split_once(',').unwrap();
        return T::Decimal { precision: precision.parse().unwrap(), scale: scale.parse().unwrap() };
    }
    let signed = [I::Int8, I::Int16, I::Int32, I::Int64, I::Huge];
    let integers = signed.into_iter().chain([I::UInt8, I::UInt16, I::UInt32, I::UInt64]);
    let others =
        [T::Null, T::Boolean, T::Float, T::Double, T::Text, T::Binary, T::Date, T::TIMESTAMP];
    integers.map(T::Integer).chain(others).find(|each| each.to_string() == name).unwrap()
}

/// A constant or a literal.
pub(super) fn value(written: &str) -> Expr {
    match (written.split_once(':'), written.parse::<i32>()) {
        (Some(("NULL", name)), _) => Expr::null(sql_type(name)),
        (Some((value, name)), _) => {
            let value =
                fold(cast(Expr::text_literal(value), &sql_type(name), CastKind::Explicit).unwrap());
            Expr::constant(value.unwrap().as_constant().expect(written).clone(), sql_type(name))
        }
        (None, Ok(integer)) => {
            Expr::literal(Arc::new(Int32Array::from(vec![integer])), SqlType::INTEGER)
        }
        _ if written == "NULL" => Expr::null(SqlType::Null),
        _ => Expr::text_literal(written.trim_matches('\'')),
    }
}

/// The values that are written with spaces between them.
pub(super) fn values(written: &str) -> Vec<Expr> {
    written.split_whitespace().map(value).collect()
}

/// Checks one case on each line. Each argument that has a type is tried as a constant and as a
/// column. The result `overflow` or `invalid` means that the row fails.
#[track_caller]
pub(super) fn check(cases: &str) {
    for case in cases.lines().map(str::trim).filter(|case| !case.is_empty()) {
        let (left, wanted) = case.split_once(" = ").unwrap();
        let (name, written) = left.split_once(' ').unwrap_or((left, ""));
        let result_type = sql_type(wanted.split_once(':').unwrap().1);
        let constants = values(written);
        for as_columns in 0..1_u32 << constants.len() {
            let (mut arguments, mut columns) = (constants.clone(), Vec::new());
            for (index, argument) in arguments.iter_mut().enumerate() {
                if as_columns >> index & 1 == 1 && !argument.is_literal() {
                    let (value, own) = (argument.as_constant().unwrap(), argument.sql_type());
                    let null = new_null_array(value.data_type(), 1);
                    columns.push(concat(&[&null, value, value]).unwrap());
                    let id = ColumnId(columns.len() - 1);
                    *argument = Expr::typed_column(id, own.clone(), own.data_type());
                }
            }
            let expr = match name {
                "cast" => cast(arguments.remove(0), &result_type, CastKind::Explicit).expect(case),
                _ => call(name, &arguments).expect(case),
            };
            let found_type = expr.sql_type().clone();
            let rows = columns.first().map_or(1, |column| column.len());
            let found = shown(expr, &columns, rows).unwrap_or_else(|error| {
                let is_overflow = error.to_string().contains("does not fit");
                if is_overflow { "overflow" } else { "invalid" }.to_owned()
            });
            assert_eq!(format!("{found}:{found_type}"), wanted, "{case}, columns {as_columns:b}");
        }
    }
}
