//! Writing a *skim*: a query's result, as a Parquet file of the same kind as its source.
//!
//! The `parquet` crate's Arrow writer encodes most leaves. It has no INT96, and it would reorder
//! categories, so those leaves are held as [`LeafRecords`] until their row group is written.

use super::records::LeafRecords;
use super::shred::shred;
use super::{category_pages, skim_schema};
use crate::key::array::{tick_nanos, value_type};
use crate::key::time::{DAY, MILLISECOND};
use crate::source::catalog::types::dictionary_keys::{
    DistinctValues, narrow_capacity, with_room_for,
};
use crate::source::catalog::types::leaves::{leaf_arrays, leaf_count, map_leaf_arrays, map_leaves};
use crate::source::parquet::result::{Categories, ResultProvenance, is_for_awkward};
use arrow::array::{Array, ArrayRef, AsArray, FixedSizeBinaryArray, RecordBatch};
use arrow::datatypes::{
    DataType, FieldRef, Fields, Int64Type, IntervalMonthDayNano, IntervalMonthDayNanoType,
    IntervalUnit, Schema, SchemaRef,
};
use parquet::arrow::arrow_writer::{ArrowColumnWriter, ArrowRowGroupWriterFactory, compute_leaves};
use parquet::arrow::{ARROW_SCHEMA_META_KEY, encode_arrow_schema};
use parquet::basic::{Compression, Type as Physical};
use parquet::data_type::{Int96, Int96Type};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use std::io::Write;
use std::sync::Arc;

/// A row group is held in memory until it has this many rows or bytes.
const ROW_GROUP_ROWS: usize = 1 << 20;
const ROW_GROUP_BYTES: usize = 128 << 20;

/// A larger batch is written in slices, so that neither a page nor a row group overshoots by much.
const SLICE_BYTES: usize = 16 << 20;

/// Writes a result's batches to `W` as Parquet. The file is complete only after [`Self::finish`].
pub(crate) struct SkimWriter<W: Write + Send> {
    writer: SerializedFileWriter<W>,
    factory: ArrowRowGroupWriterFactory,
    /// The result's schema, with the fields as the Arrow writer takes them.
    schema: SchemaRef,
    provenance: ResultProvenance,
    /// An encoder for each leaf of the row group that is being filled. It is empty between row
    /// groups.
    leaves: Vec<LeafEncoder>,
    /// The rows in that row group so far.
    rows: usize,
    /// For each leaf that is a dictionary with narrow keys, the distinct values so far. They decide
    /// whether the stored Arrow schema needs wider keys.
    dictionaries: Vec<DistinctValues>,
}

/// How one leaf column of a row group is held until it is written.
enum LeafEncoder {
    Arrow(Box<ArrowColumnWriter>),
    Int96(LeafRecords<Int96>),
    Categorical(Arc<Categories>, LeafRecords<u32>),
}

impl<W: Write + Send> SkimWriter<W> {
    pub(crate) fn new(out: W, schema: &Schema, provenance: ResultProvenance) -> Result<Self> {
        let parquet = skim_schema::parquet_schema(schema, &provenance.leaves)?;
        let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
        let writer =
            SerializedFileWriter::new(out, parquet.root_schema_ptr(), Arc::new(properties))?;
        let fields = skim_schema::writable(schema.fields());
        let schema = Arc::new(Schema::new_with_metadata(fields, schema.metadata().clone()));
        Ok(Self {
            factory: ArrowRowGroupWriterFactory::try_new(&writer, schema.clone())?,
            writer,
            schema,
            provenance,
            leaves: Vec::new(),
            rows: 0,
            dictionaries: vec![DistinctValues::default(); parquet.num_columns()],
        })
    }

    /// Appends a batch, whose arrays have their declared types.
    pub(crate) fn write(&mut self, batch: &RecordBatch) -> Result<()> {
        let leaves = batch.columns().iter().flat_map(leaf_arrays);
        leaves.zip(&mut self.dictionaries).try_for_each(|(leaf, seen)| note_values(&leaf, seen))?;
        let slices = batch.get_array_memory_size().div_ceil(SLICE_BYTES).max(1);
        let mut done = 0;
        while done < batch.num_rows() {
            let len = batch
                .num_rows()
                .div_ceil(slices)
                .min(batch.num_rows() - done)
                .min(ROW_GROUP_ROWS - self.rows);
            self.encode(&batch.slice(done, len))?;
            done += len;
            if self.rows == ROW_GROUP_ROWS
                || self.leaves.iter().map(LeafEncoder::bytes).sum::<usize>() >= ROW_GROUP_BYTES
            {
                self.end_row_group()?;
            }
        }
        Ok(())
    }

