//! The matching rows themselves: in the order of the file, or sorted, and cut by LIMIT and OFFSET.
//!
//! Without ORDER BY the rows are streamed, and a LIMIT stops the reading early. With it they are
//! collected and sorted, but under a LIMIT each partition first drops the rows that cannot make it.
//!
//! Whether a statement fails never depends on the partitions. Its sort keys are computed for every
//! matching row, and its other fields only for the rows of the result: see [`late_fields`] and
//! [`first_matches`]. [`groups`] makes the rows of an aggregate query.

mod first_matches;
mod groups;
mod late_fields;
mod sort;
mod stream;
mod top_k;

pub(super) use groups::group_fields;
pub(super) use late_fields::LateFields;
pub(super) use sort::{Arrays, Sorted, row_count};
pub(super) use stream::RowStream;
