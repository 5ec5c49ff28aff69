//! The key-value metadata of a table's files, as far as it is true of a result.
//!
//! The keys of a [`Dialect`] describe each column, and are rewritten for the result's columns. Those
//! of [`WHOLE_SCHEMA`] cannot be, so they stay only with the very same columns. Any other key is the
//! user's own, and stays if all files agree on it.

mod awkward;
mod geo;
mod pandas;
mod spark;

pub(in crate::source) use awkward::is_for_awkward;
pub(in crate::source) use pandas::KEY as PANDAS;

use super::{LeafCategories, ResultColumn, Source};
use crate::source::{ColumnId, Columns, DataFile, Role};
use arrow::datatypes::{Field, Metadata};
use serde_json::{Map, Value};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// Schemas in other systems' terms, by which their readers would go.
const WHOLE_SCHEMA: [&str; 11] = [
    "avro.schema",
    "huggingface",
    "iceberg.schema",
    "parquet.avro.schema",
    "parquet.proto.class",
    "parquet.proto.descriptor",
    "pig.schema",
    "r",
    "table_meta_yaml",
    "thrift.class",
    "thrift.descriptor",
];

/// How the source's bytes were written, which is not how a result's are.
const OF_THE_WRITER: [&str; 2] = ["content_defined_chunking", "duckdb.interval_bloom_filter"];

const DIALECTS: [&Dialect; 4] =
    [&awkward::DIALECT, &geo::DIALECT, &pandas::DIALECT, &spark::DIALECT];

/// A JSON object.
type Object = Map<String, Value>;

/// Which of the table's rows a result has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rows {
    All,
    AllReordered,
    Some,
}

/// One tool's way to describe a file: a JSON object under a key, with an entry for each column.
struct Dialect {
    key: &'static str,
    /// A document's entries, by their columns' names. Each is an object.
    entries: fn(&Value) -> Option<HashMap<&str, &Value>>,
    /// Whether an entry for a file's field also holds for the table's field.
    suits: fn(&Field, &Field) -> bool,
    /// The entry that is true of two files. `None` stands for one that has the column, but no entry
    /// that suits.
    merge: fn(Option<Value>, Option<&Value>) -> Option<Value>,
    /// The document for a result, from that of the first file. `None` leaves the key out.
    write: fn(&Object, &Outline) -> Option<Object>,
}

impl Dialect {
    /// The file's document, as it was written.
    fn text_in<'a>(&self, file: &'a DataFile) -> Option<&'a String> {
        file.schema.metadata().get(self.key)
    }
}

/// A result, as a [`Dialect`] sees it.
struct Outline<'a> {
    columns: Vec<Described<'a>>,
    rows: Rows,
    is_from_one_file: bool,
}

struct Described<'a> {
    field: &'a Field,
    source: Source,
    /// Its name in the table, if it is one of the table's top-level columns, in its own type.
    old_name: Option<&'a str>,
    entry: Option<&'a Value>,
    /// Whether each file has it, with an entry. If not, it may hold nulls that `entry` knows nothing of.
    is_described_everywhere: bool,
    /// How many categories it has, if those are known.
    categories: Option<usize>,
}

impl Described<'_> {
    fn has_old_name(&self) -> bool {
        self.old_name == Some(self.field.name())
    }
}

impl Outline<'_> {
    /// The first of the result's columns that the table calls `old_name`.
    fn renamed(&self, old_name: &Value) -> Option<&Described<'_>> {
        self.columns
            .iter()
            .find(|column| column.old_name.is_some() && column.old_name == old_name.as_str())
    }
}

/// What all of a table's files say in one [`Dialect`].
struct Description {
    dialect: &'static Dialect,
    /// The first file's document, as it was written and as it is parsed.
    first: (String, Object),
    entries: HashMap<ColumnId, Option<Value>>,
    /// The columns that some file lacks, or has no entry for.
    partly_described: HashSet<ColumnId>,
}

/// The metadata of a table's files.
pub(super) struct Descriptions {
    agreed: Metadata,
    descriptions: Vec<Description>,
    is_one_file: bool,
    /// Whether each file has exactly the table's columns.
    are_files_whole: bool,
}

impl Descriptions {
    pub(super) fn new(files: &[Arc<DataFile>], columns: &Columns) -> Self {
        let mut agreed =
            files.first().map(|file| file.schema.metadata().clone()).unwrap_or_default();
        agreed.retain(|key, value| {
            !DIALECTS.iter().any(|dialect| dialect.key == key)
                && !OF_THE_WRITER.contains(&key.as_str())
                && files[1..].iter().all(|file| file.schema.metadata().get(key) == Some(value))
        });
        let is_whole = |file: &Arc<DataFile>| {
            file.schema.fields().iter().eq(columns.star().map(|(_, column)| &column.field))
        };
        Self {
            agreed,
            descriptions: DIALECTS
                .into_iter()
                .filter_map(|dialect| Description::new(dialect, files, columns))
                .collect(),
            is_one_file: files.len() == 1,
            are_files_whole: files.iter().all(is_whole),
        }
    }

