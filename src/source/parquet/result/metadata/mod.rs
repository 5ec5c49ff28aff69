//! The key-value metadata of a table's files, as far as it is true of a result.
//!
//! There are four kinds of key:
//!
//! - The key of a [`Convention`] describes each column, and is rewritten for the result's columns.
//! - The keys in [`WHOLE_SCHEMA`] describe columns too, but cannot be rewritten. They stay only if
//!   the result has exactly the files' columns.
//! - The keys in [`OF_THE_WRITER`] are always dropped.
//! - Any other key is the user's own, and stays if all files agree on it.

mod awkward;
mod convention;
mod geo;
mod pandas;
mod spark;

pub(crate) use awkward::is_for_awkward;
pub(crate) use pandas::KEY as PANDAS;

use super::categories::LeafCategories;
use super::description::{ResultColumn, ResultSource, RowsKept};
use crate::expr::ColumnId;
use crate::source::catalog::columns::{Columns, Role};
use crate::source::parquet::read::DataFile;
use arrow::datatypes::Metadata;
use convention::{Convention, JsonObject, OutlineColumn, ResultOutline};
use serde_json::Value;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// Keys that hold a whole schema in another system's terms. That system's reader would trust it
/// over the columns that are really there.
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

/// Keys that say how the source's bytes were written, which is not how a result's are.
const OF_THE_WRITER: [&str; 2] = ["content_defined_chunking", "duckdb.interval_bloom_filter"];

const CONVENTIONS: [&Convention; 4] =
    [&awkward::CONVENTION, &geo::CONVENTION, &pandas::CONVENTION, &spark::CONVENTION];

/// The documents of all of a table's files in one [`Convention`], merged.
struct MergedDocument {
    convention: &'static Convention,
    /// The first file's document, as it was written and as it is parsed.
    first: (String, JsonObject),
    /// Each column's merged entry, or `None` where no entry is true of all files.
    entries: HashMap<ColumnId, Option<Value>>,
    /// The columns that some file lacks, or has no entry for.
    partly_described: HashSet<ColumnId>,
}

/// The metadata of a table's files, parsed and merged once for all results.
pub(super) struct TableMetadata {
    /// The pairs that all files have, apart from those of a convention or of the writer.
    agreed: Metadata,
    documents: Vec<MergedDocument>,
    is_one_file: bool,
    /// Whether each file has exactly the table's columns.
    are_files_whole: bool,
}

impl TableMetadata {
    pub(super) fn new(files: &[Arc<DataFile>], columns: &Columns) -> Self {
        let mut agreed =
            files.first().map(|file| file.schema.metadata().clone()).unwrap_or_default();
        agreed.retain(|key, value| {
            !CONVENTIONS.iter().any(|convention| convention.key == key)
                && !OF_THE_WRITER.contains(&key.as_str())
                && files[1..].iter().all(|file| file.schema.metadata().get(key) == Some(value))
        });
        let is_whole = |file: &Arc<DataFile>| {
            file.schema.fields().iter().eq(columns.star().map(|(_, column)| &column.field))
        };
        Self {
            agreed,
            documents: CONVENTIONS
                .into_iter()
                .filter_map(|convention| MergedDocument::new(convention, files, columns))
                .collect(),
            is_one_file: files.len() == 1,
            are_files_whole: files.iter().all(is_whole),
        }
    }

    /// If pandas calls the column categorical, whether it is ordered.
    pub(super) fn pandas_categorical(&self, column: ColumnId) -> Option<bool> {
        let document = self.documents.iter().find(|each| each.convention.key == PANDAS)?;
        pandas::is_ordered(document.entries.get(&column)?.as_ref()?)
    }

    /// The key-value metadata for a result. A document that needs no change is kept byte for byte.
    pub(super) fn metadata(
        &self,
        table: &Columns,
        result: &[ResultColumn],
        categories: &[LeafCategories],
        rows: RowsKept,
    ) -> Metadata {
        let mut metadata = self.agreed.clone();
        if metadata.is_empty() && self.documents.is_empty() {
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
                OutlineColumn {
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
            ResultOutline { columns: columns.collect(), rows, is_from_one_file: self.is_one_file };
        let are_unchanged = outline.columns.iter().all(OutlineColumn::has_old_name)
            && result
                .iter()
                .map(|each| each.source)
                .eq(table.star().map(|(id, _)| ResultSource::Rows(id)));
        if !(are_unchanged && self.are_files_whole) {
            metadata.retain(|key, _| !WHOLE_SCHEMA.contains(&key.as_str()));
        }
        awkward::rewrite_parameters(&mut metadata, &outline);

        for MergedDocument { convention, first: (text, document), entries, partly_described } in
            &self.documents
        {
            for column in &mut outline.columns {
                let id = column.source.column().filter(|_| column.old_name.is_some());
                column.entry = id.and_then(|id| entries.get(&id)?.as_ref());
                column.is_described_everywhere =
                    id.is_some_and(|id| !partly_described.contains(&id));
            }
            match (convention.write)(document, &outline) {
                Some(written) if written == *document => metadata.insert(convention.key, text),
                Some(written) => metadata.insert(convention.key, Value::from(written).to_string()),
                None => None,
            };
        }
        metadata
    }
}

impl MergedDocument {
    /// `None` if no file has a document that can be parsed.
    fn new(
        convention: &'static Convention,
        files: &[Arc<DataFile>],
        columns: &Columns,
    ) -> Option<Self> {
        let first = files
            .iter()
            .filter_map(|file| convention.text_in(file))
            .find_map(|text| Some((text.parse().ok()?, text.clone())));
        let (document, first_text) = first?;
        let (mut merged, mut partly_described) = (HashMap::new(), HashSet::new());
        let are_alike = |a: &Arc<DataFile>, b: &Arc<DataFile>| {
            convention.text_in(a) == convention.text_in(b) && a.schema.fields() == b.schema.fields()
        };
        for file in files.chunk_by(are_alike).map(|run| &run[0]) {
            let document: Value =
                convention.text_in(file).and_then(|text| text.parse().ok()).unwrap_or_default();
            let entries = (convention.entries)(&document).unwrap_or_default();
            for (id, column) in columns.star() {
                let Some(own) =
                    file.find_table_column(columns, &column.path).map(|own| &file.columns[own])
                else {
                    partly_described.insert(id);
                    continue;
                };
                let entry = entries
                    .get(own.path[0].as_str())
                    .copied()
                    .filter(|_| (convention.suits)(&own.field, &column.field));
                partly_described.extend(entry.is_none().then_some(id));
                let entry = match merged.remove(&id) {
                    Some(so_far) => (convention.merge)(so_far, entry),
                    None => entry.cloned(),
                };
                merged.insert(id, entry);
            }
        }
        Some(Self { convention, first: (first_text, document), entries: merged, partly_described })
    }
}
