//! How is one bit vector encoded, chosen for, and combined with another?
//!
//! A [`BitVector`] holds up to 2<sup>32</sup> bits in any [`Codec`], and combines with a vector in
//! any other, in time that follows their sizes. A [`Chooser`] picks the codec from estimates.
//! [`Concise`], [`DGap`] and [`Rrr`] offer what only their codec can do: appending, changing single
//! bits, and rank and select.
//!
//! ```
//! use graybit::bitmap::{BitVector, Chooser, Codec, Op, SegmentLength};
//!
//! // A million bits: 256,000 ones, then zeros.
//! let mut words = vec![0; 15_625];
//! words[..4_000].fill(u64::MAX);
//! let codec = Chooser::default().choose(&words, 1_000_000);
//! let first = BitVector::from_words(&words, 1_000_000, codec)?;
//! assert!(first.code_bytes() <= 12);
//!
//! let wah = Codec::Vlc(SegmentLength::WAH);
//! let few = BitVector::from_positions([7, 255_999, 256_000], 1_000_000, wah)?;
//! let both = first.combine(Op::And, &few);
//! assert_eq!(both.iter().collect::<Vec<_>>(), [7, 255_999]);
//! # Ok::<(), graybit::bitmap::BitmapError>(())
//! ```

mod bits;
mod blocks;
mod chooser;
mod codec;
mod codecs;
#[cfg(test)]
mod conformance;
mod convert;
mod encoded_vector;
mod error;
mod options;
#[cfg(test)]
mod samples;
mod stream;
mod vector;

pub use crate::kernel::words::Op;
pub use chooser::Chooser;
pub use codec::{Codec, SegmentLength};
pub use codecs::bsp::{BspOptions, Pruning};
pub use codecs::concise::Concise;
pub use codecs::dgap::DGap;
pub use codecs::rrr::Rrr;
pub use error::BitmapError;
pub use options::{CodecChoice, LengthChoice, Optimize};
pub use vector::BitVector;

pub(crate) use crate::kernel::block::{BLOCK_BITS, BLOCK_WORDS};
pub(crate) use blocks::Blocks;
pub(crate) use codec::merge_unit;
