//! pandas' metadata: each column's own dtype, and which columns are the frame's index.

use super::{Described, Dialect, Object, Outline, Rows, by_name, have_one_type};
use crate::source::result::Source;
use serde_json::{Value, json};

pub(in crate::source) const KEY: &str = "pandas";

pub(super) const DIALECT: Dialect = Dialect {
    key: KEY,
    entries: |document| by_name(&document["columns"], &["field_name", "name"]),
    suits: have_one_type,
    merge,
    write,
};

/// `None` unless the entry is of a categorical column.
pub(super) fn is_ordered(entry: &Value) -> Option<bool> {
    (entry["pandas_type"] == "categorical").then(|| entry["metadata"]["ordered"] == true)
}

/// `Int64` wins over `int64`, since it holds the nulls too.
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

fn write(first: &Object, result: &Outline) -> Option<Object> {
    let mut document = first.clone();
    let entries: Vec<Value> = result.columns.iter().filter_map(entry).collect();
    let levels = first
        .get("index_columns")?
        .as_array()?
        .iter()
        .filter_map(|level| index_level(level, result));
    document.insert("index_columns".to_owned(), levels.collect());
    // This gives the type of the columns' labels, and a new name would not parse as a number.
    if entries.len() < result.columns.len() || !result.columns.iter().all(Described::has_old_name) {
        document.insert("column_indexes".to_owned(), json!([]));
    }
    document.insert("columns".to_owned(), entries.into());
    Some(document)
}

fn entry(column: &Described) -> Option<Value> {
    let mut entry = column.entry?.clone();
    if !column.has_old_name() {
        entry["name"] = column.field.name().as_str().into();
        entry["field_name"] = entry["name"].clone();
    }
    match (is_ordered(&entry), column.categories) {
        (None, _) => {}
        (Some(ordered), Some(count)) => {
            entry["metadata"] = json!({"num_categories": count, "ordered": ordered})
        }
        (Some(_), None) => {
            entry["pandas_type"] = "object".into();
            entry["numpy_type"] = "object".into();
            entry["metadata"] = Value::Null;
        }
    }
    Some(entry)
}

/// A level is a column's name, or else a RangeIndex, which numbers the rows of one file.
fn index_level(level: &Value, result: &Outline) -> Option<Value> {
    if level.is_object() {
        return (result.rows == Rows::All && result.is_from_one_file).then(|| level.clone());
    }
    let column = result.renamed(level).filter(|column| matches!(column.source, Source::Rows(_)))?;
    // An index without a name is stored as `__index_level_0__`. An alias makes it a column.
    let is_named = !column.entry?["name"].is_null();
    (is_named || column.has_old_name()).then(|| column.field.name().as_str().into())
}
