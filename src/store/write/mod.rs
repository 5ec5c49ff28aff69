//! Write.

mod column;
mod row_map;

pub(crate) use column::ColumnDraft;
