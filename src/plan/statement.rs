//! A planned SELECT.
//!
//! A statement computes a list of *fields* for each row of its result. The outputs and the sort
//! keys refer to the fields by index, so a field that is named twice is computed once:
//!
//! ```text
//! SELECT count(*) AS c, trigger FROM t GROUP BY trigger ORDER BY max(pt) - min(pt), c
//!
//! keys        #0: trigger
//! aggregates  #1: count(*)    #2: max(pt)    #3: min(pt)
//! fields      0: #1           1: #0          2: #2 - #3
//! outputs     "c" is field 0, and "trigger" is field 1
//! order       field 2, then field 0
//! ```

use super::aggregate::{Aggregate, AggregateFunction};
use crate::expr::{ColumnId, Expr, Predicate, SqlType};
use crate::key::array::value_type;

/// A SELECT, with every name resolved and every type checked.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub(crate) filter: Predicate,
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
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "a statement has only one shape")]
pub(crate) enum Shape {
    /// The fields are expressions of the table's columns.
    Rows {
        fields: Vec<Expr>,
    },
    Groups(Groups),
}

/// How rows are grouped, and what is computed from each group.
///
/// The keys and the aggregates read the table's columns, and make a table with a row for each
/// group. `having` and `fields` read that table: `ColumnId(i)` is the `i`-th of the keys followed
/// by the aggregates, with the type that [`Self::columns`] gives it.
#[derive(Clone, Debug)]
pub(crate) struct Groups {
    /// Without keys there is exactly one group.
    pub(crate) keys: Vec<Expr>,
    pub(crate) aggregates: Vec<Aggregate>,
    pub(crate) having: Predicate,
    pub(crate) fields: Vec<Expr>,
    /// Whether repeated rows of `fields` are dropped, as by a SELECT DISTINCT over groups.
    pub(crate) distinct: bool,
    /// If this is set, there are no keys, and the fields of the one group are cut into rows of this
    /// many. DESCRIBE and SUMMARIZE get a row for each column in this way.
    pub(crate) stacked: Option<usize>,
}

impl Groups {
    /// All groups, with the keys and then the aggregates as their fields.
    pub(crate) fn new(keys: Vec<Expr>, aggregates: Vec<Aggregate>) -> Self {
        let having = Predicate::Const(true);
        let groups =
            Self { keys, aggregates, having, fields: Vec::new(), distinct: false, stacked: None };
        Self { fields: groups.columns(), ..groups }
    }

    /// The columns that `having` and `fields` may read. A key has its own Arrow type without a
    /// dictionary, and an aggregate has its standard type.
    pub(crate) fn columns(&self) -> Vec<Expr> {
        let keys =
            self.keys.iter().map(|key| (key.sql_type(), value_type(key.data_type()).clone()));
        let aggregates =
            self.aggregates.iter().map(|each| (&each.sql_type, each.sql_type.data_type()));
        let column = |(at, (sql_type, data_type)): (usize, (&SqlType, _))| {
            Expr::typed_column(ColumnId(at), sql_type.clone(), data_type)
        };
        keys.chain(aggregates).enumerate().map(column).collect()
    }
}

/// Whether these keys and aggregates are just `count(*)`, which needs no selection of rows.
pub(crate) fn is_plain_count(keys: &[Expr], aggregates: &[Aggregate]) -> bool {
    use AggregateFunction::CountRows;
    keys.is_empty() && matches!(aggregates, [Aggregate { function: CountRows, filter: None, .. }])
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

impl Statement {
    /// `SELECT count(*) WHERE filter`.
    pub(crate) fn count(filter: Predicate) -> Self {
        Self {
            filter,
            shape: Shape::Groups(Groups::new(Vec::new(), vec![Aggregate::count_rows()])),
            outputs: vec![Output { name: "count(*)".to_owned(), field: 0 }],
            order: Vec::new(),
            limit: None,
            offset: 0,
        }
    }
}
