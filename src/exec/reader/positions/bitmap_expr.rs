//! A predicate as an expression over one partition's bit vectors.
//!
//! **A term is an XOR.** Under range encoding, vector `i` marks the positions in bins 0 to `i`, so a
//! run of whole bins is the XOR of the vectors at its two ends. For bins 1 and 2:
//!
//! ```text
//! bin of each position   0 2 1 1 3 0 2 1
//! vector 0               1 0 0 0 0 1 0 0
//! vector 2               1 1 1 1 0 1 1 1
//! their XOR              0 1 1 1 0 0 1 1
//! ```
//!
//! Under equality encoding the vectors are disjoint, so the XOR of some is their union. The passing
//! positions of a split bin lie in no whole bin, and are XORed in as well. One loop thus serves all.

use super::bin_match::BinMatch;
use super::split_bin::{BinTest, SplitBinTester};
use crate::error::Result;
use crate::store::{StoredColumn, StoredVector};
use std::sync::Arc;

/// A set of positions, as the operations on bit vectors that give it.
#[derive(Clone)]
pub(super) enum BitmapExpr<'a> {
    /// All positions, or none.
    Const(bool),
    Term(BitmapTerm<'a>),
    /// A vector that is already computed, by the compressed merge.
    Vector(Arc<StoredVector>),
    /// The operands are in the order in which to run them.
    And(Vec<BitmapExpr<'a>>),
    Or(Vec<BitmapExpr<'a>>),
}

/// The positions that pass a test of one indexed column.
#[derive(Clone)]
pub(super) struct BitmapTerm<'a> {
    pub(super) column: &'a StoredColumn,
    /// The vectors that the term reads, in ascending order.
    pub(super) inputs: Vec<TermInput>,
    /// How many slots are wholly in.
    pub(super) whole_slots: usize,
    /// How many positions those slots have.
    pub(super) whole_rows: u64,
}

/// One vector that a term reads. It is read to be XORed in, or because its bin is split, or because
/// the next bin is split and it is that bin's lower edge.
#[derive(Clone)]
pub(super) struct TermInput {
    /// The vector's number. The number after the column's last vector stands for all ones.
    pub(super) vector: usize,
    /// Whether the vector is XORed into the term.
    pub(super) is_xored: bool,
    /// The test for the bin with this same number, if that bin is split.
    pub(super) split: Option<Arc<BinTest>>,
}

impl<'a> BitmapTerm<'a> {
    /// Chooses the vectors whose XOR is the whole slots. The result is a constant if the matches
    /// take every slot or none. `keep_open` is whether it keeps the positions that they leave open.
    pub(super) fn of_matches(
        column: &'a StoredColumn,
        matches: &[BinMatch],
        keep_open: bool,
    ) -> BitmapExpr<'a> {
        let matches: Vec<&BinMatch> = matches.iter().map(|found| found.closed(keep_open)).collect();
        let whole: Vec<bool> = matches.iter().map(|found| matches!(found, BinMatch::All)).collect();
        let split: Vec<bool> =
            matches.iter().map(|found| matches!(found, BinMatch::Split(_))).collect();
        let whole_slots = whole.iter().filter(|&&whole| whole).count();
        if whole_slots == whole.len() || whole_slots == 0 && !split.contains(&true) {
            return BitmapExpr::Const(whole_slots > 0);
        }
        let whole_rows = (0..whole.len())
            .filter(|&slot| whole[slot])
            .map(|slot| u64::from(column.rows_in_slot(slot)))
            .sum();

        // Under equality encoding, a term that takes most slots reads the others, and inverts them.
        let inverted = !column.range_encoded && 2 * whole_slots > whole.len();
        let input = |(slot, found): (usize, &BinMatch)| {
            // Under range encoding, a vector is also the lower edge of the slot above it.
            let above = |flags: &[bool]| column.range_encoded && flags.get(slot + 1) == Some(&true);
            let is_xored = whole[slot] != (inverted || above(&whole));
            let test = if let BinMatch::Split(test) = found { Some(test.clone()) } else { None };
            let is_read = is_xored || test.is_some() || above(&split);
            is_read.then_some(TermInput { vector: slot, is_xored, split: test })
        };
        let mut inputs: Vec<TermInput> =
            matches.into_iter().enumerate().filter_map(input).collect();
        if inverted {
            inputs.push(TermInput { vector: column.vector_count(), is_xored: true, split: None });
        }
        BitmapExpr::Term(Self { column, inputs, whole_slots, whole_rows })
    }

    /// The numbers of the stored vectors that it reads. The vector of all ones is not stored.
    pub(super) fn vectors(&self) -> impl Iterator<Item = usize> {
        let numbers = self.inputs.iter().map(|input| input.vector);
        numbers.filter(|&vector| vector < self.column.vector_count())
    }

    /// The number and the test of each bin that it splits.
    pub(super) fn split_bins(&self) -> impl Iterator<Item = (usize, &BinTest)> {
        self.inputs.iter().filter_map(|input| Some((input.vector, input.split.as_deref()?)))
    }

    /// How many positions pass, from the bins' counts and the split bins' values. No vector is read.
    pub(super) fn count(&self) -> Result<u64> {
        let (mut count, mut tester) = (self.whole_rows, SplitBinTester::new());
        for (bin, test) in self.split_bins() {
            let len = self.column.rows_in_slot(bin) as usize;
            count += tester.count(self.column.values(bin)?, len, test);
        }
        Ok(count)
    }
}

