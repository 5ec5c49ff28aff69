//! Read.

mod column;

pub(crate) use column::StoredColumn;
