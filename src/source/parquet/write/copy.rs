//! Writing a copy of a Parquet file with its rows in another order.
//!
//! It moves Parquet's own levels and physical values, a leaf column at a time, and never makes
//! Arrow arrays of them. So the copy has the very same schema, down to INT96 and the legacy layouts
//! of lists.

use super::records::LeafRecords;
use super::{category_pages, copy_metadata};
use crate::error::{Error, Result};
use crate::io::Handle;
use crate::source::parquet::format::catch_panic::catch_column_damage;
use crate::source::parquet::format::pages::RowGroupPages;
use crate::source::parquet::read::{DataFile, PARTITION_ROWS};
use crate::source::parquet::result::Categories;
use parquet::basic::{Encoding, LogicalType};
use parquet::column::reader::ColumnReaderImpl;
use parquet::column::writer::{ColumnWriter, ColumnWriterImpl};
use parquet::data_type::{ByteArrayType, DataType};
use parquet::errors::ParquetError;
use parquet::file::metadata::{ColumnChunkMetaData, KeyValue, ParquetMetaData};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::ColumnDescPtr;
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// Roughly the most memory that one leaf column of one row group may take while it is reordered.
const LEAF_BYTES: u64 = 256 << 20;

/// The most that a value costs in memory besides its bytes: its levels, its row's start and its
/// buffer handle.
const VALUE_OVERHEAD: u64 = 48;

/// The rows that are handed to the writer at once.
const BATCH_ROWS: usize = 4096;

/// Writes the copy of one file, a row group at a time.
pub(crate) struct CopyWriter<'a, W: Write + Send> {
    file: &'a DataFile,
    handle: &'a Handle,
    target: &'a Path,
    writer: SerializedFileWriter<W>,
    /// The categories of each leaf column that has any.
    categories: Vec<Option<Arc<Categories>>>,
}

impl<'a, W: Write + Send> CopyWriter<'a, W> {
    /// Starts a copy of `file` in `out`, which errors call `target`. It fails if any column cannot
    /// be read, since the copy would lose it.
    pub(crate) fn new(
        file: &'a Arc<DataFile>,
        handle: &'a Handle,
        target: &'a Path,
        out: W,
    ) -> Result<Self> {
        file.columns.star().try_for_each(|(_, column)| column.check_readable())?;
        let schema = file.metadata().file_metadata().schema_descr();
        for column in schema.columns() {
            if let Some(LogicalType::_Unknown { .. }) = column.logical_type_ref() {
                let name = column.path().string();
                let message = format!("column \"{name}\" has a type that is too new to be copied");
                return Err(Error::data(&file.path, message));
            }
        }
        let schema = schema.root_schema_ptr();
        let (pairs, categories) = copy_metadata::of(file);
        let writer =
            SerializedFileWriter::new(out, schema, Arc::new(properties(file.metadata(), pairs)));
        Ok(Self { file, handle, target, writer: writer.map_err(write_error(target))?, categories })
    }

    /// The most rows that a row group of the copy may have, so that its largest leaf column fits in
    /// [`LEAF_BYTES`].
    pub(crate) fn max_row_group_rows(&self) -> u64 {
        let max_of = |rows: i64, chunk: &ColumnChunkMetaData| {
            let [rows, bytes, values] = [rows, chunk.uncompressed_size(), chunk.num_values()]
                .map(|count| u128::from(count.max(1).cast_unsigned()));
            u128::from(LEAF_BYTES) * rows / (bytes + values * u128::from(VALUE_OVERHEAD))
        };
        let groups = self.file.metadata().row_groups().iter().filter(|group| group.num_rows() > 0);
        let limits = groups
            .flat_map(|group| group.columns().iter().map(|chunk| max_of(group.num_rows(), chunk)));
        limits.fold(PARTITION_ROWS.into(), u128::min).max(1) as u64
    }

    /// Writes the file's `rows` as one row group. `order` has the row for each position, counted
    /// from `rows.start`.
    pub(crate) fn append(&mut self, rows: Range<u64>, order: &[u32]) -> Result<()> {
        let Self { file, handle, target, writer, categories } = self;
        let properties = writer.properties().clone();
        let mut group = writer.next_row_group().map_err(write_error(target))?;
        for (number, categories) in categories.iter().enumerate() {
            let leaf = LeafCopy { file, handle, target, number, rows: rows.clone(), order };
            if let Some(categories) = categories {
                let records = leaf.category_numbers(categories)?;
                category_pages::encode(leaf.column(), &properties, categories, &records)
                    .and_then(|(bytes, closed)| group.append_column(&bytes, closed))
                    .map_err(write_error(target))?;
                continue;
            }
            let Some(mut column) = group.next_column().map_err(write_error(target))? else { break };
            match column.untyped() {
                ColumnWriter::BoolColumnWriter(out) => leaf.copy(out),
                ColumnWriter::Int32ColumnWriter(out) => leaf.copy(out),
                ColumnWriter::Int64ColumnWriter(out) => leaf.copy(out),
                ColumnWriter::Int96ColumnWriter(out) => leaf.copy(out),
                ColumnWriter::FloatColumnWriter(out) => leaf.copy(out),
                ColumnWriter::DoubleColumnWriter(out) => leaf.copy(out),
                ColumnWriter::ByteArrayColumnWriter(out) => leaf.copy(out),
                ColumnWriter::FixedLenByteArrayColumnWriter(out) => leaf.copy(out),
            }?;
            column.close().map_err(write_error(target))?;
        }
        group.close().map(drop).map_err(write_error(target))
    }

