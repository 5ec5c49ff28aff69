//! What the schema merge needs to know about a file.

use arrow::datatypes::SchemaRef;
use std::path::Path;

/// One file, as the schema merge sees it. A Parquet file implements this, and so does the model
/// in the tests.
///
/// A `leaf` is the index of a leaf field in [`Self::schema`], counted depth first.
pub(crate) trait MergeInput: Sync {
    /// The name that messages give the file.
    fn path(&self) -> &Path;

    fn schema(&self) -> &SchemaRef;

    fn has_rows(&self) -> bool;

    /// Whether the leaf is stored as INT96, a timestamp that has no unit of its own.
    fn is_int96(&self, leaf: usize) -> bool;

    /// Whether the file's INT96 timestamps are read as microseconds, because one of them would
    /// overflow nanoseconds.
    fn has_wide_int96(&self) -> bool;

    /// Whether the leaf holds anything but nulls. This may scan the column, so the merge asks only
    /// where the files' types disagree.
    fn has_values(&self, leaf: usize) -> bool;

    /// Whether a leaf of dates, timestamps or durations holds a value that lies more than `max`
    /// ticks from zero, in the leaf's own unit. This too may scan the column.
    fn has_ticks_beyond(&self, leaf: usize, max: i64) -> bool;
}
