//! What the footer says of one Parquet file: its columns and its row groups.
//!
//! This is also where a file's rows are cut into partitions, and its row groups into batches.

use crate::error::{Error, Result};
use crate::expr::ColumnId;
use crate::io::{Handle, Stamp};
use crate::key::array::value_type;
use crate::source::catalog::columns::{Columns, Role};
use crate::source::catalog::name_case::{folded, path_stands_for};
use crate::source::catalog::types::leaves::leaf_count;
use crate::source::parquet::schema::FileSchema;
use arrow::datatypes::{DataType, Field, Fields, Schema, SchemaRef, TimeUnit};
use once_cell::race::OnceBox;
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData, RowGroupMetaData};
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

/// The most rows that are decoded at once.
const BATCH_ROWS: usize = 16_384;

/// A row group of long texts or lists is decoded in batches of about this size for each column.
const BATCH_BYTES: u64 = 64 << 20;

/// The most rows in a partition.
pub(crate) const PARTITION_ROWS: u64 = 1 << 20;

/// A Parquet file as it was when it was opened. It holds no file descriptor.
pub(crate) struct DataFile {
    pub(crate) path: PathBuf,
    pub(crate) stamp: Stamp,
    /// The file's schema, with any repeated name made unique.
    pub(crate) schema: SchemaRef,
    pub(crate) columns: Columns,
    /// The stored columns by their exact paths.
    ids: HashMap<Vec<String>, ColumnId>,
    /// The stored columns by their paths in lower case. It is built when an exact path is first
    /// missed.
    spellings: OnceBox<HashMap<Vec<String>, Vec<ColumnId>>>,
    /// The Parquet leaf columns under each of `columns`.
    leaves: Vec<Range<usize>>,
    /// The first row of each row group, then the number of rows.
    group_starts: Vec<u64>,
    metadata: Arc<ParquetMetaData>,
    /// The Arrow types under the file's own names, and how to decode them.
    pub(in crate::source) types: Arc<FileSchema>,
    /// How many rows are decoded at once, for each row group.
    batch_rows: OnceBox<Vec<usize>>,
    /// For each leaf column, how far from zero its values reach according to the statistics. It is
    /// filled when a probe first needs it.
    pub(super) extents: OnceBox<Vec<Option<u64>>>,
}

impl DataFile {
    pub(super) fn new(handle: &Handle, metadata: Arc<ParquetMetaData>, types: FileSchema) -> Self {
        let schema = Arc::new(Schema::new_with_metadata(
            with_unique_names(&types.fields),
            types.metadata.clone(),
        ));
        let columns = Columns::new(&schema);
        let (mut ids, mut leaves, mut next_leaf) = (HashMap::new(), Vec::new(), 0);
        for (id, column) in columns.iter().filter(|(_, column)| column.role == Role::Data) {
            ids.entry(column.path.clone()).or_insert(id);
            leaves.push(next_leaf..next_leaf + leaf_count(column.data_type()));
            // A struct's fields come next in the list, and they advance the count for it.
            if !matches!(column.data_type(), DataType::Struct(_)) {
                next_leaf += leaf_count(column.data_type());
            }
        }
        let mut group_starts = vec![0];
        for group in metadata.row_groups() {
            group_starts
                .push(group_starts[group_starts.len() - 1] + group.num_rows().cast_unsigned());
        }
        Self {
            path: handle.path().to_owned(),
            stamp: handle.stamp(),
            schema,
            columns,
            ids,
            spellings: OnceBox::new(),
            leaves,
            group_starts,
            metadata,
            types: Arc::new(types),
            batch_rows: OnceBox::new(),
            extents: OnceBox::new(),
        }
    }

    /// Opens the file for reading, and fails if its stamp has changed since the footer was read.
    pub(crate) fn handle(&self) -> Result<Handle> {
        let handle = Handle::open(&self.path)?;
        if handle.stamp() == self.stamp {
            Ok(handle)
        } else {
            Err(Error::DataChanged { path: self.path.clone() })
        }
    }

    pub(crate) fn rows(&self) -> u64 {
        self.group_starts[self.group_starts.len() - 1]
    }

    /// The stored column with exactly this path.
    pub(crate) fn find(&self, path: &[String]) -> Option<ColumnId> {
        self.ids.get(path).copied()
    }

    /// This file's column for the column of `table` that has this path. The file may spell the
    /// names in another case, by the rule of [`path_stands_for`].
    pub(crate) fn find_table_column(&self, table: &Columns, path: &[String]) -> Option<ColumnId> {
        let fold = |path: &[String]| path.iter().map(|name| folded(name)).collect::<Vec<_>>();
        self.find(path).or_else(|| {
            let spellings = self.spellings.get_or_init(|| {
                let mut spellings: HashMap<_, Vec<_>> = HashMap::new();
                for (id, column) in
                    self.columns.iter().filter(|(_, column)| column.role == Role::Data)
                {
                    spellings.entry(fold(&column.path)).or_default().push(id);
                }
                Box::new(spellings)
            });
            let table_has = |parent: &[String], name: &str| {
                let is_it = |other: &[String]| {
                    other.split_last().is_some_and(|(last, rest)| last == name && rest == parent)
                };
                table.iter().any(|(_, other)| other.role == Role::Data && is_it(&other.path))
            };
            let is_same = |&id: &ColumnId| path_stands_for(&self.columns[id].path, path, table_has);
            spellings.get(&fold(path))?.iter().copied().find(is_same)
        })
    }