    /// Writes the page index and the footer.
    pub(crate) fn finish(self) -> Result<()> {
        self.handle.check_unchanged()?;
        self.writer.close().map(drop).map_err(write_error(self.target))
    }
}

/// Writer settings that give each column the compression, encoding and Bloom filter that it has in
/// the source's largest row group.
fn properties(metadata: &ParquetMetaData, pairs: Option<Vec<KeyValue>>) -> WriterProperties {
    let mut builder = WriterProperties::builder()
        .set_key_value_metadata(pairs)
        .set_statistics_enabled(EnabledStatistics::Page);
    let largest = metadata.row_groups().iter().max_by_key(|group| group.num_rows());
    for chunk in largest.into_iter().flat_map(|group| group.columns()) {
        let path = || chunk.column_path().clone();
        let has = |wanted: Encoding| chunk.encodings().any(|encoding| encoding == wanted);
        let has_dictionary = has(Encoding::RLE_DICTIONARY) || has(Encoding::PLAIN_DICTIONARY);
        builder = builder
            .set_column_compression(path(), chunk.compression())
            .set_column_dictionary_enabled(path(), has_dictionary)
            .set_column_bloom_filter_enabled(path(), chunk.bloom_filter_offset().is_some());
        let special = [
            Encoding::DELTA_BINARY_PACKED,
            Encoding::DELTA_BYTE_ARRAY,
            Encoding::DELTA_LENGTH_BYTE_ARRAY,
            Encoding::BYTE_STREAM_SPLIT,
        ];
        if let Some(encoding) = special.into_iter().find(|&encoding| has(encoding)) {
            builder = builder.set_column_encoding(path(), encoding);
        }
    }
    builder.build()
}

fn write_error(target: &Path) -> impl FnOnce(ParquetError) -> Error {
    move |error| {
        Error::io("write", target)(match error {
            ParquetError::External(cause) => io::Error::other(cause),
            other => io::Error::other(other),
        })
    }
}

/// One leaf column of one row group of the copy.
struct LeafCopy<'a> {
    file: &'a DataFile,
    handle: &'a Handle,
    target: &'a Path,
    number: usize,
    rows: Range<u64>,
    order: &'a [u32],
}

/// What [`LeafRecords::starts`] gives, or `None` for flat records, which have one value in each
/// row.
type RowStarts = Option<Vec<(usize, usize)>>;

impl LeafCopy<'_> {
    fn column(&self) -> ColumnDescPtr {
        self.file.metadata().file_metadata().schema_descr().column(self.number)
    }

    fn catch_damage<T>(&self, work: impl FnOnce() -> Result<T, ParquetError>) -> Result<T> {
        catch_column_damage(self.handle, &self.column().path().string(), work)
    }

    fn copy<T: DataType>(&self, out: &mut ColumnWriterImpl<T>) -> Result<()> {
        let (all, starts) = self.catch_damage(|| self.read_rows::<T>())?;
        for rows in self.order.chunks(BATCH_ROWS) {
            let batch = all.gather(rows, starts.as_deref());
            // The writer, too, can panic on values that only a damaged file holds.
            self.catch_damage(|| Ok(batch.write(out)))?.map_err(write_error(self.target))?;
        }
        Ok(())
    }

    /// Reads the leaf's rows in their new order, with each value replaced by the number of its
    /// category.
    fn category_numbers(&self, categories: &Categories) -> Result<LeafRecords<u32>> {
        self.catch_damage(|| {
            let (LeafRecords { definitions, repetitions, values }, starts) =
                self.read_rows::<ByteArrayType>()?;
            let values =
                values.iter().map(|name| categories.number(name.data())).collect::<Option<_>>();
            let values = values
                .ok_or_else(|| ParquetError::General("a value is not in its dictionary".into()))?;
            Ok(LeafRecords { definitions, repetitions, values }
                .gather(self.order, starts.as_deref()))
        })
    }

    fn read_rows<T: DataType>(&self) -> Result<(LeafRecords<T::T>, RowStarts), ParquetError> {
        let all = self.read::<T>()?;
        if all.is_flat(self.order.len()) {
            return Ok((all, None));
        }
        let starts = all.starts(self.column().max_def_level());
        if starts.len() == self.order.len() + 1 && starts[starts.len() - 1].1 == all.values.len() {
            Ok((all, Some(starts)))
        } else {
            Err(ParquetError::General("a column's length differs from its row group's".into()))
        }
    }

    fn read<T: DataType>(&self) -> Result<LeafRecords<T::T>, ParquetError> {
        let (metadata, mut all) = (self.file.metadata(), LeafRecords::default());
        for (number, group) in self.file.groups_of(self.rows.clone()) {
            let pages =
                RowGroupPages { handle: self.handle, metadata, number }.pages(self.number)?;
            let mut reader = ColumnReaderImpl::<T>::new(self.column(), pages);
            let (start, end) = (group.start.max(self.rows.start), group.end.min(self.rows.end));
            reader.skip_records((start - group.start) as usize)?;
            let LeafRecords { definitions, repetitions, values } = &mut all;
            reader.read_records(
                (end - start) as usize,
                Some(definitions),
                Some(repetitions),
                values,
            )?;
        }
        Ok(all)
    }
}
