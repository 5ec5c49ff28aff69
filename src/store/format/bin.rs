//! What an index records about one bin, apart from its bit vector and its values.

use crate::kernel::packed::width_of;

/// The rows of a partition whose codes lie in one range.
///
/// A row's code is stored as its *offset*, from which the code is `least + offset * step`. So
/// timestamps in whole minutes spend no bits on their seconds:
///
/// ```text
/// least = 6000, greatest = 6420, step = 60
///
/// code     6120  6000  6420  6060
/// offset      2     0     7     1     three bits each
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bin {
    /// The number of rows in the bin, which is at least 1.
    pub(crate) count: u32,
    /// The lowest code that one of the rows has.
    pub(crate) least: u64,
    /// The highest code that one of the rows has.
    pub(crate) greatest: u64,
    /// A number that divides the difference between any two of the codes. It is at least 1.
    pub(crate) step: u64,
}

impl Bin {
    /// The offset of the bin's highest code.
    pub(crate) fn greatest_offset(&self) -> u64 {
        (self.greatest - self.least) / self.step
    }

    /// The number of bits that each offset takes. It is 0 if the bin holds a single code.
    pub(crate) fn width(&self) -> u32 {
        width_of(self.greatest_offset())
    }

    /// The code that an offset stands for. The arithmetic wraps, so a forged offset cannot cause a
    /// panic.
    #[inline(always)]
    pub(crate) fn code(&self, offset: u64) -> u64 {
        self.least.wrapping_add(offset.wrapping_mul(self.step))
    }
}
