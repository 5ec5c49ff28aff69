//! Turns a bound condition into a predicate, and so decides which of its parts an index answers.
//!
//! A leaf that tests one column against a set of keys or a pattern becomes a term. Any other leaf,
//! such as `pt > met` or `x + y < 3`, is left to be computed from the columns' values. [`negation`]
//! pushes NOT and `IS …` down to the leaves, and [`leaf`] converts each leaf.
//!
//! The sets of keys themselves come from the binder, which reads each literal as its column's type.
//! The terms on one column are merged by the constructors of [`Predicate`].

mod leaf;
mod negation;

use crate::expr::{Condition, Predicate, Truth, TruthSet};
use crate::source::Columns;

/// The predicate that keeps the rows in which the condition is true, as WHERE does.
pub(super) fn to_predicate(condition: Condition, columns: &Columns) -> Predicate {
    negation::rows_with(condition, TruthSet::only(Truth::True), columns)
}
