//! Making a result the same kind of table as its source, for the tool that wrote the source.
//!
//! | What a result keeps                            | Where          |
//! |------------------------------------------------|----------------|
//! | The declared types, in batches that fit them   | [`declared`]   |
//! | A dictionary's categories, and their order     | [`categories`] |
//! | The files' metadata, as far as it is still true | [`metadata`]   |
//! | Parquet's types that Arrow has none for        | [`LeafOrigin`] |

mod categories;
mod declared;
mod metadata;
mod stored;

pub(crate) use categories::Categories;
pub(crate) use declared::to_declared;
pub(crate) use metadata::Rows;
pub(super) use metadata::{PANDAS, is_for_awkward};

use super::hive::Labels;
use super::leaves::{leaf_fields, map_leaves_of, retyped};
use super::schema::EXTENSION_KEYS;
use super::working::{capacity, wide_dictionary};
use super::{ColumnId, Columns, DataFile, Role};
use crate::key::array::{have_same_keys, value_type};
use arrow::datatypes::{DataType, Field, Fields, Schema};
use metadata::Descriptions;
use once_cell::race::OnceBox;
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};
use std::sync::Arc;
use stored::{StoredLeaf, stored_leaves};

/// Categories without an order are kept up to this number. A longer dictionary is more likely a way
/// to store text, and a result should not carry the texts of the rows that it has left out.
const MOST_UNORDERED: u64 = 1024;

/// For each leaf of a column, its categories if they are known.
pub(crate) type LeafCategories = Vec<Option<Arc<Categories>>>;

/// One column of a result.
#[derive(Clone)]
pub(crate) struct ResultColumn {
    pub(crate) field: Field,
    pub(crate) source: Source,
}

/// Where the values of a result's column come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    /// A column of the table, row by row.
    Rows(ColumnId),
    /// Some of a column's values: the keys of groups, or their least or greatest.
    Values(ColumnId),
    Computed,
}

impl Source {
    fn column(self) -> Option<ColumnId> {
        match self {
            Self::Rows(id) | Self::Values(id) => Some(id),
            Self::Computed => None,
        }
    }
}

/// What a Parquet writer needs to know of one leaf of a result, beyond its Arrow type.
#[derive(Clone, Default)]
pub(crate) struct LeafOrigin {
    /// The Parquet column that the files agree on.
    pub(super) stored_as: Option<ColumnDescPtr>,
    pub(super) categories: Option<Arc<Categories>>,
}

/// The same for a whole result. The default is for one that comes from no file.
#[derive(Default)]
pub(crate) struct ResultOrigin {
    pub(super) leaves: Vec<LeafOrigin>,
    /// Whether the files were written without an Arrow schema, so that its extension types are only
    /// graybit's words for Parquet's logical types.
    pub(super) is_unhinted: bool,
}

/// What a table's files say of its columns. Each part is read when a result first needs it.
pub(crate) struct Origins {
    /// Those with rows, if any has.
    files: Vec<Arc<DataFile>>,
    /// For each of the table's columns.
    categories: Vec<OnceBox<LeafCategories>>,
    descriptions: OnceBox<Descriptions>,
}

impl Origins {
    pub(crate) fn new(mut files: Vec<Arc<DataFile>>, columns: &Columns) -> Self {
        if files.iter().any(|file| file.rows() > 0) {
            files.retain(|file| file.rows() > 0);
        }
        let categories = (0..columns.len()).map(|_| OnceBox::new()).collect();
        Self { files, categories, descriptions: OnceBox::new() }
    }

    /// A result's schema, and the categories of each of its columns. `result` has the names, and
    /// the types of the computed columns.
    pub(crate) fn schema(
        &self,
        columns: &Columns,
        mut result: Vec<ResultColumn>,
        rows: Rows,
    ) -> (Schema, Vec<LeafCategories>) {
        let categories: Vec<_> =
            result.iter().map(|each| self.categories_of(columns, each.source)).collect();
        for (ResultColumn { field, source }, categories) in result.iter_mut().zip(&categories) {
            let declared = match *source {
                Source::Rows(id) => with_known_orders(&columns[id].field, categories),
                Source::Values(id) => of_values(&columns[id].field),
                Source::Computed => continue,
            };
            *field = declared.with_name(field.name());
        }
        let has_data = |each: &ResultColumn| {
            each.source.column().is_some_and(|id| columns[id].role == Role::Data)
        };
        let metadata = match result.iter().any(has_data) {
            true => self.descriptions(columns).metadata(columns, &result, &categories, rows),
            false => Default::default(),
        };
        let fields: Fields = result.into_iter().map(|each| each.field).collect();
        (Schema::new_with_metadata(fields, metadata), categories)
    }

