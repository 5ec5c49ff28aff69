//! What an expression's keys stand for. Queries compare, group and add up keys rather than values.

use crate::error::{Error, Result};
use crate::expr::Expr;
use crate::key::KeyType;
use crate::key::number::to_signed;

/// The type of an expression's keys. Lists, maps and structs have none, which is an error here.
pub(super) fn key_type_of(expr: &Expr) -> Result<KeyType> {
    let no_order = || Error::compute(format!("a value of type {} has no order", expr.sql_type()));
    KeyType::of(expr.data_type()).ok_or_else(no_order)
}

/// The integer, the unscaled decimal or the number of ticks that a key stands for.
#[inline(always)]
pub(super) fn exact_value(key_type: KeyType, key: u64) -> i128 {
    if matches!(key_type, KeyType::Null | KeyType::Bool | KeyType::UInt64) {
        key.into()
    } else {
        to_signed(key).into()
    }
}