    /// Writes the footer.
    pub(crate) fn finish(mut self) -> Result<()> {
        // Awkward Array cannot read a file without a row group, while nanoparquet cannot read a
        // file with an empty one. So only Awkward Array's files get one.
        let is_empty = self.leaves.is_empty() && self.writer.flushed_row_groups().is_empty();
        if is_empty && is_for_awkward(self.schema.metadata()) {
            self.start_row_group()?;
        }
        self.end_row_group()?;
        // pyarrow refuses a file with more categories than its keys can number.
        let mut fields: Fields = map_leaves(self.schema.fields(), |leaf, field| {
            with_room_for(self.dictionaries[leaf].count(), field)
        });
        if self.provenance.is_unhinted {
            fields = fields.iter().map(|field| skim_schema::without_extensions(field)).collect();
        }
        let hint = Schema::new_with_metadata(fields, self.schema.metadata().clone());
        // Readers that know nothing of Arrow look for metadata in the footer's own list.
        let pairs = hint.metadata().iter().map(|(key, value)| (key.clone(), value.clone()));
        for (key, value) in
            pairs.chain([(ARROW_SCHEMA_META_KEY.to_owned(), encode_arrow_schema(&hint))])
        {
            self.writer.append_key_value_metadata(KeyValue::new(key, value));
        }
        self.writer.close().map(drop)
    }

    fn encode(&mut self, batch: &RecordBatch) -> Result<()> {
        if self.leaves.is_empty() {
            self.start_row_group()?;
        }
        let mut rest = &mut self.leaves[..];
        for (field, array) in self.schema.fields().iter().zip(batch.columns()) {
            let leaves = rest.split_off_mut(..leaf_count(field.data_type())).unwrap_or_default();
            encode_column(field, array, leaves)?;
        }
        self.rows += batch.num_rows();
        Ok(())
    }

    fn start_row_group(&mut self) -> Result<()> {
        let writers = self.factory.create_column_writers(self.writer.flushed_row_groups().len())?;
        let leaf = |(number, writer): (usize, _)| match self
            .provenance
            .leaves
            .get(number)
            .and_then(|provenance| provenance.categories.clone())
        {
            Some(categories) => LeafEncoder::Categorical(categories, LeafRecords::default()),
            None if self.writer.schema_descr().column(number).physical_type()
                == Physical::INT96 =>
            {
                LeafEncoder::Int96(LeafRecords::default())
            }
            None => LeafEncoder::Arrow(Box::new(writer)),
        };
        self.leaves = writers.into_iter().enumerate().map(leaf).collect();
        Ok(())
    }

    fn end_row_group(&mut self) -> Result<()> {
        if self.leaves.is_empty() {
            return Ok(());
        }
        self.rows = 0;
        let columns = self.writer.schema_descr().columns().to_vec();
        let properties = self.writer.properties().clone();
        let mut group = self.writer.next_row_group()?;
        for (leaf, column) in self.leaves.drain(..).zip(columns) {
            match leaf {
                LeafEncoder::Arrow(writer) => writer.close()?.append_to_row_group(&mut group)?,
                LeafEncoder::Categorical(categories, records) => {
                    let (bytes, closed) =
                        category_pages::encode(column, &properties, &categories, &records)?;
                    group.append_column(&bytes, closed)?;
                }
                LeafEncoder::Int96(records) => {
                    let mut writer =
                        group.next_column()?.ok_or_else(|| parquet_error("a column is missing"))?;
                    records.write(writer.typed::<Int96Type>())?;
                    writer.close()?;
                }
            }
        }
        group.close().map(drop)
    }
}

impl LeafEncoder {
    fn bytes(&self) -> usize {
        match self {
            Self::Arrow(writer) => writer.get_estimated_total_bytes(),
            Self::Int96(records) => records.bytes(),
            Self::Categorical(_, records) => records.bytes(),
        }
    }
}