    /// If pandas calls the column categorical, whether it is ordered.
    pub(super) fn pandas_categorical(&self, column: ColumnId) -> Option<bool> {
        let description = self.descriptions.iter().find(|each| each.dialect.key == PANDAS)?;
        pandas::is_ordered(description.entries.get(&column)?.as_ref()?)
    }

    pub(super) fn metadata(
        &self,
        table: &Columns,
        result: &[ResultColumn],
        categories: &[LeafCategories],
        rows: Rows,
    ) -> Metadata {
        let mut metadata = self.agreed.clone();
        if metadata.is_empty() && self.descriptions.is_empty() {
            return metadata;
        }
        let columns =
            result.iter().zip(categories).map(|(ResultColumn { field, source }, categories)| {
                let own = source.column().map(|id| &table[id]);
                let own = own.filter(|own| {
                    own.role == Role::Data
                        && own.path.len() == 1
                        && own.data_type() == field.data_type()
                });
                Described {
                    field,
                    source: *source,
                    old_name: own.map(|own| own.path[0].as_str()),
                    entry: None,
                    is_described_everywhere: false,
                    categories: categories
                        .first()
                        .and_then(Option::as_ref)
                        .map(|known| known.names.len()),
                }
            });
        let mut outline =
            Outline { columns: columns.collect(), rows, is_from_one_file: self.is_one_file };
        let are_unchanged = outline.columns.iter().all(Described::has_old_name)
            && result
                .iter()
                .map(|each| each.source)
                .eq(table.star().map(|(id, _)| Source::Rows(id)));
        if !(are_unchanged && self.are_files_whole) {
            metadata.retain(|key, _| !WHOLE_SCHEMA.contains(&key.as_str()));
        }
        awkward::rewrite_parameters(&mut metadata, &outline);

        for Description { dialect, first: (text, document), entries, partly_described } in
            &self.descriptions
        {
            for column in &mut outline.columns {
                let id = column.source.column().filter(|_| column.old_name.is_some());
                column.entry = id.and_then(|id| entries.get(&id)?.as_ref());
                column.is_described_everywhere =
                    id.is_some_and(|id| !partly_described.contains(&id));
            }
            match (dialect.write)(document, &outline) {
                Some(written) if written == *document => metadata.insert(dialect.key, text),
                Some(written) => metadata.insert(dialect.key, Value::from(written).to_string()),
                None => None,
            };
        }
        metadata
    }
}

impl Description {
    /// `None` if no file has a document that can be parsed.
    fn new(dialect: &'static Dialect, files: &[Arc<DataFile>], columns: &Columns) -> Option<Self> {
        let first = files
            .iter()
            .filter_map(|file| dialect.text_in(file))
            .find_map(|text| Some((text.parse().ok()?, text.clone())));
        let (document, first_text) = first?;
        let (mut merged, mut partly_described) = (HashMap::new(), HashSet::new());
        let are_alike = |a: &Arc<DataFile>, b: &Arc<DataFile>| {
            dialect.text_in(a) == dialect.text_in(b) && a.schema.fields() == b.schema.fields()
        };
        for file in files.chunk_by(are_alike).map(|run| &run[0]) {
            let document: Value =
                dialect.text_in(file).and_then(|text| text.parse().ok()).unwrap_or_default();
            let entries = (dialect.entries)(&document).unwrap_or_default();
            for (id, column) in columns.star() {
                let Some(own) = file.find_for(columns, &column.path).map(|own| &file.columns[own])
                else {
                    partly_described.insert(id);
                    continue;
                };
                let entry = entries
                    .get(own.path[0].as_str())
                    .copied()
                    .filter(|_| (dialect.suits)(&own.field, &column.field));
                partly_described.extend(entry.is_none().then_some(id));
                let entry = match merged.remove(&id) {
                    Some(so_far) => (dialect.merge)(so_far, entry),
                    None => entry.cloned(),
                };
                merged.insert(id, entry);
            }
        }
        Some(Self { dialect, first: (first_text, document), entries: merged, partly_described })
    }
}

fn have_one_type(own: &Field, in_table: &Field) -> bool {
    own.data_type() == in_table.data_type()
}

/// For a dialect whose entry is true of two files only if both have it.
fn if_equal(so_far: Option<Value>, next: Option<&Value>) -> Option<Value> {
    so_far.filter(|so_far| Some(so_far) == next)
}

/// The entries of a list, by the first of `keys` that each has.
fn by_name<'a>(list: &'a Value, keys: &[&str]) -> Option<HashMap<&'a str, &'a Value>> {
    let named = |entry: &'a Value| Some((keys.iter().find_map(|key| entry[key].as_str())?, entry));
    Some(list.as_array()?.iter().filter(|entry| entry.is_object()).filter_map(named).collect())
}

/// The entries of an object.
fn by_key(object: &Value) -> Option<HashMap<&str, &Value>> {
    let entries = object.as_object()?.iter().filter(|(_, entry)| entry.is_object());
    Some(entries.map(|(name, entry)| (name.as_str(), entry)).collect())
}
