//! Writing one column of one partition: its data sections side by side, and then the header that
//! points to them.

use super::writer::Writer;
use crate::error::Result;
use crate::store::format::{Bin, ColumnHeader, Section};
use crate::store::values::{Dictionary, VectorDraft};

/// A column that has been encoded and is waiting to be written.
pub(crate) struct ColumnDraft {
    pub(crate) range_encoded: bool,
    /// The number of null rows.
    pub(crate) nulls: u32,
    pub(crate) dictionary: Dictionary,
    pub(crate) bins: Vec<Bin>,
    /// The encoded offsets of each bin, or `None` if the index keeps no values for this column.
    pub(crate) values: Option<Vec<Vec<u8>>>,
    /// One vector for each slot, except that range encoding has none for the last.
    pub(crate) vectors: Vec<VectorDraft>,
}

impl ColumnDraft {
    /// Appends all of the column's sections, and returns the pointer to its header.
    pub(crate) fn write(&self, writer: &Writer) -> Result<Section> {
        let dictionary = self.dictionary.encode();
        let mut parts = vec![&dictionary[..]];
        parts.extend(self.vectors.iter().map(VectorDraft::bytes));
        parts.extend(
            (0..self.bins.len())
                .map(|bin| self.values.as_ref().map_or(&[][..], |values| &values[bin])),
        );
        let sections = writer.append(&parts)?;
        let (vectors, values) = sections[1..].split_at(self.vectors.len());

        let header = ColumnHeader {
            range_encoded: self.range_encoded,
            has_values: self.values.is_some(),
            nulls: self.nulls,
            dictionary: (self.dictionary.kind(), sections[0]),
            bins: self.bins.iter().copied().zip(values.iter().copied()).collect(),
            vectors: (self.vectors.iter().map(VectorDraft::is_plain))
                .zip(vectors.iter().copied())
                .collect(),
        };
        writer.append_one(&header.encode())
    }
}
