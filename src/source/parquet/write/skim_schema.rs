//! The two schemas in a skim's footer: Parquet's own, and the Arrow schema that is stored beside
//! it.
//!
//! Arrow has one type for STRING, ENUM and JSON, and one for INT96 and TIMESTAMP. So whatever a
//! leaf's Arrow type does not say is taken from its Parquet type in the source.

use crate::source::catalog::types::extension::EXTENSION_KEYS;
use crate::source::catalog::types::leaves::{children, map_children, map_leaves, retyped};
use crate::source::parquet::format::schema_edit::{
    annotated, leaf_like, map_leaf_types, with_fields, with_logical_type,
};
use crate::source::parquet::result::LeafProvenance;
use crate::source::parquet::schema::{INTERVAL_BYTES, VARIANT};
use arrow::datatypes::{DataType, Field, FieldRef, Fields, IntervalUnit, Schema};
use parquet::arrow::ArrowSchemaConverter;
use parquet::basic::{ConvertedType, LogicalType, Type as Physical};
use parquet::errors::Result;
use parquet::schema::types::{ColumnDescriptor, SchemaDescriptor, TypePtr};
use std::sync::Arc;

/// The skim's Parquet schema. `provenance` has an element for each leaf, or is empty if the result
/// comes from no file.
pub(super) fn parquet_schema(
    schema: &Schema,
    provenance: &[LeafProvenance],
) -> Result<SchemaDescriptor> {
    let usual = ArrowSchemaConverter::new().convert(schema)?;
    let root = usual.root_schema();
    let root = with_fields(root, with_variants(root.get_fields(), schema.fields())?)?;
    map_leaf_types(&SchemaDescriptor::new(root), |leaf, usual| {
        match provenance.get(leaf).and_then(|known| known.stored_as.as_ref()) {
            Some(source) => like_source(usual, source),
            None => Ok(usual.clone()),
        }
    })
}

/// A leaf's Parquet type: the `usual` one for its Arrow type, with what only the `source` column's
/// type says.
fn like_source(usual: &TypePtr, source: &ColumnDescriptor) -> Result<TypePtr> {
    use ConvertedType::{
        BSON, DATE, ENUM, JSON, TIME_MICROS, TIME_MILLIS, TIMESTAMP_MICROS, TIMESTAMP_MILLIS,
    };
    let (logical, converted) = (source.logical_type_ref(), source.converted_type());
    match (source.physical_type(), logical) {
        (Physical::INT96, _) => leaf_like(usual, Physical::INT96).build().map(Arc::new),
        // Arrow's `Date64` would become a plain integer.
        (Physical::INT32, _) if converted == DATE => leaf_like(usual, Physical::INT32)
            .with_logical_type(Some(LogicalType::Date))
            .build()
            .map(Arc::new),
        (physical, _) if physical != usual.get_physical_type() => Ok(usual.clone()),
        (
            _,
            Some(
                LogicalType::Uuid
                | LogicalType::Geometry(_)
                | LogicalType::Geography(_)
                | LogicalType::Time(_),
            ),
        ) => annotated(usual, logical.cloned(), ConvertedType::NONE),
        // Readers differ on whether these older annotations imply a zone, so none is added.
        (_, None)
            if [TIME_MILLIS, TIME_MICROS, TIMESTAMP_MILLIS, TIMESTAMP_MICROS]
                .contains(&converted) =>
        {
            annotated(usual, None, converted)
        }
        _ => match converted {
            ENUM => with_logical_type(usual, LogicalType::Enum),
            JSON => with_logical_type(usual, LogicalType::Json),
            BSON => with_logical_type(usual, LogicalType::Bson),
            _ => Ok(usual.clone()),
        },
    }
}

/// Gives the VARIANT annotation to the groups of those structs that are variants. `nodes` are the
/// usual Parquet types for `fields`.
fn with_variants(nodes: &[TypePtr], fields: &[FieldRef]) -> Result<Vec<TypePtr>> {
    let annotate = |(node, field): (&TypePtr, &FieldRef)| {
        let Some(children) = children(field.data_type()) else { return Ok(node.clone()) };
        let inner = match field.data_type() {
            DataType::Struct(_) | DataType::Map(..) => with_variants(node.get_fields(), children)?,
            // A list has a repeated group around its item.
            _ => {
                let repeated = &node.get_fields()[0];
                vec![with_fields(repeated, with_variants(repeated.get_fields(), children)?)?]
            }
        };
        let group = with_fields(node, inner)?;
        match field.extension_type_name() {
            Some(VARIANT) => with_logical_type(&group, LogicalType::variant(Some(1))),
            _ => Ok(group),
        }
    };
    nodes.iter().zip(fields).map(annotate).collect()
}

/// The fields as the Arrow writer and Arrow readers take them. They cannot handle an interval with
/// months, so that becomes its bytes.
pub(super) fn writable(fields: &Fields) -> Fields {
    map_leaves(fields, |_, leaf| match leaf.data_type() {
        DataType::Interval(IntervalUnit::MonthDayNano) => retyped(leaf, INTERVAL_BYTES),
        _ => leaf.clone(),
    })
}

/// Removes the extension types, for a skim whose source has no stored Arrow schema. Polars reads
/// such a source's JSON column as text, and would not do so if the skim called it an extension
/// type.
pub(super) fn without_extensions(field: &Field) -> Field {
    let mut plain = retyped(field, map_children(field.data_type(), without_extensions));
    plain.metadata_mut().retain(|key, _| !EXTENSION_KEYS.contains(&key.as_str()));
    plain
}
