//! Writes a result as an Arrow IPC file, also known as Feather.
//!
//! Such a file has one dictionary for each dictionary-encoded field. But each batch of a result
//! brings its own dictionary, and not every reader accepts IPC's dictionary deltas. So a result
//! with dictionaries is written in two passes. The first spills the batches to disk and unifies
//! their dictionaries. The second reads them back and renumbers their keys, in a wider type if the
//! unified dictionary needs one. A "key" here is Arrow's: an index into a dictionary.
//!
//! ```text
//!          dictionary  keys     unified dictionary  keys written
//! batch 1  [b, a]      0 1 0    [b, a, c]           0 1 0
//! batch 2  [c, b]      0 0 1                        2 2 0
//! ```

use super::batch_stream::BatchStream;
use crate::cli::failure::Outcome;
use crate::source::{map_leaf_arrays, map_leaves, with_room_for};
use arrow::array::{Array, ArrayData, ArrayRef, AsArray, RecordBatch, UInt64Array, make_array};
use arrow::compute::{cast, take};
use arrow::datatypes::{DataType, Field, Schema, SchemaRef};
use arrow::error::ArrowError;
use arrow::ipc::reader::StreamReader;
use arrow::ipc::writer::{FileWriter, StreamWriter};
use arrow::row::{OwnedRow, RowConverter, SortField};
use std::collections::HashMap;
use std::io::{self, Seek, Write};
use std::path::Path;
use std::sync::Arc;

type Result<T> = std::result::Result<T, ArrowError>;

/// Writes the file. Batches are spilled into `folder`, and not into the system's temporary folder,
/// because that may be held in memory.
pub(crate) fn write(
    schema: SchemaRef,
    batches: BatchStream<'_>,
    folder: &Path,
    out: impl Write,
) -> Outcome {
    let mut dictionaries = Vec::new();
    for array in RecordBatch::new_empty(schema.clone()).columns() {
        map_dictionaries(array, &mut |array| {
            dictionaries
                .push(UnifiedDictionary::new(array.as_any_dictionary().values().data_type())?);
            Ok(array.clone())
        })
        .map_err(io_error)?;
    }
    if dictionaries.is_empty() {
        let mut writer = FileWriter::try_new(out, &schema).map_err(io_error)?;
        for batch in batches {
            writer.write(&compact(batch?).map_err(io_error)?).map_err(io_error)?;
        }
        return Ok(writer.finish().map_err(io_error)?);
    }

    let mut spill = tempfile::tempfile_in(folder)?;
    let mut spill_writer = StreamWriter::try_new_buffered(&spill, &schema).map_err(io_error)?;
    for batch in batches {
        let batch = compact(batch?).map_err(io_error)?;
        with_each(&batch, &mut dictionaries, UnifiedDictionary::add_values).map_err(io_error)?;
        spill_writer.write(&batch).map_err(io_error)?;
    }
    spill_writer.into_inner().map_err(io_error)?.flush()?;
    spill.rewind()?;

    let mut counts = dictionaries.iter().map(|dictionary| dictionary.keys.len() as u64);
    let fields = map_leaves(schema.fields(), |_, leaf| match leaf.data_type() {
        DataType::Dictionary(..) => with_room_for(counts.next().unwrap_or(0), leaf),
        _ => leaf.clone(),
    });
    let schema = Arc::new(Schema::new_with_metadata(fields, schema.metadata().clone()));
    let mut writer = FileWriter::try_new(out, &schema).map_err(io_error)?;
    for batch in StreamReader::try_new_buffered(&spill, None).map_err(io_error)? {
        batch
            .and_then(|batch| with_each(&batch, &mut dictionaries, UnifiedDictionary::renumber))
            .and_then(|columns| RecordBatch::try_new(schema.clone(), columns))
            .and_then(|batch| writer.write(&batch))
            .map_err(io_error)?;
    }
    Ok(writer.finish().map_err(io_error)?)
}

/// The distinct values of all of one field's dictionaries, numbered in the order in which they
/// first came.
struct UnifiedDictionary {
    converter: RowConverter,
    /// The new key of each value.
    keys: HashMap<OwnedRow, u64>,
    /// The last batch's dictionary, and the new key of each of its values. This is a cache, since
    /// the batches of one row group share a dictionary.
    last: Option<(ArrayData, UInt64Array)>,
    /// All the values as one array, made on first use in the second pass.
    unified: Option<ArrayData>,
}

