//! A column whose rows have been put in bins, and the steps that produce it.

use super::assign;
use super::distribution::CodeDistribution;
use super::edges::choose_edges;
use super::numeric_dictionary::try_dictionary;
use crate::error::{Error, Result};
use crate::ingest::spec::ColumnSpec;
use crate::io::Handle;
use crate::key::{KeyColumn, KeyColumnBuilder, KeyType};
use crate::source::{ArrayForm, ColumnReader, DataFile, RowSpan};
use crate::store::Dictionary;

/// The number of bytes of each key that a *bulky* column is binned on.
///
/// Text or binary is bulky when its distinct values take more than this many bytes for each row,
/// and more than [`BULKY_BYTES`] in all. A dictionary would then be a second copy of the column, so
/// the index keeps no values for it.
pub(in crate::ingest) const BULKY_PREFIX: usize = 32;
/// A column whose distinct values take at most this many bytes is never bulky.
const BULKY_BYTES: usize = 256 << 10;

/// One column of a partition, binned but still in the order of the file.
pub(in crate::ingest) struct BinnedColumn {
    /// Each row's slot: the number of its bin, or for a null the number of bins.
    pub(in crate::ingest) slots: Vec<u16>,
    /// The number of rows in each bin. No bin is empty.
    pub(in crate::ingest) counts: Vec<u32>,
    /// The number of null rows.
    pub(in crate::ingest) nulls: u32,
    pub(in crate::ingest) codes: BinnedCodes,
    pub(in crate::ingest) dictionary: Dictionary,
    /// Whether the byte keys were cut to their first [`BULKY_PREFIX`] bytes.
    pub(in crate::ingest) bulky: bool,
}

/// The codes of a binned column.
pub(in crate::ingest) enum BinnedCodes {
    /// Every bin holds a single code, so one code for each bin says everything.
    ForEachBin(Vec<u64>),
    /// The code of each row, in the order of the file. That of a null is arbitrary.
    ForEachRow(Vec<u64>),
}

impl BinnedColumn {
    /// Reads the rows of `span` from the data file, and bins them. If the column turns out to be
    /// bulky, the reading starts again and keeps only prefixes.
    pub(in crate::ingest) fn read(
        file: &DataFile,
        handle: &Handle,
        span: &RowSpan,
        spec: &ColumnSpec,
        values: bool,
    ) -> Result<Self> {
        let rows = (span.rows.end - span.rows.start) as usize;
        let (mut prefix, mut budget) = (usize::MAX, BULKY_BYTES.max(BULKY_PREFIX * rows));
        'attempt: loop {
            let mut builder = KeyColumnBuilder::with_prefix(spec.key_type, rows, prefix);
            for array in ColumnReader::new(file, handle, spec.id, span, ArrayForm::Keys)? {
                let name = || file.columns[spec.id].name();
                builder.append(&array?).map_err(|error| {
                    Error::data(&file.path, format!("column \"{}\": {error}", name()))
                })?;
                if builder.dictionary_bytes() > budget
                    && !matches!(spec.key_type, KeyType::WideDecimal { .. })
                {
                    (prefix, budget) = (BULKY_PREFIX, usize::MAX);
                    continue 'attempt;
                }
            }
            return Ok(Self {
                bulky: prefix == BULKY_PREFIX,
                ..Self::new(builder.finish(), spec, values)
            });
        }
    }

    /// Bins keys that are in memory. `values` says whether the index will keep the rows' values,
    /// without which a dictionary of integer keys would save nothing.
    pub(in crate::ingest) fn new(mut column: KeyColumn, spec: &ColumnSpec, values: bool) -> Self {
        let nulls = column.nulls.as_ref().map_or(0, |nulls| nulls.null_count());
        let mut dictionary = column.dictionary.take().map_or(Dictionary::None, Dictionary::Bytes);
        let mut distribution = CodeDistribution::of(&column);
        let mut edges = choose_edges(&distribution.values, spec, &dictionary);
        if values
            && matches!(dictionary, Dictionary::None)
            && !distribution.is_exact
            && let Some(keys) =
                try_dictionary(&mut column, distribution.rows, &distribution.values, &edges)
        {
            dictionary = Dictionary::Numbers(keys.into());
            distribution = CodeDistribution::of(&column);
            edges = choose_edges(&distribution.values, spec, &dictionary);
        }

        let (mut slots, counts) = if distribution.is_exact {
            assign::look_up(&column, &distribution.values, &edges)
        } else {
            assign::search(&column, &edges)
        };
        if let Some(validity) = &column.nulls {
            (!validity.inner()).set_indices().for_each(|row| slots[row] = counts.len() as u16);
        }
        let codes = if distribution.is_exact && counts.len() == distribution.values.len() {
            BinnedCodes::ForEachBin(distribution.values.iter().map(|&(code, _)| code).collect())
        } else {
            BinnedCodes::ForEachRow(column.codes)
        };
        Self { slots, counts, nulls: nulls as u32, codes, dictionary, bulky: false }
    }

    /// The number of slots: one for each bin, and one more if there are nulls.
    pub(in crate::ingest) fn slot_count(&self) -> usize {
        self.counts.len() + usize::from(self.nulls > 0)
    }
}
