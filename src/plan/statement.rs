//! A planned SELECT.
//!
//! A statement computes a list of *fields* for each row of its result. The outputs and the sort
//! keys refer to the fields by index, so a field that is named twice is computed once:
//!
//! ```text
//! SELECT count(*) AS c, trigger FROM t GROUP BY trigger ORDER BY max(pt), c
//!
//! fields    0: trigger    1: count(*)    2: max(pt)
//! outputs   "c" is field 1, and "trigger" is field 0
//! order     field 2, then field 1
//! ```

use crate::expr::{ColumnId, Predicate};

/// A SELECT, with every name resolved and every type checked.
///
/// Outside the planner, the filter is always a [`Predicate`]. The binder leaves a condition there.
#[derive(Clone, Debug)]
pub(crate) struct Statement<Filter = Predicate> {
    pub(crate) filter: Filter,
    pub(crate) shape: Shape,
    pub(crate) outputs: Vec<Output>,
    /// The keys of ORDER BY. No field appears twice.
    pub(crate) order: Vec<SortKey>,
    /// This and `offset` are each at most `i64::MAX`, so their sum cannot overflow.
    pub(crate) limit: Option<u64>,
    pub(crate) offset: u64,
}

/// Whether a result has a row for each matching row or for each group, and which fields it has.
///
/// No list has a repeat. The lists include the fields that only ORDER BY names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// The fields are these columns.
    Rows { columns: Vec<ColumnId> },
    /// The fields are the keys and then the aggregates. Without keys there is exactly one row.
    Groups { keys: Vec<ColumnId>, aggregates: Vec<Aggregate> },
}

/// An aggregate function, and the column that it is applied to.
///
/// The column of a `Sum` or an `Avg` is numeric, boolean or of the null type. Only `Count` may be
/// of a column without keys, such as a list.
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

/// Whether these keys and aggregates are just `count(*)`, which needs no selection of rows.
pub(crate) fn is_plain_count(keys: &[ColumnId], aggregates: &[Aggregate]) -> bool {
    keys.is_empty() && aggregates == [Aggregate::CountRows]
}

/// A column of the result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Output {
    pub(crate) name: String,
    /// An index into the fields of the [`Shape`].
    pub(crate) field: usize,
}

/// An entry of ORDER BY.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SortKey {
    /// An index into the fields of the [`Shape`].
    pub(crate) field: usize,
    pub(crate) descending: bool,
    pub(crate) nulls_first: bool,
}

impl<Filter> Statement<Filter> {
    /// The same statement with its filter converted.
    pub(super) fn map_filter<T>(self, convert: impl FnOnce(Filter) -> T) -> Statement<T> {
        let Self { filter, shape, outputs, order, limit, offset } = self;
        Statement { filter: convert(filter), shape, outputs, order, limit, offset }
    }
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
