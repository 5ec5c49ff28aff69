//! The executor of last resort: it reads the values of the selected rows, and evaluates the predicate
//! on them. It takes what the index has left open. A scan is this executor alone.

use crate::compute;
use crate::error::Result;
use crate::exec::reader::selection::Selection;
use crate::exec::reader::sources::PartitionSources;
use crate::exec::reader::values::ArrayReader;
use crate::expr::{ColumnId, Predicate};
use crate::source::ArrayForm;
use arrow::array::BooleanBufferBuilder;

/// The positions of a selection at which the predicate is true.
pub(super) fn check_rows(
    sources: &PartitionSources,
    mut selection: Selection,
    predicate: &Predicate,
) -> Result<Selection> {
    let columns = predicate.columns();
    // A term tests only keys, so text can stay in the dictionary that Parquet has it in.
    let form = if has_computed_part(predicate) { ArrayForm::Working } else { ArrayForm::Keys };
    // `retain_rows` will need the file order. Asking now lets one pass over the row map find the rows too.
    selection.file_order(sources)?;
    let mut passes = BooleanBufferBuilder::new(selection.count());
    for batch in ArrayReader::new(sources, &selection, &columns, form)? {
        let batch = batch?;
        let array_of =
            |id: ColumnId| batch.arrays[columns.partition_point(|&other| other < id)].clone();
        passes.append_buffer(&compute::evaluate_predicate(predicate, &array_of, batch.rows)?);
    }
    selection.retain_rows(sources, &passes.finish())?;
    Ok(selection)
}

fn has_computed_part(predicate: &Predicate) -> bool {
    match predicate {
        Predicate::And(operands) | Predicate::Or(operands) => {
            operands.iter().any(has_computed_part)
        }
        leaf => matches!(leaf, Predicate::Computed(_)),
    }
}
