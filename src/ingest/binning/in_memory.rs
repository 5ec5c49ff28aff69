//! Binning a column that is already in memory, apart from any index.

use super::column::BinnedColumn;
use crate::bitmap::Chooser;
use crate::ingest::spec::{BinCount, ColumnSpec, RequiredEdges, SortPriority};
use crate::key::{KeyColumn, KeyType};
use crate::source::ColumnId;

/// Each row's slot among about `bins` bins of equal depth and the nulls, and the number of slots.
pub(crate) fn equal_depth_slots(keys: KeyColumn, bins: usize) -> (Vec<u16>, usize) {
    let spec = ColumnSpec {
        id: ColumnId(0),
        // Taken as bare numbers, floats get no extra edges around zero.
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
