//! Rewriting a footer that the `parquet` crate refuses because of one of its parts.
//!
//! An unknown type annotation, a new compression, a writer's private field, or metadata that is not
//! text each make the crate refuse the whole footer. Those parts are taken out, in memory. If a
//! column cannot be read without its part, it is reported as an [`UnreadableLeaf`].

use super::unreadable_leaf::UnreadableLeaf;
use crate::source::parquet::format::catch_panic::catch_panic;
use crate::source::parquet::format::thrift::{self, BINARY, I32, I64, LIST, STRUCT, ThriftField};
use parquet::file::metadata::ParquetMetaDataReader;

/// A longer footer is not taken apart, since its parts take many times its size.
const MAX_BYTES: usize = 64 << 20;

/// The numbers of the fields in Parquet's Thrift definition.
mod id {
    // FileMetaData
    pub(super) const SCHEMA: i16 = 2;
    pub(super) const ROW_GROUPS: i16 = 4;
    pub(super) const KEY_VALUES: i16 = 5;
    // SchemaElement
    pub(super) const PHYSICAL_TYPE: i16 = 1;
    pub(super) const NAME: i16 = 4;
    pub(super) const CHILDREN: i16 = 5;
    pub(super) const CONVERTED_TYPE: i16 = 6;
    pub(super) const SCALE: i16 = 7;
    pub(super) const PRECISION: i16 = 8;
    pub(super) const LOGICAL_TYPE: i16 = 10;
    // LogicalType
    pub(super) const ALWAYS_NULL: i16 = 11;
    // RowGroup, ColumnChunk
    pub(super) const COLUMNS: i16 = 1;
    pub(super) const CHUNK_METADATA: i16 = 3;
    // ColumnMetaData
    pub(super) const ENCODINGS: i16 = 2;
    pub(super) const CODEC: i16 = 4;
    pub(super) const TOTAL_SIZE: i16 = 7;
    pub(super) const DATA_OFFSET: i16 = 9;
    pub(super) const DICTIONARY_OFFSET: i16 = 11;
}

/// The converted type that parquet-cpp 1.3 gave a column of nothing but nulls.
const OLD_NULL_TYPE: i64 = 24;

/// The highest numbers of a compression codec and of an encoding that the crate knows.
const LAST_CODEC: i64 = 7;
const LAST_ENCODING: i64 = 10;

/// The repaired footer, and the leaves that it cannot serve. It is `None` if the footer is too
/// broken or too long to take apart.
pub(super) fn repair(footer: &[u8]) -> Option<(Vec<u8>, Vec<UnreadableLeaf>)> {
    let mut fields = thrift::fields(footer).filter(|_| footer.len() <= MAX_BYTES)?;
    let mut unreadable_leaves = Vec::new();
    for field in &mut fields {
        match field.id {
            id::SCHEMA => {
                let (mut is_root, mut leaves) = (true, 0);
                edit_each(field, |element| {
                    if !std::mem::take(&mut is_root) {
                        unreadable_leaves.extend(
                            mend_element(element)
                                .map(|reason| UnreadableLeaf { leaf: leaves, reason }),
                        );
                        leaves += usize::from(is_leaf(element));
                    }
                    Some(())
                })?;
            }
            id::ROW_GROUPS => {
                edit_each(field, |group| mend_row_group(group, &mut unreadable_leaves))?
            }
            id::KEY_VALUES => {
                let mut pairs = thrift::elements(&field.value)?;
                pairs.retain(|pair| {
                    thrift::fields(pair).is_some_and(|pair| pair.iter().all(ThriftField::is_text))
                });
                field.value = thrift::write_list(STRUCT, &pairs).into();
            }
            _ => {}
        }
    }
    Some((thrift::write_struct(&fields), unreadable_leaves))
}

/// Edits each struct of a list.
fn edit_each(
    list: &mut ThriftField,
    mut edit: impl FnMut(&mut Vec<ThriftField>) -> Option<()>,
) -> Option<()> {
    let mut edited = Vec::new();
    for element in thrift::elements(&list.value).filter(|_| list.kind == LIST)? {
        let mut fields = thrift::fields(element)?;
        edit(&mut fields)?;
        edited.push(thrift::write_struct(&fields));
    }
    list.value = thrift::write_list(STRUCT, &edited).into();
    Some(())
}

