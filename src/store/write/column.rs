//! Writing a column.

use crate::error::Result;
use crate::store::Writer;
use crate::store::format::{Bin, ColumnHeader, Section};
use crate::store::values::{Dictionary, VectorDraft};

/// A column that is encoded and not yet written.
pub(crate) struct ColumnDraft {
    pub(crate) range_encoded: bool,
    pub(crate) nulls: u32,
    pub(crate) dictionary: Dictionary,
    pub(crate) bins: Vec<Bin>,
    /// For each bin, from `BinValues::encode`.
    pub(crate) values: Option<Vec<Vec<u8>>>,
    pub(crate) vectors: Vec<VectorDraft>,
}

impl ColumnDraft {
    /// Returns the section of the column's header.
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
