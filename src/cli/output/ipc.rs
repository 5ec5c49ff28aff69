//! A result as an Arrow IPC file, also known as Feather.
//!
//! Such a file has one dictionary for each field, but a result's batches each bring their own, and
//! not every reader takes additions. So a result with dictionaries is first spooled to disk while
//! they are united, and then written with its keys renumbered.

use super::Rows;
use crate::cli::failure::Outcome;
use arrow::array::{Array, ArrayData, ArrayRef, AsArray, RecordBatch, UInt64Array, make_array};
use arrow::compute::{CastOptions, cast_with_options, take};
use arrow::datatypes::{DataType, SchemaRef};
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
pub(super) fn write(
    schema: SchemaRef,
    batches: Rows<'_>,
    folder: &Path,
    out: impl Write,
) -> Outcome {
    let mut writer = FileWriter::try_new(out, &schema).map_err(cause)?;
    let mut dictionaries = Vec::new();
    map_dictionaries(&RecordBatch::new_empty(schema.clone()), &mut |array| {
        dictionaries.push(Dictionary::new(array.as_any_dictionary().values().data_type())?);
        Ok(array)
    })
    .map_err(cause)?;
    if dictionaries.is_empty() {
        for batch in batches {
            writer.write(&compact(batch?).map_err(cause)?).map_err(cause)?;
        }
        return Ok(writer.finish().map_err(cause)?);
    }

    let mut spool = tempfile::tempfile_in(folder)?;
    let mut spooler = StreamWriter::try_new_buffered(&spool, &schema).map_err(cause)?;
    for batch in batches {
        let batch = compact(batch?).map_err(cause)?;
        with_each(&batch, &mut dictionaries, Dictionary::learn).map_err(cause)?;
        spooler.write(&batch).map_err(cause)?;
    }
    spooler.into_inner().map_err(cause)?.flush()?;
    spool.rewind()?;
    for batch in StreamReader::try_new_buffered(&spool, None).map_err(cause)? {
        batch
            .and_then(|batch| with_each(&batch, &mut dictionaries, Dictionary::renumber))
            .and_then(|batch| writer.write(&batch))
            .map_err(cause)?;
    }
    Ok(writer.finish().map_err(cause)?)
}

/// The values of one field's dictionaries, in the order in which they first came.
struct Dictionary {
    converter: RowConverter,
    keys: HashMap<OwnedRow, u64>,
    /// The last batch's values and their keys. The batches of one row group share them.
    last: Option<(ArrayData, UInt64Array)>,
    united: Option<ArrayData>,
}

impl Dictionary {
    fn new(value_type: &DataType) -> Result<Self> {
        let converter = RowConverter::new(vec![SortField::new(value_type.clone())])?;
        Ok(Self { converter, keys: HashMap::new(), last: None, united: None })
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

    fn learn(&mut self, array: ArrayRef) -> Result<ArrayRef> {
        self.keys_of(array.as_any_dictionary().values())?;
        Ok(array)
    }

    /// The same values, as keys into all that was learnt.
    fn renumber(&mut self, array: ArrayRef) -> Result<ArrayRef> {
        let old = array.as_any_dictionary();
        let keys = take(&self.keys_of(old.values())?, old.keys(), None)?;
        let key_type = old.keys().data_type();
        let exactly = CastOptions { safe: false, ..CastOptions::default() };
        let keys = cast_with_options(&keys, key_type, &exactly).map_err(|_| {
            let values = self.keys.len();
            let fault = format!("a dictionary of {values} values is too long for {key_type} keys");
            io::Error::other(format!("{fault}; write .parquet instead"))
        })?;
        let builder = keys.into_data().into_builder().data_type(array.data_type().clone());
        Ok(make_array(builder.child_data(vec![self.united()?]).build()?))
    }

    fn united(&mut self) -> Result<ArrayData> {
        if let Some(united) = &self.united {
            return Ok(united.clone());
        }
        let mut entries: Vec<_> = self.keys.iter().collect();
        entries.sort_unstable_by_key(|&(_, key)| key);
        let columns = self.converter.convert_rows(entries.iter().map(|(row, _)| row.row()))?;
        Ok(self.united.insert(columns[0].to_data()).clone())
    }
}

/// Pairs the batch's dictionary arrays with their fields' dictionaries.
fn with_each(
    batch: &RecordBatch,
    dictionaries: &mut [Dictionary],
    apply: fn(&mut Dictionary, ArrayRef) -> Result<ArrayRef>,
) -> Result<RecordBatch> {
    let mut dictionaries = dictionaries.iter_mut();
    map_dictionaries(batch, &mut |array| match dictionaries.next() {
        Some(dictionary) => apply(dictionary, array),
        None => Ok(array),
    })
}

type Mapper<'a> = &'a mut dyn FnMut(ArrayRef) -> Result<ArrayRef>;

/// Replaces each dictionary array, at any depth, in the order of the schema.
fn map_dictionaries(batch: &RecordBatch, map: Mapper<'_>) -> Result<RecordBatch> {
    fn visit(data: ArrayData, map: Mapper<'_>) -> Result<ArrayData> {
        if let DataType::Dictionary(..) = data.data_type() {
            return Ok(map(make_array(data))?.into_data());
        }
        if data.child_data().is_empty() {
            return Ok(data);
        }
        let children = data.child_data().iter().map(|child| visit(child.clone(), map));
        let children = children.collect::<Result<_>>()?;
        data.into_builder().child_data(children).build()
    }
    let columns = batch.columns().iter().map(|array| visit(array.to_data(), map).map(make_array));
    RecordBatch::try_new(batch.schema(), columns.collect::<Result<_>>()?)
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

fn cause(error: ArrowError) -> io::Error {
    match error {
        ArrowError::IoError(_, cause) => cause,
        _ => io::Error::other(error),
    }
}
