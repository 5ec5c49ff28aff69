//! The keys of single numbers.

use half::f16;

const SIGN: u64 = 1 << 63;

#[inline(always)]
pub(crate) fn from_signed(value: i64) -> u64 {
    value.cast_unsigned() ^ SIGN
}

#[inline(always)]
pub(crate) fn to_signed(key: u64) -> i64 {
    (key ^ SIGN).cast_signed()
}

/// An IEEE 754 format. Its keys are a permutation of its bit patterns:
///
/// ```text
/// 0                                                       2^bits - 1
/// -inf … -1 … -0.0 | 0.0 … 1 … inf | positive NaNs | negative NaNs
/// ```
///
/// The two zeros and the NaNs keep distinct keys, so a *literal* widens to cover them all.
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
        // There are `mantissa` negative NaNs; this wraps them from the bottom to the top.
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
        /// Eight sums side by side, so that the loop is vectorised.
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

    /// One key for all that SQL holds equal: both zeros, and all NaNs.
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
}
