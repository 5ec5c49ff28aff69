//! How a query describes its result: where each column comes from, and which rows are kept. That
//! decides how much of the source's metadata is still true of the result.

use crate::expr::ColumnId;
use arrow::datatypes::Field;

/// One column of a result.
#[derive(Clone)]
pub(crate) struct ResultColumn {
    pub(crate) field: Field,
    pub(crate) source: ResultSource,
}

/// Where the values of a result's column come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ResultSource {
    /// A column of the table, row by row.
    Rows(ColumnId),
    /// Values taken from a column of the table, but not row by row: the keys of groups, or a min or
    /// a max.
    Values(ColumnId),
    /// New values, such as a count or a sum.
    Computed,
}

impl ResultSource {
    pub(super) fn column(self) -> Option<ColumnId> {
        match self {
            Self::Rows(id) | Self::Values(id) => Some(id),
            Self::Computed => None,
        }
    }
}

/// Which of the table's rows a result has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RowsKept {
    /// All rows, in the table's order.
    All,
    /// All rows, in another order.
    AllReordered,
    /// Anything else, such as the rows that pass a filter.
    Some,
}
