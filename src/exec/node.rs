//! A predicate fitted to one partition's bins.

use super::cover::{Cover, Sieve, cover, of_bin};
use super::dataset::{Origin, Part};
use crate::error::Result;
use crate::key::number::from_signed;
use crate::plan::{Predicate, Term, Test};
use crate::store::{Bin, StoredColumn, StoredVector};

/// What to assume of the rows that the index cannot decide.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Doubt {
    Keep,
    Drop,
}

pub(super) enum Node<'a> {
    Const(bool),
    Term(BinTerm<'a>),
    /// What the compressed merge gave.
    Vector(StoredVector),
    And(Vec<Node<'a>>),
    Or(Vec<Node<'a>>),
}

/// A term as the XOR of some of a column's vectors and of the rows that pass in its split bins.
/// XOR serves both encodings, because the pieces are either disjoint or nested.
pub(super) struct BinTerm<'a> {
    pub(super) column: &'a StoredColumn,
    /// By ascending vector.
    pub(super) steps: Vec<Step>,
    /// The slots that are wholly in, and their rows.
    pub(super) whole_slots: usize,
    pub(super) whole_rows: u64,
}

pub(super) struct Step {
    /// As [`StoredColumn::block`] numbers them.
    pub(super) vector: usize,
    /// Whether the vector is one of those in the XOR.
    pub(super) toggles: bool,
    /// If the bin with this number is split.
    pub(super) sieve: Option<Box<Sieve>>,
}

impl<'a> BinTerm<'a> {
    fn node(column: &'a StoredColumn, covers: Vec<Cover>, doubt: Doubt) -> Node<'a> {
        let is_whole = |cover: &Cover| {
            matches!((cover, doubt), (Cover::All, _) | (Cover::Unknown, Doubt::Keep))
        };
        let whole: Vec<bool> = covers.iter().map(is_whole).collect();
        let split: Vec<bool> = covers.iter().map(|cover| matches!(cover, Cover::Some(_))).collect();
        let whole_slots = whole.iter().filter(|&&whole| whole).count();
        if whole_slots == whole.len() || whole_slots == 0 && !split.contains(&true) {
            return Node::Const(whole_slots > 0);
        }
        let whole_rows = (0..whole.len())
            .filter(|&slot| whole[slot])
            .map(|slot| u64::from(column.slot_count(slot)))
            .sum();

        let inverted = !column.range_encoded && 2 * whole_slots > whole.len();
        let step = |(slot, cover)| {
            let next = |flags: &[bool]| column.range_encoded && flags.get(slot + 1) == Some(&true);
            let toggles = whole[slot] != (inverted || next(&whole));
            let sieve = if let Cover::Some(sieve) = cover { Some(sieve) } else { None };
            // A split bin is its own vector less the one below.
            let is_needed = toggles || sieve.is_some() || next(&split);
            is_needed.then_some(Step { vector: slot, toggles, sieve })
        };
        let mut steps: Vec<Step> = covers.into_iter().enumerate().filter_map(step).collect();
        steps.extend(inverted.then(|| Step {
            vector: column.vector_count(),
            toggles: true,
            sieve: None,
        }));
        Node::Term(Self { column, steps, whole_slots, whole_rows })
    }

    /// The stored vectors that it reads.
    pub(super) fn vectors(&self) -> impl Iterator<Item = usize> {
        self.steps
            .iter()
            .map(|step| step.vector)
            .filter(|&vector| vector < self.column.vector_count())
    }

    pub(super) fn sieves(&self) -> impl Iterator<Item = (usize, &Sieve)> {
        self.steps.iter().filter_map(|step| Some((step.vector, step.sieve.as_deref()?)))
    }
}

impl<'a> Node<'a> {
    /// Also returns whether the node is exact, that is, whether `doubt` played no part.
    pub(super) fn fit(
        part: &Part<'a>,
        predicate: &Predicate,
        doubt: Doubt,
    ) -> Result<(Self, bool)> {
        let (children, is_and) = match predicate {
            Predicate::Const(keep) => return Ok((Self::Const(*keep), true)),
            Predicate::Term(term) => return Self::fit_term(part, term, doubt),
            Predicate::Computed(_) => return Ok((Self::Const(doubt == Doubt::Keep), false)),
            Predicate::And(children) => (children, true),
            Predicate::Or(children) => (children, false),
        };
        let (mut nodes, mut exact, mut settled) = (Vec::new(), true, false);
        for child in children {
            let (node, child_is_exact) = Self::fit(part, child, doubt)?;
            exact &= child_is_exact;
            match node {
                Self::Const(keep) if keep == is_and => {}
                Self::Const(_) if child_is_exact => return Ok((node, true)),
                Self::Const(_) => settled = true,
                node => nodes.push(node),
            }
        }
        Ok((if settled { Self::Const(!is_and) } else { Self::join(nodes, is_and) }, exact))
    }

    fn join(mut nodes: Vec<Self>, is_and: bool) -> Self {
        if nodes.len() < 2 {
            return nodes.pop().unwrap_or(Self::Const(is_and));
        }
        nodes.sort_by_cached_key(|node| node.priority(is_and));
        if is_and { Self::And(nodes) } else { Self::Or(nodes) }
    }

    fn fit_term(part: &Part<'a>, term: &Term, doubt: Doubt) -> Result<(Self, bool)> {
        if let Some(column) = part.indexed(term.column)? {
            let covers = cover(column, term)?;
            let exact = !covers.iter().any(|cover| matches!(cover, Cover::Unknown));
            return Ok((BinTerm::node(column, covers, doubt), exact));
        }
        let verdict = match (part.origin(term.column)?, &term.test) {
            (Origin::Constant(value), _) => {
                Some(crate::compute::evaluate_term(term, &value)?.value(0))
            }
            (Origin::RowNumber, Test::Keys(keys)) => {
                let key = |row: u64| from_signed(row.cast_signed());
                let rows = Bin {
                    count: 0,
                    least: key(part.first_row),
                    greatest: key(part.rows().end - 1),
                    step: 1,
                };
                match of_bin(&rows, keys, false) {
                    Cover::Unknown => None,
                    cover => Some(matches!(cover, Cover::All)),
                }
            }
            _ => None,
        };
        Ok((Self::Const(verdict.unwrap_or(doubt == Doubt::Keep)), verdict.is_some()))
    }

    /// Among the operands of an AND or an OR the least goes first: the cheapest for each row that
    /// it settles.
    pub(super) fn priority(&self, in_and: bool) -> u64 {
        let (bytes, share) = self.estimate();
        (bytes / if in_and { 1.0 - share } else { share }.max(1e-6)) as u64
    }

    /// The bytes that it reads, and the share of the rows that it keeps.
    fn estimate(&self) -> (f64, f64) {
        match self {
            Self::Const(keep) => (0.0, f64::from(*keep)),
            Self::Vector(_) => (0.0, 0.5),
            Self::Term(term) => {
                let column = term.column;
                let mut bytes: f64 =
                    term.vectors().map(|vector| column.vector_bytes(vector) as f64).sum();
                let mut rows = term.whole_rows as f64;
                for (bin, sieve) in term.sieves() {
                    bytes += f64::from(column.slot_count(bin));
                    rows += f64::from(column.slot_count(bin)) * sieve.share;
                }
                (bytes, rows / column.rows() as f64)
            }
            Self::And(children) => {
                children.iter().map(Self::estimate).fold((0.0, 1.0), |a, b| (a.0 + b.0, a.1 * b.1))
            }
            Self::Or(children) => children
                .iter()
                .map(Self::estimate)
                .fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1 - a.1 * b.1)),
        }
    }
}
