//! What to build for one file.

use super::order::RowOrder;
use crate::bitmap::Chooser;
use crate::key::KeyType;
use crate::source::ColumnId;
use crate::store::Encoding;

pub(crate) const DEFAULT_BINS: usize = 16;
pub(crate) const MAX_BINS: usize = 1024;

#[derive(Clone, Debug)]
pub(crate) struct IndexSpec {
    pub(crate) columns: Vec<ColumnSpec>,
    pub(crate) order: RowOrder,
    /// Rows that agree on the columns so far are sorted on the next only if they are this many.
    pub(crate) least_cell: usize,
    pub(crate) encoding: Encoding,
    pub(crate) values: bool,
    pub(crate) partition_rows: u64,
    /// The options that this came from, for the directory.
    pub(crate) options: Vec<(String, String)>,
}

#[derive(Clone, Debug)]
pub(crate) struct ColumnSpec {
    /// Among the file's own columns.
    pub(crate) id: ColumnId,
    pub(crate) key_type: KeyType,
    pub(crate) bins: BinCount,
    pub(crate) edges: RequiredEdges,
    pub(crate) chooser: Chooser,
    pub(crate) lead: SortPriority,
}

/// How many bins of equal depth to aim for, beside those that [`RequiredEdges`] make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinCount {
    /// [`DEFAULT_BINS`], or fewer where that costs no speed.
    Auto,
    About(usize),
    None,
}

/// Keys at which a bin must start. Only the list for the column's kind of key is used.
#[derive(Clone, Debug, Default)]
pub(crate) struct RequiredEdges {
    pub(crate) numbers: Vec<u64>,
    pub(crate) bytes: Vec<Vec<u8>>,
}

/// A column's claim to lead the row order. The least goes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SortPriority {
    /// Named by the user, and sorted on however small the cells get.
    Required(usize),
    /// Filtered on this many times by the workload.
    Preferred(std::cmp::Reverse<usize>),
    /// After those, the columns with the fewest bins.
    ByBins,
}
