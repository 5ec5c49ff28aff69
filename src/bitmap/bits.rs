//! Strings of bit fields. A field's lowest bit comes first, and so does a byte's.

use super::encoded_vector::{read_words, write_words};
use crate::kernel::words;
use crate::kernel::words::low_bits;

/// The `width` bits from bit `at` of `words`, at most 64. Zeros follow the last word.
#[inline(always)]
pub(super) fn field(words: &[u64], at: u64, width: u32) -> u64 {
    let word = |index: u64| words.get(index as usize).copied().unwrap_or(0);
    let both = u128::from(word(at / 64 + 1)) << 64 | u128::from(word(at / 64));
    (both >> (at % 64)) as u64 & low_bits(width.into())
}

/// The number of set bits among the first `len` of `words`, which has that many.
pub(super) fn count(words: &[u64], len: u64) -> u64 {
    let tail = field(words, len - len % 64, len as u32 % 64);
    words::count(&words[..(len / 64) as usize]) + u64::from(tail.count_ones())
}

/// The bits that a choice among `values` values takes: `⌈log2 values⌉`.
#[inline(always)]
pub(super) const fn width_for(values: u64) -> u32 {
    u64::BITS - values.saturating_sub(1).leading_zeros()
}

/// A growing string of fields.
#[derive(Clone, Debug, Default)]
pub(super) struct BitString {
    words: Vec<u64>,
    len: u64,
}

impl BitString {
    pub(super) fn from_bytes(bytes: &[u8]) -> Self {
        Self { words: read_words(bytes), len: 8 * bytes.len() as u64 }
    }

    pub(super) fn len(&self) -> u64 {
        self.len
    }

    pub(super) fn byte_len(&self) -> usize {
        self.len.div_ceil(8) as usize
    }

    /// Whether bit `end` lies in the last byte or just after it, with only zeros from there on.
    pub(super) fn ends_at(&self, end: u64) -> bool {
        end.div_ceil(8) == self.len.div_ceil(8) && self.get(end, 8) == 0
    }

    #[inline(always)]
    pub(super) fn get(&self, at: u64, width: u32) -> u64 {
        field(&self.words, at, width)
    }

    /// Appends `value`, which must fit in `width` bits, at most 64.
    #[inline]
    pub(super) fn push(&mut self, value: u64, width: u32) {
        let used = (self.len % 64) as u32;
        match self.words.last_mut() {
            Some(last) if used > 0 => {
                *last |= value << used;
                if used + width > 64 {
                    self.words.push(value >> (64 - used));
                }
            }
            _ if width > 0 => self.words.push(value),
            _ => {}
        }
        self.len += u64::from(width);
    }

    /// Appends the string, padded with zeros to a whole byte.
    pub(super) fn write(&self, out: &mut Vec<u8>) {
        write_words(&self.words, self.byte_len(), out);
    }
}
