//! Rewrites an expression on the table's columns as one on the keys and the aggregates of the
//! groups.
//!
//! The tree is searched from its root, so the largest part that equals a key is replaced:
//!
//! ```text
//! SELECT (a + b) * a / sum(c) … GROUP BY a, a + b
//!
//! #0: a    #1: a + b    #2: sum(c)          #1 * #0 / #2
//! ```

use crate::expr::{ColumnId, Expr, Operator, TruthTable, with_enough_stack};
use crate::plan::bind::context::AggregateList;
use crate::plan::statement::Groups;
use std::collections::HashMap;

/// Knows which column of the groups holds each key and each aggregate.
pub(super) struct Regrouper<'a> {
    aggregates: &'a AggregateList,
    /// The columns of the groups that hold the aggregates.
    aggregate_columns: Vec<Expr>,
    key_columns: HashMap<Expr, Expr>,
    /// For each key such as `NOT p` or `p IS NULL`: its table and its column, under `p`.
    logic_keys: HashMap<Expr, Vec<(TruthTable, Expr)>>,
}

impl<'a> Regrouper<'a> {
    /// `groups` must have the aggregates of the list.
    pub(super) fn new(groups: &Groups, aggregates: &'a AggregateList) -> Self {
        let mut columns = groups.columns();
        let aggregate_columns = columns.split_off(groups.keys.len());
        let mut logic_keys = HashMap::<_, Vec<_>>::new();
        for (key, column) in groups.keys.iter().zip(&columns) {
            if let (Operator::Logic(table), [inner]) = (key.operator(), key.operands()) {
                logic_keys.entry(inner.clone()).or_default().push((*table, column.clone()));
            }
        }
        let key_columns = groups.keys.iter().cloned().zip(columns).collect();
        Self { aggregates, aggregate_columns, key_columns, logic_keys }
    }

    /// The rewritten value, or else a column of the table that it reads outside every key.
    pub(super) fn value(&self, expr: &Expr) -> Result<Expr, ColumnId> {
        // A constant stays one even if it is a key, since a function may need it to be constant.
        if !expr.reads_columns() {
            return Ok(expr.clone());
        }
        if let Some(column) = self.key_columns.get(expr) {
            return Ok(column.clone());
        }
        if let Some(id) = expr.as_column() {
            return Ok(self.aggregate_columns[self.aggregates.index_of(id).ok_or(id)?].clone());
        }
        if let Some(condition) = self.of_logic_key(expr) {
            return Ok(condition);
        }
        let operands = expr.operands().iter().map(|operand| self.operand(operand));
        Ok(expr.with_operands(with_enough_stack(|| operands.collect::<Result<_, _>>())?))
    }

    /// As [`Self::value`], but a condition keeps the form of one even if it is a key.
    pub(super) fn operand(&self, expr: &Expr) -> Result<Expr, ColumnId> {
        let value = self.value(expr)?;
        Ok(if expr.is_condition() && !value.is_condition() { as_condition(value) } else { value })
    }

    /// The binder folds `NOT (x IS NULL)` into one node, in which the key `x IS NULL` cannot be
    /// found as a subtree. This looks for a table that gives such a node from a key.
    fn of_logic_key(&self, expr: &Expr) -> Option<Expr> {
        let (wanted, inner) = match (expr.operator(), expr.operands()) {
            (Operator::Logic(table), [inner]) => (*table, inner),
            _ => (TruthTable::IDENTITY, expr),
        };
        self.logic_keys.get(inner)?.iter().find_map(|(table, column)| {
            Some(as_condition(column.clone()).map(table.step_to(wanted)?))
        })
    }
}

fn as_condition(key: Expr) -> Expr {
    key.equals_true("a key of the groups")
}
