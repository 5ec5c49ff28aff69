//! A column's dictionary in one partition, which says what key each code stands for.
//!
//! Byte keys always have one, since bins and offsets need integers. Integer keys have one where
//! they repeat enough to pay for it. The section holds:
//!
//! ```text
//! numbers:        key: u64 × n
//! bytes, bounds:  n: u32 | end of each key: u32 × n | the keys, end to end
//! ```

use crate::store::format::{Bin, Decoder, DictionaryKind, Encoder, Parsed};
use arrow::array::{Array, LargeBinaryArray};
use arrow::buffer::{Buffer, OffsetBuffer, ScalarBuffer};

/// What the codes of a column stand for. In every case codes sort as their keys do.
#[derive(Clone, Debug)]
pub(crate) enum Dictionary {
    /// There is no dictionary: each code is the key itself.
    None,
    /// Code `i` stands for the `i`-th of these ascending integer keys.
    Numbers(ScalarBuffer<u64>),
    /// Code `i` stands for the `i`-th of these ascending byte keys.
    Bytes(LargeBinaryArray),
    /// The keys are bytes and the index keeps no values, so only the bounds of each bin are known.
    /// The keys in bin `i` are at least entry `2i`, and less than entry `2i + 1`. If that second
    /// entry is empty, the bin has no upper bound.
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

    /// The integer key that a code stands for. For byte keys it returns the code unchanged.
    #[inline(always)]
    pub(crate) fn number(&self, code: u64) -> u64 {
        match self {
            Self::Numbers(keys) => keys.get(code as usize).copied().unwrap_or_default(),
            _ => code,
        }
    }

    /// The ascending byte keys that the codes refer to, if this is a dictionary of such keys.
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

    /// Reads a dictionary, and checks that it has an entry for every code of the column's `bins`.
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

/// Reads the layout that byte keys and bounds share, without copying the keys' bytes.
fn parse_keys(bytes: &Buffer) -> Option<LargeBinaryArray> {
    let len = Decoder(bytes).u32().ok()? as usize;
    let ends = bytes[4..].as_chunks::<4>().0.get(..len)?;
    let offsets: Vec<i64> =
        [0].into_iter().chain(ends.iter().map(|&end| u32::from_le_bytes(end).into())).collect();
    let offsets = offsets.is_sorted().then(|| OffsetBuffer::new(offsets.into()))?;
    LargeBinaryArray::try_new(offsets, bytes.slice(4 + 4 * len), None).ok()
}
