//! The Arrow types of one file's columns, and what the `parquet` crate must be told to decode them.
//!
//! Parquet's own schema decides the types, in three steps:
//!
//! - [`convertible`] converts it to Arrow, and sets aside the columns that cannot be converted.
//! - [`logical`] restores the logical types that the conversion loses.
//! - [`arrow_hint`] applies the Arrow schema that a writer may have stored in the footer. That is
//!   only a hint, which refines a column's type where it fits and is ignored where it does not.

mod arrow_hint;
mod convertible;
mod logical;

pub(crate) use logical::VARIANT;

use super::footer::UnreadableLeaf;
use super::format::schema_edit::{map_leaf_types, plain, with_logical_type};
use crate::key::KeyType;
use crate::key::array::value_type;
use crate::source::catalog::types::leaves::{leaf_count, leaf_fields, map_leaves, retyped};
use crate::source::catalog::types::unreadable;
use crate::source::catalog::types::working_type::{wide_dictionary, working_type};
use arrow::datatypes::{DataType, Field, Fields, IntervalUnit, Metadata, TimeUnit};
use arrow_hint::ArrowHint;
use once_cell::race::OnceBox;
use parquet::arrow::{
    ARROW_SCHEMA_META_KEY, FieldLevels, ProjectionMask, parquet_to_arrow_field_levels,
};
use parquet::basic::{ConvertedType, LogicalType, Type as Physical};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::FileMetaData;
use parquet::schema::types::{SchemaDescPtr, SchemaDescriptor, TypePtr};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// The type in which Parquet's INTERVAL is decoded and written: months, days and milliseconds, in
/// four bytes each.
pub(crate) const INTERVAL_BYTES: DataType = DataType::FixedSizeBinary(12);

/// How strings and binaries come out of the decoder.
#[derive(Clone, Copy)]
pub(crate) enum StringLayout {
    /// In their column's working type.
    Working,
    /// As keys into the column chunk's dictionary.
    Dictionaries,
    /// As views into the decompressed pages.
    Views,
}

/// The Arrow schema of one file, and the means to decode its columns.
pub(crate) struct FileSchema {
    /// The columns as they are declared to users, under the file's own names.
    pub(crate) fields: Fields,
    /// The file's key-value metadata, without the stored Arrow schema.
    pub(crate) metadata: Metadata,
    /// Whether there is a stored Arrow schema.
    pub(crate) has_hint: bool,
    /// Whether there is a stored Arrow schema of which nothing could be parsed.
    pub(crate) has_lost_hint: bool,
    /// The file's Parquet schema, without the annotations that the crate cannot convert. It has the
    /// same leaves.
    convertible: SchemaDescPtr,
    /// The Parquet schema that the decoder is given. See [`Self::decodable`].
    decodable: OnceBox<SchemaDescriptor>,
    /// The Arrow types that the decoder is asked for, for each [`StringLayout`].
    decoded: [OnceBox<Fields>; 3],
}

impl FileSchema {
    /// `unreadable_leaves` are those that reading the footer has found. They are marked in the
    /// schema, along with any whose type cannot be converted.
    pub(crate) fn new(
        path: &Path,
        file: &FileMetaData,
        mut unreadable_leaves: Vec<UnreadableLeaf>,
    ) -> Result<Self> {
        let (convertible, fields) =
            convertible::convert(file.schema_descr_ptr(), &mut unreadable_leaves)?;
        let leaves: usize = fields.iter().map(|field| leaf_count(field.data_type())).sum();
        if leaves != convertible.num_columns() {
            return Err(ParquetError::General(
                "its nested columns have an unknown layout".to_owned(),
            ));
        }

        let pairs = file.key_value_metadata().into_iter().flatten();
        let pairs = pairs.filter_map(|pair| Some((pair.key.as_str(), pair.value.as_deref()?)));
        let (stored, own): (Vec<_>, Vec<_>) =
            pairs.partition(|(key, _)| *key == ARROW_SCHEMA_META_KEY);
        let hint = stored.last().and_then(|(_, encoded)| ArrowHint::parse(encoded));
        let mut metadata = hint.as_ref().map(|hint| hint.metadata.clone()).unwrap_or_default();
        metadata.remove(ARROW_SCHEMA_META_KEY);
        metadata.extend(own);

        let mut fields = logical::with_types(fields, &convertible);
        if let Some(hint) = &hint {
            fields = hint.apply(&fields, &convertible);
        }
        fields = logical::with_extensions(fields, &convertible, &metadata);
        if !unreadable_leaves.is_empty() {
            fields = map_leaves(&fields, |leaf, field| {
                match unreadable_leaves.iter().find(|unreadable| unreadable.leaf == leaf) {
                    Some(UnreadableLeaf { reason, .. }) => {
                        let name = convertible.column(leaf).path().string();
                        unreadable::mark(
                            field,
                            path,
                            format!("column \"{name}\" cannot be read: {reason}"),
                        )
                    }
                    None => field.clone(),
                }
            });
        }
        Ok(Self {
            fields,
            metadata,
            has_hint: !stored.is_empty(),
            has_lost_hint: !stored.is_empty() && hint.is_none(),
            convertible,
            decodable: OnceBox::new(),
            decoded: Default::default(),
        })
    }

