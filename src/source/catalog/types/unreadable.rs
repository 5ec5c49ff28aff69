//! Columns that are in a table's schema, but are an error for any statement that uses them.
//!
//! One such column should not block the rest of its table. The reason is kept in the field's
//! metadata, so it goes wherever the schema goes: into a folder's merged schema, to a Dask worker,
//! and to whoever prints it.

use super::leaves::children;
use crate::error::Error;
use arrow::datatypes::Field;
use std::path::Path;

const REASON: &str = "graybit:unreadable";
const FILE: &str = "graybit:unreadable_file";

/// Marks a field as unreadable, replacing its other metadata. `reason` is the error's message,
/// which must name the column, and `file` is the file that the error is about.
pub(crate) fn mark(field: &Field, file: &Path, reason: String) -> Field {
    let metadata = [(REASON, reason), (FILE, file.to_string_lossy().into_owned())];
    field.clone().with_metadata(metadata)
}

/// Whether this field itself is marked. The fields inside it are not looked at.
pub(crate) fn is_marked(field: &Field) -> bool {
    field.metadata().contains_key(REASON)
}

/// Why this field, or one inside it, cannot be read.
pub(crate) fn error(field: &Field) -> Option<Error> {
    match field.metadata().get(REASON).zip(field.metadata().get(FILE)) {
        Some((reason, file)) => Some(Error::data(Path::new(file), reason)),
        None => children(field.data_type())?.iter().find_map(|child| error(child)),
    }
}
