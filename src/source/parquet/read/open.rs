//! Opening a [`DataFile`]: reading its footer, and choosing the unit of its INT96 timestamps.
//!
//! INT96 has no unit of its own. It is read as nanoseconds, unless some value would overflow them,
//! and then as microseconds. Finding that out takes a scan, so a caller may pass in the answer that
//! an index has recorded.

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
    /// Opens the file and reads its footer.
    ///
    /// `wide_int96` is called with the file's stamp if the file has INT96 columns. It returns what
    /// [`Self::has_wide_int96`] gave for the same content earlier, or `None` to have them scanned.
    pub(crate) fn open(
        path: &Path,
        wide_int96: impl FnOnce(Stamp) -> Option<bool>,
    ) -> Result<Self> {
        Self::from_handle(Handle::open(path)?, wide_int96)
    }

    /// Like [`Self::open`], but reads from a handle that the caller has opened.
    pub(crate) fn from_handle(
        handle: Handle,
        wide_int96: impl FnOnce(Stamp) -> Option<bool>,
    ) -> Result<Self> {
        // Wait until any further write would change the stamp. From then on, an unchanged stamp
        // proves that all that was read belongs to one version of the file.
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
}
