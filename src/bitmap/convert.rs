//! Conversions from a [`BitVector`] to the public types of single codecs.
//!
//! They stand apart from the codecs because a `BitVector` is made of the codecs, which therefore
//! do not depend on it.

use super::codecs::roaring::Roaring;
use super::encoded_vector::check_len;
use super::error::Result;
use super::{BitVector, BitmapError, Codec, Concise, DGap, Rrr};
use roaring::RoaringBitmap;

impl Concise {
    /// The bits of `vector`.
    ///
    /// # Errors
    ///
    /// If the vector reaches past [`MAX_POSITION`](Self::MAX_POSITION).
    pub fn new(vector: &BitVector) -> Result<Self> {
        check_len(vector.len(), Codec::Concise)?;
        Ok(Self::encode(vector.spans(), vector.len()))
    }
}

impl DGap {
    /// The bits of `vector`.
    pub fn new(vector: &BitVector) -> Self {
        Self::encode(vector.spans(), vector.len())
    }
}

impl Rrr {
    /// The bits of `vector`, in blocks of `block_bits`. Larger ones are smaller and slower.
    ///
    /// # Errors
    ///
    /// If `block_bits` is not from 1 to 63.
    pub fn new(vector: &BitVector, block_bits: u32) -> Result<Self> {
        if !(1..=Self::MAX_BLOCK_BITS).contains(&block_bits) {
            let expected = "a block of 1 to 63 bits".to_owned();
            return Err(BitmapError::BadOption { expected, found: block_bits.to_string() });
        }
        Ok(Self::encode(vector.spans(), vector.len(), block_bits))
    }
}

impl From<&BitVector> for RoaringBitmap {
    fn from(vector: &BitVector) -> Self {
        Roaring::encode(vector.spans(), vector.len()).into_set()
    }
}
