//! Writing an index: appending the sections of each column and row map, and returning the pointers
//! that the directory will hold.

mod column;
mod row_map;

pub(crate) use column::ColumnDraft;
