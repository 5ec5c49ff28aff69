//! A planned statement.

use super::Predicate;
use crate::source::ColumnId;

/// A SELECT, with every name resolved and every type checked.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub(crate) filter: Predicate,
    pub(crate) shape: Shape,
    pub(crate) outputs: Vec<Output>,
    /// No field is in it twice.
    pub(crate) order: Vec<SortKey>,
    /// At most `i64::MAX`, as is `offset`, so their sum cannot overflow.
    pub(crate) limit: Option<u64>,
    pub(crate) offset: u64,
}

/// The *fields* that are worked out for each row of the result. No list has a repeat, and each
/// includes what only ORDER BY names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Rows {
        columns: Vec<ColumnId>,
    },
    /// The fields are the keys and then the aggregates. Without keys there is exactly one row.
    Groups {
        keys: Vec<ColumnId>,
        aggregates: Vec<Aggregate>,
    },
}

/// `Sum` and `Avg` are of a number, boolean or null column. All but `Count` have a key type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Aggregate {
    CountRows,
    Count(ColumnId),
    CountDistinct(ColumnId),
    Sum(ColumnId),
    Avg(ColumnId),
    Min(ColumnId),
    Max(ColumnId),
}

/// A column of the result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Output {
    pub(crate) name: String,
    /// Its place among the fields of the [`Shape`].
    pub(crate) field: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SortKey {
    /// Its place among the fields of the [`Shape`].
    pub(crate) field: usize,
    pub(crate) descending: bool,
    pub(crate) nulls_first: bool,
}

impl Statement {
    /// `SELECT count(*) WHERE filter`.
    pub(crate) fn count(filter: Predicate) -> Self {
        Self {
            filter,
            shape: Shape::Groups { keys: Vec::new(), aggregates: vec![Aggregate::CountRows] },
            outputs: vec![Output { name: "count(*)".to_owned(), field: 0 }],
            order: Vec::new(),
            limit: None,
            offset: 0,
        }
    }
}
