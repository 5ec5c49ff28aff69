//! Kernels for VLC.

mod expand;
mod layout;
mod short_segments;

pub(crate) use expand::{Tally, expand, seek};
pub(crate) use layout::PairLayout;
pub(crate) use short_segments::MAX_SHORT_LENGTH;