    /// A copy in which the INT96 timestamps that would be read as nanoseconds have `unit` instead.
    pub(crate) fn with_int96_in(&self, unit: TimeUnit) -> Self {
        let fields = map_leaves(&self.fields, |leaf, field| match value_type(field.data_type()) {
            DataType::Timestamp(TimeUnit::Nanosecond, zone) if self.is_int96(leaf) => {
                retyped(field, DataType::Timestamp(unit, zone.clone()))
            }
            _ => field.clone(),
        });
        Self {
            fields,
            metadata: self.metadata.clone(),
            has_hint: self.has_hint,
            has_lost_hint: self.has_lost_hint,
            convertible: self.convertible.clone(),
            decodable: OnceBox::new(),
            decoded: Default::default(),
        }
    }

    pub(crate) fn is_int96(&self, leaf: usize) -> bool {
        self.convertible.columns()[leaf].physical_type() == Physical::INT96
    }

    /// The plan by which the crate decodes these leaves. Intervals come as [`INTERVAL_BYTES`].
    pub(crate) fn levels(
        &self,
        leaves: Range<usize>,
        strings: StringLayout,
    ) -> Result<FieldLevels> {
        let parquet = self.decodable.get_or_try_init(|| self.decodable().map(Box::new))?;
        let fields = self.decoded[strings as usize].get_or_init(|| Box::new(self.decoded(strings)));
        parquet_to_arrow_field_levels(
            parquet,
            ProjectionMask::leaves(parquet, leaves),
            Some(fields),
        )
    }

    /// The Parquet schema with the annotations that make the crate decode correctly. All text
    /// becomes STRING, since the crate checks UTF-8 only under that annotation. An INTERVAL becomes
    /// plain bytes, since the crate would drop its months.
    fn decodable(&self) -> Result<SchemaDescriptor> {
        let types = self.leaf_types();
        let annotate = |leaf: usize, own: &TypePtr| match &types[leaf] {
            DataType::Interval(IntervalUnit::MonthDayNano) => plain(own),
            text if KeyType::of(text) == Some(KeyType::Text)
                && own.get_basic_info().converted_type() != ConvertedType::UTF8 =>
            {
                with_logical_type(own, LogicalType::String)
            }
            _ => Ok(Arc::clone(own)),
        };
        map_leaf_types(&self.convertible, annotate)
    }

    /// The declared type of each leaf column.
    pub(crate) fn leaf_types(&self) -> Vec<DataType> {
        let leaves = self.fields.iter().flat_map(|field| leaf_fields(field));
        leaves.map(|leaf| leaf.data_type().clone()).collect()
    }

    /// The fields in their working types, except for strings, which follow `strings`, and
    /// intervals.
    fn decoded(&self, strings: StringLayout) -> Fields {
        let working = |field: &Arc<Field>| retyped(field, working_type(field.data_type()));
        map_leaves(&self.fields.iter().map(working).collect(), |_, field| {
            let data_type = match (strings, wide_dictionary(field.data_type())) {
                (StringLayout::Dictionaries, Some(dictionary)) => dictionary,
                (StringLayout::Views, Some(dictionary)) => match value_type(&dictionary) {
                    DataType::LargeUtf8 => DataType::Utf8View,
                    _ => DataType::BinaryView,
                },
                _ if *field.data_type() == DataType::Interval(IntervalUnit::MonthDayNano) => {
                    INTERVAL_BYTES
                }
                _ => return field.clone(),
            };
            retyped(field, data_type)
        })
    }
}
