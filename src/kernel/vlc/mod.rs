//! Expanding and measuring vectors in Variable Length Compression (VLC), of which WAH is one case.
//!
//! VLC cuts a vector into *segments* of 3 to 31 bits. A *code* is a flag bit and either one segment
//! (a literal) or a number of segments of equal bits (a fill). As many codes as fit are packed into
//! each 32-bit word. The codec in `bitmap/` draws the layout, and does everything that needs no
//! special instructions.
//!
//! The kernels here take two words at a time, as a 64-bit *pair*.

mod expand;
mod layout;
mod short_segments;

pub(crate) use expand::{Tally, expand, seek};
pub(crate) use layout::PairLayout;
pub(crate) use short_segments::MAX_SHORT_LENGTH;
