//! Converting a Parquet schema to Arrow, even if the `parquet` crate refuses some of its columns.
//!
//! The crate fails the whole schema for one such column. Here that column loses its annotations and
//! is reported as unreadable. It keeps its leaves, so the other leaves keep their indices.

use crate::source::parquet::footer::UnreadableLeaf;
use crate::source::parquet::format::catch_panic::catch_panic;
use crate::source::parquet::format::schema_edit::{plain, with_fields};
use arrow::datatypes::Fields;
use parquet::arrow::parquet_to_arrow_schema;
use parquet::basic::{ConvertedType, LogicalType, Repetition};
use parquet::errors::Result;
use parquet::schema::types::{SchemaDescPtr, SchemaDescriptor, Type, TypePtr};
use std::sync::Arc;

/// Returns the Parquet schema, repaired if need be, and its Arrow fields. The leaves that a repair
/// makes meaningless are added to `unreadable_leaves`.
pub(super) fn convert(
    schema: SchemaDescPtr,
    unreadable_leaves: &mut Vec<UnreadableLeaf>,
) -> Result<(SchemaDescPtr, Fields)> {
    let root = schema.root_schema();
    if !root.get_fields().iter().any(has_empty_group)
        && let Ok(converted) = catch_panic(|| parquet_to_arrow_schema(&schema, None))
    {
        return Ok((schema, converted.fields));
    }
    let fields = SchemaRepair { next_leaf: 0, unreadable_leaves }.children(root, true)?;
    let mended = SchemaDescriptor::new(with_fields(root, fields)?);
    let fields = parquet_to_arrow_schema(&mended, None)?.fields;
    Ok((Arc::new(mended), fields))
}

/// Whether the node is or contains a group without fields. Such a group holds no values, and is
/// left out.
fn has_empty_group(node: &TypePtr) -> bool {
    node.is_group()
        && (node.get_fields().is_empty() || node.get_fields().iter().any(has_empty_group))
}

/// The crate's error, if any, for a schema that has only this column.
fn refusal(node: &TypePtr) -> Option<String> {
    let convert = || {
        let root = Type::group_type_builder("schema").with_fields(vec![node.clone()]).build()?;
        parquet_to_arrow_schema(&SchemaDescriptor::new(Arc::new(root)), None)
    };
    catch_panic(convert).err()
}

/// Walks a schema depth first, and takes the annotations off each node that the crate refuses.
struct SchemaRepair<'a> {
    next_leaf: usize,
    unreadable_leaves: &'a mut Vec<UnreadableLeaf>,
}

impl SchemaRepair<'_> {
    /// Repairs a group's children. `are_columns` is false inside a list or a map, whose inner
    /// groups cannot be tested on their own.
    fn children(&mut self, group: &Type, are_columns: bool) -> Result<Vec<TypePtr>> {
        let mend = |child: &TypePtr| match child.is_primitive() {
            true => Some(self.leaf(child)),
            false => self.group(child, are_columns).transpose(),
        };
        group.get_fields().iter().filter_map(mend).collect()
    }

    fn leaf(&mut self, node: &TypePtr) -> Result<TypePtr> {
        let leaf = self.next_leaf;
        self.next_leaf += 1;
        let Some(cause) = refusal(node) else { return Ok(node.clone()) };
        // A logical type from a later version of Parquet leaves the column readable: it gives its
        // physical values, as it does in other readers.
        if !matches!(node.get_basic_info().logical_type_ref(), Some(LogicalType::_Unknown { .. })) {
            self.unreadable_leaves.push(UnreadableLeaf {
                leaf,
                reason: format!("its type is not supported ({cause})"),
            });
        }
        plain(node)
    }

    fn group(&mut self, node: &TypePtr, is_column: bool) -> Result<Option<TypePtr>> {
        let (info, leaf) = (node.get_basic_info(), self.next_leaf);
        let is_struct = info.converted_type() == ConvertedType::NONE
            && info.repetition() != Repetition::REPEATED;
        let children = self.children(node, is_column && is_struct)?;
        if children.is_empty() {
            return Ok(None);
        }
        let mended = with_fields(node, children)?;
        let Some(cause) = is_column.then(|| refusal(&mended)).flatten() else {
            return Ok(Some(mended));
        };
        let reason = format!("its layout is not supported ({cause})");
        self.unreadable_leaves.extend(
            (leaf..self.next_leaf).map(|leaf| UnreadableLeaf { leaf, reason: reason.clone() }),
        );
        as_structs(&mended).map(Some)
    }
}

/// Takes the annotations off every group in the node, which turns lists and maps into plain groups.
fn as_structs(node: &TypePtr) -> Result<TypePtr> {
    if node.is_primitive() {
        return Ok(node.clone());
    }
    let fields = node.get_fields().iter().map(as_structs).collect::<Result<_>>()?;
    plain(&*with_fields(node, fields)?)
}
