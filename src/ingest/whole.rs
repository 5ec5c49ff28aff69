//! Binning a column that is already in memory, apart from any index.

use super::binning::Binned;
use super::{Bins, ColumnRecipe, Edges, Lead};
use crate::bitmap::Chooser;
use crate::key::{KeyColumn, KeyType};
use crate::source::ColumnId;

/// Each row's slot among about `bins` bins of equal depth and the nulls, and the number of slots.
pub(crate) fn equal_depth_slots(keys: KeyColumn, bins: usize) -> (Vec<u16>, usize) {
    let recipe = ColumnRecipe {
        id: ColumnId(0),
        // Taken as bare numbers, floats get no extra edges around zero.
        key_type: KeyType::UInt64,
        bins: Bins::About(bins),
        edges: Edges::default(),
        chooser: Chooser::default(),
        lead: Lead::ByBins,
    };
    let binned = Binned::new(keys, &recipe, false);
    let slot_count = binned.slot_count();
    (binned.slots, slot_count)
}
