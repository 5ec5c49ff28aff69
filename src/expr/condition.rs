//! Conditions: expressions that are true, false or unknown in each row.

use super::column_id::ColumnId;
use super::comparator::Comparator;
use super::formula::Instruction;
use super::stack::with_enough_stack;
use super::text::joined;
use super::truth::{Truth, TruthSet, TruthTable};
use super::value_set::Test;
use std::fmt::{self, Display};

/// An expression with one value in each row, which a condition tests or compares.
#[derive(Clone, Debug)]
pub(crate) enum Scalar {
    Column(ColumnId),
    /// Instructions in postfix order. A [`Test`] applies to the keys of the `f64` results.
    Formula(Vec<Instruction>),
}

/// An expression that is true, false or unknown in each row.
///
/// The `text` of a leaf is short SQL for `explain`.
#[derive(Clone, Debug)]
pub(crate) enum Condition {
    Const(Truth),
    /// Whether a value passes a test. It is unknown where the value is null.
    Test {
        scalar: Scalar,
        test: Test,
        text: String,
    },
    /// A comparison of two values of the same row. It is unknown where either is null.
    Compare {
        sides: [Scalar; 2],
        comparator: Comparator,
        text: String,
    },
    /// Whether two conditions have the same value. It is unknown where either is unknown.
    Same(Box<[Condition; 2]>),
    /// NOT, `IS TRUE` and the like. It is built by [`Condition::map`], so the inner condition is
    /// neither a constant nor another `Map`.
    Map(Box<Condition>, TruthTable),
    /// An AND without parts is true.
    And(Vec<Condition>),
    /// An OR without parts, as in `x IN ()`, is false.
    Or(Vec<Condition>),
}

impl Condition {
    /// Applies an operator such as NOT. Several in a row are folded into one table.
    pub(crate) fn map(self, table: TruthTable) -> Self {
        match self {
            _ if table == TruthTable::IDENTITY => self,
            Self::Const(truth) => Self::Const(table.apply(truth)),
            Self::Map(inner, first) => Self::Map(inner, first.then(table)),
            _ => Self::Map(Box::new(self), table),
        }
    }

    pub(crate) fn not_if(self, negated: bool) -> Self {
        self.map(if negated { TruthTable::NOT } else { TruthTable::IDENTITY })
    }

    /// The columns that the condition reads, in ascending order and without repeats.
    pub(super) fn columns(&self) -> Vec<ColumnId> {
        let (mut pending, mut scalars) = (vec![self], Vec::new());
        while let Some(condition) = pending.pop() {
            match condition {
                Self::Const(_) => {}
                Self::Test { scalar, .. } => scalars.push(scalar),
                Self::Compare { sides, .. } => scalars.extend(sides),
                Self::Same(sides) => pending.extend(&**sides),
                Self::Map(inner, _) => pending.push(inner),
                Self::And(parts) | Self::Or(parts) => pending.extend(parts),
            }
        }
        let mut columns = Vec::new();
        for scalar in scalars {
            match scalar {
                Scalar::Column(id) => columns.push(*id),
                Scalar::Formula(formula) => {
                    columns.extend(formula.iter().filter_map(Instruction::column))
                }
            }
        }
        columns.sort_unstable();
        columns.dedup();
        columns
    }
}

impl Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        with_enough_stack(|| match self {
            Self::Const(Truth::False) => f.write_str("FALSE"),
            Self::Const(Truth::Unknown) => f.write_str("NULL"),
            Self::Const(Truth::True) => f.write_str("TRUE"),
            Self::Test { text, .. } | Self::Compare { text, .. } => f.write_str(text),
            Self::Same(sides) => write!(f, "({}) = ({})", sides[0], sides[1]),
            Self::Map(inner, table) => {
                table.inputs_giving(TruthSet::only(Truth::True)).describe(inner).fmt(f)
            }
            Self::And(parts) => joined(parts.iter(), " AND ").fmt(f),
            Self::Or(parts) => write!(f, "({})", joined(parts.iter(), " OR ")),
        })
    }
}
