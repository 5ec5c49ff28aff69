//! Temporary Parquet files with row groups of chosen lengths.

use crate::source::parquet::read::data_file::DataFile;
use arrow::array::{ArrayRef, RecordBatch};
use parquet::arrow::ArrowWriter;
use parquet::file::properties::WriterProperties;
use tempfile::NamedTempFile;

/// An open data file, which is deleted when this is dropped.
pub(super) struct Fixture {
    pub(super) file: DataFile,
    pub(super) on_disk: NamedTempFile,
}

impl Fixture {
    pub(super) fn new(columns: Vec<(&str, ArrayRef)>, group_lens: &[usize]) -> Self {
        Self::with_properties(columns, group_lens, WriterProperties::default())
    }

    pub(super) fn with_properties(
        columns: Vec<(&str, ArrayRef)>,
        group_lens: &[usize],
        properties: WriterProperties,
    ) -> Self {
        let batch = RecordBatch::try_from_iter(columns).unwrap();
        let on_disk = NamedTempFile::new().unwrap();
        let mut writer =
            ArrowWriter::try_new(on_disk.as_file(), batch.schema(), Some(properties)).unwrap();
        let mut start = 0;
        for &len in group_lens {
            writer.write(&batch.slice(start, len)).unwrap();
            writer.flush().unwrap();
            start += len;
        }
        assert_eq!(start, batch.num_rows());
        writer.close().unwrap();
        Self { file: DataFile::open(on_disk.path(), |_| None).unwrap(), on_disk }
    }
}
