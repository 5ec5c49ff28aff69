//! One Parquet file: its stamp, its columns and its row groups.

use super::guard::guarded;
use super::leaves::{leaf_count, map_leaves};
use super::{ColumnId, ColumnReader, Columns, Form, Handle, Role, RowSpan, Stamp, footer};
use crate::error::{Error, Result};
use crate::key::array::append_numbers;
use crate::key::number::to_signed;
use arrow::datatypes::{DataType, Field, Fields, Schema, SchemaRef, TimeUnit};
use parquet::arrow::arrow_reader::{ArrowReaderMetadata, ArrowReaderOptions};
use parquet::basic::Type as Physical;
use parquet::file::metadata::ParquetMetaData;
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// The most rows in a partition.
pub(crate) const PARTITION_ROWS: u64 = 1 << 20;

/// A Parquet file as it was when it was opened. It holds no file descriptor.
pub(crate) struct DataFile {
    pub(crate) path: PathBuf,
    pub(crate) stamp: Stamp,
    /// The file's schema, with any repeated name made unique.
    pub(crate) schema: SchemaRef,
    pub(crate) columns: Columns,
    ids: HashMap<Vec<String>, ColumnId>,
    /// The top-level columns' names, by their lower case.
    spellings: OnceLock<HashMap<String, String>>,
    /// The Parquet leaf columns under each of `columns`.
    leaves: Vec<Range<usize>>,
    /// The first row of each row group, then the number of rows.
    group_starts: Vec<u64>,
    native: ArrowReaderMetadata,
    as_dictionaries: OnceLock<Fields>,
    as_views: OnceLock<Fields>,
}

impl DataFile {
    /// `wide_int96` is what [`Self::has_wide_int96`] gave for this content before, if that is known.
    pub(crate) fn open(
        path: &Path,
        wide_int96: impl FnOnce(Stamp) -> Option<bool>,
    ) -> Result<Self> {
        Self::read(Handle::open(path)?, wide_int96)
    }

    /// The same, for a file that is open already.
    pub(crate) fn read(
        handle: Handle,
        wide_int96: impl FnOnce(Stamp) -> Option<bool>,
    ) -> Result<Self> {
        // From here on, whatever is read belongs to this stamp for as long as the file has it.
        handle.stamp().settle();
        let metadata = Arc::new(footer::read(&handle)?);
        let native =
            guarded(&handle, || ArrowReaderMetadata::try_new(metadata, ArrowReaderOptions::new()))?;
        let file = Self::new(&handle, native)?;
        if file.int96_leaves().next().is_none() {
            return Ok(file);
        }
        let in_unit = |unit| {
            let int96: HashSet<usize> = file.int96_leaves().collect();
            let retype = |leaf, data_type: &DataType| match data_type {
                DataType::Timestamp(TimeUnit::Nanosecond, zone) if int96.contains(&leaf) => {
                    DataType::Timestamp(unit, zone.clone())
                }
                other => other.clone(),
            };
            Self::new(&handle, file.retyped(&handle, retype)?)
        };
        let wide = match wide_int96(file.stamp) {
            Some(wide) => wide,
            None => in_unit(TimeUnit::Second)?.has_seconds_beyond_nanoseconds(&handle)?,
        };
        if wide { in_unit(TimeUnit::Microsecond) } else { Ok(file) }
    }

    fn new(handle: &Handle, native: ArrowReaderMetadata) -> Result<Self> {
        let schema = with_unique_names(native.schema());
        let columns = Columns::new(&schema);
        let (mut ids, mut leaves, mut next_leaf) = (HashMap::new(), Vec::new(), 0);
        for (id, column) in columns.iter().filter(|(_, column)| column.role == Role::Data) {
            ids.entry(column.path.clone()).or_insert(id);
            leaves.push(next_leaf..next_leaf + leaf_count(column.data_type()));
            // A struct's leaves are counted as its fields follow it.
            if !matches!(column.data_type(), DataType::Struct(_)) {
                next_leaf += leaf_count(column.data_type());
            }
        }
        if next_leaf != native.parquet_schema().num_columns() {
            return Err(Error::data(
                handle.path(),
                "this Parquet file's nested columns have an unsupported layout",
            ));
        }
        let mut group_starts = vec![0];
        for group in native.metadata().row_groups() {
            group_starts
                .push(group_starts[group_starts.len() - 1] + group.num_rows().cast_unsigned());
        }
        Ok(Self {
            path: handle.path().to_owned(),
            stamp: handle.stamp(),
            schema,
            columns,
            ids,
            spellings: OnceLock::new(),
            leaves,
            group_starts,
            native,
            as_dictionaries: OnceLock::new(),
            as_views: OnceLock::new(),
        })
    }

    /// Opens the file for reading, and fails if it is no longer the same.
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

    /// The stored column with this path.
    pub(crate) fn find(&self, path: &[String]) -> Option<ColumnId> {
        self.ids.get(path).copied()
    }

    /// The stored column behind one of a table's, whose name this file may have in another case.
    pub(crate) fn find_for(&self, table: &Columns, path: &[String]) -> Option<ColumnId> {
        self.find(path).or_else(|| {
            let names = self.schema.fields().iter().map(|field| field.name());
            let fold = || names.map(|name| (name.to_lowercase(), name.clone())).collect();
            let own = self.spellings.get_or_init(fold).get(&path[0].to_lowercase())?;
            let is_another = table.star().any(|(_, column)| column.path[0] == *own);
            self.find(&[std::slice::from_ref(own), &path[1..]].concat()).filter(|_| !is_another)
        })
    }

