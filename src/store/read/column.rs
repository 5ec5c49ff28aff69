//! One column of one partition: its bins, their vectors and their values.
//!
//! A *slot* is a bin or, after the last bin, the nulls if there are any. Every position is in one.
//!
//! ```text
//! range encoded: u8 | has values: u8 | nulls: u32 | dictionary kind: u8 | dictionary: Section
//! bins:    list of (count: u32 | least: u64 | greatest: u64 | step: u64 | values: Section)
//! vectors: list of (plain: u8 | Section)
//! ```

use crate::bitmap::BLOCK_BITS;
use crate::error::{Error, Result};
use crate::store::format::{Bin, ColumnHeader, DictionaryKind, Parsed, Section};
use crate::store::mapping::{Lazy, Mapping};
use crate::store::numbering::{Rank, Ranks};
use crate::store::values::{BinValues, Block, BlockBuffer, Dictionary, StoredVector};
use std::sync::Arc;

pub(crate) struct StoredColumn {
    /// With range encoding the last slot has no vector, since it would be all ones.
    pub(crate) range_encoded: bool,
    /// Whether every row's code can be had from the index.
    pub(crate) has_values: bool,
    pub(crate) nulls: u32,
    /// Ascending, disjoint, and none empty.
    pub(crate) bins: Vec<Bin>,
    mapping: Arc<Mapping>,
    rows: usize,
    dictionary_kind: DictionaryKind,
    dictionary: Lazy<Dictionary>,
    values: Vec<Lazy<BinValues>>,
    /// With whether each is plain words.
    vectors: Vec<(bool, Lazy<StoredVector>)>,
}

impl StoredColumn {
    pub(in crate::store) fn parse(
        bytes: &[u8],
        mapping: &Arc<Mapping>,
        rows: usize,
        byte_keys: bool,
    ) -> Parsed<Self> {
        let header = ColumnHeader::decode(bytes, rows, byte_keys)?;
        let (bins, values) =
            header.bins.into_iter().map(|(bin, section)| (bin, Lazy::new(section))).unzip();
        let vectors = header.vectors.into_iter();
        Ok(Self {
            range_encoded: header.range_encoded,
            has_values: header.has_values,
            nulls: header.nulls,
            bins,
            mapping: mapping.clone(),
            rows,
            dictionary_kind: header.dictionary.0,
            dictionary: Lazy::new(header.dictionary.1),
            values,
            vectors: vectors.map(|(is_plain, section)| (is_plain, Lazy::new(section))).collect(),
        })
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn slots(&self) -> usize {
        self.bins.len() + usize::from(self.nulls > 0)
    }

    pub(crate) fn rows_in_slot(&self, slot: usize) -> u32 {
        self.bins.get(slot).map_or(self.nulls, |bin| bin.count)
    }

    // ALIAS
    pub(crate) fn slot_count(&self, slot: usize) -> u32 {
        self.rows_in_slot(slot)
    }

    pub(crate) fn damaged(&self, detail: &str) -> Error {
        self.mapping.damaged(detail)
    }

    pub(crate) fn dictionary(&self) -> Result<&Dictionary> {
        self.dictionary
            .get(&self.mapping, |bytes| Dictionary::parse(self.dictionary_kind, bytes, &self.bins))
    }

    /// The offsets of a bin's rows, in the order of their positions.
    pub(crate) fn values(&self, bin: usize) -> Result<&BinValues> {
        self.values[bin].get(&self.mapping, |bytes| BinValues::parse(bytes, &self.bins[bin]))
    }

    pub(crate) fn vector_count(&self) -> usize {
        self.vectors.len()
    }

    #[inline]
    pub(crate) fn vector(&self, number: usize) -> Result<&StoredVector> {
        let (plain, vector) = &self.vectors[number];
        vector.get(&self.mapping, |bytes| {
            let first = if self.range_encoded { 0 } else { number };
            StoredVector::parse(
                bytes,
                *plain,
                self.rows,
                (first..=number).map(|slot| self.rows_in_slot(slot)).sum(),
            )
        })
    }

    /// One block of a vector. The number after the last vector stands for all ones.
    #[inline]
    pub(crate) fn block<'a>(
        &'a self,
        number: usize,
        block: usize,
        buffer: &'a mut BlockBuffer,
    ) -> Result<Block<'a>> {
        Ok(if number == self.vectors.len() {
            Block::Ones
        } else {
            self.vector(number)?.block(block, buffer)
        })
    }

    /// The ranks, among a slot's rows, of those in one block.
    #[inline]
    pub(crate) fn ranks_in(&self, slot: usize, block: usize) -> Result<Ranks> {
        let ends = |number: usize| -> Result<[usize; 2]> {
            if number == self.vectors.len() {
                return Ok([block * BLOCK_BITS, self.rows.min((block + 1) * BLOCK_BITS)]);
            }
            let ranks = self.vector(number)?.ranks();
            Ok([ranks[block] as usize, ranks[block + 1] as usize])
        };
        let upper = ends(slot)?;
        let lower = if self.range_encoded && slot > 0 { ends(slot - 1)? } else { [0, 0] };
        match (upper[0].checked_sub(lower[0]), upper[1].checked_sub(lower[1])) {
            (Some(start), Some(end)) if start <= end && end <= self.rows_in_slot(slot) as usize => {
                Ok(Ranks { first: Rank(start as u32), len: end - start })
            }
            _ => Err(self.damaged("a column's bit vectors contradict each other")),
        }
    }

    pub(crate) fn is_plain(&self, number: usize) -> bool {
        self.vectors[number].0
    }

    pub(crate) fn vector_bytes(&self, number: usize) -> u64 {
        self.vectors[number].1.section.len
    }

    /// The bytes of the values and the dictionary.
    pub(crate) fn value_bytes(&self) -> u64 {
        self.dictionary.section.len
            + self.values.iter().map(|values| values.section.len).sum::<u64>()
    }

    pub(in crate::store) fn sections(&self) -> impl Iterator<Item = Section> {
        let vectors = self.vectors.iter().map(|(_, vector)| vector.section);
        self.values
            .iter()
            .map(|values| values.section)
            .chain(vectors)
            .chain([self.dictionary.section])
    }
}
