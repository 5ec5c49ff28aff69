//! Writing an index: appending the sections of each column and row map, and returning the pointers
//! that the directory will hold.

mod column;
mod restamp;
mod row_map;
mod writer;

pub(crate) use column::ColumnDraft;
pub(crate) use restamp::write_restamped;
pub(crate) use writer::Writer;
