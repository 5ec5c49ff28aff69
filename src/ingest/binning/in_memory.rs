//! Binning a column that is already in memory, for callers that want bins but no index file.

use super::column::BinnedColumn;
use crate::bitmap::Chooser;
use crate::expr::ColumnId;
use crate::ingest::spec::{BinCount, ColumnSpec, RequiredEdges, SortPriority};
use crate::key::{KeyColumn, KeyType};

/// Puts the rows in about `bins` bins of equal depth. Returns each row's slot, and the number of
/// slots, which includes one for the nulls if there are any.
pub(crate) fn equal_depth_slots(keys: KeyColumn, bins: usize) -> (Vec<u16>, usize) {
    let spec = ColumnSpec {
        id: ColumnId(0),
        // The keys are treated as plain integers, so floats get no extra edges around zero.
        key_type: KeyType::UInt64,
        bins: BinCount::About(bins),
        edges: RequiredEdges::default(),
        chooser: Chooser::default(),
        lead: SortPriority::ByBins,
    };
    let binned = BinnedColumn::new(keys, &spec, false);
    let slot_count = binned.slot_count();
    (binned.slots, slot_count)
}
