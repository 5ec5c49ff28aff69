//! The executor of last resort: it reads the values of the selected rows, and evaluates the predicate
//! on them. It takes what the index has left open. A scan is this executor alone.
//!
//! Where the index has the values of all columns of an expression, they are read in the order of
//! the positions, which needs neither the row map nor Parquet.

use crate::compute::{self, Verdicts};
use crate::error::Result;
use crate::exec::reader::selection::Selection;
use crate::exec::reader::sources::PartitionSources;
use crate::exec::reader::values::{ArrayBatch, ArrayReader, PositionReader};
use crate::expr::Predicate;
use crate::source::ArrayForm;
use arrow::array::BooleanBufferBuilder;

/// Narrows a selection to the positions that the predicate does not drop. Those are the ones that
/// it keeps, and any for which it fails, since a later conjunct may still drop them. Returns
/// whether it failed for any.
pub(super) fn check_rows(
    sources: &PartitionSources,
    selection: &mut Selection,
    predicate: &Predicate,
) -> Result<bool> {
    let (mut left, mut any_failed) = (BooleanBufferBuilder::new(selection.count()), false);
    let mut record = |Verdicts { kept, failed, .. }| {
        any_failed |= failed.is_some();
        left.append_buffer(&failed.map_or(kept.clone(), |failed| &kept | &failed));
        Ok(())
    };
    let columns = predicate.columns();
    if predicate.has_computed_part()
        && let Some(reader) = PositionReader::new(sources, &columns)?
    {
        let decide = |batch: ArrayBatch| {
            compute::evaluate_predicate(predicate, &|id| batch.column(&columns, id), batch.rows)
        };
        reader.for_each_batch(selection, &decide, &mut record)?;
        selection.retain(&left.finish());
    } else {
        // `retain_rows` will need the file order. Asking now lets one pass over the row map find
        // the rows too.
        selection.file_order(sources)?;
        for_each_batch(sources, selection, predicate, record)?;
        selection.retain_rows(sources, &left.finish())?;
    }
    Ok(any_failed)
}

/// Returns the error of the first selected row for which the predicate fails, if there is one.
pub(super) fn raise_failure(
    sources: &PartitionSources,
    selection: &Selection,
    predicate: &Predicate,
) -> Result<()> {
    for_each_batch(sources, selection, predicate, |verdicts| verdicts.into_kept().map(drop))
}

/// Visits the verdicts on the selected rows, in the order of the file.
fn for_each_batch(
    sources: &PartitionSources,
    selection: &Selection,
    predicate: &Predicate,
    mut visit: impl FnMut(Verdicts) -> Result<()>,
) -> Result<()> {
    let columns = predicate.columns();
    // A term tests only keys, so text can stay in the dictionary that Parquet has it in.
    let form = if predicate.has_computed_part() { ArrayForm::Working } else { ArrayForm::Keys };
    for batch in ArrayReader::new(sources, selection, &columns, form)? {
        let batch = batch?;
        visit(compute::evaluate_predicate(
            predicate,
            &|id| batch.column(&columns, id),
            batch.rows,
        )?)?;
    }
    Ok(())
}
