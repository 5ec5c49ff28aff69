//! pandas' metadata: each column's dtype, and which columns are the frame's index.
//!
//! "Index" has pandas' meaning here: the labels of the rows. It has one or more *levels*.

use super::convention::{
    Convention, JsonObject, OutlineColumn, ResultOutline, by_name, have_one_type,
};
use crate::source::parquet::result::description::{ResultSource, RowsKept};
use serde_json::{Value, json};

pub(crate) const KEY: &str = "pandas";

pub(super) const CONVENTION: Convention = Convention {
    key: KEY,
    entries: |document| by_name(&document["columns"], &["field_name", "name"]),
    suits: have_one_type,
    merge,
    write,
};

/// Whether a categorical column is ordered, or `None` if the column is not categorical.
pub(super) fn is_ordered(entry: &Value) -> Option<bool> {
    (entry["pandas_type"] == "categorical").then(|| entry["metadata"]["ordered"] == true)
}

/// Keeps the first entry, except that a nullable dtype such as `Int64` wins over `int64`, since it
/// holds the values of both files.
fn merge(so_far: Option<Value>, next: Option<&Value>) -> Option<Value> {
    let is_nullable = |entry: &Value| {
        entry["numpy_type"].as_str().is_some_and(|name| name.starts_with(char::is_uppercase))
    };
    match (so_far, next) {
        (Some(so_far), Some(next)) if is_nullable(next) && !is_nullable(&so_far) => {
            Some(next.clone())
        }
        (so_far, next) => so_far.or_else(|| next.cloned()),
    }
}

fn write(first: &JsonObject, result: &ResultOutline) -> Option<JsonObject> {
    let levels = first.get("index_columns")?.as_array()?.iter();
    let levels: Vec<Value> = levels.filter_map(|level| index_level(level, result)).collect();
    let is_level = |column: &OutlineColumn| levels.iter().any(|level| level == column.field.name());
    let entries: Vec<Value> =
        result.columns.iter().filter_map(|column| entry(column, is_level(column))).collect();

    let mut document = first.clone();
    // `column_indexes` gives the dtype of the columns' labels. That may be a number, and a new name
    // would not parse as one.
    let has_old_label = |column: &OutlineColumn| {
        column.has_old_name() && (is_level(column) || column.entry.is_some_and(is_named))
    };
    if !result.columns.iter().all(has_old_label) {
        document.insert("column_indexes".to_owned(), json!([]));
    }
    document.insert("index_columns".to_owned(), levels.into());
    document.insert("columns".to_owned(), entries.into());
    Some(document)
}

/// An index without a name is stored as `__index_level_0__`, and the name in its entry is null.
fn is_named(entry: &Value) -> bool {
    !entry["name"].is_null()
}

/// A column's entry for the result. `None` leaves the dtype to the reader, which then goes by the
/// column's Arrow or Parquet type. `is_level` says whether the column is a level of the index.
fn entry(column: &OutlineColumn, is_level: bool) -> Option<Value> {
    let mut entry = column.entry?.clone();
    if !column.has_old_name() || !is_level && !is_named(&entry) {
        entry["name"] = column.field.name().as_str().into();
        entry["field_name"] = entry["name"].clone();
    }
    let numpy_type = entry["numpy_type"].as_str().unwrap_or_default();
    let holds_no_nulls =
        ["int", "uint", "bool"].contains(&numpy_type.trim_end_matches(char::is_numeric));
    let is_true = match (is_ordered(&entry), column.categories) {
        (None, _) => column.is_described_everywhere || !holds_no_nulls,
        (Some(ordered), Some(count)) => {
            entry["metadata"] = json!({"num_categories": count, "ordered": ordered});
            true
        }
        (Some(_), None) => false,
    };
    if !is_true {
        entry["pandas_type"] = "object".into();
        entry["numpy_type"] = "object".into();
        entry["metadata"] = Value::Null;
    }
    // pyarrow needs an entry for each level of the index.
    (is_true || is_level).then_some(entry)
}

/// A level of the index as the result has it, or `None` if the result loses it. A level is either a
/// column's name or a RangeIndex. The latter numbers the rows of one file, and holds only if they
/// are all there, in order.
fn index_level(level: &Value, result: &ResultOutline) -> Option<Value> {
    if level.is_object() {
        return (result.rows == RowsKept::All && result.is_from_one_file).then(|| level.clone());
    }
    let column =
        result.renamed(level).filter(|column| matches!(column.source, ResultSource::Rows(_)))?;
    // An unnamed level that the query has given an alias becomes an ordinary column.
    (is_named(column.entry?) || column.has_old_name()).then(|| column.field.name().as_str().into())
}
