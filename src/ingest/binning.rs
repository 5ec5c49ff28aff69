//! Reading one column of a partition, and putting each of its rows in a bin.

use super::edges::{Weighted, equal_depth};
use super::{Bins, ColumnRecipe, DEFAULT_BINS, repeats};
use crate::error::{Error, Result};
use crate::io::Handle;
use crate::kernel::packed::width_of;
use crate::key::column::rank;
use crate::key::{KeyColumn, KeyColumnBuilder, KeyType};
use crate::source::{ColumnReader, DataFile, Form, RowSpan};
use crate::store::Dictionary;

/// The rows from which edges are chosen when the codes are too spread out to count.
const SAMPLE: usize = 8192;

/// Codes that span less than this are counted exactly.
const COUNTED_SPAN: u64 = 1 << 17;

/// The most high bits of a code that are looked up to find its bin.
const TABLE_BITS: u32 = 16;

/// Text is *bulky* when its distinct values take more than this for each row, and more than
/// [`BULKY_BYTES`] in all. It is binned on its first bytes, and the index keeps no values.
pub(super) const BULKY_PREFIX: usize = 32;
const BULKY_BYTES: usize = 256 << 10;

/// One column of a partition, in file order.
pub(super) struct Binned {
    /// Each row's bin, or for a null the number of bins.
    pub(super) slots: Vec<u16>,
    /// The rows in each bin. None is empty.
    pub(super) counts: Vec<u32>,
    pub(super) nulls: u32,
    pub(super) codes: Codes,
    pub(super) dictionary: Dictionary,
    /// Whether byte keys were cut to [`BULKY_PREFIX`].
    pub(super) bulky: bool,
}

pub(super) enum Codes {
    /// Every bin holds one value.
    ForEachBin(Vec<u64>),
    ForEachRow(Vec<u64>),
}

impl Binned {
    pub(super) fn read(
        file: &DataFile,
        handle: &Handle,
        span: &RowSpan,
        recipe: &ColumnRecipe,
        values: bool,
    ) -> Result<Self> {
        let rows = (span.rows.end - span.rows.start) as usize;
        let (mut prefix, mut budget) = (usize::MAX, BULKY_BYTES.max(BULKY_PREFIX * rows));
        'attempt: loop {
            let mut builder = KeyColumnBuilder::with_prefix(recipe.key_type, rows, prefix);
            for array in ColumnReader::new(file, handle, recipe.id, span, Form::Keys)? {
                let name = || file.columns[recipe.id].name();
                builder.append(&array?).map_err(|error| {
                    Error::data(&file.path, format!("column \"{}\": {error}", name()))
                })?;
                if builder.dictionary_bytes() > budget
                    && !matches!(recipe.key_type, KeyType::WideDecimal { .. })
                {
                    (prefix, budget) = (BULKY_PREFIX, usize::MAX);
                    continue 'attempt;
                }
            }
            return Ok(Self {
                bulky: prefix == BULKY_PREFIX,
                ..Self::new(builder.finish(), recipe, values)
            });
        }
    }

    pub(super) fn new(mut column: KeyColumn, recipe: &ColumnRecipe, values: bool) -> Self {
        let nulls = column.nulls.as_ref().map_or(0, |nulls| nulls.null_count());
        let mut dictionary = column.dictionary.take().map_or(Dictionary::None, Dictionary::Bytes);
        let mut census = Census::of(&column);
        let mut edges = choose_edges(&census.values, recipe, &dictionary);
        if values
            && matches!(dictionary, Dictionary::None)
            && !census.is_exact
            && let Some(keys) =
                repeats::try_dictionary(&mut column, census.rows, &census.values, &edges)
        {
            dictionary = Dictionary::Numbers(keys.into());
            census = Census::of(&column);
            edges = choose_edges(&census.values, recipe, &dictionary);
        }

        let (mut slots, counts) = if census.is_exact {
            look_up(&column, &census.values, &edges)
        } else {
            search(&column, &edges)
        };
        if let Some(validity) = &column.nulls {
            (!validity.inner()).set_indices().for_each(|row| slots[row] = counts.len() as u16);
        }
        let codes = if census.is_exact && counts.len() == census.values.len() {
            Codes::ForEachBin(census.values.iter().map(|&(code, _)| code).collect())
        } else {
            Codes::ForEachRow(column.codes)
        };
        Self { slots, counts, nulls: nulls as u32, codes, dictionary, bulky: false }
    }

    pub(super) fn slot_count(&self) -> usize {
        self.counts.len() + usize::from(self.nulls > 0)
    }
}