    pub(in crate::source) fn metadata(&self) -> &Arc<ParquetMetaData> {
        &self.metadata
    }

    /// The innermost column that contains a leaf. That is the leaf itself, unless it lies in a list
    /// or a map.
    pub(in crate::source) fn column_with(&self, leaf: usize) -> Option<ColumnId> {
        self.leaves.iter().rposition(|leaves| leaves.contains(&leaf)).map(ColumnId)
    }

    pub(in crate::source) fn leaf_types(&self) -> Vec<DataType> {
        self.types.leaf_types()
    }

    pub(in crate::source) fn is_int96(&self, leaf: usize) -> bool {
        self.types.is_int96(leaf)
    }

    /// How many rows of this row group are decoded at once. It is the same for all columns.
    pub(in crate::source) fn batch_rows(&self, group: usize) -> usize {
        let of_groups = || Box::new(self.metadata.row_groups().iter().map(batch_rows).collect());
        self.batch_rows.get_or_init(of_groups)[group]
    }

    /// The smallest batch size among the row groups that overlap `rows`, which is safe for all of
    /// them.
    pub(crate) fn batch_rows_within(&self, rows: Range<u64>) -> usize {
        self.groups_of(rows).map(|(group, _)| self.batch_rows(group)).min().unwrap_or(BATCH_ROWS)
    }

    /// The indices of the leaf columns under a stored column.
    pub(in crate::source) fn leaves(&self, column: ColumnId) -> Range<usize> {
        self.leaves[column.0].clone()
    }

    /// The index and the rows of each row group that overlaps `rows`. Empty row groups are skipped.
    pub(in crate::source) fn groups_of(
        &self,
        rows: Range<u64>,
    ) -> impl Iterator<Item = (usize, Range<u64>)> {
        let first = self.group_starts.partition_point(|&start| start <= rows.start) - 1;
        let groups =
            self.group_starts.windows(2).map(|ends| ends[0]..ends[1]).enumerate().skip(first);
        groups
            .take_while(move |(_, group)| group.start < rows.end)
            .filter(|(_, group)| !group.is_empty())
    }

    /// Cuts the file into partitions of at most `max` rows. Neighbouring row groups share a
    /// partition as long as they fit, and a row group that is too large is cut into nearly equal
    /// parts.
    ///
    /// ```text
    /// row groups             4 5   3   24       2
    /// partitions of max 10   9     3   8  8  10      the last 8 rows are joined by the 2
    /// ```
    pub(crate) fn partitions(&self, max: u64) -> Vec<Range<u64>> {
        let mut partitions: Vec<Range<u64>> = Vec::new();
        for (_, group) in self.groups_of(0..self.rows()) {
            if let Some(last) = partitions.last_mut().filter(|last| group.end - last.start <= max) {
                last.end = group.end;
                continue;
            }
            let len = group.end - group.start;
            let step = len.div_ceil(len.div_ceil(max));
            partitions.extend(
                group
                    .clone()
                    .step_by(step as usize)
                    .map(|start| start..group.end.min(start + step)),
            );
        }
        partitions
    }

    /// Whether INT96 timestamps are read as microseconds, because nanoseconds would overflow.
    pub(crate) fn has_wide_int96(&self) -> bool {
        self.leaf_types().iter().enumerate().any(|(leaf, data_type)| {
            self.is_int96(leaf)
                && matches!(value_type(data_type), DataType::Timestamp(TimeUnit::Microsecond, _))
        })
    }
}

/// How many rows of the row group's largest column take about [`BATCH_BYTES`] once they are
/// decoded.
fn batch_rows(group: &RowGroupMetaData) -> usize {
    let bytes = |chunk: &ColumnChunkMetaData| {
        // A dictionary-encoded chunk is much smaller than its decoded values. Some writers note
        // their true size.
        let noted = chunk.unencoded_byte_array_data_bytes().unwrap_or(0);
        let fixed =
            chunk.num_values().saturating_mul(chunk.column_descr().type_length().max(8).into());
        chunk.uncompressed_size().max(noted).max(fixed).max(1).cast_unsigned()
    };
    let largest = group.columns().iter().map(bytes).max().unwrap_or(1);
    let rows = u128::from(BATCH_BYTES) * u128::from(group.num_rows().cast_unsigned())
        / u128::from(largest);
    rows.clamp(1, BATCH_ROWS as u128) as usize
}

/// A second column named `x` becomes `x_1`, as in DuckDB.
fn with_unique_names(fields: &Fields) -> Fields {
    let mut taken = HashSet::new();
    let unique = fields.iter().map(|field| {
        let (mut name, mut repeats) = (field.name().clone(), 0);
        while !taken.insert(name.clone()) {
            repeats += 1;
            name = format!("{}_{repeats}", field.name());
        }
        if repeats == 0 { field.clone() } else { Arc::new(Field::clone(field).with_name(name)) }
    });
    unique.collect()
}