fn encode_column(field: &FieldRef, array: &ArrayRef, leaves: &mut [LeafEncoder]) -> Result<()> {
    let array = match array.data_type().equals_datatype(field.data_type()) {
        true => array.clone(),
        false => map_leaf_arrays(array, &mut intervals_as_bytes)?,
    };
    for (number, (leaf, levels)) in
        leaves.iter_mut().zip(compute_leaves(field, &array)?).enumerate()
    {
        match leaf {
            LeafEncoder::Arrow(writer) => writer.write(&levels)?,
            LeafEncoder::Int96(records) => {
                let (times, shredded) = shred(field, &array, number);
                let tick = tick_nanos(value_type(times.data_type()))
                    .ok_or_else(|| parquet_error("INT96 holds only times"))?;
                let ticks = arrow::compute::cast(&times, &DataType::Int64)?;
                let ticks = ticks.as_primitive::<Int64Type>();
                records.extend(shredded, |at| int96(ticks.value(at), tick));
            }
            LeafEncoder::Categorical(categories, records) => {
                let (names, shredded) = shred(field, &array, number);
                let numbers = categories.numbers_of(&names).ok_or_else(|| {
                    parquet_error("a value is in none of its files' dictionaries")
                })?;
                records.extend(shredded, |at| numbers.value(at));
            }
        }
    }
    Ok(())
}

/// Converts a timestamp to INT96: the nanoseconds within the day in 8 bytes, and the Julian day in
/// 4.
fn int96(ticks: i64, tick_nanos: i64) -> Int96 {
    const JULIAN_DAY_OF_1970: i64 = 2_440_588;
    let ticks_in_day = DAY / tick_nanos;
    let nanos = ticks.rem_euclid(ticks_in_day) * tick_nanos;
    let mut value = Int96::new();
    value.set_data(
        nanos as u32,
        (nanos >> 32) as u32,
        (ticks.div_euclid(ticks_in_day) + JULIAN_DAY_OF_1970) as u32,
    );
    value
}

/// Converts a leaf of intervals to Parquet's 12 bytes. Any other leaf stays as it is.
fn intervals_as_bytes(leaf: &ArrayRef) -> Result<ArrayRef> {
    if *leaf.data_type() != DataType::Interval(IntervalUnit::MonthDayNano) {
        return Ok(leaf.clone());
    }
    let intervals = leaf.as_primitive::<IntervalMonthDayNanoType>().iter();
    let values = intervals.map(|interval| interval.map(interval_bytes).transpose());
    let values = values.collect::<Result<Vec<_>>>()?;
    Ok(Arc::new(FixedSizeBinaryArray::try_from_sparse_iter_with_size(values.into_iter(), 12)?))
}

/// An interval as months, days and milliseconds, in four bytes each.
///
/// The milliseconds have no sign and reach only 49 days. Any other time passes its whole days on,
/// which keeps the interval's length: `-01:00:00` is stored as `-1 day 23:00:00`.
fn interval_bytes(interval: IntervalMonthDayNano) -> Result<[u8; 12]> {
    const MILLIS_IN_DAY: i64 = DAY / MILLISECOND;
    let millis = interval.nanoseconds / MILLISECOND;
    let passed_days =
        if u32::try_from(millis).is_ok() { 0 } else { millis.div_euclid(MILLIS_IN_DAY) };
    let days = interval.days.checked_add(passed_days as i32);
    let days = days.ok_or_else(|| parquet_error("an interval has more days than Parquet holds"))?;
    Ok(bytemuck::cast(
        [interval.months, days, (millis - passed_days * MILLIS_IN_DAY) as i32].map(i32::to_le),
    ))
}

/// Adds a dictionary's values to `seen`, until there are too many for its keys.
fn note_values(leaf: &ArrayRef, seen: &mut DistinctValues) -> Result<()> {
    match (leaf.as_any_dictionary_opt(), narrow_capacity(leaf.data_type())) {
        (Some(encoded), Some(room)) if seen.count() <= room => Ok(seen.add(encoded.values())?),
        _ => Ok(()),
    }
}

fn parquet_error(message: &str) -> ParquetError {
    ParquetError::General(message.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::key::time::HOUR;

    #[test]
    fn a_time_that_parquet_cannot_hold_passes_its_days_on() {
        const MILLIS_IN_HOUR: u32 = 3_600_000;
        for (hours, days, stored_hours) in [(1000, 0, 1000), (2000, 83, 8), (-1, -1_i32, 23)] {
            let expected = [
                5_i32.to_le_bytes(),
                days.to_le_bytes(),
                (stored_hours * MILLIS_IN_HOUR).to_le_bytes(),
            ];
            let bytes = interval_bytes(IntervalMonthDayNano::new(5, 0, hours * HOUR)).unwrap();
            assert_eq!(bytes, expected.as_flattened());
        }
    }
}