impl<'a> BitmapExpr<'a> {
    /// The AND or the OR of some operands, without its constants, and with the cheapest first.
    pub(super) fn join(mut operands: Vec<Self>, is_and: bool) -> Self {
        // TRUE changes nothing in an AND, and FALSE decides it. In an OR it is the other way round.
        operands.retain(|operand| !matches!(*operand, Self::Const(keep) if keep == is_and));
        if operands.iter().any(|operand| matches!(operand, Self::Const(_))) {
            return Self::Const(!is_and);
        }
        if operands.len() < 2 {
            return operands.pop().unwrap_or(Self::Const(is_and));
        }
        operands.sort_by_cached_key(|operand| operand.cost(is_and));
        if is_and { Self::And(operands) } else { Self::Or(operands) }
    }

    /// The share of the positions that it is expected to keep.
    pub(super) fn selectivity(&self) -> f64 {
        self.estimate().1
    }

    /// The bytes that it reads for each position that it decides. An operand of AND decides the
    /// positions that it drops, and one of OR those that it keeps. The cheapest operand runs first.
    pub(super) fn cost(&self, in_and: bool) -> u64 {
        let (bytes, selectivity) = self.estimate();
        (bytes / if in_and { 1.0 - selectivity } else { selectivity }.max(1e-6)) as u64
    }

    /// The bytes that it reads, and the share of the positions that it keeps. Operands are taken to
    /// be independent of each other.
    fn estimate(&self) -> (f64, f64) {
        match self {
            Self::Const(keep) => (0.0, f64::from(*keep)),
            Self::Vector(_) => (0.0, 0.5),
            Self::Term(term) => {
                let column = term.column;
                let mut bytes: f64 =
                    term.vectors().map(|vector| column.vector_bytes(vector) as f64).sum();
                let mut rows = term.whole_rows as f64;
                for (bin, test) in term.split_bins() {
                    // A split bin costs one top byte for each of its positions.
                    bytes += f64::from(column.rows_in_slot(bin));
                    rows += f64::from(column.rows_in_slot(bin)) * test.selectivity();
                }
                (bytes, rows / column.rows() as f64)
            }
            Self::And(operands) => {
                operands.iter().map(Self::estimate).fold((0.0, 1.0), |a, b| (a.0 + b.0, a.1 * b.1))
            }
            Self::Or(operands) => operands
                .iter()
                .map(Self::estimate)
                .fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1 - a.1 * b.1)),
        }
    }
}
