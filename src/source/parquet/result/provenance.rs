//! What a result inherits from the files that its columns come from.
//!
//! A [`TableProvenance`] lives as long as its table. It gives each result its Arrow schema, and
//! gives a Parquet writer a [`ResultProvenance`], which has what that schema cannot say.

use super::categories::{Categories, LeafCategories};
use super::description::{ResultColumn, ResultSource, RowsKept};
use super::file_leaves::{FileLeaf, file_leaves};
use super::metadata::TableMetadata;
use crate::expr::ColumnId;
use crate::key::array::{have_same_keys, value_type};
use crate::source::catalog::columns::{Columns, Role};
use crate::source::catalog::hive::HiveKeys;
use crate::source::catalog::types::dictionary_keys::capacity;
use crate::source::catalog::types::extension::EXTENSION_KEYS;
use crate::source::catalog::types::leaves::{leaf_count, leaf_fields, map_leaves_of, retyped};
use crate::source::catalog::types::working_type::wide_dictionary;
use crate::source::parquet::read::DataFile;
use arrow::datatypes::{DataType, Field, Fields, Schema};
use once_cell::race::OnceBox;
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};
use std::sync::Arc;

/// Categories without an order are kept up to this number. A longer dictionary is more likely a way
/// to store text, and a result should not carry the texts of the rows that it has left out.
const MAX_UNORDERED: u64 = 1024;

/// What a Parquet writer needs to know of one leaf of a result, beyond its Arrow type.
#[derive(Clone, Default)]
pub(crate) struct LeafProvenance {
    /// The leaf's Parquet type, if the files agree on one.
    pub(in crate::source) stored_as: Option<ColumnDescPtr>,
    pub(in crate::source) categories: Option<Arc<Categories>>,
}

/// What a Parquet writer needs to know of a result, beyond its Arrow schema. The default is for a
/// result that comes from no file.
#[derive(Default)]
pub(crate) struct ResultProvenance {
    pub(in crate::source) leaves: Vec<LeafProvenance>,
    /// Whether no file has a stored Arrow schema. The result's extension types are then only
    /// graybit's translation of Parquet's logical types, and are not written.
    pub(in crate::source) is_unhinted: bool,
}

/// The categories, metadata and Parquet types of a table's files. Each part is read when a result
/// first needs it.
pub(crate) struct TableProvenance {
    /// The files that have rows, or all files if none has.
    files: Vec<Arc<DataFile>>,
    /// The categories of each of the table's columns.
    categories: Vec<OnceBox<LeafCategories>>,
    table_metadata: OnceBox<TableMetadata>,
}

impl TableProvenance {
    pub(crate) fn new(mut files: Vec<Arc<DataFile>>, columns: &Columns) -> Self {
        if files.iter().any(|file| file.rows() > 0) {
            files.retain(|file| file.rows() > 0);
        }
        let categories = (0..columns.len()).map(|_| OnceBox::new()).collect();
        Self { files, categories, table_metadata: OnceBox::new() }
    }

    /// A result's schema, and the categories of each of its columns.
    ///
    /// The fields in `result` give the names, and the types of the computed columns. Any other
    /// column takes its declared type from the table.
    pub(crate) fn schema(
        &self,
        columns: &Columns,
        mut result: Vec<ResultColumn>,
        rows: RowsKept,
    ) -> (Schema, Vec<LeafCategories>) {
        let categories: Vec<_> =
            result.iter().map(|each| self.categories_of(columns, each.source)).collect();
        for (ResultColumn { field, source }, categories) in result.iter_mut().zip(&categories) {
            let declared = match *source {
                ResultSource::Rows(id) => with_known_orders(&columns[id].field, categories),
                ResultSource::Values(id) => of_values(&columns[id].field),
                ResultSource::Computed => continue,
            };
            *field = declared.with_name(field.name());
        }
        let has_data = |each: &ResultColumn| {
            each.source.column().is_some_and(|id| columns[id].role == Role::Data)
        };
        let metadata = match result.iter().any(has_data) {
            true => self.table_metadata(columns).metadata(columns, &result, &categories, rows),
            false => Default::default(),
        };
        let fields: Fields = result.into_iter().map(|each| each.field).collect();
        (Schema::new_with_metadata(fields, metadata), categories)
    }

    /// What a Parquet writer needs for a result whose columns have these fields and sources.
    pub(crate) fn of_result(
        &self,
        columns: &Columns,
        fields: &Fields,
        sources: &[ResultSource],
    ) -> ResultProvenance {
        let mut leaves = Vec::new();
        for (field, &source) in fields.iter().zip(sources) {
            let Some(id) = source.column() else {
                leaves.resize_with(leaves.len() + leaf_count(field.data_type()), Default::default);
                continue;
            };
            let mut categories = self.categories_of(columns, source).into_iter();
            let provenance =
                |stored_as| LeafProvenance { stored_as, categories: categories.next().flatten() };
            leaves.extend(self.stored_as(columns, id).into_iter().map(provenance));
        }
        ResultProvenance { leaves, is_unhinted: !self.files.iter().any(|file| file.types.has_hint) }
    }

