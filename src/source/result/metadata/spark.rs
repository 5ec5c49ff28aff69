//! Spark's metadata: its own schema, which it reads in place of Parquet's. So it must name every column.

use super::{Described, Dialect, Object, Outline, by_name, have_one_type, if_equal};

pub(super) const DIALECT: Dialect = Dialect {
    key: "org.apache.spark.sql.parquet.row.metadata",
    entries: |document| by_name(&document["fields"], &["name"]),
    suits: have_one_type,
    merge: if_equal,
    write,
};

fn write(first: &Object, result: &Outline) -> Option<Object> {
    let entry = |column: &Described| {
        let mut entry = column.entry?.clone();
        entry["name"] = column.field.name().as_str().into();
        entry["nullable"] = column.field.is_nullable().into();
        Some(entry)
    };
    let mut document = first.clone();
    document.insert("fields".to_owned(), result.columns.iter().map(entry).collect::<Option<_>>()?);
    Some(document)
}
