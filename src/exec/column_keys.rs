//! What a column's keys stand for. Queries compare, group and add up keys rather than values.

use crate::error::{Error, Result};
use crate::key::KeyType;
use crate::key::number::to_signed;
use crate::source::Column;

/// The type of a column's keys. Lists, maps and structs have none, which is an error here.
pub(super) fn key_type_of(column: &Column) -> Result<KeyType> {
    column.key_type.ok_or_else(|| Error::compute(format!("\"{}\" has no order", column.name())))
}

/// The integer, or the unscaled decimal, that a key stands for.
#[inline(always)]
pub(super) fn exact_value(key_type: KeyType, key: u64) -> i128 {
    if matches!(key_type, KeyType::Int | KeyType::Decimal { .. }) {
        to_signed(key).into()
    } else {
        key.into()
    }
}
