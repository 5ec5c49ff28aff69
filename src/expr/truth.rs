//! SQL's three truth values, functions of them, and sets of them.

use std::fmt::{self, Display};

/// The value of a condition in one row. A comparison with a null is `Unknown`.
///
/// In this order, AND gives the lowest of its parts' values and OR gives the highest.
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

/// An operator of one truth value, given as its results for false, unknown and true.
///
/// ```text
///               false   unknown   true
/// NOT           true    unknown   false
/// IS TRUE       false   false     true
/// IS UNKNOWN    false   true      false
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TruthTable(pub(crate) [Truth; 3]);

impl TruthTable {
    pub(crate) const IDENTITY: Self = Self(Truth::ALL);
    pub(crate) const NOT: Self = Self([Truth::True, Truth::Unknown, Truth::False]);

    /// The table of `IS TRUE`, `IS FALSE` or `IS UNKNOWN`.
    pub(crate) fn is(wanted: Truth) -> Self {
        Self(Truth::ALL.map(|truth| Truth::from(truth == wanted)))
    }

    pub(crate) fn apply(self, truth: Truth) -> Truth {
        self.0[truth as usize]
    }

    /// The one table that has the effect of this one followed by `next`.
    pub(super) fn then(self, next: Self) -> Self {
        Self(self.0.map(|truth| next.apply(truth)))
    }

    /// The table that, applied after this one, has the effect of `wanted`. It is `None` if this
    /// table gives the same result for two inputs that `wanted` tells apart.
    pub(crate) fn step_to(self, wanted: Self) -> Option<Self> {
        let mut step = Self::IDENTITY;
        for truth in Truth::ALL {
            step.0[self.apply(truth) as usize] = wanted.apply(truth);
        }
        (self.then(step) == wanted).then_some(step)
    }

    /// The inputs for which the result is one of `results`.
    pub(crate) fn inputs_giving(self, results: TruthSet) -> TruthSet {
        TruthSet::matching(|truth| results.contains(self.apply(truth)))
    }
}

/// A set of truth values, such as those for which a row is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TruthSet([bool; 3]);

impl TruthSet {
    pub(crate) fn only(wanted: Truth) -> Self {
        Self::matching(|truth| truth == wanted)
    }

    pub(crate) fn matching(test: impl Fn(Truth) -> bool) -> Self {
        Self(Truth::ALL.map(test))
    }

    pub(crate) fn contains(self, truth: Truth) -> bool {
        self.0[truth as usize]
    }

    /// Displays SQL that is true where `condition` has one of these values.
    pub(crate) fn describe(self, condition: impl Display) -> impl Display {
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
