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
//!
//! **Where the index cannot decide, it gives two answers.** It knows nothing of `pt > met`, nor of a
//! split bin without values. A [`Superset`](Approximation::Superset) keeps those positions and a
//! [`Subset`](Approximation::Subset) drops them. Only what lies between the two is checked on the values:
//!
//! ```text
//! bin of each position   0 2 1 1 3 0 2 1     the term splits bin 1, and takes all of bins 2 and 3
//! superset               0 1 1 1 1 0 1 1
//! subset                 0 1 0 0 1 0 1 0
//! to check               0 0 1 1 0 0 0 1
//! ```

use super::bin_match::{BinMatch, match_bin, match_slots};
use super::split_bin::{OffsetTest, SplitBinTester};
use crate::compute;
use crate::error::Result;
use crate::exec::reader::sources::{ColumnLocation, PartitionSources};
use crate::expr::{Predicate, Term, Test};
use crate::key::number::from_signed;
use crate::store::{Bin, StoredColumn, StoredVector};

/// What to do with the positions that the index cannot decide.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Approximation {
    /// Keep them. No position that passes is lost.
    Superset,
    /// Drop them. Every position that is left passes.
    Subset,
}

/// A set of positions, as the operations on bit vectors that give it.
pub(super) enum BitmapExpr<'a> {
    /// All positions, or none.
    Const(bool),
    Term(BitmapTerm<'a>),
    /// A vector that is already computed, by the compressed merge.
    Vector(StoredVector),
    /// The operands are in the order in which to run them.
    And(Vec<BitmapExpr<'a>>),
    Or(Vec<BitmapExpr<'a>>),
}

/// The positions that pass a test of one indexed column.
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
pub(super) struct TermInput {
    /// The vector's number. The number after the column's last vector stands for all ones.
    pub(super) vector: usize,
    /// Whether the vector is XORed into the term.
    pub(super) is_xored: bool,
    /// The test for the bin with this same number, if that bin is split.
    pub(super) split: Option<Box<OffsetTest>>,
}

impl<'a> BitmapTerm<'a> {
    /// Chooses the vectors whose XOR is the whole slots. The result is a constant if the matches
    /// take every slot or none.
    fn of_matches(
        column: &'a StoredColumn,
        matches: Vec<BinMatch>,
        approximation: Approximation,
    ) -> BitmapExpr<'a> {
        let is_whole = |found: &BinMatch| match found {
            BinMatch::All => true,
            BinMatch::Unknown => approximation == Approximation::Superset,
            BinMatch::None | BinMatch::Split(_) => false,
        };
        let whole: Vec<bool> = matches.iter().map(is_whole).collect();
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
        let input = |(slot, found)| {
            // Under range encoding, a vector is also the lower edge of the slot above it.
            let above = |flags: &[bool]| column.range_encoded && flags.get(slot + 1) == Some(&true);
            let is_xored = whole[slot] != (inverted || above(&whole));
            let test = if let BinMatch::Split(test) = found { Some(test) } else { None };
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
    pub(super) fn split_bins(&self) -> impl Iterator<Item = (usize, &OffsetTest)> {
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
    /// Translates a predicate for one partition. Also returns whether the expression is *exact*, that
    /// is, whether it has just the positions that pass, so that `approximation` played no part.
    pub(super) fn new(
        sources: &PartitionSources<'a>,
        predicate: &Predicate,
        approximation: Approximation,
    ) -> Result<(Self, bool)> {
        let (children, is_and) = match predicate {
            Predicate::Const(keep) => return Ok((Self::Const(*keep), true)),
            Predicate::Term(term) => return Self::of_term(sources, term, approximation),
            Predicate::Computed(_) => return Ok(Self::undecided(approximation)),
            Predicate::And(children) => (children, true),
            Predicate::Or(children) => (children, false),
        };
        let (mut operands, mut is_exact, mut is_decided) = (Vec::new(), true, false);
        for child in children {
            let (operand, child_is_exact) = Self::new(sources, child, approximation)?;
            is_exact &= child_is_exact;
            match operand {
                // TRUE changes nothing in an AND, nor does FALSE in an OR.
                Self::Const(keep) if keep == is_and => {}
                // The other constant decides. If it is only an approximation, the search goes on,
                // since a later operand may decide exactly.
                Self::Const(_) if child_is_exact => return Ok((operand, true)),
                Self::Const(_) => is_decided = true,
                operand => operands.push(operand),
            }
        }
        Ok((if is_decided { Self::Const(!is_and) } else { Self::join(operands, is_and) }, is_exact))
    }

    /// The expression for a predicate of which the index knows nothing.
    fn undecided(approximation: Approximation) -> (Self, bool) {
        (Self::Const(approximation == Approximation::Superset), false)
    }

    fn join(mut operands: Vec<Self>, is_and: bool) -> Self {
        if operands.len() < 2 {
            return operands.pop().unwrap_or(Self::Const(is_and));
        }
        operands.sort_by_cached_key(|operand| operand.cost(is_and));
        if is_and { Self::And(operands) } else { Self::Or(operands) }
    }

    fn of_term(
        sources: &PartitionSources<'a>,
        term: &Term,
        approximation: Approximation,
    ) -> Result<(Self, bool)> {
        if let Some(column) = sources.indexed(term.column)? {
            let matches = match_slots(column, term)?;
            let is_exact = !matches.iter().any(|found| matches!(found, BinMatch::Unknown));
            return Ok((BitmapTerm::of_matches(column, matches, approximation), is_exact));
        }
        // Even without an index, a constant column or the range of row numbers may decide all rows.
        let all_pass = match (sources.locate(term.column)?, &term.test) {
            (ColumnLocation::Constant(value), _) => {
                Some(compute::evaluate_term(term, &value)?.value(0))
            }
            (ColumnLocation::RowNumber, Test::Keys(keys)) => {
                let (rows, key) = (sources.file_rows(), |row: u64| from_signed(row.cast_signed()));
                let bin =
                    Bin { count: 0, least: key(rows.start), greatest: key(rows.end - 1), step: 1 };
                match match_bin(&bin, keys, false) {
                    BinMatch::Unknown => None,
                    found => Some(matches!(found, BinMatch::All)),
                }
            }
            _ => None,
        };
        Ok(all_pass.map_or(Self::undecided(approximation), |all| (Self::Const(all), true)))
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
                    rows += f64::from(column.rows_in_slot(bin)) * test.selectivity;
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