    fn table_metadata(&self, columns: &Columns) -> &TableMetadata {
        self.table_metadata.get_or_init(|| Box::new(TableMetadata::new(&self.files, columns)))
    }

    /// The categories of a result's column. Only a column that is taken row by row has any.
    fn categories_of(&self, columns: &Columns, source: ResultSource) -> LeafCategories {
        let ResultSource::Rows(id) = source else { return Vec::new() };
        self.categories[id.0].get_or_init(|| Box::new(self.read_categories(columns, id))).clone()
    }

    fn read_categories(&self, columns: &Columns, id: ColumnId) -> LeafCategories {
        let column = &columns[id];
        let leaves = leaf_fields(&column.field);
        // fastparquet stores no Arrow schema, so only pandas' metadata says that a column is
        // categorical.
        let in_pandas = self.table_metadata(columns).pandas_categorical(id);
        let max = |leaf: &Field| {
            wide_dictionary(leaf.data_type())?;
            let (room, is_ordered) = match leaf.data_type() {
                DataType::Dictionary(keys, _) => {
                    (capacity(keys), leaf.dict_is_ordered() == Some(true))
                }
                _ => (u64::MAX, in_pandas?),
            };
            Some(if is_ordered { room } else { room.min(MAX_UNORDERED) })
        };
        // A file may take the column's value from a Hive key, and no dictionary page has that
        // value.
        let has_hive_value = |file: &Arc<DataFile>| {
            file.find_table_column(columns, &column.path).is_none()
                && HiveKeys::of(&file.path).value(column, columns).is_some()
        };
        if leaves.iter().all(|leaf| max(leaf).is_none()) || self.files.iter().any(has_hive_value) {
            return Vec::new();
        }
        let stored = file_leaves(&self.files, columns, id);
        let read = |(leaf, stored): (&&Field, &Vec<FileLeaf>)| {
            let chunks = stored
                .iter()
                .filter(|own| !own.data_type.is_null())
                .map(|own| (own.file, own.number));
            Categories::read(&chunks.collect::<Vec<_>>(), value_type(leaf.data_type()), max(leaf)?)
                .map(Arc::new)
        };
        leaves.iter().zip(&stored).map(read).collect()
    }

    /// For each leaf of a column, its Parquet type, if the files agree on one. Files whose values
    /// must be converted to another kind of key do not count.
    fn stored_as(&self, columns: &Columns, id: ColumnId) -> Vec<Option<ColumnDescPtr>> {
        let are_alike = |a: &ColumnDescriptor, b: &ColumnDescriptor| {
            (a.physical_type(), a.converted_type(), a.logical_type_ref())
                == (b.physical_type(), b.converted_type(), b.logical_type_ref())
        };
        let agreed = |(leaf, stored): (&Field, Vec<FileLeaf>)| {
            let as_they_are =
                stored.into_iter().filter(|own| have_same_keys(own.data_type, leaf.data_type()));
            let mut types = as_they_are
                .map(|own| own.file.metadata().file_metadata().schema_descr().column(own.number));
            types.next().filter(|first| types.all(|other| are_alike(first, &other)))
        };
        leaf_fields(&columns[id].field)
            .into_iter()
            .zip(file_leaves(&self.files, columns, id))
            .map(agreed)
            .collect()
    }
}

/// Clears the "ordered" flag of each dictionary whose categories are not known, since the order of
/// its values would be arbitrary.
fn with_known_orders(field: &Field, categories: &LeafCategories) -> Field {
    let mut are_known = categories.iter().map(Option::is_some);
    map_leaves_of(field, &mut |leaf| match are_known.next() {
        Some(true) => leaf.clone(),
        _ => leaf.clone().with_dict_is_ordered(false),
    })
}

/// The field for [`ResultSource::Values`] of a column. It is never a dictionary, and it is
/// nullable, because the min of no rows is null. Of its metadata it keeps only an extension type.
fn of_values(field: &Field) -> Field {
    let mut metadata = field.metadata().clone();
    let is_dictionary = matches!(field.data_type(), DataType::Dictionary(..));
    metadata.retain(|key, _| !is_dictionary && EXTENSION_KEYS.contains(&key.as_str()));
    retyped(field, value_type(field.data_type()).clone())
        .with_nullable(true)
        .with_metadata(metadata)
}
