//! Answers the schema merge's questions about a Parquet file.

use super::data_file::DataFile;
use super::probe;
use crate::source::catalog::schema_merge::MergeInput;
use arrow::datatypes::SchemaRef;
use std::path::Path;

impl MergeInput for DataFile {
    fn path(&self) -> &Path {
        &self.path
    }

    fn schema(&self) -> &SchemaRef {
        &self.schema
    }

    fn has_rows(&self) -> bool {
        self.rows() > 0
    }

    fn is_int96(&self, leaf: usize) -> bool {
        DataFile::is_int96(self, leaf)
    }

    fn has_wide_int96(&self) -> bool {
        DataFile::has_wide_int96(self)
    }

    fn has_values(&self, leaf: usize) -> bool {
        probe::has_values(self, leaf)
    }

    fn has_ticks_beyond(&self, leaf: usize, max: i64) -> bool {
        probe::has_ticks_beyond(self, leaf, max)
    }
}
