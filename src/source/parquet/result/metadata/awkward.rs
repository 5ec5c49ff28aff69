//! Awkward Array's metadata: the names of records, such as `Momentum4D`, and how nulls are masked.
//!
//! Its reader refuses a file in which a column has no entry, so a new column gets a blank one.

use super::convention::{
    Convention, JsonObject, OutlineColumn, ResultOutline, by_key, have_one_type, if_equal,
};
use crate::source::catalog::types::leaves::children;
use crate::source::parquet::result::description::ResultSource;
use arrow::datatypes::{DataType, Field, Metadata};
use serde_json::{Value, json};

/// A second key, which has the parameters of the table's top-level record as a list of objects.
const PARAMETERS: &str = "ak:parameters";

pub(super) const CONVENTION: Convention = Convention {
    key: "awkward_array_metadata",
    entries: by_key,
    suits: |own, in_table| {
        have_one_type(own, in_table) && own.is_nullable() == in_table.is_nullable()
    },
    merge: if_equal,
    write,
};

/// Whether Awkward Array wrote the files that this metadata comes from.
pub(crate) fn is_for_awkward(metadata: &Metadata) -> bool {
    metadata.contains_key(CONVENTION.key) || metadata.contains_key(PARAMETERS)
}

fn write(_: &JsonObject, result: &ResultOutline) -> Option<JsonObject> {
    let entry = |column: &OutlineColumn| {
        // The min of no values is null, and the column's own entry may say that it has no nulls.
        let is_by_row = matches!(column.source, ResultSource::Rows(_));
        let mut entry = column
            .entry
            .filter(|_| is_by_row)
            .cloned()
            .unwrap_or_else(|| blank_entry(column.field));
        entry["field_name"] = column.field.name().as_str().into();
        (column.field.name().clone(), entry)
    };
    Some(result.columns.iter().map(entry).collect())
}

/// An entry that says nothing but the field's name, its nullability and its nesting.
fn blank_entry(field: &Field) -> Value {
    let mut entry = json!({
        "field_name": field.name(),
        "mask_parameters": null,
        "mask_type": null,
        "node_parameters": null,
        "node_type": null,
        "option_type": field.is_nullable(),
        "record_is_scalar": false,
        "record_is_tuple": false,
    });
    if let Some(children) = children(field.data_type()) {
        entry["subfield_metadata"] = children.iter().map(|child| blank_entry(child)).collect();
    } else if let DataType::Dictionary(_, values) = field.data_type() {
        entry["subfield_metadata"] =
            json!([blank_entry(&Field::new("value", *values.clone(), true))]);
    }
    entry
}

/// Rewrites `optiontype_fields` for the result's columns. That parameter lists, by name, the
/// columns that have nulls of their own.
pub(super) fn rewrite_parameters(metadata: &mut Metadata, result: &ResultOutline) {
    let Some(Ok(old)) = metadata.get(PARAMETERS).map(|text| text.parse::<Value>()) else { return };
    let mut new = old.clone();
    let lists = new
        .as_array_mut()
        .into_iter()
        .flatten()
        .filter_map(|each| each.get_mut("optiontype_fields"));
    for names in lists.filter_map(Value::as_array_mut) {
        let is_listed = |column: &&OutlineColumn| match column.old_name {
            Some(old_name) => names.iter().any(|name| name == old_name),
            None => column.field.is_nullable(),
        };
        *names = result
            .columns
            .iter()
            .filter(is_listed)
            .map(|column| column.field.name().as_str().into())
            .collect();
    }
    if new != old {
        metadata.insert(PARAMETERS, new.to_string());
    }
}