/// The value of a struct's integer field.
fn number(fields: &[ThriftField], id: i16) -> Option<i64> {
    fields.iter().find(|field| field.id == id)?.number()
}

fn is_leaf(element: &[ThriftField]) -> bool {
    number(element, id::CHILDREN).unwrap_or(0) == 0 && number(element, id::PHYSICAL_TYPE).is_some()
}

/// Takes the type annotations off a schema element if the crate refuses them. Returns the reason
/// why the column is then unreadable, or `None` if its values still mean what they did.
fn mend_element(element: &mut Vec<ThriftField>) -> Option<String> {
    let cause = refusal(element)?;
    let is_old_null =
        number(element, id::CONVERTED_TYPE) == Some(OLD_NULL_TYPE) && is_leaf(element);
    // A logical type says all that the older converted type did.
    element.retain(|field| field.id != id::CONVERTED_TYPE);
    if element.iter().any(|field| field.id == id::LOGICAL_TYPE) && refusal(element).is_none() {
        return None;
    }
    element.retain(|field| ![id::SCALE, id::PRECISION, id::LOGICAL_TYPE].contains(&field.id));
    if !is_old_null {
        return Some(format!("its type is unknown or invalid ({cause})"));
    }
    let always_null = ThriftField::new(id::ALWAYS_NULL, STRUCT, thrift::write_struct(&[]));
    element.push(ThriftField::new(id::LOGICAL_TYPE, STRUCT, thrift::write_struct(&[always_null])));
    None
}

/// The crate's error, if any, for a schema that has only this element, without its children.
fn refusal(element: &[ThriftField]) -> Option<String> {
    let is_kept = |field: &&ThriftField| match field.id {
        id::CHILDREN => false,
        id::PHYSICAL_TYPE => is_leaf(element),
        _ => true,
    };
    let alone: Vec<ThriftField> = element.iter().filter(is_kept).cloned().collect();
    let root = [
        ThriftField::new(id::NAME, BINARY, vec![0]),
        ThriftField::new(id::CHILDREN, I32, thrift::write_number(1)),
    ];
    let schema =
        thrift::write_list(STRUCT, &[thrift::write_struct(&root), thrift::write_struct(&alone)]);
    let footer = thrift::write_struct(&[ThriftField::new(id::SCHEMA, LIST, schema)]);
    catch_panic(|| ParquetMetaDataReader::decode_schema(&footer)).err()
}

/// Takes out of each column chunk's metadata what reading does not need, and any compression or
/// encoding that the crate does not know.
fn mend_row_group(
    group: &mut [ThriftField],
    unreadable_leaves: &mut Vec<UnreadableLeaf>,
) -> Option<()> {
    let mut leaves = 0..;
    edit_each(group.iter_mut().find(|field| field.id == id::COLUMNS)?, |chunk| {
        let leaf = leaves.next()?;
        let metadata = chunk.iter_mut().find(|field| field.id == id::CHUNK_METADATA)?;
        let mut fields = thrift::fields(&metadata.value)?;
        // The other fields are statistics and the like, and some writers put private fields among
        // them.
        fields.retain(|field| match field.id {
            id::DATA_OFFSET | id::DICTIONARY_OFFSET => field.kind == I64,
            id => id <= id::TOTAL_SIZE,
        });
        for field in &mut fields {
            match (field.id, field.number()) {
                (id::CODEC, Some(codec)) if !(0..=LAST_CODEC).contains(&codec) => {
                    unreadable_leaves.push(UnreadableLeaf {
                        leaf,
                        reason: format!("its compression, number {codec}, is unknown"),
                    });
                    field.value = thrift::write_number(0).into();
                }
                (id::ENCODINGS, _) => {
                    let is_known =
                        |each: &&[u8]| matches!(thrift::number(each), Some(0 | 2..=LAST_ENCODING));
                    let (known, unknown): (Vec<_>, Vec<_>) =
                        thrift::elements(&field.value)?.into_iter().partition(is_known);
                    if let Some(number) = unknown.first().and_then(|first| thrift::number(first)) {
                        unreadable_leaves.push(UnreadableLeaf {
                            leaf,
                            reason: format!("its encoding, number {number}, is unknown"),
                        });
                    }
                    field.value = thrift::write_list(I32, &known).into();
                }
                _ => {}
            }
        }
        metadata.value = thrift::write_struct(&fields).into();
        Some(())
    })
}
