//! The first executor: well-compressed vectors are combined without being expanded.

use super::node::{BinTerm, Node};
use crate::bitmap::{BitVector, Codec, Op};
use crate::error::Result;
use std::borrow::Cow;

/// A vector is merged when it takes at most one byte for this many rows. A longer one has so many
/// segments that expanding it block by block is faster.
const ROWS_FOR_A_BYTE: u64 = 1024;

/// Or when it is this short, whatever the rows.
const SHORT_BYTES: u64 = 96;

/// The size up to which a compressed vector of this many rows is merged.
pub(crate) fn most_merged_bytes(rows: usize) -> u64 {
    SHORT_BYTES.max(rows as u64 / ROWS_FOR_A_BYTE)
}

/// How many vectors the node would merge, if all of it can be merged.
pub(super) fn operands(node: &Node) -> Option<usize> {
    match node {
        Node::Const(_) | Node::Vector(_) => None,
        Node::Term(term) => {
            let column = term.column;
            let most = most_merged_bytes(column.rows());
            let is_short = |vector| !column.is_plain(vector) && column.vector_bytes(vector) <= most;
            (term.sieves().next().is_none() && term.vectors().all(is_short))
                .then(|| term.vectors().count())
        }
        Node::And(children) | Node::Or(children) => children.iter().map(operands).sum(),
    }
}

/// Merges nodes for which [`operands`] is `Some`, and notes the codecs of each pair.
#[derive(Default)]
pub(super) struct Merger {
    pub(super) pairs: Vec<(Codec, Codec)>,
}

/// A vector, or its complement, which is computed only if it has to be.
struct Operand<'a> {
    vector: Cow<'a, BitVector>,
    inverted: bool,
}

impl Merger {
    /// The AND of the nodes; `None` if there are none.
    pub(super) fn all<'a>(
        &mut self,
        nodes: impl Iterator<Item = &'a Node<'a>>,
    ) -> Result<Option<BitVector>> {
        let finish = |result: Operand| {
            if result.inverted { result.vector.not() } else { result.vector.into_owned() }
        };
        Ok(self.join(nodes, false)?.map(finish))
    }

    /// The AND of the nodes or, by De Morgan's law, their OR.
    fn join<'a>(
        &mut self,
        nodes: impl Iterator<Item = &'a Node<'a>>,
        is_or: bool,
    ) -> Result<Option<Operand<'a>>> {
        let flip =
            |operand: Operand<'a>| Operand { inverted: operand.inverted != is_or, ..operand };
        let mut result: Option<Operand> = None;
        for node in nodes {
            let next = match node {
                Node::Term(term) => self.term(term)?,
                Node::And(children) => self.join(children.iter(), false)?,
                Node::Or(children) => self.join(children.iter(), true)?,
                Node::Const(_) | Node::Vector(_) => None,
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

    fn term<'a>(&mut self, term: &BinTerm<'a>) -> Result<Option<Operand<'a>>> {
        let inverted = term.vectors().count() < term.steps.len();
        let mut result: Option<Operand> = None;
        for number in term.vectors() {
            let Some(vector) = term.column.vector(number)?.compressed() else { continue };
            result = Some(match result {
                Some(so_far) => self.pair(Op::Xor, &so_far.vector, vector, inverted),
                None => Operand { vector: Cow::Borrowed(vector), inverted },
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
    ) -> Operand<'static> {
        self.pairs.push((left.codec(), right.codec()));
        Operand { vector: Cow::Owned(left.combine(op, right)), inverted }
    }
}
