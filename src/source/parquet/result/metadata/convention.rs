//! Conventions.

use crate::source::parquet::read::DataFile;
use crate::source::parquet::result::description::{ResultSource, RowsKept};
use arrow::datatypes::Field;
use serde_json::{Map, Value};
use std::collections::HashMap;

/// A JSON object.
pub(super) type JsonObject = Map<String, Value>;

/// One tool's way to describe a file: a JSON object under a key, with an entry for each column.
pub(super) struct Convention {
    pub(super) key: &'static str,
    /// A document's entries, by their columns' names. Each is an object.
    pub(super) entries: fn(&Value) -> Option<HashMap<&str, &Value>>,
    /// Whether an entry for a file's field also holds for the table's field.
    pub(super) suits: fn(&Field, &Field) -> bool,
    /// The entry that is true of two files. `None` stands for one that has the column, but no entry
    /// that suits.
    pub(super) merge: fn(Option<Value>, Option<&Value>) -> Option<Value>,
    /// The document for a result, from that of the first file. `None` leaves the key out.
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

pub(super) struct OutlineColumn<'a> {
    pub(super) field: &'a Field,
    pub(super) source: ResultSource,
    /// Its name in the table, if it is one of the table's top-level columns, in its own type.
    pub(super) old_name: Option<&'a str>,
    pub(super) entry: Option<&'a Value>,
    /// Whether each file has it, with an entry. If not, it may hold nulls that `entry` knows nothing of.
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

pub(super) fn have_one_type(own: &Field, in_table: &Field) -> bool {
    own.data_type() == in_table.data_type()
}

/// For a dialect whose entry is true of two files only if both have it.
pub(super) fn if_equal(so_far: Option<Value>, next: Option<&Value>) -> Option<Value> {
    so_far.filter(|so_far| Some(so_far) == next)
}

/// The entries of a list, by the first of `keys` that each has.
pub(super) fn by_name<'a>(list: &'a Value, keys: &[&str]) -> Option<HashMap<&'a str, &'a Value>> {
    let named = |entry: &'a Value| Some((keys.iter().find_map(|key| entry[key].as_str())?, entry));
    Some(list.as_array()?.iter().filter(|entry| entry.is_object()).filter_map(named).collect())
}

/// The entries of an object.
pub(super) fn by_key(object: &Value) -> Option<HashMap<&str, &Value>> {
    let entries = object.as_object()?.iter().filter(|(_, entry)| entry.is_object());
    Some(entries.map(|(name, entry)| (name.as_str(), entry)).collect())
}
