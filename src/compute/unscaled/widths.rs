//! The three integers in which unscaled values are computed, and the choice among them.

use crate::expr::{IntegerType, SqlType};
use arrow::array::ArrowNativeTypeOp;
use arrow::datatypes::{
    ArrowPrimitiveType, DECIMAL128_MAX_PRECISION, Decimal128Type, Decimal256Type, Int64Type, i256,
};

/// `i64`, `i128` or `i256`. The conversions keep the low bits of a value that does not fit.
pub(in crate::compute) trait Unscaled: ArrowNativeTypeOp + Ord {
    /// The Arrow type whose arrays hold such values.
    type Arrow: ArrowPrimitiveType<Native = Self>;

    fn from_i128(value: i128) -> Self;
    fn from_i256(value: i256) -> Self;
    fn as_i128(self) -> i128;
    fn as_i256(self) -> i256;
    fn plus(self, other: Self) -> Option<Self>;
    fn minus(self, other: Self) -> Option<Self>;
    fn times(self, other: Self) -> Option<Self>;

    /// The quotient, rounded toward zero, and the remainder. The divisor must not be zero.
    #[inline]
    fn div_rem(self, divisor: Self) -> (Self, Self) {
        (self.div_wrapping(divisor), self.mod_wrapping(divisor))
    }

    /// -1, 0 or 1.
    #[inline]
    fn sign(self) -> i8 {
        self.cmp(&Self::ZERO) as i8
    }

    /// 10^`exponent`, if it fits.
    fn power_of_ten(exponent: u32) -> Option<Self> {
        let power = i256::from_i128(10).checked_pow(exponent)?;
        Some(Self::from_i256(power)).filter(|narrow| narrow.as_i256() == power)
    }
}

impl Unscaled for i64 {
    type Arrow = Int64Type;

    fn from_i128(value: i128) -> Self {
        value as Self
    }
    fn from_i256(value: i256) -> Self {
        value.as_i128() as Self
    }
    fn as_i128(self) -> i128 {
        self.into()
    }
    fn as_i256(self) -> i256 {
        self.into()
    }
    fn plus(self, other: Self) -> Option<Self> {
        self.checked_add(other)
    }
    fn minus(self, other: Self) -> Option<Self> {
        self.checked_sub(other)
    }
    fn times(self, other: Self) -> Option<Self> {
        self.checked_mul(other)
    }
}

/// Most decimals fit 64 bits, where a product or a quotient is one instruction.
impl Unscaled for i128 {
    type Arrow = Decimal128Type;

    fn from_i128(value: i128) -> Self {
        value
    }
    fn from_i256(value: i256) -> Self {
        value.as_i128()
    }
    fn as_i128(self) -> i128 {
        self
    }
    fn as_i256(self) -> i256 {
        i256::from_i128(self)
    }
    fn plus(self, other: Self) -> Option<Self> {
        self.checked_add(other)
    }
    fn minus(self, other: Self) -> Option<Self> {
        self.checked_sub(other)
    }

    #[inline]
    fn times(self, other: Self) -> Option<Self> {
        match (i64::try_from(self), i64::try_from(other)) {
            (Ok(x), Ok(y)) => Some(Self::from(x) * Self::from(y)),
            _ => self.checked_mul(other),
        }
    }

    #[inline]
    fn div_rem(self, divisor: Self) -> (Self, Self) {
        match (i64::try_from(self), i64::try_from(divisor)) {
            (Ok(x), Ok(y)) if x != i64::MIN => ((x / y).into(), (x % y).into()),
            _ => (self.wrapping_div(divisor), self.wrapping_rem(divisor)),
        }
    }
}

impl Unscaled for i256 {
    type Arrow = Decimal256Type;

    fn from_i128(value: i128) -> Self {
        Self::from_i128(value)
    }
    fn from_i256(value: i256) -> Self {
        value
    }
    fn as_i128(self) -> i128 {
        self.as_i128()
    }
    fn as_i256(self) -> i256 {
        self
    }
    fn plus(self, other: Self) -> Option<Self> {
        self.checked_add(other)
    }
    fn minus(self, other: Self) -> Option<Self> {
        self.checked_sub(other)
    }
    fn times(self, other: Self) -> Option<Self> {
        self.checked_mul(other)
    }
}

/// Picks the form of a generic function that holds all the types, from those for `i64`, `i128` and
/// `i256`.
pub(in crate::compute) fn narrowest<F: Copy>(forms: [F; 3], types: &[&SqlType]) -> F {
    let width = |sql_type: &&SqlType| match sql_type {
        SqlType::Decimal { precision, .. } if *precision > DECIMAL128_MAX_PRECISION => 2,
        SqlType::Decimal { .. } | SqlType::Integer(IntegerType::UInt64 | IntegerType::Huge) => 1,
        _ => 0,
    };
    forms[types.iter().map(width).max().unwrap_or(0)]
}
