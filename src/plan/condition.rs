//! Conditions with SQL's three truth values.

use super::excerpt::joined;
use super::{Step, Test};
use crate::source::ColumnId;
use std::cmp::Ordering;
use std::fmt::{self, Display};

/// In this order, AND is the least of its parts and OR is the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Truth {
    False,
    Unknown,
    True,
}

impl Truth {
    pub(crate) const ALL: [Self; 3] = [Self::False, Self::Unknown, Self::True];
}

impl From<bool> for Truth {
    fn from(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

/// What false, unknown and true each turn into.
pub(super) type Table = [Truth; 3];

pub(super) const IDENTITY: Table = Truth::ALL;
pub(super) const NOT: Table = [Truth::True, Truth::Unknown, Truth::False];

/// The table of `IS TRUE`, `IS FALSE` or `IS UNKNOWN`.
pub(super) fn is(wanted: Truth) -> Table {
    Truth::ALL.map(|truth| Truth::from(truth == wanted))
}

/// A set of truth values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Outcomes([bool; 3]);

impl Outcomes {
    pub(crate) fn matching(test: impl Fn(Truth) -> bool) -> Self {
        Self(Truth::ALL.map(test))
    }

    pub(crate) fn contains(self, truth: Truth) -> bool {
        self.0[truth as usize]
    }

    /// SQL that is true where `condition` has one of these values.
    pub(super) fn describe(self, condition: impl Display) -> impl Display {
        fmt::from_fn(move |f| match self.0 {
            [false, false, true] => condition.fmt(f),
            [true, false, false] => write!(f, "NOT ({condition})"),
            [false, true, false] => write!(f, "({condition}) IS NULL"),
            [true, false, true] => write!(f, "({condition}) IS NOT NULL"),
            [true, true, false] => write!(f, "({condition}) IS NOT TRUE"),
            [false, true, true] => write!(f, "({condition}) IS NOT FALSE"),
            [true, true, true] => f.write_str("TRUE"),
            [false, false, false] => f.write_str("FALSE"),
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparator {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparator {
    #[inline]
    pub(crate) fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
        }
    }

    /// The comparator that says the same with its sides exchanged.
    pub(crate) fn flipped(self) -> Self {
        match self {
            Self::Equal | Self::NotEqual => self,
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
        }
    }
}

impl Display for Comparator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Equal => "=",
            Self::NotEqual => "<>",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
        })
    }
}

/// Something with a value in each row.
#[derive(Clone, Debug)]
pub(crate) enum Subject {
    Column(ColumnId),
    /// Its values are `f64`s, and are tested by their keys as such.
    Formula(Vec<Step>),
}

/// Something that is true, false or unknown in each row.
#[derive(Clone, Debug)]
pub(crate) enum Condition {
    Const(Truth),
    /// Unknown where the subject is null.
    Test {
        subject: Subject,
        test: Test,
        text: String,
    },
    /// Unknown where either side is null.
    Compare {
        sides: [Subject; 2],
        comparator: Comparator,
        text: String,
    },
    /// Whether two conditions have the same value. Unknown where either is.
    Same(Box<[Condition; 2]>),
    /// NOT, `IS TRUE` and the like. The inner condition is neither a constant nor another `Map`.
    Map(Box<Condition>, Table),
    And(Vec<Condition>),
    Or(Vec<Condition>),
}

impl Condition {
    pub(super) fn map(self, table: Table) -> Self {
        let apply = |truth: Truth| table[truth as usize];
        match self {
            _ if table == IDENTITY => self,
            Self::Const(truth) => Self::Const(apply(truth)),
            Self::Map(inner, first) => Self::Map(inner, first.map(apply)),
            _ => Self::Map(Box::new(self), table),
        }
    }

    pub(super) fn not_if(self, negated: bool) -> Self {
        self.map(if negated { NOT } else { IDENTITY })
    }

    /// The columns that it reads, sorted and distinct.
    pub(super) fn columns(&self) -> Vec<ColumnId> {
        let (mut pending, mut subjects) = (vec![self], Vec::new());
        while let Some(condition) = pending.pop() {
            match condition {
                Self::Const(_) => {}
                Self::Test { subject, .. } => subjects.push(subject),
                Self::Compare { sides, .. } => subjects.extend(sides),
                Self::Same(sides) => pending.extend(&**sides),
                Self::Map(inner, _) => pending.push(inner),
                Self::And(parts) | Self::Or(parts) => pending.extend(parts),
            }
        }
        let mut columns = Vec::new();
        for subject in subjects {
            match subject {
                Subject::Column(id) => columns.push(*id),
                Subject::Formula(steps) => columns.extend(steps.iter().filter_map(Step::column)),
            }
        }
        columns.sort_unstable();
        columns.dedup();
        columns
    }
}

impl Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        super::descend(|| match self {
            Self::Const(Truth::False) => f.write_str("FALSE"),
            Self::Const(Truth::Unknown) => f.write_str("NULL"),
            Self::Const(Truth::True) => f.write_str("TRUE"),
            Self::Test { text, .. } | Self::Compare { text, .. } => f.write_str(text),
            Self::Same(sides) => write!(f, "({}) = ({})", sides[0], sides[1]),
            Self::Map(inner, table) => {
                Outcomes(table.map(|truth| truth == Truth::True)).describe(inner).fmt(f)
            }
            Self::And(parts) => joined(parts.iter(), " AND ").fmt(f),
            Self::Or(parts) => write!(f, "({})", joined(parts.iter(), " OR ")),
        })
    }
}
