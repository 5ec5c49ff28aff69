//! Reading an index: following its pointers, and checking and parsing each section on first use.

mod column;

pub(crate) use column::StoredColumn;
