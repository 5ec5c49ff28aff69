//! The executor for very well compressed vectors: it combines them without decompressing them.
//!
//! The first columns of the Gray order have vectors of a few long runs, and a merge takes time by
//! the run, not by the position. Its result is one more compressed vector, which is counted as it is
//! or handed to the block accumulator as its first operand.

use super::bitmap_expr::{BitmapExpr, BitmapTerm};
use crate::bitmap::{BitVector, Codec, Op};
use crate::error::Result;
use std::borrow::Cow;

/// A vector is merged if it takes at most one byte for this many rows. A longer one has so many runs
/// that decompressing it block by block is faster.
const ROWS_PER_BYTE: u64 = 1024;

/// A vector of at most this many bytes is merged however few rows it has.
const SHORT_BYTES: u64 = 96;

/// The size up to which a compressed vector of this many rows is merged.
pub(crate) fn max_merged_bytes(rows: usize) -> u64 {
    SHORT_BYTES.max(rows as u64 / ROWS_PER_BYTE)
}

/// How many vectors the expression reads, or `None` if it cannot be merged. It can be if all its
/// vectors are short, and it splits no bin.
pub(super) fn mergeable_vectors(expr: &BitmapExpr) -> Option<usize> {
    match expr {
        BitmapExpr::Const(_) | BitmapExpr::Vector(_) => None,
        BitmapExpr::Term(term) => {
            let column = term.column;
            let max = max_merged_bytes(column.rows());
            let is_short = |vector| !column.is_plain(vector) && column.vector_bytes(vector) <= max;
            (term.split_bins().next().is_none() && term.vectors().all(is_short))
                .then(|| term.vectors().count())
        }
        BitmapExpr::And(operands) | BitmapExpr::Or(operands) => {
            operands.iter().map(mergeable_vectors).sum()
        }
    }
}

/// Merges expressions for which [`mergeable_vectors`] is `Some`.
#[derive(Default)]
pub(super) struct Merger {
    /// The codecs of each pair of vectors that it has merged, which `explain` shows.
    pub(super) pairs: Vec<(Codec, Codec)>,
}

/// A vector or its complement. The complement is only noted, since `a AND NOT b` is a merge like any
/// other, and is computed at the very end if it is still needed then.
struct SignedVector<'a> {
    vector: Cow<'a, BitVector>,
    inverted: bool,
}

impl Merger {
    /// The AND of the expressions, or `None` if there are none.
    pub(super) fn and<'a>(
        &mut self,
        exprs: impl Iterator<Item = &'a BitmapExpr<'a>>,
    ) -> Result<Option<BitVector>> {
        let finish = |result: SignedVector| {
            if result.inverted { result.vector.not() } else { result.vector.into_owned() }
        };
        Ok(self.join(exprs, false)?.map(finish))
    }

    /// The AND of the expressions, or their OR, which by De Morgan's law is NOT (NOT a AND NOT b).
    fn join<'a>(
        &mut self,
        exprs: impl Iterator<Item = &'a BitmapExpr<'a>>,
        is_or: bool,
    ) -> Result<Option<SignedVector<'a>>> {
        let flip = |signed: SignedVector<'a>| SignedVector {
            inverted: signed.inverted != is_or,
            ..signed
        };
        let mut result: Option<SignedVector> = None;
        for expr in exprs {
            let next = match expr {
                BitmapExpr::Term(term) => self.term(term)?,
                BitmapExpr::And(operands) => self.join(operands.iter(), false)?,
                BitmapExpr::Or(operands) => self.join(operands.iter(), true)?,
                BitmapExpr::Const(_) | BitmapExpr::Vector(_) => None,
            };
            result = match (result, next.map(flip)) {
                (Some(left), Some(right)) => Some(match (left.inverted, right.inverted) {
                    (false, false) => self.pair(Op::And, &left.vector, &right.vector, false),
                    (false, true) => self.pair(Op::AndNot, &left.vector, &right.vector, false),
                    (true, false) => self.pair(Op::AndNot, &right.vector, &left.vector, false),
                    (true, true) => self.pair(Op::Or, &left.vector, &right.vector, true),
                }),
                (left, right) => left.or(right),
            };
        }
        Ok(result.map(flip))
    }

    /// The XOR of a term's vectors.
    fn term<'a>(&mut self, term: &BitmapTerm<'a>) -> Result<Option<SignedVector<'a>>> {
        // The one input that is not a stored vector is all ones, and an XOR with that inverts.
        let inverted = term.vectors().count() < term.inputs.len();
        let mut result: Option<SignedVector> = None;
        for number in term.vectors() {
            let Some(vector) = term.column.vector(number)?.compressed() else { continue };
            result = Some(match result {
                Some(so_far) => self.pair(Op::Xor, &so_far.vector, vector, inverted),
                None => SignedVector { vector: Cow::Borrowed(vector), inverted },
            });
        }
        Ok(result)
    }

    fn pair(
        &mut self,
        op: Op,
        left: &BitVector,
        right: &BitVector,
        inverted: bool,
    ) -> SignedVector<'static> {
        self.pairs.push((left.codec(), right.codec()));
        SignedVector { vector: Cow::Owned(left.combine(op, right)), inverted }
    }
}
