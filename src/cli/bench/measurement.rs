//! Measures one contender's sizes and times on a set of vectors.

use super::contender::Contender;
use super::timing::{self, OperationTimes};
use super::vector_set::{UncompressedVector, VectorSet};
use crate::bitmap::BitVector;
use crate::error::Result;
use rayon::prelude::*;

/// One contender's results.
pub(crate) struct Measurement {
    pub(crate) name: &'static str,
    /// The compressed size of all vectors together.
    pub(crate) bytes: u64,
    /// For a table, the compressed size with the rows in the table's own order.
    pub(crate) unsorted_bytes: Option<u64>,
    pub(crate) times: OperationTimes,
}

/// Measures a contender. The vectors are encoded on all threads, and the operations are timed on
/// one. `seed` decides which pairs of vectors are timed.
pub(crate) fn measure(set: &VectorSet, contender: Contender, seed: u64) -> Result<Measurement> {
    let size = |bits: &UncompressedVector| Ok(contender.encode(bits)?.code_bytes() as u64);
    let total =
        |vectors: &Vec<UncompressedVector>| vectors.par_iter().map(size).sum::<Result<u64>>();
    let unsorted_bytes = set.unsorted.as_ref().map(total).transpose()?;
    let encoded: Vec<BitVector> =
        set.vectors.par_iter().map(|bits| contender.encode(bits)).collect::<Result<_>>()?;
    Ok(Measurement {
        name: contender.name,
        bytes: encoded.iter().map(|vector| vector.code_bytes() as u64).sum(),
        unsorted_bytes,
        times: timing::time(set, &encoded, contender, seed)?,
    })
}
