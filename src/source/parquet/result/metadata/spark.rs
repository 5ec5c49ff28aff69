//! Spark's metadata: its own schema, which it reads instead of Parquet's. So the document must name
//! every column of a result, or else be left out.

use super::convention::{
    Convention, JsonObject, OutlineColumn, ResultOutline, by_name, have_one_type, if_equal,
};
use arrow::datatypes::DataType;
use serde_json::{Value, json};

pub(super) const CONVENTION: Convention = Convention {
    key: "org.apache.spark.sql.parquet.row.metadata",
    entries: |document| by_name(&document["fields"], &["name"]),
    suits: have_one_type,
    merge: if_equal,
    write,
};

fn write(first: &JsonObject, result: &ResultOutline) -> Option<JsonObject> {
    let entry = |column: &OutlineColumn| {
        let mut entry = column.entry.cloned().or_else(|| plain_entry(column.field.data_type()))?;
        entry["name"] = column.field.name().as_str().into();
        entry["nullable"] = column.field.is_nullable().into();
        Some(entry)
    };
    let mut document = first.clone();
    document.insert("fields".to_owned(), result.columns.iter().map(entry).collect::<Option<_>>()?);
    Some(document)
}

/// An entry for a column that Spark has not described, such as a Hive key or a count.
fn plain_entry(data_type: &DataType) -> Option<Value> {
    let name = match data_type {
        DataType::Int32 => "integer",
        DataType::Int64 => "long",
        DataType::Float64 => "double",
        DataType::Date32 => "date",
        DataType::Utf8 => "string",
        DataType::Decimal128(digits, scale) => &format!("decimal({digits},{scale})"),
        _ => return None,
    };
    Some(json!({"type": name, "metadata": {}}))
}
