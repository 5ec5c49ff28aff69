//! The matching rows themselves: in the order of the file, or sorted, and cut by LIMIT and OFFSET.
//!
//! Without ORDER BY the rows are streamed, and a LIMIT stops the reading early. With it they are
//! collected and sorted, but under a LIMIT each partition first drops the rows that cannot make it.

mod sort;
mod stream;
mod top_k;

pub(super) use sort::{Arrays, Sorted, row_count};
pub(super) use stream::RowStream;
