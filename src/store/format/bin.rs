//! Bin.

use crate::kernel::packed::width_of;

/// The rows whose codes lie in one range. Each code is `least + offset * step`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bin {
    pub(crate) count: u32,
    pub(crate) least: u64,
    pub(crate) greatest: u64,
    pub(crate) step: u64,
}

impl Bin {
    pub(crate) fn greatest_offset(&self) -> u64 {
        (self.greatest - self.least) / self.step
    }

    /// The bits of an offset.
    pub(crate) fn width(&self) -> u32 {
        width_of(self.greatest_offset())
    }

    #[inline(always)]
    pub(crate) fn code(&self, offset: u64) -> u64 {
        self.least.wrapping_add(offset.wrapping_mul(self.step))
    }
}
