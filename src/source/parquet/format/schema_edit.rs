//! Editing a Parquet schema. The crate's schema nodes are immutable, so each edit builds a copy.
//!
//! A node is a *leaf* or a *group* of other nodes. Its *annotations* say what its values mean: a
//! logical type, and the older converted type.

use parquet::basic::{ConvertedType, LogicalType};
use parquet::errors::Result;
use parquet::schema::types::{
    BasicTypeInfo, GroupTypeBuilder, PrimitiveTypeBuilder, SchemaDescriptor, Type, TypePtr,
};
use std::sync::Arc;

/// Replaces each leaf of a schema. `map` gets the leaf's index and its node.
pub(crate) fn map_leaf_types(
    schema: &SchemaDescriptor,
    mut map: impl FnMut(usize, &TypePtr) -> Result<TypePtr>,
) -> Result<SchemaDescriptor> {
    fn visit(node: &TypePtr, map: &mut impl FnMut(&TypePtr) -> Result<TypePtr>) -> Result<TypePtr> {
        if node.is_primitive() {
            return map(node);
        }
        let fields = node.get_fields().iter().map(|field| visit(field, map));
        with_fields(node, fields.collect::<Result<_>>()?)
    }
    let mut numbers = 0..;
    let root =
        visit(&schema.root_schema_ptr(), &mut |leaf| map(numbers.next().unwrap_or_default(), leaf));
    root.map(SchemaDescriptor::new)
}

/// A copy of a group, with other children.
pub(crate) fn with_fields(group: &Type, fields: Vec<TypePtr>) -> Result<TypePtr> {
    let info = group.get_basic_info();
    let builder = group_like(group).with_converted_type(info.converted_type());
    builder
        .with_logical_type(info.logical_type_ref().cloned())
        .with_fields(fields)
        .build()
        .map(Arc::new)
}

/// A leaf or a group without its annotations.
pub(crate) fn plain(node: &Type) -> Result<TypePtr> {
    annotated(node, None, ConvertedType::NONE)
}

pub(crate) fn with_logical_type(node: &Type, logical: LogicalType) -> Result<TypePtr> {
    annotated(node, Some(logical), ConvertedType::NONE)
}

/// A copy of a leaf or a group, with these annotations instead of its own.
pub(crate) fn annotated(
    node: &Type,
    logical: Option<LogicalType>,
    converted: ConvertedType,
) -> Result<TypePtr> {
    let built = match *node {
        Type::PrimitiveType { physical_type, type_length, .. } => {
            let builder = leaf_like(node, physical_type).with_length(type_length);
            builder.with_logical_type(logical).with_converted_type(converted).build()
        }
        Type::GroupType { ref fields, .. } => {
            let builder = group_like(node).with_fields(fields.clone());
            builder.with_logical_type(logical).with_converted_type(converted).build()
        }
    };
    built.map(Arc::new)
}

/// Starts a leaf that has this one's name, repetition and id.
pub(crate) fn leaf_like(leaf: &Type, physical: parquet::basic::Type) -> PrimitiveTypeBuilder<'_> {
    let info = leaf.get_basic_info();
    Type::primitive_type_builder(info.name(), physical)
        .with_repetition(info.repetition())
        .with_id(id(info))
}

fn group_like(group: &Type) -> GroupTypeBuilder<'_> {
    let info = group.get_basic_info();
    let builder = Type::group_type_builder(info.name()).with_id(id(info));
    // The schema's root has no repetition.
    if info.has_repetition() { builder.with_repetition(info.repetition()) } else { builder }
}

fn id(info: &BasicTypeInfo) -> Option<i32> {
    info.has_id().then(|| info.id())
}
