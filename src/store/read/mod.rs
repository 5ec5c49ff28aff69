//! Reading an index: following its pointers, and checking and parsing each section on first use.

mod column;
mod index;
mod mapping;

pub(crate) use column::StoredColumn;
pub(crate) use index::{Index, Partition};
pub(crate) use mapping::is_index_file;
