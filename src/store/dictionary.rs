//! What a column's codes stand for.
//!
//! ```text
//! numbers:        key: u64 × n
//! bytes, bounds:  n: u32 | end of each key: u32 × n | the keys, end to end
//! ```

use super::Bin;
use super::wire::{Decoder, Encoder, Parsed};
use arrow::array::{Array, LargeBinaryArray};
use arrow::buffer::{Buffer, OffsetBuffer, ScalarBuffer};

#[derive(Clone, Debug)]
pub(crate) enum Dictionary {
    /// A code is its key.
    None,
    /// A code is a place among these ascending keys.
    Numbers(ScalarBuffer<u64>),
    /// Likewise, for byte keys.
    Bytes(LargeBinaryArray),
    /// Byte keys without values. Those of bin `i` are at least entry `2i`, and less than entry
    /// `2i + 1` unless that is empty.
    Bounds(LargeBinaryArray),
}

/// Whether a column with such keys can have this kind of dictionary.
pub(super) fn suits(kind: u8, byte_keys: bool, has_values: bool) -> bool {
    matches!(
        (kind, byte_keys, has_values),
        (0, false, _) | (1, false, true) | (2, true, true) | (3, true, false)
    )
}

impl Dictionary {
    pub(super) fn kind(&self) -> u8 {
        match self {
            Self::None => 0,
            Self::Numbers(_) => 1,
            Self::Bytes(_) => 2,
            Self::Bounds(_) => 3,
        }
    }

    /// The integer key of a code, or for byte keys the code itself.
    #[inline(always)]
    pub(crate) fn number(&self, code: u64) -> u64 {
        match self {
            Self::Numbers(keys) => keys.get(code as usize).copied().unwrap_or_default(),
            _ => code,
        }
    }

    pub(crate) fn bytes(&self) -> Option<&LargeBinaryArray> {
        if let Self::Bytes(keys) = self { Some(keys) } else { None }
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        match self {
            Self::None => Vec::new(),
            Self::Numbers(keys) => keys.inner().to_vec(),
            Self::Bytes(keys) | Self::Bounds(keys) => {
                let mut out = Encoder::default();
                out.list(&keys.value_offsets()[1..], |out, &end| out.u32(end as u32));
                out.0.extend(keys.value_data());
                out.0
            }
        }
    }

    pub(super) fn parse(kind: u8, bytes: Buffer, bins: &[Bin]) -> Parsed<Self> {
        let covers = |len: usize| bins.last().is_none_or(|bin| bin.greatest < len as u64);
        let dictionary = match kind {
            0 => Some(Self::None),
            1 => (bytes.len().is_multiple_of(8) && covers(bytes.len() / 8))
                .then(|| Self::Numbers(bytes.into())),
            2 => parse_keys(&bytes).filter(|keys| covers(keys.len())).map(Self::Bytes),
            _ => parse_keys(&bytes).filter(|keys| keys.len() == 2 * bins.len()).map(Self::Bounds),
        };
        dictionary.ok_or("a dictionary does not fit its bins")
    }
}

fn parse_keys(bytes: &Buffer) -> Option<LargeBinaryArray> {
    let len = Decoder(bytes).u32().ok()? as usize;
    let ends = bytes[4..].as_chunks::<4>().0.get(..len)?;
    let offsets: Vec<i64> =
        [0].into_iter().chain(ends.iter().map(|&end| u32::from_le_bytes(end).into())).collect();
    let offsets = offsets.is_sorted().then(|| OffsetBuffer::new(offsets.into()))?;
    LargeBinaryArray::try_new(offsets, bytes.slice(4 + 4 * len), None).ok()
}
