//! What the metadata of pandas, Spark, GeoParquet and Awkward Array have in common.
//!
//! Each tool stores a JSON *document* under its own key in the footer, and the document has an
//! *entry* for each column. A [`Convention`] says how to find, merge and rewrite one tool's
//! entries.

use crate::source::parquet::read::DataFile;
use crate::source::parquet::result::description::{ResultSource, RowsKept};
use arrow::datatypes::Field;
use serde_json::{Map, Value};
use std::collections::HashMap;

/// A JSON object.
pub(super) type JsonObject = Map<String, Value>;

/// How one tool describes a file.
pub(super) struct Convention {
    /// The key of the tool's document in the footer's key-value metadata.
    pub(super) key: &'static str,
    /// Finds a document's entries, by the names of their columns. Each entry is a JSON object.
    pub(super) entries: fn(&Value) -> Option<HashMap<&str, &Value>>,
    /// Whether an entry for a file's field (the first argument) also holds for the table's field.
    pub(super) suits: fn(&Field, &Field) -> bool,
    /// Merges a column's entry so far with that of the next file, giving one that is true of both.
    /// `None` stands for a file that has the column, but no entry that suits.
    pub(super) merge: fn(Option<Value>, Option<&Value>) -> Option<Value>,
    /// Writes the document for a result, starting from that of the first file. `None` leaves the
    /// key out of the result.
    pub(super) write: fn(&JsonObject, &ResultOutline) -> Option<JsonObject>,
}

impl Convention {
    /// The file's document, as it was written.
    pub(super) fn text_in<'a>(&self, file: &'a DataFile) -> Option<&'a String> {
        file.schema.metadata().get(self.key)
    }
}

/// A result, as a [`Convention`] sees it.
pub(super) struct ResultOutline<'a> {
    pub(super) columns: Vec<OutlineColumn<'a>>,
    pub(super) rows: RowsKept,
    pub(super) is_from_one_file: bool,
}

/// One column of a [`ResultOutline`].
pub(super) struct OutlineColumn<'a> {
    pub(super) field: &'a Field,
    pub(super) source: ResultSource,
    /// The column's name in the table. It is `None` unless this is one of the table's top-level
    /// columns, with its type unchanged.
    pub(super) old_name: Option<&'a str>,
    /// The column's merged entry, in the convention that is being written.
    pub(super) entry: Option<&'a Value>,
    /// Whether every file has the column, and an entry for it. If not, the column may hold nulls
    /// that `entry` does not allow for.
    pub(super) is_described_everywhere: bool,
    /// How many categories it has, if those are known.
    pub(super) categories: Option<usize>,
}

impl OutlineColumn<'_> {
    pub(super) fn has_old_name(&self) -> bool {
        self.old_name == Some(self.field.name())
    }
}

impl ResultOutline<'_> {
    /// The first of the result's columns that the table calls `old_name`.
    pub(super) fn renamed(&self, old_name: &Value) -> Option<&OutlineColumn<'_>> {
        self.columns
            .iter()
            .find(|column| column.old_name.is_some() && column.old_name == old_name.as_str())
    }
}

/// A [`Convention::suits`] for entries that hold as long as the type is the same.
pub(super) fn have_one_type(own: &Field, in_table: &Field) -> bool {
    own.data_type() == in_table.data_type()
}

/// A [`Convention::merge`] that keeps an entry only if it is the same in both files.
pub(super) fn if_equal(so_far: Option<Value>, next: Option<&Value>) -> Option<Value> {
    so_far.filter(|so_far| Some(so_far) == next)
}

/// The entries of a JSON list, by name. An entry's name is its value for the first of `keys` that
/// it has.
pub(super) fn by_name<'a>(list: &'a Value, keys: &[&str]) -> Option<HashMap<&'a str, &'a Value>> {
    let named = |entry: &'a Value| Some((keys.iter().find_map(|key| entry[key].as_str())?, entry));
    Some(list.as_array()?.iter().filter(|entry| entry.is_object()).filter_map(named).collect())
}

/// The entries of a JSON object that has the columns' names as its keys.
pub(super) fn by_key(object: &Value) -> Option<HashMap<&str, &Value>> {
    let entries = object.as_object()?.iter().filter(|(_, entry)| entry.is_object());
    Some(entries.map(|(name, entry)| (name.as_str(), entry)).collect())
}
