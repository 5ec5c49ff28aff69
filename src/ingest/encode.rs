//! Turning a binned column and the row order into the column's bit vectors and values.
//!
//! This is the last step of a build. Its result is ready to be written to the index file.

use super::binning::{BULKY_PREFIX, BinnedCodes, BinnedColumn};
use super::counting_sort::distribute;
use super::permutation::{Permutation, PermutedColumn};
use super::spec::{ColumnSpec, IndexSpec};
use super::step::{common_step, exact_divider};
use crate::bitmap::Optimize;
use crate::error::Result;
use crate::kernel::compare::match_range;
use crate::store::{Bin, BinValues, ColumnDraft, Dictionary, Encoding, Position, VectorDraft};
use arrow::array::LargeBinaryArray;

/// The number of codes that are fetched at a time, few enough to stay in the first-level cache.
const BATCH: usize = 512;

/// Whether a column gets range encoding. The sort and the encoder both ask, and must agree.
pub(super) fn is_range_encoded(
    binned: &BinnedColumn,
    column: &ColumnSpec,
    encoding: Encoding,
) -> bool {
    match encoding {
        Encoding::Range => true,
        Encoding::Equality => false,
        Encoding::Auto => {
            // Categories are asked for by name rather than by range, and a single bin's vector
            // compresses better than a range's. With two slots, though, range encoding needs only
            // one vector where equality needs two.
            let is_category =
                column.key_type.is_bytes() && matches!(binned.codes, BinnedCodes::ForEachBin(_));
            binned.slot_count() <= 2 || !(is_category || column.chooser.optimize == Optimize::Size)
        }
    }
}

/// Encodes one column of a partition in the row order that `permutation` holds.
pub(super) fn encode(
    mut binned: BinnedColumn,
    permutation: &Permutation,
    column: &ColumnSpec,
    spec: &IndexSpec,
) -> Result<ColumnDraft> {
    let range_encoded = is_range_encoded(&binned, column, spec.encoding);
    let slots: Vec<u16> =
        permutation.apply(std::mem::take(&mut binned.slots)).starting_at(Position(0)).collect();
    let vector = |slot: u16| {
        let mut words = vec![0; slots.len().div_ceil(64)];
        match_range(&slots, if range_encoded { 0 } else { slot }, slot, &mut words);
        let codec = column.chooser.choose(&words, slots.len() as u64);
        VectorDraft::new(words, slots.len(), codec)
    };
    let vectors = (0..binned.slot_count() as u16 - u16::from(range_encoded))
        .map(vector)
        .collect::<Result<_>>()?;

    let wants_values = spec.values && !binned.bulky;
    let (mut bins, values): (Vec<Bin>, Vec<Vec<u8>>) = match binned.codes {
        BinnedCodes::ForEachBin(codes) => {
            let bin =
                |(&code, &count)| (Bin { count, least: code, greatest: code, step: 1 }, Vec::new());
            codes.iter().zip(&binned.counts).map(bin).unzip()
        }
        BinnedCodes::ForEachRow(codes) => {
            let mut grouped = group_by_bin(&permutation.apply(codes), &slots, &binned.counts);
            let mut rest = &mut grouped[..];
            let bin = |&count: &u32| {
                encode_bin(rest.split_off_mut(..count as usize).unwrap_or_default(), wants_values)
            };
            binned.counts.iter().map(bin).unzip()
        }
    };
    // If every bin holds a single key, the values are known without storing any.
    let has_values =
        wants_values || !binned.bulky && bins.iter().all(|bin| bin.least == bin.greatest);
    let dictionary = match binned.dictionary {
        Dictionary::Bytes(keys) if !has_values => bounds(&keys, &mut bins, binned.bulky),
        dictionary => dictionary,
    };
    Ok(ColumnDraft {
        range_encoded,
        nulls: binned.nulls,
        dictionary,
        bins,
        values: has_values.then_some(values),
        vectors,
    })
}

/// Returns the codes of each bin in turn, each in the order of their ranks, followed by the
/// arbitrary codes of the nulls. `slots` holds the slot at each position.
fn group_by_bin(codes: &PermutedColumn<u64>, slots: &[u16], counts: &[u32]) -> Vec<u64> {
    let mut next = vec![0];
    for &count in counts {
        next.push(next[next.len() - 1] + count);
    }
    let (mut grouped, mut batch) = (vec![0; slots.len()], Vec::with_capacity(BATCH));
    for (slots, start) in slots.chunks(BATCH).zip((0..).step_by(BATCH)) {
        batch.clear();
        batch.extend(codes.starting_at(Position(start)).take(slots.len()));
        distribute(&batch, slots, &mut next, &mut grouped);
    }
    grouped
}

/// Describes the bin that has these codes, and encodes their offsets if `with_values` is set. The
/// codes are overwritten on the way.
fn encode_bin(codes: &mut [u64], with_values: bool) -> (Bin, Vec<u8>) {
    let (least, greatest) =
        codes.iter().fold((u64::MAX, 0), |(low, high), &code| (low.min(code), high.max(code)));
    let mut bin = Bin { count: codes.len() as u32, least, greatest, step: 1 };
    if !with_values || least == greatest {
        return (bin, Vec::new());
    }
    codes.iter_mut().for_each(|code| *code -= least);
    bin.step = common_step(codes.iter().copied());
    if bin.step > 1 {
        let divide = exact_divider(bin.step);
        codes.iter_mut().for_each(|code| *code = divide(*code));
    }
    (bin, BinValues::encode(codes, bin.width()))
}

/// For byte keys without values, reduces the dictionary to a lower and an upper bound for each bin,
/// and changes the bins' codes to match.
///
/// The upper bound is exclusive, so a bin whose highest key is `pear` ends at `pear\0`. If the keys
/// were `truncated` and `pear` may be only a prefix, it ends at `peas` instead.
fn bounds(keys: &LargeBinaryArray, bins: &mut [Bin], truncated: bool) -> Dictionary {
    let mut entries = Vec::new();
    for (bin, number) in bins.iter_mut().zip(0..) {
        let mut end = keys.value(bin.greatest as usize).to_vec();
        if truncated && end.len() == BULKY_PREFIX {
            // Find the lowest key above all that start with this prefix. If every byte is 0xff
            // there is none, and the bound is left empty.
            while end.pop_if(|byte| *byte == u8::MAX).is_some() {}
            if let Some(last) = end.last_mut() {
                *last += 1;
            }
        } else {
            end.push(0);
        }
        entries.extend([keys.value(bin.least as usize).to_vec(), end]);
        (bin.least, bin.greatest) = (2 * number, 2 * number + 1);
    }
    Dictionary::Bounds(LargeBinaryArray::from_iter_values(entries))
}
