//! GeoParquet's metadata: which columns hold geometries, in what coordinates, and within what box.

use super::convention::{Convention, JsonObject, OutlineColumn, ResultOutline, by_key};
use crate::key::array::have_same_keys;
use crate::source::parquet::result::description::RowsKept;
use serde_json::Value;

pub(super) const CONVENTION: Convention = Convention {
    key: "geo",
    entries: |document| by_key(&document["columns"]),
    suits: |own, in_table| have_same_keys(own.data_type(), in_table.data_type()),
    merge,
    write,
};

/// Merges two files' entries for a geometry column. If they differ in encoding or coordinate
/// system, no entry is true of both. Otherwise the geometry types are united, and other keys stay
/// if they are equal.
fn merge(so_far: Option<Value>, next: Option<&Value>) -> Option<Value> {
    let (mut merged, next) = (so_far?, next?);
    if ["encoding", "crs", "edges", "epoch"].iter().any(|key| merged.get(key) != next.get(key)) {
        return None;
    }
    let mut kinds = Vec::new();
    // An empty list means that any geometry type may occur, so it wins over a list that names some.
    if let [Some(ours @ [_, ..]), Some(theirs @ [_, ..])] =
        [&merged, next].map(|entry| entry["geometry_types"].as_array().map(Vec::as_slice))
    {
        kinds.extend(ours.iter().chain(theirs.iter().filter(|kind| !ours.contains(kind))).cloned());
    }
    merged.as_object_mut()?.retain(|key, value| next.get(key) == Some(value));
    merged["geometry_types"] = kinds.into();
    Some(merged)
}

fn write(first: &JsonObject, result: &ResultOutline) -> Option<JsonObject> {
    let named =
        |column: &OutlineColumn| Some((column.field.name().clone(), entry(column.entry?, result)?));
    let entries: JsonObject = result.columns.iter().filter_map(named).collect();
    let primary = first.get("primary_column").and_then(|name| result.renamed(name));
    let primary =
        primary.into_iter().chain(&result.columns).find(|column| column.entry.is_some())?;
    let mut document = first.clone();
    document.insert("primary_column".to_owned(), primary.field.name().as_str().into());
    document.insert("columns".to_owned(), entries.into());
    Some(document)
}

/// A column's entry for the result. Its bounding box is dropped unless the result has all rows.
fn entry(entry: &Value, result: &ResultOutline) -> Option<Value> {
    let mut entry = entry.as_object()?.clone();
    if result.rows == RowsKept::Some {
        entry.remove("bbox");
    }
    if let Some(covering) =
        entry.remove("covering").and_then(|covering| renamed_covering(covering, result))
    {
        entry.insert("covering".to_owned(), covering);
    }
    Some(entry.into())
}

/// Gives a covering the result's column names, or returns `None` if the result lacks its column. A
/// covering has the paths of the fields that hold each row's box, as in `{"bbox": {"xmin": ["bbox",
/// "xmin"], …}}`.
fn renamed_covering(mut covering: Value, result: &ResultOutline) -> Option<Value> {
    for path in covering.get_mut("bbox")?.as_object_mut()?.values_mut() {
        let column = path.get_mut(0)?;
        *column = result.renamed(column)?.field.name().as_str().into();
    }
    Some(covering)
}
