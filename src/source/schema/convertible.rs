//! Converting a Parquet schema to Arrow's, past the columns that the `parquet` crate gives up at.
//!
//! Such a column loses its annotations, and keeps its leaves, so the others keep their numbers.

use crate::source::footer::Fault;
use crate::source::guard::caught;
use crate::source::parquet_types::{plain, with_fields};
use arrow::datatypes::Fields;
use parquet::arrow::parquet_to_arrow_schema;
use parquet::basic::{ConvertedType, LogicalType, Repetition};
use parquet::errors::Result;
use parquet::schema::types::{SchemaDescPtr, SchemaDescriptor, Type, TypePtr};
use std::sync::Arc;

/// The schema that could be converted, and its Arrow fields.
pub(super) fn convert(
    schema: SchemaDescPtr,
    faults: &mut Vec<Fault>,
) -> Result<(SchemaDescPtr, Fields)> {
    let root = schema.root_schema();
    if !root.get_fields().iter().any(has_empty_group)
        && let Ok(converted) = caught(|| parquet_to_arrow_schema(&schema, None))
    {
        return Ok((schema, converted.fields));
    }
    let fields = Mender { next_leaf: 0, faults }.children(root, true)?;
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
    caught(convert).err()
}

struct Mender<'a> {
    next_leaf: usize,
    faults: &'a mut Vec<Fault>,
}

impl Mender<'_> {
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
            self.faults
                .push(Fault { leaf, reason: format!("its type is not supported ({cause})") });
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
        self.faults
            .extend((leaf..self.next_leaf).map(|leaf| Fault { leaf, reason: reason.clone() }));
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
