//! The keys of single numbers: unsigned integers that sort as the numbers do.

use half::f16;

const SIGN: u64 = 1 << 63;

/// The key of a signed integer. Flipping the sign bit moves the negative numbers below the others:
///
/// ```text
/// value       bits          key
/// i64::MIN    8000…0000     0000…0000
/// -2          ffff…fffe     7fff…fffe
/// -1          ffff…ffff     7fff…ffff
/// 0           0000…0000     8000…0000
/// 1           0000…0001     8000…0001
/// i64::MAX    7fff…ffff     ffff…ffff
/// ```
#[inline(always)]
pub(crate) fn from_signed(value: i64) -> u64 {
    value.cast_unsigned() ^ SIGN
}

/// The signed integer that has this key.
#[inline(always)]
pub(crate) fn to_signed(key: u64) -> i64 {
    (key ^ SIGN).cast_signed()
}

/// An IEEE 754 format, and the mapping between its bit patterns and their keys.
///
/// A positive float has its sign bit flipped, and a negative one all of its bits, which puts the
/// numbers in order. That leaves the NaNs with a sign bit below -inf, whereas SQL sorts every NaN
/// last. So their count is subtracted, which wraps them round to the top. In half precision, where
/// that count is `03ff`:
///
/// ```text
/// value   bits   flipped   key
/// -inf    fc00   03ff      0000
/// -1.0    bc00   43ff      4000
/// -0.0    8000   7fff      7c00
///  0.0    0000   8000      7c01
///  1.0    3c00   bc00      b801
///  inf    7c00   fc00      f801
///  NaN    7e00   fe00      fa01
/// -NaN    fe00   01ff      fe00
/// ```
///
/// Every bit pattern has its own key, so values come back exactly. SQL holds the two zeros equal,
/// and all NaNs too. A comparison therefore turns such a literal into a range of keys, and grouping
/// uses [`Self::canonical`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Float {
    Half,
    Single,
    Double,
}

impl Float {
    /// The masks of the sign bit, of all bits, and of the mantissa.
    #[inline(always)]
    const fn masks(self) -> (u64, u64, u64) {
        let (bits, mantissa) = match self {
            Self::Half => (16, 10),
            Self::Single => (32, 23),
            Self::Double => (64, 52),
        };
        (1 << (bits - 1), !0 >> (64 - bits), (1 << mantissa) - 1)
    }

    /// The key of the float with these bits.
    #[inline(always)]
    pub(crate) const fn key(self, bits: u64) -> u64 {
        let (sign, all, mantissa) = self.masks();
        let ordered = bits ^ if bits & sign == 0 { sign } else { all };
        // The mantissa's mask is also the number of negative NaNs, which this wraps to the top.
        ordered.wrapping_sub(mantissa) & all
    }

    /// The bits of the float with this key.
    #[inline(always)]
    pub(crate) const fn bits(self, key: u64) -> u64 {
        let (sign, all, mantissa) = self.masks();
        let ordered = key.wrapping_add(mantissa) & all;
        ordered ^ if ordered & sign == 0 { all } else { sign }
    }

    /// The value of the float with this key.
    #[inline(always)]
    pub(crate) fn value(self, key: u64) -> f64 {
        let bits = self.bits(key);
        match self {
            Self::Half => f16::from_bits(bits as u16).to_f64(),
            Self::Single => f64::from(f32::from_bits(bits as u32)),
            Self::Double => f64::from_bits(bits),
        }
    }

    /// The sum of the floats with these keys.
    pub(crate) fn sum(self, keys: &[u64]) -> f64 {
        /// Keeps eight independent sums, so that the compiler can vectorise the loop.
        #[inline(always)]
        fn add_up(format: Float, keys: &[u64]) -> f64 {
            let (mut sums, (eights, rest)) = ([0.0; 8], keys.as_chunks::<8>());
            for eight in eights {
                sums.iter_mut().zip(eight).for_each(|(sum, &key)| *sum += format.value(key));
            }
            sums.into_iter().chain(rest.iter().map(|&key| format.value(key))).sum()
        }
        match self {
            Self::Half => add_up(Self::Half, keys),
            Self::Single => add_up(Self::Single, keys),
            Self::Double => add_up(Self::Double, keys),
        }
    }

    /// The key of 0.0. That of -0.0 is one less.
    pub(crate) const fn zero(self) -> u64 {
        self.key(0)
    }

    /// The least key of a NaN. That of infinity is one less.
    pub(crate) const fn first_nan(self) -> u64 {
        2 * self.zero()
    }

    /// Maps keys that SQL holds equal to one key: -0.0 to 0.0, and every NaN to the usual quiet
    /// NaN.
    #[inline(always)]
    pub(crate) fn canonical(self, key: u64) -> u64 {
        if key == self.zero() - 1 {
            self.zero()
        } else if key >= self.first_nan() {
            self.first_nan() + self.masks().2 / 2
        } else {
            key
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn float_keys_rise_with_their_values_and_end_in_the_nans() {
        let format = Float::Half;
        let values: Vec<f64> = (0..1 << 16).map(|key| format.value(key)).collect();
        let (numbers, nans) = values.split_at(format.first_nan() as usize);
        assert!(numbers.is_sorted_by(|a, b| a.total_cmp(b).is_lt()));
        assert_eq!([numbers[0], numbers[numbers.len() - 1]], [f64::NEG_INFINITY, f64::INFINITY]);
        assert!(nans.iter().all(|value| value.is_nan()));
        assert!((0..1 << 16).all(|bits| format.bits(format.key(bits)) == bits));
    }

    #[test]
    fn both_zeros_and_all_nans_have_one_canonical_key() {
        let canonical = |value: f64| Float::Double.canonical(Float::Double.key(value.to_bits()));
        assert_eq!(canonical(-0.0), canonical(0.0));
        assert_eq!(Float::Double.bits(canonical(-f64::NAN)), 0x7ff8 << 48);
        assert_eq!(Float::Single.value(Float::Single.first_nan() - 1), f64::INFINITY);
    }

    #[test]
    fn the_examples_have_the_keys_that_are_shown() {
        let bits = [0xfc00, 0xbc00, 0x8000, 0x0000, 0x3c00, 0x7c00, 0x7e00, 0xfe00];
        let keys = [0x0000, 0x4000, 0x7c00, 0x7c01, 0xb801, 0xf801, 0xfa01, 0xfe00];
        assert_eq!(bits.map(|bits| Float::Half.key(bits)), keys);
        let keys = [i64::MIN, -1, 0, i64::MAX].map(from_signed);
        assert_eq!(keys, [0, u64::MAX / 2, u64::MAX / 2 + 1, u64::MAX]);
    }
}