    /// For a result whose columns are not nested unless they are the table's own.
    pub(crate) fn of_result(&self, columns: &Columns, sources: &[Source]) -> ResultOrigin {
        let mut leaves = Vec::new();
        for &source in sources {
            let Some(id) = source.column() else {
                leaves.push(LeafOrigin::default());
                continue;
            };
            let mut categories = self.categories_of(columns, source).into_iter();
            let origin =
                |stored_as| LeafOrigin { stored_as, categories: categories.next().flatten() };
            leaves.extend(self.stored_as(columns, id).into_iter().map(origin));
        }
        ResultOrigin { leaves, is_unhinted: !self.files.iter().any(|file| file.types.has_hint) }
    }

    fn descriptions(&self, columns: &Columns) -> &Descriptions {
        self.descriptions.get_or_init(|| Box::new(Descriptions::new(&self.files, columns)))
    }

    /// It is empty if there are none.
    fn categories_of(&self, columns: &Columns, source: Source) -> LeafCategories {
        let Source::Rows(id) = source else { return Vec::new() };
        self.categories[id.0].get_or_init(|| Box::new(self.read_categories(columns, id))).clone()
    }

    fn read_categories(&self, columns: &Columns, id: ColumnId) -> LeafCategories {
        let column = &columns[id];
        let leaves = leaf_fields(&column.field);
        // fastparquet stores no Arrow schema, and tells of its categories only in pandas' metadata.
        let in_pandas = self.descriptions(columns).pandas_categorical(id);
        let most = |leaf: &Field| {
            wide_dictionary(leaf.data_type())?;
            let (room, is_ordered) = match leaf.data_type() {
                DataType::Dictionary(keys, _) => {
                    (capacity(keys), leaf.dict_is_ordered() == Some(true))
                }
                _ => (u64::MAX, in_pandas?),
            };
            Some(if is_ordered { room } else { room.min(MOST_UNORDERED) })
        };
        // A file may take the column's value from its folder's name, and no dictionary has that.
        let has_label = |file: &Arc<DataFile>| {
            file.find_for(columns, &column.path).is_none()
                && Labels::of(&file.path).value(column, columns).is_some()
        };
        if leaves.iter().all(|leaf| most(leaf).is_none()) || self.files.iter().any(has_label) {
            return Vec::new();
        }
        let stored = stored_leaves(&self.files, columns, id);
        let read = |(leaf, stored): (&&Field, &Vec<StoredLeaf>)| {
            let chunks = stored
                .iter()
                .filter(|own| !own.data_type.is_null())
                .map(|own| (own.file, own.number));
            Categories::read(&chunks.collect::<Vec<_>>(), value_type(leaf.data_type()), most(leaf)?)
                .map(Arc::new)
        };
        leaves.iter().zip(&stored).map(read).collect()
    }

    /// For each leaf, the Parquet type of the files whose values it takes as they are.
    fn stored_as(&self, columns: &Columns, id: ColumnId) -> Vec<Option<ColumnDescPtr>> {
        let are_alike = |a: &ColumnDescriptor, b: &ColumnDescriptor| {
            (a.physical_type(), a.converted_type(), a.logical_type_ref())
                == (b.physical_type(), b.converted_type(), b.logical_type_ref())
        };
        let agreed = |(leaf, stored): (&Field, Vec<StoredLeaf>)| {
            let as_they_are =
                stored.into_iter().filter(|own| have_same_keys(own.data_type, leaf.data_type()));
            let mut types = as_they_are
                .map(|own| own.file.metadata().file_metadata().schema_descr().column(own.number));
            types.next().filter(|first| types.all(|other| are_alike(first, &other)))
        };
        leaf_fields(&columns[id].field)
            .into_iter()
            .zip(stored_leaves(&self.files, columns, id))
            .map(agreed)
            .collect()
    }
}

/// A dictionary whose categories are not known claims no order.
fn with_known_orders(field: &Field, categories: &LeafCategories) -> Field {
    let mut are_known = categories.iter().map(Option::is_some);
    map_leaves_of(field, &mut |leaf| match are_known.next() {
        Some(true) => leaf.clone(),
        _ => leaf.clone().with_dict_is_ordered(false),
    })
}

/// The field for some of a column's values. They are not in a dictionary, and there may be none.
fn of_values(field: &Field) -> Field {
    let mut metadata = field.metadata().clone();
    let is_dictionary = matches!(field.data_type(), DataType::Dictionary(..));
    metadata.retain(|key, _| !is_dictionary && EXTENSION_KEYS.contains(&key.as_str()));
    retyped(field, value_type(field.data_type()).clone())
        .with_nullable(true)
        .with_metadata(metadata)
}
