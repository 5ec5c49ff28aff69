//! One column of one partition: its bins, their vectors and their values.
//!
//! A *slot* is a bin or, after the last bin, the nulls if there are any. Every position is in one.
//!
//! ```text
//! range encoded: u8 | has values: u8 | nulls: u32 | dictionary kind: u8 | dictionary: Section
//! bins:    list of (count: u32 | least: u64 | greatest: u64 | step: u64 | values: Section)
//! vectors: list of (plain: u8 | Section)
//! ```

use super::mapping::{Lazy, Mapping};
use super::wire::{Decoder, Encoder, Parsed};
use super::{
    BinValues, Block, BlockBuffer, Dictionary, Rank, Ranks, Section, StoredVector, VectorDraft,
    Writer, dictionary,
};
use crate::bitmap::BLOCK_BITS;
use crate::error::{Error, Result};
use crate::kernel::packed::width_of;
use std::sync::Arc;

/// What a column's bit vectors stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Chosen for each column: range encoding, unless its values are only ever listed or size matters most.
    #[default]
    Auto,
    /// Vector `i` marks the rows in bin `i`. A range needs a vector for each of its bins.
    Equality,
    /// Vector `i` marks the rows in bins up to `i`. Any range needs two vectors.
    Range,
}

/// The rows whose codes lie in one range. Each code is `least + offset * step`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bin {
    pub(crate) count: u32,
    pub(crate) least: u64,
    pub(crate) greatest: u64,
    pub(crate) step: u64,
}

impl Bin {
    pub(crate) fn greatest_offset(&self) -> u64 {
        (self.greatest - self.least) / self.step
    }

    /// The bits of an offset.
    pub(crate) fn width(&self) -> u32 {
        width_of(self.greatest_offset())
    }

    #[inline(always)]
    pub(crate) fn code(&self, offset: u64) -> u64 {
        self.least.wrapping_add(offset.wrapping_mul(self.step))
    }
}

/// A column that is encoded and not yet written.
pub(crate) struct ColumnDraft {
    pub(crate) range_encoded: bool,
    pub(crate) nulls: u32,
    pub(crate) dictionary: Dictionary,
    pub(crate) bins: Vec<Bin>,
    /// For each bin, from [`BinValues::encode`].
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

        let mut out = Encoder::default();
        out.u8(self.range_encoded.into());
        out.u8(self.values.is_some().into());
        out.u32(self.nulls);
        out.u8(self.dictionary.kind());
        out.section(sections[0]);
        out.list(self.bins.iter().zip(values), |out, (bin, &section)| {
            out.u32(bin.count);
            out.u64(bin.least);
            out.u64(bin.greatest);
            out.u64(bin.step);
            out.section(section);
        });
        out.list(self.vectors.iter().zip(vectors), |out, (vector, &section)| {
            out.u8(vector.is_plain().into());
            out.section(section);
        });
        writer.append_one(&out.0)
    }
}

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
    dictionary_kind: u8,
    dictionary: Lazy<Dictionary>,
    values: Vec<Lazy<BinValues>>,
    /// With whether each is plain words.
    vectors: Vec<(bool, Lazy<StoredVector>)>,
}

impl StoredColumn {
    pub(super) fn parse(
        bytes: &[u8],
        mapping: &Arc<Mapping>,
        rows: usize,
        byte_keys: bool,
    ) -> Parsed<Self> {
        let mut input = Decoder(bytes);
        let (range_encoded, has_values, nulls) = (input.flag()?, input.flag()?, input.u32()?);
        let (dictionary_kind, dictionary) = (input.u8()?, Lazy::new(input.section()?));
        let bins = input.list(|input| {
            let bin = Bin {
                count: input.u32()?,
                least: input.u64()?,
                greatest: input.u64()?,
                step: input.u64()?,
            };
            Ok((bin, Lazy::new(input.section()?)))
        })?;
        let vectors = input.list(|input| Ok((input.flag()?, Lazy::new(input.section()?))))?;
        input.finish()?;
        let (bins, values): (Vec<Bin>, _) = bins.into_iter().unzip();
        let column = Self {
            range_encoded,
            has_values,
            nulls,
            bins,
            mapping: mapping.clone(),
            rows,
            dictionary_kind,
            dictionary,
            values,
            vectors,
        };
        let is_sound = column
            .bins
            .iter()
            .all(|bin| bin.count > 0 && bin.least <= bin.greatest && bin.step > 0)
            && column.bins.is_sorted_by(|a, b| a.greatest < b.least)
            && (0..column.slots()).map(|slot| u64::from(column.slot_count(slot))).sum::<u64>()
                == rows as u64
            && column.vectors.len() + usize::from(range_encoded) == column.slots()
            && dictionary::suits(dictionary_kind, byte_keys, has_values);
        if is_sound { Ok(column) } else { Err("a column's header contradicts itself") }
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn slots(&self) -> usize {
        self.bins.len() + usize::from(self.nulls > 0)
    }

    pub(crate) fn slot_count(&self, slot: usize) -> u32 {
        self.bins.get(slot).map_or(self.nulls, |bin| bin.count)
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
                (first..=number).map(|slot| self.slot_count(slot)).sum(),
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
            (Some(start), Some(end)) if start <= end && end <= self.slot_count(slot) as usize => {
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

    pub(super) fn sections(&self) -> impl Iterator<Item = Section> {
        let vectors = self.vectors.iter().map(|(_, vector)| vector.section);
        self.values
            .iter()
            .map(|values| values.section)
            .chain(vectors)
            .chain([self.dictionary.section])
    }
}
