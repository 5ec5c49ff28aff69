//! Writing a partition's row map.

use super::writer::Writer;
use crate::error::Result;
use crate::store::format::Section;
use crate::store::numbering::Row;
use crate::store::values::RowMap;

impl RowMap {
    /// Appends the row map for `order`, which holds the row at each position.
    pub(crate) fn write(order: &[Row], writer: &Writer) -> Result<Section> {
        writer.append_one(&Self::encode(order))
    }
}
