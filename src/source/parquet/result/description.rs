//! How a query describes its result.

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
    /// Some of a column's values: the keys of groups, or their least or greatest.
    Values(ColumnId),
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
    All,
    AllReordered,
    Some,
}
