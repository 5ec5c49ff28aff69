//! What to build for one file: the user's options, with every name and constant resolved.

use super::order::RowOrder;
use crate::bitmap::Chooser;
use crate::expr::ColumnId;
use crate::key::KeyType;
use crate::store::Encoding;

/// The number of bins that a column gets unless the user asks for another.
pub(crate) const DEFAULT_BINS: usize = 16;
/// The most bins that a user may ask for in one column.
pub(crate) const MAX_BINS: usize = 1024;

/// Everything that decides the contents of one index, apart from the data.
#[derive(Clone, Debug)]
pub(crate) struct IndexSpec {
    /// The columns to index, in the order that they will have in the directory.
    pub(crate) columns: Vec<ColumnSpec>,
    pub(crate) order: RowOrder,
    /// The minimum size of a group of tied rows that is worth sorting. Rows that agree on the
    /// leading columns so far are sorted on the next column only if there are at least this many of
    /// them.
    pub(crate) min_group_rows: usize,
    pub(crate) encoding: Encoding,
    /// Whether to store each row's offset within its bin.
    pub(crate) values: bool,
    /// The target number of rows in a partition.
    pub(crate) partition_rows: u64,
    /// The options that this was made from, as names and values, to be recorded in the directory.
    pub(crate) options: Vec<(String, String)>,
}

/// How to index one column.
#[derive(Clone, Debug)]
pub(crate) struct ColumnSpec {
    /// The column, numbered among the data file's own columns rather than the table's.
    pub(crate) id: ColumnId,
    pub(crate) key_type: KeyType,
    pub(crate) bins: BinCount,
    pub(crate) edges: RequiredEdges,
    /// Picks the codec for each of the column's bit vectors.
    pub(crate) chooser: Chooser,
    /// How early the column comes in the sort.
    pub(crate) lead: SortPriority,
}

/// How many bins of equal depth to aim for. [`RequiredEdges`] divide them further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinCount {
    /// [`DEFAULT_BINS`], or half as many for a column where wider bins are no slower to query.
    Auto,
    /// Roughly this many. Frequent values and gaps in the data can change the number.
    About(usize),
    /// No bins of equal depth: the required edges are the only ones.
    None,
}

/// Keys at which a bin must start, so that a comparison with one of them splits no bin. Only the
/// list that matches the column's type of key is used.
#[derive(Clone, Debug, Default)]
pub(crate) struct RequiredEdges {
    pub(crate) numbers: Vec<u64>,
    pub(crate) bytes: Vec<Vec<u8>>,
}

/// How early a column comes in the sort of the rows. Lower values sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SortPriority {
    /// The user listed the column at this index among those to sort on. It is sorted on however
    /// small the groups of tied rows get.
    Required(usize),
    /// The workload filters on the column this many times. The most used column comes first.
    Preferred(std::cmp::Reverse<usize>),
    /// All other columns follow, those with the fewest bins first.
    ByBins,
}