/// The distribution of a column's codes.
struct Census {
    values: Vec<Weighted>,
    /// Whether `values` counts every row, within a span of [`COUNTED_SPAN`], rather than a sample.
    is_exact: bool,
    /// The rows that are not null.
    rows: usize,
}

impl Census {
    fn of(column: &KeyColumn) -> Self {
        let rows = column.len() - column.nulls.as_ref().map_or(0, |nulls| nulls.null_count());
        let mut sample = sample(column, rows);
        sample.sort_unstable();
        let (Some(&least), Some(&greatest)) = (sample.first(), sample.last()) else {
            return Self { values: Vec::new(), is_exact: true, rows };
        };
        if greatest - least < COUNTED_SPAN {
            let (mut least, mut greatest) = (least, greatest);
            column.for_each_valid(|_, code| {
                (least, greatest) = (least.min(code), greatest.max(code))
            });
            if greatest - least < COUNTED_SPAN {
                let mut counts = vec![0; (greatest - least) as usize + 1];
                column.for_each_valid(|_, code| counts[(code - least) as usize] += 1);
                let values =
                    (least..=greatest).zip(counts).filter(|&(_, count)| count > 0).collect();
                return Self { values, is_exact: true, rows };
            }
        }
        let values = sample.chunk_by(u64::eq).map(|run| (run[0], run.len() as u32)).collect();
        Self { values, is_exact: false, rows }
    }
}

