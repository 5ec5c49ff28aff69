//! A table at one moment: its columns, its files with their usable indexes, and its partitions.
//!
//! The files of a table need not agree. One may lack a column, spell it in another case, or have
//! an index that leaves it out. All of that is worked out here, once, so that a query finds each
//! column of each file with one look-up.

use crate::expr::ColumnId;
use crate::key::array::{have_same_keys, tick_nanos, value_type};
use crate::source::{
    Column, Columns, DataFile, PARTITION_ROWS, Role, TableProvenance, merge_schemas,
};
use crate::source::{HiveKeys, hive_fields};
use crate::store::Index;
use arrow::datatypes::SchemaRef;
use rayon::prelude::*;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

/// A data file, and its index if it has one that may be used.
type FileAndIndex = (Arc<DataFile>, Option<Arc<Index>>);

/// Everything that a query reads. It never changes: when a file does, the table makes a new one.
pub(crate) struct Dataset {
    pub(crate) schema: SchemaRef,
    pub(crate) columns: Columns,
    pub(crate) files: Vec<TableFile>,
    /// What a result inherits from the files, such as their metadata and their categories.
    pub(crate) provenance: TableProvenance,
    /// The partitions of all files, in the table's order.
    pub(super) partitions: Vec<PartitionSpan>,
}

/// One file of a table.
pub(crate) struct TableFile {
    pub(crate) data: Arc<DataFile>,
    /// The index, which is known to have been built from this very data.
    pub(crate) index: Option<Arc<Index>>,
    /// The path that the `filename` column shows. On a Dask worker it may differ from the one opened.
    pub(super) name: PathBuf,
    /// The `key=value` folders on that path.
    pub(super) hive_keys: HiveKeys,
    /// Where the file has each of the table's columns, or `None` for a column that it lacks.
    columns: Vec<Option<FileColumn>>,
}

/// Where one file has one of the table's columns.
#[derive(Clone, Copy)]
struct FileColumn {
    /// The column's id among the file's own columns.
    in_data: ColumnId,
    /// The column's number in the file's index, if the index can answer for it.
    in_index: Option<usize>,
}

/// Which rows of which file make up one partition.
pub(super) struct PartitionSpan {
    /// The file's number in the table.
    pub(super) file: usize,
    /// The partition's number in that file.
    pub(super) number: usize,
    /// The rows, counted from the start of the file.
    pub(super) rows: Range<u64>,
}

impl Dataset {
    /// The table that these files make, with a schema that is merged from theirs.
    pub(crate) fn new(files: Vec<FileAndIndex>) -> Self {
        let hive_keys: Vec<HiveKeys> =
            files.iter().map(|(data, _)| HiveKeys::of(&data.path)).collect();
        let data: Vec<&DataFile> = files.iter().map(|(data, _)| &**data).collect();
        let schema = merge_schemas(&data, hive_fields(&hive_keys));
        let names = data.iter().map(|data| data.path.clone()).collect();
        Self::with_schema(schema, files, names)
    }

    /// Some or all files of a table whose schema is known. `names` has the table's path for each.
    pub(crate) fn with_schema(
        schema: SchemaRef,
        files: Vec<FileAndIndex>,
        names: Vec<PathBuf>,
    ) -> Self {
        let mut columns = Columns::new(&schema);
        let table_file = |((data, index), name)| TableFile::new(data, index, name, &columns);
        let files: Vec<TableFile> = files.into_par_iter().zip(names).map(table_file).collect();
        for id in coarsened_columns(&columns, &files) {
            columns.mark_coarsened(id);
        }
        let mut partitions = Vec::new();
        for (file, table_file) in files.iter().enumerate() {
            let spans = table_file.partition_rows().into_iter().enumerate();
            partitions.extend(spans.map(|(number, rows)| PartitionSpan { file, number, rows }));
        }
        let provenance =
            TableProvenance::new(files.iter().map(|file| file.data.clone()).collect(), &columns);
        Self { schema, columns, files, provenance, partitions }
    }

    /// The same data files, with other indexes.
    pub(crate) fn with_files(&self, files: Vec<FileAndIndex>) -> Self {
        let names = self.files.iter().map(|file| file.name.clone()).collect();
        Self::with_schema(self.schema.clone(), files, names)
    }

    /// The number of rows in all files together.
    pub(crate) fn rows(&self) -> u64 {
        self.files.iter().map(|file| file.data.rows()).sum()
    }
}

/// The time columns that some file has in a finer unit than the table does.
fn coarsened_columns(columns: &Columns, files: &[TableFile]) -> Vec<ColumnId> {
    let tick = |column: &Column| tick_nanos(value_type(column.data_type()));
    let is_coarsened = |&(id, column): &(ColumnId, &Column)| {
        let own_tick = |file: &TableFile| tick(&file.data.columns[file.in_data(id)?]);
        tick(column)
            .is_some_and(|in_table| files.iter().filter_map(own_tick).any(|own| own < in_table))
    };
    columns.iter().filter(is_coarsened).map(|(id, _)| id).collect()
}

impl TableFile {
    fn new(data: Arc<DataFile>, index: Option<Arc<Index>>, name: PathBuf, table: &Columns) -> Self {
        let indexed =
            index.as_ref().map(|index| index.directory.column_numbers(&data)).unwrap_or_default();
        let locate = |column: &Column| {
            let id = data
                .find_table_column(table, &column.path)
                .filter(|_| column.role == Role::Data)?;
            // Merging the schemas may have widened the column to a type with other keys, say from
            // integers to floats. The file's index is then of no use for that column.
            let index_applies = column.key_type.is_some()
                && have_same_keys(data.columns[id].data_type(), column.data_type());
            let in_index = indexed.get(&id).copied().filter(|_| index_applies);
            Some(FileColumn { in_data: id, in_index })
        };
        let columns = table.iter().map(|(_, column)| locate(column)).collect();
        Self { data, index, hive_keys: HiveKeys::of(&name), name, columns }
    }

    /// The rows of each partition: those that the index was built on, or else runs of row groups.
    fn partition_rows(&self) -> Vec<Range<u64>> {
        match &self.index {
            Some(index) => index.partitions.iter().map(|built| built.rows.clone()).collect(),
            None => self.data.partitions(PARTITION_ROWS),
        }
    }

    /// The id that one of the table's columns has among this file's own, if the file has it.
    pub(super) fn in_data(&self, column: ColumnId) -> Option<ColumnId> {
        Some(self.columns[column.0]?.in_data)
    }

    /// The number that one of the table's columns has in this file's index, if the index has it.
    pub(crate) fn in_index(&self, column: ColumnId) -> Option<usize> {
        self.columns[column.0]?.in_index
    }
}
