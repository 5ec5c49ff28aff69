//! Parquet's logical types that the `parquet` crate loses on the way to Arrow.
//!
//! | Parquet             | Arrow                                     |
//! |---------------------|-------------------------------------------|
//! | ENUM                | `Utf8`                                    |
//! | INTERVAL            | `Interval(MonthDayNano)`                  |
//! | UUID, JSON          | The extensions `arrow.uuid`, `arrow.json` |
//! | GEOMETRY, GEOGRAPHY | The extension `geoarrow.wkb`              |
//! | VARIANT             | The extension `arrow.parquet.variant`     |

use crate::source::catalog::types::extension::EXTENSION_KEYS;
use crate::source::catalog::types::leaves::{children, map_children, map_leaves, retyped};
use arrow::datatypes::{DataType, Field, Fields, IntervalUnit, Metadata};
use parquet::basic::{ConvertedType, LogicalType};
use parquet::schema::types::{ColumnDescriptor, SchemaDescriptor, Type};
use serde_json::{Map, Value};
use std::collections::HashMap;

pub(crate) const VARIANT: &str = "arrow.parquet.variant";

/// An extension's name and parameters.
type Extension = (&'static str, String);

/// Gives ENUM and INTERVAL leaves their Arrow types.
pub(super) fn with_types(fields: Fields, parquet: &SchemaDescriptor) -> Fields {
    let data_type = |leaf: &ColumnDescriptor| match leaf.converted_type() {
        _ if leaf.logical_type_ref() == Some(&LogicalType::Unknown) => None,
        ConvertedType::ENUM => Some(DataType::Utf8),
        ConvertedType::INTERVAL => Some(DataType::Interval(IntervalUnit::MonthDayNano)),
        _ => None,
    };
    if parquet.columns().iter().all(|leaf| data_type(leaf).is_none()) {
        return fields;
    }
    map_leaves(&fields, |leaf, field| match data_type(&parquet.column(leaf)) {
        Some(data_type) => retyped(field, data_type),
        None => field.clone(),
    })
}

/// Marks UUID, JSON, geometry and VARIANT fields as extension types. A field that is an extension
/// type already stays as it is. `metadata` is the file's, in which a geometry's coordinate system
/// may be defined.
pub(super) fn with_extensions(
    fields: Fields,
    parquet: &SchemaDescriptor,
    metadata: &Metadata,
) -> Fields {
    let of_leaf = |(number, leaf): (usize, &_)| Some((number, extension_of(leaf, metadata)?));
    let leaves = parquet.columns().iter().map(AsRef::as_ref).enumerate().filter_map(of_leaf);
    let mut found = ExtensionTypes { leaves: leaves.collect(), variants: Vec::new() };
    found.find_variants(parquet.root_schema(), &mut 0);
    if found.leaves.is_empty() && found.variants.is_empty() {
        return fields;
    }
    let mut next_leaf = 0;
    fields.iter().map(|field| found.extend(field, &mut next_leaf)).collect()
}

/// The parts of a Parquet schema that become extension types.
struct ExtensionTypes<'a> {
    /// The extension of each leaf that has one, by the leaf's index.
    leaves: HashMap<usize, Extension>,
    /// The first leaf of each VARIANT, and its group.
    variants: Vec<(usize, &'a Type)>,
}

impl<'a> ExtensionTypes<'a> {
    fn find_variants(&mut self, node: &'a Type, next_leaf: &mut usize) {
        if node.is_primitive() {
            return *next_leaf += 1;
        }
        if let Some(LogicalType::Variant(_)) = node.get_basic_info().logical_type_ref() {
            self.variants.push((*next_leaf, node));
        }
        node.get_fields().iter().for_each(|child| self.find_variants(child, next_leaf));
    }

    /// Marks the field and those inside it. `next_leaf` is the index of its first leaf, and is
    /// advanced past its last.
    fn extend(&self, field: &Field, next_leaf: &mut usize) -> Field {
        let first_leaf = *next_leaf;
        let mut extended =
            retyped(field, map_children(field.data_type(), |child| self.extend(child, next_leaf)));
        *next_leaf += usize::from(children(field.data_type()).is_none());
        let extension = match field.data_type() {
            DataType::Struct(fields) => {
                let is_this = |&(leaf, group): &(usize, &Type)| {
                    let names = group.get_fields().iter().map(|child| child.name());
                    leaf == first_leaf && names.eq(fields.iter().map(|child| child.name()))
                };
                self.variants.iter().any(is_this).then(|| (VARIANT, String::new()))
            }
            // None of these extensions allows a dictionary or nulls as its storage type.
            DataType::Dictionary(..) | DataType::Null => None,
            nested if children(nested).is_some() => None,
            _ => self.leaves.get(&first_leaf).cloned(),
        };
        if let Some((name, parameters)) =
            extension.filter(|_| field.extension_type_name().is_none())
        {
            extended
                .metadata_mut()
                .extend(EXTENSION_KEYS.into_iter().zip([name.to_owned(), parameters]));
        }
        extended
    }
}

fn extension_of(leaf: &ColumnDescriptor, metadata: &Metadata) -> Option<Extension> {
    let geoarrow = |crs: Option<&str>, edges: Option<String>| {
        let mut parameters = geoarrow_crs(crs, metadata);
        parameters.extend(edges.map(|edges| ("edges".to_owned(), edges.into())));
        ("geoarrow.wkb", Value::from(parameters).to_string())
    };
    Some(match leaf.logical_type_ref() {
        Some(LogicalType::Uuid) => ("arrow.uuid", String::new()),
        Some(LogicalType::Geometry(geometry)) => geoarrow(geometry.crs.as_deref(), None),
        Some(LogicalType::Geography(geography)) => {
            let edges = geography.algorithm().unwrap_or_default().to_string().to_lowercase();
            geoarrow(geography.crs.as_deref(), Some(edges))
        }
        _ if leaf.converted_type() == ConvertedType::JSON => ("arrow.json", String::new()),
        _ => return None,
    })
}

/// Translates Parquet's name for a coordinate system to GeoArrow's parameters. The name is `srid:`
/// and a number, `projjson:` and a key of the file's metadata, or the definition itself.
fn geoarrow_crs(crs: Option<&str>, metadata: &Metadata) -> Map<String, Value> {
    let crs = crs.unwrap_or("OGC:CRS84");
    let pairs = match crs.split_once(':') {
        Some(("srid", "0")) => vec![],
        Some(("srid", number)) => vec![("crs", number.into()), ("crs_type", "srid".into())],
        prefixed => {
            let key = prefixed.filter(|(prefix, _)| *prefix == "projjson").map(|(_, key)| key);
            let text = key.and_then(|key| metadata.get(key)).map_or(crs, String::as_str);
            vec![("crs", text.parse().ok().filter(Value::is_object).unwrap_or_else(|| text.into()))]
        }
    };
    pairs.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}
