//! The lowest or highest value of each group, and the value that another expression has in that
//! row.

use crate::error::{Error, Result};
use crate::exec::aggregate::argument::{Argument, plain_type};
use crate::exec::grouping::Grouping;
use crate::exec::reader::Extreme;
use crate::expr::Expr;
use crate::key::KeyColumn;
use crate::key::array::concatenate;
use arrow::array::{Array, ArrayRef, AsArray, StructArray, UInt32Array, new_null_array};
use arrow::buffer::NullBuffer;
use arrow::datatypes::Field;
use std::sync::Arc;

/// Flipping all bits reverses the order of the codes, so one loop finds either extreme. XOR with
/// this makes the wanted code the lowest.
fn flip(extreme: Extreme) -> u64 {
    if extreme == Extreme::Max { !0 } else { 0 }
}

/// The minimum or the maximum of each group, which is null for a group without values. The same
/// function merges such states.
pub(in crate::exec) fn of_groups(
    extreme: Extreme,
    expr: &Expr,
    keys: &KeyColumn,
    grouping: &Grouping,
) -> Result<ArrayRef> {
    let flip = flip(extreme);
    let improve = |(best, _): (u64, bool), code: u64| (best.min(code ^ flip), true);
    let best = grouping.fold(&keys.codes, keys.nulls.as_ref(), (u64::MAX, false), improve);
    let best = KeyColumn {
        codes: best.iter().map(|(code, _)| code ^ flip).collect(),
        nulls: Some(best.iter().map(|&(_, is_found)| is_found).collect()),
        dictionary: keys.dictionary.clone(),
    };
    best.to_array(0, grouping.groups, plain_type(expr))
}

/// For each group, a struct of the value and the key in the row with the lowest or highest key. Of
/// rows with equal keys, the first in the table wins. Rows with a null in either are left out.
pub(in crate::exec) fn best_rows(
    extreme: Extreme,
    value: &Argument,
    key: &Argument,
    grouping: &Grouping,
) -> Result<ArrayRef> {
    let (order, values, mut keys) = (key.table_order()?, value.array()?, key.canonical_keys()?);
    keys.nulls = NullBuffer::union(keys.nulls.as_ref(), values.logical_nulls().as_ref());
    let (flip, mut best) = (flip(extreme), vec![None; grouping.groups]);
    keys.for_each_valid(|row, code| {
        let rank = (code ^ flip, order.map_or(row as u32, |order| order[row]));
        let best = &mut best[grouping.ids[row] as usize];
        if best.is_none_or(|(best_rank, _)| rank < best_rank) {
            *best = Some((rank, row as u32));
        }
    });
    let rows: UInt32Array = best.iter().map(|best| best.map(|(_, row)| row)).collect();
    let values = match values.is_empty() {
        true => new_null_array(values.data_type(), rows.len()),
        false => arrow::compute::take(values, &rows, None).map_err(Error::compute)?,
    };
    let codes = best.iter().map(|best| best.map_or(0, |((code, _), _)| code ^ flip)).collect();
    let keys = KeyColumn { codes, nulls: rows.nulls().cloned(), dictionary: keys.dictionary };
    let keys = keys.to_array(0, rows.len(), plain_type(key.expr))?;
    let child = |name, array: ArrayRef| {
        (Arc::new(Field::new(name, array.data_type().clone(), true)), array)
    };
    Ok(Arc::new(StructArray::from(vec![child("value", values), child("key", keys)])))
}

/// Merges states of [`best_rows`], which must be in the order of their rows in the table.
pub(in crate::exec) fn merge_best_rows(
    extreme: Extreme,
    arguments: &[Expr],
    states: &[ArrayRef],
    grouping: &Grouping,
) -> Result<ArrayRef> {
    let child = |at: usize| -> Result<Argument> {
        let arrays: Vec<_> =
            states.iter().map(|state| state.as_struct().column(at).clone()).collect();
        Ok(Argument::of_array(&arguments[at], concatenate(&arrays, plain_type(&arguments[at]))?))
    };
    best_rows(extreme, &child(0)?, &child(1)?, grouping)
}

/// SQL's `arg_min` or `arg_max`, from a state of [`best_rows`].
pub(in crate::exec) fn best_values(state: &dyn Array) -> &ArrayRef {
    state.as_struct().column(0)
}
