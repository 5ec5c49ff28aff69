//! The options for opening a table and for indexing it.
//!
//! An index records the options that it was built with as pairs of a name and a value, such as
//! `("exclude", "comment")` and `("bins", "pt=32")`. Defaults are left out. A later build compares
//! those pairs with its own to see whether the index must be built again.

use crate::bitmap::Chooser;
use crate::ingest::RowOrder;
use crate::source::PARTITION_ROWS;
use crate::store::Encoding;
use std::path::PathBuf;

/// How [`Table::open_with`](crate::Table::open_with) treats indexes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct OpenOptions {
    /// Where the index is, if not in the usual place. For a table of several files, this is a
    /// folder.
    pub index: Option<PathBuf>,
    /// Makes a missing or stale index an error, rather than a scan.
    pub require_index: bool,
}

/// How to build an index. No option changes an answer, only the index's size and speed.
///
/// Column names take no SQL quotes. A field of a struct is written as `struct.field`.
///
/// ```
/// let mut options = graybit::IndexOptions::default();
/// options.exclude.push("comment".to_owned());
/// options.column_bins.push(("pt".to_owned(), 32));
/// options.chooser.optimize = graybit::bitmap::Optimize::Size;
/// assert_ne!(options, graybit::IndexOptions::default());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct IndexOptions {
    /// The columns to index; by default all but lists and maps. The others are read from Parquet.
    pub columns: Option<Vec<String>>,
    /// Columns to leave out.
    pub exclude: Vec<String>,
    /// About how many bins of equal depth each column gets; by default 16, and at most 1,024.
    pub bins: Option<usize>,
    /// The number of bins for single columns, in place of `bins`.
    pub column_bins: Vec<(String, usize)>,
    /// For single columns, the values at which a bin must start, as unquoted text such as `20.5` or
    /// `2024-01-01`.
    pub edges: Vec<(String, Vec<String>)>,
    /// The order of the rows inside the index.
    pub order: RowOrder,
    /// The columns that the rows are sorted on first. The others follow, those with the fewest bins
    /// first.
    pub order_by: Vec<String>,
    /// Whether a bit vector marks the rows of one bin, or those of all bins up to it.
    pub encoding: Encoding,
    /// How each bit vector's codec is chosen.
    pub chooser: Chooser,
    /// SQL statements to tune the index to, separated by `;`.
    pub workload: Option<String>,
    /// Whether the index keeps the rows' values, which it needs when a query's constant falls
    /// inside a bin. Without them the index is small, and the rows of such a bin are checked in
    /// Parquet.
    pub values: bool,
    /// The target number of rows in a partition. Tests lower it, and an index does not record it.
    pub(crate) partition_rows: u64,
}

impl Default for IndexOptions {
    fn default() -> Self {
        Self {
            columns: None,
            exclude: Vec::new(),
            bins: None,
            column_bins: Vec::new(),
            edges: Vec::new(),
            order: RowOrder::default(),
            order_by: Vec::new(),
            encoding: Encoding::default(),
            chooser: Chooser::default(),
            workload: None,
            values: true,
            partition_rows: PARTITION_ROWS,
        }
    }
}

impl IndexOptions {
    /// The options that differ from the defaults, as names and values.
    pub(super) fn to_pairs(&self) -> Vec<(String, String)> {
        let defaults = Self::default().all_pairs();
        self.all_pairs().into_iter().filter(|pair| !defaults.contains(pair)).collect()
    }

    fn all_pairs(&self) -> Vec<(String, String)> {
        let mut pairs = Vec::new();
        let mut add = |name: &str, value: String| pairs.push((name.to_owned(), value));
        self.columns.iter().flatten().for_each(|column| add("columns", column.clone()));
        self.exclude.iter().for_each(|column| add("exclude", column.clone()));
        self.bins.iter().for_each(|bins| add("bins", bins.to_string()));
        self.column_bins.iter().for_each(|(column, bins)| add("bins", format!("{column}={bins}")));
        for (column, edges) in &self.edges {
            add("edges", column.clone());
            edges.iter().for_each(|edge| add("edge", edge.clone()));
        }
        add("order", self.order.to_string());
        self.order_by.iter().for_each(|column| add("order-by", column.clone()));
        add("encoding", self.encoding.to_string());
        add("codec", self.chooser.codec.to_string());
        add("segment-length", self.chooser.segment_length.to_string());
        add("optimize", self.chooser.optimize.to_string());
        self.workload.iter().for_each(|sql| add("workload", sql.clone()));
        add("values", self.values.to_string());
        pairs
    }

    /// The inverse of [`Self::to_pairs`]. A name or a value that is not understood is ignored,
    /// since a later release may have written it.
    pub(super) fn from_pairs(pairs: &[(String, String)]) -> Self {
        let mut options = Self::default();
        for (name, value) in pairs {
            options.set(name, value.clone());
        }
        options
    }

    fn set(&mut self, name: &str, value: String) -> Option<()> {
        match name {
            "columns" => self.columns.get_or_insert_default().push(value),
            "exclude" => self.exclude.push(value),
            "bins" => match value.rsplit_once('=') {
                Some((column, bins)) => {
                    self.column_bins.push((column.to_owned(), bins.parse().ok()?))
                }
                None => self.bins = value.parse().ok(),
            },
            "edges" => self.edges.push((value, Vec::new())),
            "edge" => self.edges.last_mut()?.1.push(value),
            "order" => self.order = value.parse().ok()?,
            "order-by" => self.order_by.push(value),
            "encoding" => self.encoding = value.parse().ok()?,
            "codec" => self.chooser.codec = value.parse().ok()?,
            "segment-length" => self.chooser.segment_length = value.parse().ok()?,
            "optimize" => self.chooser.optimize = value.parse().ok()?,
            "workload" => self.workload = Some(value),
            "values" => self.values = value.parse().ok()?,
            _ => return None,
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_option_is_remembered_and_no_default_is() {
        assert_eq!(IndexOptions::default().to_pairs(), []);
        let texts = |texts: &[&str]| texts.iter().map(ToString::to_string).collect::<Vec<_>>();
        let mut options = IndexOptions {
            columns: Some(texts(&["a", "b=c"])),
            exclude: texts(&["d"]),
            bins: Some(9),
            column_bins: vec![("b=c".to_owned(), 3)],
            edges: vec![("a".to_owned(), texts(&["1", "x,y"])), ("e".to_owned(), texts(&["2"]))],
            order: RowOrder::Lex,
            order_by: texts(&["b=c", "a"]),
            encoding: Encoding::Equality,
            workload: Some("a > 1".to_owned()),
            values: false,
            ..IndexOptions::default()
        };
        options.chooser.codec = "vlc".parse().unwrap();
        options.chooser.segment_length = "common-factor:9".parse().unwrap();
        options.chooser.optimize = "size".parse().unwrap();
        assert_eq!(IndexOptions::from_pairs(&options.to_pairs()), options);
    }
}
