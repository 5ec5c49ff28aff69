//! How an expression refers to a column.

/// Identifies a column by its index in the table's list of columns.
///
/// Names are resolved once, when a statement is bound. Everything after that uses these numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ColumnId(pub(crate) usize);
