//! The rows that an aggregate query makes of its groups: HAVING, the fields, and then DISTINCT.

use super::sort::{Arrays, row_count};
use crate::compute;
use crate::error::{Error, Result};
use crate::exec::column_keys::key_type_of;
use crate::exec::grouping::Grouping;
use crate::expr::{ColumnId, Expr, Predicate, columns_of};
use crate::key::KeyColumn;
use crate::key::array::{cast, concatenate};
use crate::plan::Groups;
use arrow::array::{ArrayRef, BooleanArray, UInt32Array};
use arrow::compute::{filter, take};
use std::ops::Range;

/// An array for each of the fields. `arrays` has one for each key and then for each aggregate. Of
/// the groups that pass HAVING, counted from 0, only those in `wanted` are looked at.
pub(in crate::exec) fn group_fields(
    groups: &Groups,
    mut arrays: Arrays,
    wanted: Range<u64>,
) -> Result<Arrays> {
    // Without keys there is one group, even if there is no aggregate either.
    let mut len = arrays.first().map_or(1, |array| array.len());
    if !matches!(groups.having, Predicate::Const(true)) {
        let inputs = typed(groups, &arrays, groups.having.columns())?;
        let passes = compute::evaluate_predicate(&groups.having, &|id| inputs[id.0].clone(), len)?
            .into_kept()?;
        len = passes.count_set_bits();
        let passes = BooleanArray::new(passes, None);
        let kept = arrays.iter().map(|array| filter(array, &passes).map_err(Error::compute));
        arrays = kept.collect::<Result<_>>()?;
    }
    let [start, end] = [wanted.start, wanted.end].map(|row| row.min(len as u64) as usize);
    let arrays: Arrays = arrays.iter().map(|array| array.slice(start, end - start)).collect();

    let computed = groups.fields.iter().filter(|field| field.as_column().is_none());
    let inputs = typed(groups, &arrays, columns_of(computed))?;
    let field = |field: &Expr| match field.as_column() {
        Some(id) => Ok(arrays[id.0].clone()),
        None => compute::evaluate(field, &|id| inputs[id.0].clone(), end - start),
    };
    let fields = groups.fields.iter().map(field).collect::<Result<Arrays>>()?;
    if let Some(width) = groups.stacked {
        return stack(&groups.fields, &fields, width);
    }
    if groups.distinct { distinct_rows(&groups.fields, &fields) } else { Ok(fields) }
}

/// The arrays, with those that are `read` in the types that expressions take them to have. A
/// minimum comes in its argument's own Arrow type, which a result keeps, but is computed with in
/// the standard one.
fn typed(groups: &Groups, arrays: &Arrays, read: Vec<ColumnId>) -> Result<Arrays> {
    let (mut arrays, columns) = (arrays.clone(), groups.columns());
    for ColumnId(at) in read {
        arrays[at] = cast(&arrays[at], columns[at].data_type())?;
    }
    Ok(arrays)
}

/// Cuts one row of fields into rows of `width`. The fields `a b c d` become the rows `a b` and
/// `c d`.
fn stack(fields: &[Expr], arrays: &Arrays, width: usize) -> Result<Arrays> {
    let column = |first: usize| {
        let cells = arrays[first..].iter().step_by(width);
        let cells =
            cells.map(|cell| cast(cell, fields[first].data_type())).collect::<Result<Arrays>>()?;
        concatenate(&cells, fields[first].data_type())
    };
    (0..width).map(column).collect()
}

/// One of each set of equal rows, in ascending order.
fn distinct_rows(fields: &[Expr], arrays: &Arrays) -> Result<Arrays> {
    let keys_of = |(field, array): (&Expr, &ArrayRef)| {
        let key_type = key_type_of(field)?;
        Ok(KeyColumn::of(key_type, [&cast(array, field.data_type())?])?.canonical(key_type))
    };
    let keys = fields.iter().zip(arrays).map(keys_of).collect::<Result<Vec<_>>>()?;
    let rows = UInt32Array::from(Grouping::ascending(&keys, row_count(arrays)).representatives());
    arrays.iter().map(|array| take(array, &rows, None).map_err(Error::compute)).collect()
}