/// One code from each of [`SAMPLE`] equal stretches, from a place that varies so that no period in
/// the data can hide a value.
fn sample(column: &KeyColumn, rows: usize) -> Vec<u64> {
    let mut valid = Vec::new();
    if column.nulls.is_some() {
        valid.reserve(rows);
        column.for_each_valid(|_, code| valid.push(code));
    }
    let codes = if column.nulls.is_some() { &valid } else { &column.codes };
    let stretches = codes.chunks(rows.div_ceil(SAMPLE).max(1)).zip(1_u64..);
    let scramble = |number: u64| {
        (number.wrapping_mul(number).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize
    };
    stretches.map(|(stretch, number)| stretch[scramble(number) % stretch.len()]).collect()
}

fn choose_edges(values: &[Weighted], recipe: &ColumnRecipe, dictionary: &Dictionary) -> Vec<u64> {
    let code = |&key: &u64| match dictionary {
        Dictionary::Numbers(keys) => keys.partition_point(|&known| known < key) as u64,
        _ => key,
    };
    let mut edges: Vec<u64> = match dictionary.bytes() {
        Some(keys) => recipe.edges.bytes.iter().map(|key| rank(keys, key)).collect(),
        None => recipe.edges.numbers.iter().map(code).collect(),
    };
    let bins = match recipe.bins {
        Bins::Auto if is_narrow(values) => Some(DEFAULT_BINS / 2),
        Bins::Auto => Some(DEFAULT_BINS),
        Bins::About(bins) => Some(bins),
        Bins::None => None,
    };
    if let Some(bins) = bins {
        // Zero, an infinity or a NaN lies so far from the other keys that a bin with both would have
        // most of its rows tie in the top byte.
        let far = match (recipe.key_type, dictionary) {
            (KeyType::Float(format), Dictionary::None) if bins >= 8 => {
                vec![1, format.zero() - 1, format.zero() + 1, format.first_nan() - 1]
            }
            _ => Vec::new(),
        };
        edges.extend(equal_depth(values, bins, &far));
    }
    edges.sort_unstable();
    edges.dedup();
    edges
}

/// Whether the codes are too many for a bin each, and yet fit in a byte. Their top plane then never
/// ties, so wider bins are as quick to split, and the vectors would be most of the column's size.
fn is_narrow(values: &[Weighted]) -> bool {
    values.len() > DEFAULT_BINS && values[values.len() - 1].0 - values[0].0 < 256
}

/// Bins through a table with an entry for each code. Returns the rows' bins and the bins' counts.
fn look_up(column: &KeyColumn, values: &[Weighted], edges: &[u64]) -> (Vec<u16>, Vec<u32>) {
    let least = values.first().map_or(0, |&(code, _)| code);
    let mut table = vec![0; values.last().map_or(0, |&(code, _)| (code - least) as usize + 1)];
    let (mut counts, mut passed) = (Vec::new(), 0);
    for &(code, count) in values {
        let crossed = edges[passed..].iter().take_while(|&&edge| edge <= code).count();
        passed += crossed;
        match counts.last_mut() {
            Some(last) if crossed == 0 => *last += count,
            _ => counts.push(count),
        }
        table[(code - least) as usize] = counts.len() as u16 - 1;
    }
    let table = &table[..];
    let bin =
        move |code: &u64| table.get(code.wrapping_sub(least) as usize).copied().unwrap_or_default();
    (column.codes.iter().map(bin).collect(), counts)
}

/// Bins through a table on the codes' high bits, which leaves one comparison for nearly every row.
fn search(column: &KeyColumn, edges: &[u64]) -> (Vec<u16>, Vec<u32>) {
    // A code has passed edge `e` when it is greater than `e - 1`, which the padding never is.
    let mut lasts: Vec<u64> = edges.iter().filter_map(|edge| edge.checked_sub(1)).collect();
    let first = lasts.first().copied().unwrap_or_default();
    let span = lasts.last().map_or(0, |last| last - first);
    lasts.push(u64::MAX);
    let shift = width_of(span).saturating_sub(width_of(column.len() as u64).clamp(1, TABLE_BITS));
    let mut passed = 0;
    let table: Vec<u16> = (0..=span >> shift)
        .map(|cell| {
            passed +=
                lasts[passed..].iter().take_while(|&&last| last < first + (cell << shift)).count();
            passed as u16
        })
        .collect();
    let (table, lasts) = (&table[..], &lasts[..]);
    let bin_of = move |&code: &u64| {
        let cell = (code.saturating_sub(first) >> shift).min(table.len() as u64 - 1);
        let mut bin = usize::from(table[cell as usize]);
        bin += usize::from(code > lasts[bin]);
        if code > lasts[bin] {
            bin = lasts.partition_point(|&last| last < code);
        }
        bin as u16
    };
    let mut slots: Vec<u16> = column.codes.iter().map(bin_of).collect();

    let mut counts = vec![0; lasts.len()];
    slots.iter().for_each(|&slot| counts[usize::from(slot)] += 1);
    if let Some(validity) = &column.nulls {
        (!validity.inner()).set_indices().for_each(|row| counts[usize::from(slots[row])] -= 1);
    }
    // A vectorised pass for each gap of empty bins, of which there are few, beats one of lookups.
    let (mut kept, occupied) = (0, counts.iter().filter(|&&count| count > 0).count() as u16);
    for run in counts.chunk_by(|a, b| (*a == 0) == (*b == 0)) {
        let len = run.len() as u16;
        if run[0] > 0 {
            kept += len;
        } else if kept < occupied {
            slots.iter_mut().for_each(|slot| *slot -= if *slot >= kept + len { len } else { 0 });
        }
    }
    counts.retain(|&count| count > 0);
    (slots, counts)
}
