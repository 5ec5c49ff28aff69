//! Opening.

use super::data_file::DataFile;
use super::probe;
use crate::error::Result;
use crate::io::{Handle, Stamp};
use crate::source::parquet::footer;
use crate::source::parquet::format::catch_panic::catch_damage;
use crate::source::parquet::schema::FileSchema;
use arrow::datatypes::TimeUnit;
use std::path::Path;
use std::sync::Arc;

impl DataFile {
    /// `wide_int96` is what [`Self::has_wide_int96`] gave for this content before, if that is known.
    pub(crate) fn open(
        path: &Path,
        wide_int96: impl FnOnce(Stamp) -> Option<bool>,
    ) -> Result<Self> {
        Self::from_handle(Handle::open(path)?, wide_int96)
    }

    /// The same, for a file that is open already.
    pub(crate) fn from_handle(
        handle: Handle,
        wide_int96: impl FnOnce(Stamp) -> Option<bool>,
    ) -> Result<Self> {
        // From here on, whatever is read belongs to this stamp for as long as the file has it.
        handle.stamp().settle();
        let (metadata, unreadable_leaves) = footer::read(&handle)?;
        let types = catch_damage(&handle, || {
            FileSchema::new(handle.path(), metadata.file_metadata(), unreadable_leaves)
        })?;
        let leaves = metadata.file_metadata().schema_descr().num_columns();
        let metadata = Arc::new(metadata);
        let with_types = |types| Self::new(&handle, metadata.clone(), types);
        if !(0..leaves).any(|leaf| types.is_int96(leaf)) {
            return Ok(with_types(types));
        }
        let is_wide = match wide_int96(handle.stamp()) {
            Some(is_wide) => is_wide,
            None => {
                let in_seconds = with_types(types.with_int96_in(TimeUnit::Second));
                probe::has_int96_beyond_nanoseconds(&in_seconds, &handle)?
            }
        };
        Ok(with_types(if is_wide { types.with_int96_in(TimeUnit::Microsecond) } else { types }))
    }

    // ALIAS
    pub(crate) fn read(
        handle: Handle,
        wide_int96: impl FnOnce(Stamp) -> Option<bool>,
    ) -> Result<Self> {
        Self::from_handle(handle, wide_int96)
    }
}