impl UnifiedDictionary {
    fn new(value_type: &DataType) -> Result<Self> {
        let converter = RowConverter::new(vec![SortField::new(value_type.clone())])?;
        Ok(Self { converter, keys: HashMap::new(), last: None, unified: None })
    }

    /// Returns the new key of each value in a batch's dictionary, and adds the values that are new.
    fn keys_of(&mut self, values: &ArrayRef) -> Result<UInt64Array> {
        let data = values.to_data();
        if let Some((_, keys)) = self.last.as_ref().filter(|(last, _)| last.ptr_eq(&data)) {
            return Ok(keys.clone());
        }
        let rows = self.converter.convert_columns(std::slice::from_ref(values))?;
        let keys = UInt64Array::from_iter_values(rows.iter().map(|row| {
            let next = self.keys.len() as u64;
            *self.keys.entry(row.owned()).or_insert(next)
        }));
        self.last = Some((data, keys.clone()));
        Ok(keys)
    }

    fn add_values(&mut self, array: &ArrayRef) -> Result<ArrayRef> {
        self.keys_of(array.as_any_dictionary().values())?;
        Ok(array.clone())
    }

    /// Returns an array of the same values that uses the unified dictionary.
    fn renumber(&mut self, array: &ArrayRef) -> Result<ArrayRef> {
        let old = array.as_any_dictionary();
        let keys = take(&self.keys_of(old.values())?, old.keys(), None)?;
        let field =
            with_room_for(self.keys.len() as u64, &Field::new("", array.data_type().clone(), true));
        let DataType::Dictionary(key_type, _) = field.data_type() else { return Ok(array.clone()) };
        let builder =
            cast(&keys, key_type)?.into_data().into_builder().data_type(field.data_type().clone());
        Ok(make_array(builder.child_data(vec![self.unified()?]).build()?))
    }

    fn unified(&mut self) -> Result<ArrayData> {
        if let Some(unified) = &self.unified {
            return Ok(unified.clone());
        }
        let mut entries: Vec<_> = self.keys.iter().collect();
        entries.sort_unstable_by_key(|&(_, key)| key);
        let columns = self.converter.convert_rows(entries.iter().map(|(row, _)| row.row()))?;
        Ok(self.unified.insert(columns[0].to_data()).clone())
    }
}

/// Calls `apply` on each dictionary array of the batch, with its field's unified dictionary, and
/// returns the resulting columns.
fn with_each(
    batch: &RecordBatch,
    dictionaries: &mut [UnifiedDictionary],
    apply: fn(&mut UnifiedDictionary, &ArrayRef) -> Result<ArrayRef>,
) -> Result<Vec<ArrayRef>> {
    let mut dictionaries = dictionaries.iter_mut();
    let mut with_next = |array: &ArrayRef| match dictionaries.next() {
        Some(dictionary) => apply(dictionary, array),
        None => Ok(array.clone()),
    };
    batch.columns().iter().map(|array| map_dictionaries(array, &mut with_next)).collect()
}

/// Replaces each dictionary array, at any depth, in the order of the schema.
fn map_dictionaries(
    array: &ArrayRef,
    map: &mut impl FnMut(&ArrayRef) -> Result<ArrayRef>,
) -> Result<ArrayRef> {
    map_leaf_arrays(array, &mut |leaf| match leaf.data_type() {
        DataType::Dictionary(..) => map(leaf),
        _ => Ok(leaf.clone()),
    })
}

/// Drops the unused bytes of string and binary view arrays. After a filter, such an array still
/// holds the text of the rows that were removed, and the IPC writer would write it.
fn compact(batch: RecordBatch) -> Result<RecordBatch> {
    let columns = batch.columns().iter().map(|array| -> ArrayRef {
        match array.data_type() {
            DataType::Utf8View => Arc::new(array.as_string_view().gc()),
            DataType::BinaryView => Arc::new(array.as_binary_view().gc()),
            _ => array.clone(),
        }
    });
    RecordBatch::try_new(batch.schema(), columns.collect())
}

fn io_error(error: ArrowError) -> io::Error {
    match error {
        ArrowError::IoError(_, cause) => cause,
        _ => io::Error::other(error),
    }
}
