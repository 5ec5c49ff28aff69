//! A planned aggregate: what it computes, and from which values.

use crate::expr::{Expr, Predicate, SqlType};

/// An aggregate function, and what it is applied to.
#[derive(Clone, Debug)]
pub(crate) struct Aggregate {
    pub(crate) function: AggregateFunction,
    /// What is read from each row. The fraction of a quantile is part of its function instead.
    pub(crate) arguments: Vec<Expr>,
    /// Whether each distinct value of the arguments counts only once. It is never set where that
    /// makes no difference, as for a minimum.
    pub(crate) distinct: bool,
    /// The rows that it looks at, as FILTER gives them.
    pub(crate) filter: Option<Predicate>,
    /// The type of its result.
    pub(crate) sql_type: SqlType,
}

/// What an aggregate computes. All but `CountRows` skip the rows in which an argument is null.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum AggregateFunction {
    CountRows,
    Count,
    Sum,
    Avg,
    Min,
    Max,
    Variance(Divisor),
    Stddev(Divisor),
    Covariance(Divisor),
    Correlation,
    /// A quantile that is interpolated between the two nearest values.
    ContinuousQuantile(Fraction),
    /// A quantile that is one of the values.
    DiscreteQuantile(Fraction),
    /// The first argument, in the first row in which the second is lowest.
    ArgMin,
    /// The first argument, in the first row in which the second is highest.
    ArgMax,
}

impl AggregateFunction {
    /// Whether its result is one of the values of its first argument, and so keeps their type.
    pub(crate) fn picks_a_value(self) -> bool {
        matches!(
            self,
            Self::Min | Self::Max | Self::ArgMin | Self::ArgMax | Self::DiscreteQuantile(_)
        )
    }
}

/// What a variance or a covariance of `n` rows is divided by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Divisor {
    /// `n`
    Population,
    /// `n - 1`
    Sample,
}

/// Which quantile is wanted: a number from -1 to 1. A negative one counts from the highest value.
/// It is kept as the bits of an `f64`, so that it can be hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fraction(u64);

impl Fraction {
    pub(super) const HALF: Self = Self::new(0.5);

    pub(super) const fn new(value: f64) -> Self {
        Self(value.to_bits())
    }

    pub(crate) fn value(self) -> f64 {
        f64::from_bits(self.0)
    }
}

impl Aggregate {
    /// A function of all rows of a group: without DISTINCT and without FILTER.
    pub(super) fn new(
        function: AggregateFunction,
        arguments: Vec<Expr>,
        sql_type: SqlType,
    ) -> Self {
        Self { function, arguments, distinct: false, filter: None, sql_type }
    }

    /// `count(*)`.
    pub(crate) fn count_rows() -> Self {
        Self::new(AggregateFunction::CountRows, Vec::new(), SqlType::BIGINT)
    }
}
