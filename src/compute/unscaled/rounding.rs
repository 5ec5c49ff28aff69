//! The ways to round a number to a whole one.

use super::widths::Unscaled;

/// Where a value that lies between two whole numbers goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::compute) enum Rounding {
    Down,
    Up,
    TowardZero,
    /// To the nearer one, and away from zero if both are as near.
    Nearest,
}

impl Rounding {
    /// Rounds a float.
    #[inline]
    pub(in crate::compute) fn whole(self, x: f64) -> f64 {
        match self {
            Self::Down => x.floor(),
            Self::Up => x.ceil(),
            Self::TowardZero => x.trunc(),
            Self::Nearest => x.round(),
        }
    }

    /// Divides by a positive `unit`, and rounds the quotient.
    #[inline]
    pub(in crate::compute) fn divide<T: Unscaled>(self, value: T, unit: T) -> T {
        let (quotient, rest) = value.div_rem(unit);
        let step = match self {
            Self::Down => rest.sign().min(0),
            Self::Up => rest.sign().max(0),
            Self::TowardZero => 0,
            Self::Nearest => {
                let size = rest.max(rest.neg_wrapping());
                rest.sign() * i8::from(size >= unit.sub_wrapping(size))
            }
        };
        quotient.add_wrapping(T::from_i128(step.into()))
    }
}
