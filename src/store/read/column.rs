//! One column of one partition, as a query sees it: its bins, their bit vectors and their values.
//!
//! A *slot* is a bin or, after the last bin, the nulls if there are any. Every position is in
//! exactly one slot. The bins come from the column's header, so a query can decide what to read
//! before it touches any other section.

use super::mapping::{Lazy, Mapping};
use crate::bitmap::BLOCK_BITS;
use crate::error::{Error, Result};
use crate::store::format::{Bin, ColumnHeader, DictionaryKind, Parsed, Section};
use crate::store::numbering::{Rank, Ranks};
use crate::store::values::{BinValues, Block, BlockBuffer, Dictionary, StoredVector};
use std::sync::Arc;

/// A column whose header has been read. Each of its other sections is checked and parsed when it is
/// first asked for, so the methods that return a `Result` can find that the index is damaged.
pub(crate) struct StoredColumn {
    /// Whether vector `i` marks slots 0 to `i`, rather than slot `i` alone. The last slot then has
    /// no vector, since it would be all ones.
    pub(crate) range_encoded: bool,
    /// Whether the index holds the code of every row. If not, the rows of a split bin have to be
    /// checked in the data file.
    pub(crate) has_values: bool,
    /// The number of null rows.
    pub(crate) nulls: u32,
    /// The bins in ascending order. They do not overlap, and none is empty.
    pub(crate) bins: Vec<Bin>,
    mapping: Arc<Mapping>,
    rows: usize,
    dictionary_kind: DictionaryKind,
    dictionary: Lazy<Dictionary>,
    /// The offsets of each bin.
    values: Vec<Lazy<BinValues>>,
    /// For each vector, whether it is stored as plain words, and the vector itself.
    vectors: Vec<(bool, Lazy<StoredVector>)>,
}

impl StoredColumn {
    /// Reads the header of a column in a partition of `rows` rows. `byte_keys` says whether the
    /// directory gives the column byte keys.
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

    /// The number of rows in the partition.
    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    /// The number of slots: one for each bin, and one more if there are nulls.
    pub(crate) fn slots(&self) -> usize {
        self.bins.len() + usize::from(self.nulls > 0)
    }

    /// The number of rows in a bin, or in the slot of the nulls.
    pub(crate) fn rows_in_slot(&self, slot: usize) -> u32 {
        self.bins.get(slot).map_or(self.nulls, |bin| bin.count)
    }

    /// The error that reports this column's index file as damaged.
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

    /// The number of stored bit vectors.
    pub(crate) fn vector_count(&self) -> usize {
        self.vectors.len()
    }

    /// The bit vector with this number, which must be less than [`Self::vector_count`].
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

    /// One block of a vector. `number` may also be [`Self::vector_count`], which stands for the
    /// vector of all ones that range encoding does not store.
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

    /// The ranks of a slot's positions within one block. They say which of a bin's values belong to
    /// the block, and come from the vectors' counts without expanding anything.
    #[inline]
    pub(crate) fn ranks_in(&self, slot: usize, block: usize) -> Result<Ranks> {
        // The number of set bits in a vector before the block's start, and before its end.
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

    /// Whether a vector is stored as plain words. This does not read the vector.
    pub(crate) fn is_plain(&self, number: usize) -> bool {
        self.vectors[number].0
    }

    /// The size of a vector in the file. This does not read the vector.
    pub(crate) fn vector_bytes(&self, number: usize) -> u64 {
        self.vectors[number].1.section.len
    }

    /// The size in the file of all the bins' values and the dictionary.
    pub(crate) fn value_bytes(&self) -> u64 {
        self.dictionary.section.len
            + self.values.iter().map(|values| values.section.len).sum::<u64>()
    }

    /// Every section that the header points to, including the empty ones.
    pub(in crate::store) fn sections(&self) -> impl Iterator<Item = Section> {
        let vectors = self.vectors.iter().map(|(_, vector)| vector.section);
        self.values
            .iter()
            .map(|values| values.section)
            .chain(vectors)
            .chain([self.dictionary.section])
    }
}
