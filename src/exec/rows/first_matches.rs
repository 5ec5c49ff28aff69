//! The rows that a LIMIT needs of a partition whose filter fails in some row.
//!
//! A statement with a LIMIT and no ORDER BY fails only if such a row comes before the last one that
//! it wants. That does not depend on where partitions end, so an index and a scan agree on it:
//!
//! ```text
//! x                   5     -3    7     300     8
//! x::TINYINT > 0      true  false true  fails   true      LIMIT 2 has an answer, and LIMIT 3 fails
//! ```

use crate::compute;
use crate::error::Result;
use crate::exec::reader::{PartitionReader, Selection};
use crate::expr::{Expr, Predicate};
use arrow::array::BooleanBufferBuilder;

/// At least the first `needed` matches in the order of the file, or all of them if there are fewer.
/// It fails if the filter has no value in a row that comes before the last of those.
pub(super) fn first_matches(
    reader: &PartitionReader,
    filter: &Predicate,
    mut needed: u64,
) -> Result<Selection> {
    let ids = filter.columns();
    let columns: Vec<Expr> = ids.iter().map(|&id| reader.columns().expr(id)).collect();
    let (mut selection, mut passes) =
        (reader.select_all(), BooleanBufferBuilder::new(reader.len()));
    for batch in reader.arrays(&selection, &columns)? {
        let batch = batch?;
        let verdicts =
            compute::evaluate_predicate(filter, &|id| batch.column(&ids, id), batch.rows)?;
        let first_failed = verdicts.failed.as_ref().and_then(|failed| failed.set_indices().next());
        let decided = verdicts.kept.slice(0, first_failed.unwrap_or(batch.rows));
        needed = needed.saturating_sub(decided.count_set_bits() as u64);
        passes.append_buffer(&decided);
        if needed == 0 {
            break;
        }
        verdicts.into_kept()?;
    }
    passes.resize(reader.len());
    reader.retain_rows(&mut selection, &passes.finish())?;
    Ok(selection)
}
