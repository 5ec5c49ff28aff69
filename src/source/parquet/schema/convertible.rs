//! Converting a Parquet schema to Arrow's, past the columns that the `parquet` crate gives up at.
//!
//! Such a column loses its annotations, and keeps its leaves, so the others keep their numbers.

use crate::source::parquet::footer::UnreadableLeaf;
use crate::source::parquet::format::catch_panic::catch_panic;
use crate::source::parquet::format::schema_edit::{plain, with_fields};
use arrow::datatypes::Fields;
use parquet::arrow::parquet_to_arrow_schema;
use parquet::basic::{ConvertedType, LogicalType, Repetition};
use parquet::errors::Result;
use parquet::schema::types::{SchemaDescPtr, SchemaDescriptor, Type, TypePtr};
use std::sync::Arc;

/// The schema that could be converted, and its Arrow fields.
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

/// A struct without fields holds no values, and is left out.
fn has_empty_group(node: &TypePtr) -> bool {
    node.is_group()
        && (node.get_fields().is_empty() || node.get_fields().iter().any(has_empty_group))
}

/// What the crate says of a schema that has only this column.
fn refusal(node: &TypePtr) -> Option<String> {
    let convert = || {
        let root = Type::group_type_builder("schema").with_fields(vec![node.clone()]).build()?;
        parquet_to_arrow_schema(&SchemaDescriptor::new(Arc::new(root)), None)
    };
    catch_panic(convert).err()
}

struct SchemaRepair<'a> {
    next_leaf: usize,
    unreadable_leaves: &'a mut Vec<UnreadableLeaf>,
}

impl SchemaRepair<'_> {
    /// `are_columns` is false inside a list or a map, whose inner groups mean nothing on their own.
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
        // Under a logical type from a later Parquet, every reader gives the physical values.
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

fn as_structs(node: &TypePtr) -> Result<TypePtr> {
    if node.is_primitive() {
        return Ok(node.clone());
    }
    let fields = node.get_fields().iter().map(as_structs).collect::<Result<_>>()?;
    plain(&*with_fields(node, fields)?)
}
