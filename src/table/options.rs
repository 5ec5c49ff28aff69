//! Options, and the form in which an index remembers them.

use crate::bitmap::{Chooser, CodecChoice};
use crate::error::{Error, Result};
use crate::ingest::RowOrder;
use crate::source::PARTITION_ROWS;
use crate::store::Encoding;
use std::path::PathBuf;

/// How [`Table::open_with`](crate::Table::open_with) treats indexes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct OpenOptions {
    /// Where the index is, if not in the usual place: a file for a file, a folder for a folder.
    pub index: Option<PathBuf>,
    /// Makes a missing or stale index an error, rather than a scan.
    pub require_index: bool,
}

/// How to build an index. No option changes an answer, only the index's size and speed.
///
/// Column names are plain, with a dot before a struct's field.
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
    /// The same for single columns.
    pub column_bins: Vec<(String, usize)>,
    /// For single columns, the values at which a bin starts, as unquoted text such as `20.5` or `2024-01-01`.
    pub edges: Vec<(String, Vec<String>)>,
    /// The order of the rows inside the index.
    pub order: RowOrder,
    /// The columns that lead that order. Those with the fewest bins follow.
    pub order_by: Vec<String>,
    /// What the bit vectors stand for.
    pub encoding: Encoding,
    /// How each bit vector's codec is chosen.
    pub chooser: Chooser,
    /// SQL statements to tune the index to, separated by `;`.
    pub workload: Option<String>,
    /// Whether to keep the values that make a bound inside a bin exact. Without them the index is
    /// small, and such a bound is checked in Parquet.
    pub values: bool,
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

    /// What it does not understand stays at its default.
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

/// What a user of the command or of Python has given, of the options that exclude others.
///
/// [`IndexOptions`] cannot tell an option that was given from its default, so Rust is not checked.
#[derive(Clone, Copy, Debug)]
pub struct GivenOptions {
    /// The codec, or its default.
    pub codec: CodecChoice,
    /// The row order, or its default.
    pub order: RowOrder,
    /// Whether there is a segment length.
    pub has_segment_length: bool,
    /// Whether there is a goal to optimize for.
    pub has_optimize: bool,
    /// Whether there is a workload.
    pub has_workload: bool,
    /// Whether there are columns to lead the order.
    pub has_order_by: bool,
}

impl GivenOptions {
    /// Refuses an option that would be ignored. `spell` turns `order_by` into the name that the user knows.
    pub fn check(self, spell: fn(&str) -> String) -> Result<()> {
        let fault = if self.has_segment_length
            && !matches!(self.codec, CodecChoice::Auto | CodecChoice::Vlc)
        {
            let [length, codec] = ["segment_length", "codec"].map(spell);
            format!("{length} goes with {codec} vlc or auto, not with {}", self.codec)
        } else if self.has_workload && self.has_optimize {
            let [workload, optimize] = ["workload", "optimize"].map(spell);
            format!("{workload} sets the goal of each column, so it does not go with {optimize}")
        } else if self.has_order_by && self.order == RowOrder::None {
            let [order_by, order] = ["order_by", "order"].map(spell);
            format!("{order_by} goes with {order} gray or lex, not with none")
        } else {
            return Ok(());
        };
        Err(Error::argument(fault))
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
