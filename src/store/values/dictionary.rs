//! What a column's codes stand for.
//!
//! ```text
//! numbers:        key: u64 × n
//! bytes, bounds:  n: u32 | end of each key: u32 × n | the keys, end to end
//! ```

use crate::store::format::{Bin, Decoder, DictionaryKind, Encoder, Parsed};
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

impl Dictionary {
    pub(in crate::store) fn kind(&self) -> DictionaryKind {
        match self {
            Self::None => DictionaryKind::None,
            Self::Numbers(_) => DictionaryKind::Numbers,
            Self::Bytes(_) => DictionaryKind::Bytes,
            Self::Bounds(_) => DictionaryKind::Bounds,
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

    pub(in crate::store) fn encode(&self) -> Vec<u8> {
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

    pub(in crate::store) fn parse(
        kind: DictionaryKind,
        bytes: Buffer,
        bins: &[Bin],
    ) -> Parsed<Self> {
        let covers = |len: usize| bins.last().is_none_or(|bin| bin.greatest < len as u64);
        let dictionary = match kind {
            DictionaryKind::None => Some(Self::None),
            DictionaryKind::Numbers => (bytes.len().is_multiple_of(8) && covers(bytes.len() / 8))
                .then(|| Self::Numbers(bytes.into())),
            DictionaryKind::Bytes => {
                parse_keys(&bytes).filter(|keys| covers(keys.len())).map(Self::Bytes)
            }
            DictionaryKind::Bounds => {
                parse_keys(&bytes).filter(|keys| keys.len() == 2 * bins.len()).map(Self::Bounds)
            }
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
