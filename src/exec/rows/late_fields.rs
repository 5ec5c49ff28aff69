//! Computing a result's fields after LIMIT and OFFSET have cut its rows.
//!
//! A row that is cut off must not make a statement fail, and which rows a sort or a worker holds on
//! the way depends on how the table is partitioned. So only the sort keys and plain columns are
//! *carried* that far:
//!
//! ```text
//! SELECT id, x::TINYINT, x + y FROM t ORDER BY -z LIMIT 3
//!
//! carried through the sort     -z   id   x   y
//! computed for three rows      x::TINYINT   x + y
//! ```

use super::sort::{Arrays, row_count};
use crate::compute;
use crate::error::Result;
use crate::expr::{ColumnId, Expr};
use crate::plan::{SortKey, Statement};
use std::collections::BTreeMap;

/// What to carry up to the cut, and how to get the fields from it.
pub(in crate::exec) struct LateFields {
    /// The expressions to compute before the cut. There is at least one, so a batch has a length.
    pub(in crate::exec) carried: Vec<Expr>,
    /// The statement's order, in terms of `carried`.
    pub(in crate::exec) order: Vec<SortKey>,
    /// Each of the statement's fields, and its place in `carried` if it is there.
    fields: Vec<(Expr, Option<usize>)>,
    /// The place in `carried` of each plain column.
    columns: BTreeMap<ColumnId, usize>,
}

impl LateFields {
    /// `fields` are those of the statement. Without a LIMIT or an OFFSET, all of them are carried.
    pub(in crate::exec) fn new(statement: &Statement, fields: &[Expr]) -> Self {
        let is_cut = statement.limit.is_some() || statement.offset > 0;
        let can_wait =
            |field: &Expr| is_cut && field.reads_columns() && field.as_column().is_none();
        let mut is_late: Vec<bool> = fields.iter().map(can_wait).collect();
        statement.order.iter().for_each(|key| is_late[key.field] = false);

        let (mut carried, mut columns, mut places) = (Vec::new(), BTreeMap::new(), Vec::new());
        let mut carry = |expr: &Expr| {
            let next = carried.len();
            let place = expr.as_column().map_or(next, |id| *columns.entry(id).or_insert(next));
            carried.extend((place == next).then(|| expr.clone()));
            place
        };
        for (field, is_late) in fields.iter().zip(is_late) {
            places.push((!is_late).then(|| carry(field)));
            for column in field.nodes().filter(|node| is_late && node.as_column().is_some()) {
                carry(column);
            }
        }
        let renumber = |key: &SortKey| Some(SortKey { field: places[key.field]?, ..*key });
        let order = statement.order.iter().filter_map(renumber).collect();
        Self { carried, order, fields: fields.iter().cloned().zip(places).collect(), columns }
    }

    /// Turns batches of what was carried into batches of the fields.
    pub(in crate::exec) fn compute(
        self,
        batches: impl Iterator<Item = Result<Arrays>>,
    ) -> impl Iterator<Item = Result<Arrays>> {
        batches.map(move |batch| {
            let batch = batch?;
            let column = |id: ColumnId| batch[self.columns[&id]].clone();
            let array = |(field, place): &(Expr, Option<usize>)| match *place {
                Some(place) => Ok(batch[place].clone()),
                None => compute::evaluate(field, &column, row_count(&batch)),
            };
            self.fields.iter().map(array).collect()
        })
    }
}
