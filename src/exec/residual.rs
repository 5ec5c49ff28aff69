//! Deciding rows from their values: all of them in a scan, and otherwise those that the index leaves.

use super::fetch::Fetch;
use super::selection::Selection;
use crate::compute;
use crate::error::Result;
use crate::plan::Predicate;
use crate::source::{ColumnId, Form};
use arrow::array::BooleanBufferBuilder;

/// The positions of the selection for which the predicate is true.
pub(super) fn check(mut selection: Selection, predicate: &Predicate) -> Result<Vec<u64>> {
    let columns = predicate.columns();
    let form = if is_computed(predicate) { Form::Native } else { Form::Keys };
    // The verdicts will need the places, and then one walk of the row map serves the fetch too.
    selection.places()?;
    let mut verdicts = BooleanBufferBuilder::new(selection.count);
    for batch in Fetch::new(&selection, &columns, form)? {
        let (rows, arrays) = batch?;
        let column = |id: ColumnId| arrays[columns.partition_point(|&other| other < id)].clone();
        verdicts.append_buffer(&compute::evaluate_predicate(predicate, &column, rows)?);
    }
    selection.retain_in_file_order(&verdicts.finish())?;
    Ok(selection.live)
}

fn is_computed(predicate: &Predicate) -> bool {
    match predicate {
        Predicate::And(children) | Predicate::Or(children) => children.iter().any(is_computed),
        leaf => matches!(leaf, Predicate::Computed(_)),
    }
}
