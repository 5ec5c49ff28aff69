//! A result as an Arrow IPC file, also known as Feather.
//!
//! Such a file has one dictionary for each field, but a result's batches each bring their own, and
//! not every reader takes additions. So a result with dictionaries is first spooled to disk while
//! they are united, and then written with its keys renumbered, and widened if there are too many.

use super::batch_stream::BatchStream;
use crate::cli::failure::Outcome;
use crate::source::leaves::{map_leaf_arrays, map_leaves};
use crate::source::working::with_room_for;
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

/// The spool goes into `folder`, because the system's temporary folder may be memory.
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

/// The values of one field's dictionaries, in the order in which they first came.
struct UnifiedDictionary {
    converter: RowConverter,
    keys: HashMap<OwnedRow, u64>,
    /// The last batch's values and their keys. The batches of one row group share them.
    last: Option<(ArrayData, UInt64Array)>,
    unified: Option<ArrayData>,
}

impl UnifiedDictionary {
    fn new(value_type: &DataType) -> Result<Self> {
        let converter = RowConverter::new(vec![SortField::new(value_type.clone())])?;
        Ok(Self { converter, keys: HashMap::new(), last: None, unified: None })
    }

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

    /// The same values, as keys into all that was learnt.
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

/// Pairs the batch's dictionary arrays with their fields' dictionaries.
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

/// A filtered view array still holds the text of the rows that it dropped, and IPC would write it.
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