    pub(super) fn metadata(&self) -> &Arc<ParquetMetaData> {
        self.native.metadata()
    }

    pub(super) fn leaves(&self, column: ColumnId) -> Range<usize> {
        self.leaves[column.0].clone()
    }

    /// The number and the rows of each row group that has some of `rows`.
    pub(super) fn groups_of(&self, rows: Range<u64>) -> impl Iterator<Item = (usize, Range<u64>)> {
        let first = self.group_starts.partition_point(|&start| start <= rows.start) - 1;
        let groups =
            self.group_starts.windows(2).map(|ends| ends[0]..ends[1]).enumerate().skip(first);
        groups
            .take_while(move |(_, group)| group.start < rows.end)
            .filter(|(_, group)| !group.is_empty())
    }

    /// Cuts the rows into runs of at most `most`: whole row groups together, and a larger one in
    /// equal parts.
    pub(crate) fn partitions(&self, most: u64) -> Vec<Range<u64>> {
        let mut partitions: Vec<Range<u64>> = Vec::new();
        for (_, group) in self.groups_of(0..self.rows()) {
            if let Some(last) = partitions.last_mut().filter(|last| group.end - last.start <= most)
            {
                last.end = group.end;
                continue;
            }
            let len = group.end - group.start;
            let step = len.div_ceil(len.div_ceil(most));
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
        let (int96, mut wide): (HashSet<usize>, _) = (self.int96_leaves().collect(), false);
        map_leaves(&self.schema, |leaf, data_type| {
            wide |= int96.contains(&leaf)
                && matches!(data_type, DataType::Timestamp(TimeUnit::Microsecond, _));
            data_type.clone()
        });
        wide
    }

    fn int96_leaves(&self) -> impl Iterator<Item = usize> {
        let leaves = self.native.parquet_schema().columns().iter().enumerate();
        leaves.filter(|(_, leaf)| leaf.physical_type() == Physical::INT96).map(|(leaf, _)| leaf)
    }

    fn has_seconds_beyond_nanoseconds(&self, handle: &Handle) -> Result<bool> {
        const LIMIT: u64 = i64::MAX as u64 / 1_000_000_000 - 1;
        let int96: HashSet<usize> = self.int96_leaves().collect();
        let (span, mut keys) = (RowSpan::all(0..self.rows()), Vec::new());
        for (id, column) in self.columns.iter().filter(|(_, column)| column.role == Role::Data) {
            if matches!(column.data_type(), DataType::Struct(_))
                || !self.leaves(id).any(|leaf| int96.contains(&leaf))
            {
                continue;
            }
            for array in ColumnReader::new(self, handle, id, &span, Form::Native)? {
                let mut pending = vec![array?.to_data()];
                while let Some(data) = pending.pop() {
                    pending.extend_from_slice(data.child_data());
                    if matches!(data.data_type(), DataType::Timestamp(TimeUnit::Second, _)) {
                        keys.clear();
                        append_numbers(&arrow::array::make_array(data.clone()), &mut keys)?;
                        let beyond = |(row, &key)| {
                            data.is_valid(row) && to_signed(key).unsigned_abs() > LIMIT
                        };
                        if keys.iter().enumerate().any(beyond) {
                            return Ok(true);
                        }
                    }
                }
            }
        }
        Ok(false)
    }

    /// The fields that make the reader give every column its own type.
    pub(super) fn native(&self) -> &Fields {
        self.native.schema().fields()
    }

    /// Those that make it give strings and binaries as dictionaries, or else as views.
    pub(super) fn unmaterialized(&self, dictionaries: bool) -> &Fields {
        use DataType as T;
        let dictionary = |values| T::Dictionary(Box::new(T::Int32), Box::new(values));
        let retype = |_, data_type: &DataType| match crate::key::array::value_type(data_type) {
            T::Utf8 | T::LargeUtf8 | T::Utf8View if dictionaries => dictionary(T::LargeUtf8),
            T::Utf8 | T::LargeUtf8 | T::Utf8View => T::Utf8View,
            T::Binary | T::LargeBinary | T::BinaryView if dictionaries => {
                dictionary(T::LargeBinary)
            }
            T::Binary | T::LargeBinary | T::BinaryView => T::BinaryView,
            other => other.clone(),
        };
        let cell = if dictionaries { &self.as_dictionaries } else { &self.as_views };
        cell.get_or_init(|| map_leaves(self.native.schema(), retype).fields)
    }

    fn retyped(
        &self,
        handle: &Handle,
        retype: impl FnMut(usize, &DataType) -> DataType,
    ) -> Result<ArrowReaderMetadata> {
        let options = ArrowReaderOptions::new()
            .with_schema(Arc::new(map_leaves(self.native.schema(), retype)));
        guarded(handle, || ArrowReaderMetadata::try_new(self.native.metadata().clone(), options))
    }
}

/// A second column named `x` becomes `x_1`, as in DuckDB.
fn with_unique_names(schema: &SchemaRef) -> SchemaRef {
    let mut taken = HashSet::new();
    let fields = schema.fields().iter().map(|field| {
        let (mut name, mut repeats) = (field.name().clone(), 0);
        while !taken.insert(name.clone()) {
            repeats += 1;
            name = format!("{}_{repeats}", field.name());
        }
        if repeats == 0 { field.clone() } else { Arc::new(Field::clone(field).with_name(name)) }
    });
    Arc::new(Schema::new_with_metadata(fields.collect::<Vec<_>>(), schema.metadata().clone()))
}
