//! What an expression may refer to besides the table's columns, and what binding it has come
//! across.
//!
//! An aggregate is bound to a *stand-in*: a column whose number lies beyond those of the table. So
//! `max(pt) - min(pt)` is bound like any other difference. Once the keys of GROUP BY are known, the
//! stand-ins are renumbered to follow them.

use crate::expr::{ColumnId, Expr};
use crate::plan::aggregate::{Aggregate, AggregateFunction};
use std::collections::{HashMap, HashSet};

/// The part of a binder's state that the clauses of a SELECT set and read.
pub(super) struct Context {
    /// If no aggregate may stand here, the end of the sentence "an aggregate cannot be …".
    pub(super) no_aggregates: Option<&'static str>,
    /// The value of each alias so far, by its name in lower case. Of two alike, the later counts.
    pub(super) aliases: HashMap<String, Expr>,
    /// If this is set, an alias hides every column of its name but these. Otherwise it hides none.
    pub(super) unhidden_columns: Option<HashSet<ColumnId>>,
    /// The columns that have been named outside aggregates, each with its offset in the text.
    pub(super) mentions: Vec<(ColumnId, usize)>,
    /// Whether any column has been named.
    pub(super) names_columns: bool,
    pub(super) expansion: Expansion,
    pub(super) aggregates: AggregateList,
}

/// How far the binding of an expression with `COLUMNS(…)` has come.
#[derive(Default)]
pub(super) enum Expansion {
    /// `COLUMNS` may not stand here.
    #[default]
    Refused,
    /// It may, and none has been met yet.
    Allowed,
    /// `COLUMNS` stands for the column with this index.
    At(usize, ColumnSet),
}

/// The columns that one `COLUMNS(…)` stands for. There is at least one.
pub(super) struct ColumnSet {
    /// The call as it is written.
    pub(super) text: String,
    pub(super) ids: Vec<ColumnId>,
    pub(super) pattern: Option<regex::Regex>,
}

/// The distinct aggregates of a statement.
pub(super) struct AggregateList {
    /// The number of the table's columns, which is that of the first stand-in.
    first: usize,
    list: Vec<Aggregate>,
    /// The index of each, by its function, its arguments, its DISTINCT and its FILTER.
    indexes: HashMap<(AggregateFunction, Vec<Expr>, bool, Option<Expr>), usize>,
}

impl Context {
    /// The context of an expression on its own, on a table with this many columns.
    pub(super) fn new(columns: usize) -> Self {
        Self {
            no_aggregates: Some("used here"),
            aliases: HashMap::new(),
            unhidden_columns: None,
            mentions: Vec::new(),
            names_columns: false,
            expansion: Expansion::Refused,
            aggregates: AggregateList { first: columns, list: Vec::new(), indexes: HashMap::new() },
        }
    }
}

impl AggregateList {
    /// Lists an aggregate unless an equal one is listed, and returns its stand-in. `filter` is the
    /// condition that its predicate was made from.
    pub(super) fn add(&mut self, aggregate: Aggregate, filter: Option<Expr>) -> Expr {
        let sql_type = aggregate.sql_type.clone();
        let key = (aggregate.function, aggregate.arguments.clone(), aggregate.distinct, filter);
        let index = *self.indexes.entry(key).or_insert_with(|| {
            self.list.push(aggregate);
            self.list.len() - 1
        });
        let data_type = sql_type.data_type();
        Expr::typed_column(ColumnId(self.first + index), sql_type, data_type)
    }

    /// The index of the aggregate that a column stands in for, if it is a stand-in.
    pub(super) fn index_of(&self, column: ColumnId) -> Option<usize> {
        column.0.checked_sub(self.first)
    }

    /// Whether an aggregate occurs anywhere in the expression.
    pub(super) fn occur_in(&self, expr: &Expr) -> bool {
        expr.nodes().filter_map(Expr::as_column).any(|id| self.index_of(id).is_some())
    }

    pub(super) fn as_slice(&self) -> &[Aggregate] {
        &self.list
    }
}
