//! The type that the values of a `coalesce` or a CASE are brought to.

use super::notation::{sql_type, value};
use crate::compute::common_type;
use crate::compute::typing::case;
use crate::expr::{Expr, SqlType};
use arrow::datatypes::TimeUnit;

/// The common type of some literals and of columns, which are written as their types.
fn common(written: &str) -> String {
    let expr = |each: &str| match each.starts_with(char::is_uppercase) {
        true => Expr::null(sql_type(each)),
        false => value(each),
    };
    let exprs: Vec<Expr> = written.split(' ').map(expr).collect();
    common_type(&exprs).map_or("none".to_owned(), |common| common.to_string())
}

#[test]
fn the_common_type_holds_the_values_of_all() {
    for (written, wanted) in [
        ("TINYINT UTINYINT", "SMALLINT"),
        ("UTINYINT USMALLINT", "USMALLINT"),
        ("UBIGINT TINYINT", "HUGEINT"),
        ("BOOLEAN TINYINT", "TINYINT"),
        ("DECIMAL(15,2) BIGINT", "DECIMAL(21,2)"),
        ("DECIMAL(15,2) DECIMAL(12,10)", "DECIMAL(23,10)"),
        ("DECIMAL(15,2) HUGEINT", "DECIMAL(38,2)"),
        ("DECIMAL(38,2) DECIMAL(38,3)", "DECIMAL(38,3)"),
        ("BIGINT FLOAT", "FLOAT"),
        ("FLOAT DOUBLE", "DOUBLE"),
        ("DATE NULL TIMESTAMP", "TIMESTAMP"),
        ("NULL NULL", "NULL"),
        ("BOOLEAN DOUBLE", "none"),
        ("INTEGER VARCHAR", "none"),
        ("VARCHAR BLOB", "none"),
        ("DATE INTEGER", "none"),
    ] {
        assert_eq!(common(written), wanted, "{written}");
    }
}

#[test]
fn a_literal_takes_the_type_beside_it() {
    for (written, wanted) in [
        ("TINYINT 1 2", "TINYINT"),
        ("1 TINYINT", "TINYINT"),
        ("1 2 TINYINT", "INTEGER"),
        ("TINYINT 300", "INTEGER"),
        ("UBIGINT -1", "HUGEINT"),
        ("DECIMAL(2,1) 1", "DECIMAL(11,1)"),
        ("'2024-03-04' DATE", "DATE"),
        ("BLOB 'a'", "BLOB"),
        ("'a' NULL", "VARCHAR"),
    ] {
        assert_eq!(common(written), wanted, "{written}");
    }
    let branches = ["true:BOOLEAN", "1", "true:BOOLEAN", "2", "3:TINYINT"].map(value);
    assert_eq!(case(branches.into()).unwrap().sql_type().to_string(), "TINYINT");
}

/// DuckDB drops digits in the first case, and refuses the last.
#[test]
fn no_digit_and_no_zone_is_lost() {
    assert_eq!(common("DECIMAL(38,0) DECIMAL(38,37)"), "DECIMAL(75,37)");
    assert_eq!(common("DECIMAL(76,0) FLOAT"), "DOUBLE");
    let timestamp =
        |unit, zone: Option<&str>| SqlType::Timestamp { unit, zone: zone.map(Into::into) };
    let types = [timestamp(TimeUnit::Nanosecond, None), timestamp(TimeUnit::Second, Some("UTC"))];
    let wanted = timestamp(TimeUnit::Nanosecond, Some("UTC"));
    assert_eq!(common_type(&types.map(Expr::null)), Some(wanted));
}
